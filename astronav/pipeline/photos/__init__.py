"""Photos to evidence. gather.py takes each in turn through circumstances, sky, hold, tilt, verticals and star_photo."""
