"""Flags and fields."""

from astronav.core.notices import Kind, phrase

BAD_VALUE = Kind("bad-input", "{problem}")  # any file or value that cannot be read
OUTPUT_FAILED = Kind("output-failed", "{problem}")
BAD_CLOCK_CHECKED = Kind(
    "bad-clock-checked",
    '[[--clock-checked|clock checked]]: {text} does not say when. Write a date, a time, "today" or "10 days".',
)
SIGHTS_NEED_A_CLOCK = Kind(
    "sights-need-a-clock", "sights need a clock. [[Leave out --no-clock or --sights|Send the photo without them]]."
)
HORIZON_OF_ONE = Kind(
    "horizon-of-one-photo", "[[--horizon gives|those are]] points in one photo. Fix that photo on its own."
)
PIXEL_OF_ONE = Kind(
    "pixel-of-one-photo",
    "[[--body|the body]] gives a pixel in one photo. Fix that photo on its own, or give only the name.",
)
ONLY_FOR_SIGHTS = Kind(
    "only-for-sights",
    "[[--watch-error, --zone-description and --index-correction|a watch error, a zone description and an index error]] "
    "apply only to [[--sights|sights]]. "
    "For a photo's time, give [[--camera-error, --utc-offset or --time|the camera's error, its zone or the time]].",
)
HALF_A_RUN = Kind(
    "half-a-run",
    "a running fix needs both [[--course and --speed|a course and a speed]]. "
    "Give both, or [[--speed 0|a speed of 0]] if at rest.",
)
NO_DIP_IN_ARTIFICIAL = Kind(
    "artificial-horizon-dip",
    "an artificial horizon has no dip. Leave out [[--height-of-eye and --dip-short|the height of eye and the shore]].",
)
ZONES_DISAGREE = Kind(
    "zone-flags-disagree",
    "[[--utc-offset and --zone-description|the offset and the zone description]] disagree; their signs are opposite. "
    "Keep one.",
)
ONE_TIME_ONLY = Kind("track-has-one-time", "it has only one time. Say [[with --time |]]when the position should hold.")
BEFORE_THE_TRACK = Kind(
    "before-the-track", "[[--time|time]]: {time} is before the track starts, at {first}. Check its zone."
)

# Each one's name, to go in front of what is wrong with it
COURSE, TIME, DR = phrase("[[--course|course]]"), phrase("[[--time|time]]"), phrase("[[--dr|DR]]")
UTC_OFFSET, ZONE_DESCRIPTION = phrase("[[--utc-offset|zone]]"), phrase("[[--zone-description|zone description]]")
WATCH_ERROR, CAMERA_ERROR = phrase("[[--watch-error|watch error]]"), phrase("[[--camera-error|camera's error]]")
BODY = phrase("[[--body|body]]")
HORIZON = phrase("[[--horizon|the horizon's points]]")
AMOUNT = phrase("[[{key}|{words}]]")
AMOUNTS = {
    "height_of_eye_m": "height of eye",
    "speed_kn": "speed",
    "drift_kn": "drift",
    "temperature_c": "temperature",
    "pressure_hpa": "pressure",
    "index_correction_arcmin": "index error",
    "within_nm": "within",
    "shore_nm": "distance to the shore",
    "sigma_arcmin": "scatter",
}

UNKNOWN_BODY = Kind("unknown-body", "{text} is not a body that astronav knows.{cure}")
SEE_THE_ALMANAC = phrase("[[ astronav almanac lists the usual ones.|]]")
PAST_THE_ZENITH = Kind(
    "past-the-zenith",
    "line {line}: altitude: {degrees:g}° is past the zenith. "
    "If it was taken in an artificial horizon, [[give --artificial-horizon|say so]].",
)
