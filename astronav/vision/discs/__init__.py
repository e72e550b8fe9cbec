"""The Sun or the Moon in a picture: bright patches, the circles in their outlines, and the disc that those agree on."""
