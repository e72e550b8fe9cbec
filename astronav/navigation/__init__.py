"""Directions and times to a position. No pixels, no files."""
