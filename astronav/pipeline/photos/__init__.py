"""Photos to evidence. gather.py takes each in turn through circumstances, sky, tilt, verticals and star_photo."""
