"""Scores to grids."""
