"""Rendered skies, and the benchmarks that run on them. The renderer shares the solver's ephemeris and lens model."""
