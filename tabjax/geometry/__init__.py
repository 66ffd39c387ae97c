"""Facts about a page: boxes, lines, upright views, visibility and walls. No features."""
