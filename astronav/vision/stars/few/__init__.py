"""Name stars too few to make a pattern, from a known lens, a vertical and the time.

A photo's view and the bodies give its namings; together joins those of several photos, verdict judges the best,
and plate fits the lens to what was named.
"""
