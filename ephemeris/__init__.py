"""Stars, Sun, Moon, planets, time scales, refraction and dip, all from data on disk.

This package is astronav's own and is not part of its public API.
"""
