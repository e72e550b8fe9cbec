"""Writers: one module a file format."""
