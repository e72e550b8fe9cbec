"""The stages joined. Start at fix.py, whose first function is the whole way from a request to a fix.

solve.py, calibrate.py and horizon.py serve the commands of those names, from the same stages.
"""
