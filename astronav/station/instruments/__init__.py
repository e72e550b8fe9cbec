"""The boat's wires: compass, log and GPS coming in, the position going out, and the time."""
