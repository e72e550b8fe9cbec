"""A position all through a passage: choose the evidence, find what agrees, and carry that along the track."""
