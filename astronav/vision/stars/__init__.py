"""Pixels to named stars and a lens. Start at identify.py."""
