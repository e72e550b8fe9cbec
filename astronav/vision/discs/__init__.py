"""One body in a picture. `search` finds the lights that may be one, and `looks` says how well each suits each body."""
