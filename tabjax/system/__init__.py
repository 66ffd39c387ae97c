"""Atomic files, the cache folder, buckets and worker processes."""
