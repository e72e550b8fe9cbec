"""Name stars too few to make a pattern, from a known lens, a vertical and the time: view, namings, together, plate."""
