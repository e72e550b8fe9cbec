"""One track, from whichever way the boat's run was given."""

from dataclasses import replace

from astronav.core.errors import InputError
from astronav.core.track import Track
from astronav.inputs.track import read_track
from astronav.pipeline.request import Request


def choose_track(request: Request, from_sights: Track) -> Track:
    """A flag overrides the course and speed columns of a sights file."""
    if request.track is not None and request.run is not None:
        raise InputError("--track and --course or --speed each give the boat's run. Keep one.")
    if request.track is not None:
        track = read_track(request.track, request.track_offset)
    elif request.run is not None:
        track = Track((request.run,))
    else:
        return from_sights
    unused = f"{from_sights.name}: its course and speed columns are not used, since a flag gives the run"
    return replace(track, warnings=(*track.warnings, unused)) if from_sights.legs else track
