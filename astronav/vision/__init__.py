"""Pixels to things: stars, the sea horizon, and the discs of the Sun and Moon."""
