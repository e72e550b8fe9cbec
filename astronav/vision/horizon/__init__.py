"""Pixels to the sea horizon. It needs a lens, and no stars. Start at finder.py."""
