"""The navigation station: a logbook, instruments and a page round the one fit. Start reading at station.py."""
