"""The queue of photos, and the second process that works them up."""
