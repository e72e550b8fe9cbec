"""Frames, the lens, notation, errors, and the records that the stages pass."""
