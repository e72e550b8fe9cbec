"""The boat's compass, log and GPS, as NMEA 0183 or Signal K, in a file or live."""
