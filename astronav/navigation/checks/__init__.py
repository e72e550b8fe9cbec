"""Independent witnesses, heard before a fix is shown. Start at cross_check.py."""
