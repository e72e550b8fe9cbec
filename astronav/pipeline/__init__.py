"""The stages joined. Start at fix.py."""
