"""Pixels to named stars, a lens and a horizon line."""
