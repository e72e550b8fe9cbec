"""The fit and the reckoning."""

from astronav.core.notices import Kind, phrase

# Refusals
ONE_BEARING = Kind(
    "one-bearing",
    "one bearing gives a line, not a fix. Give [[--dr=LAT,LON|a rough known position]] to get the line, "
    "or add another body.",
)
NO_CROSSING = Kind(
    "no-crossing", "these lines of position do not cross. Check each sight, and add a body on another bearing."
)
TWO_CROSSINGS = Kind(
    "two-crossings",
    "the lines cross at {places}. Choose [[with --dr=LAT,LON|by giving a rough known position]], "
    "or add a body on another bearing.",
)
DR_CANNOT_CHOOSE = Kind(
    "dr-cannot-choose",
    "the lines cross at {places}. The DR cannot choose. Check it and the time, or add a body on another bearing.",
)
HOPELESS = Kind(
    "hopeless-disagreement",
    "these disagree too much for a fix, and none can be singled out. "
    "Check each one's time, body, altitude or tilt, and the run.",
)
TOO_UNSURE = Kind("too-unsure", "the position is unsure by over {limit_nm:.0f} nm. {advice}")
WRONG_LOG = Kind(
    "track-elsewhen",
    "it runs from {first} to {last}, but is needed from {start} to {end}. "
    "Give the right log, or check the dates and zones.",
)

# What was set aside, and why
SET_ASIDE = phrase("{name} was set aside: {reason}")
POSITION_DISAGREES = Kind(
    "position-disagrees", "it disagrees with the rest. Check its figures, N or S, E or W, and its time."
)
ENTRY_DISAGREES = Kind(
    "entry-disagrees",
    "it is {miles} nm from where the other entries and the boat's run put you. Check its figures and its time.",
)
WRONG_HOUR = Kind(
    "wrong-hour", "it is {miles} nm from the rest, just as it would be if {slip}. Check the zone and summer time."
)
BLUNDER = Kind("sight-blunder", "it is a blunder, {arcmin:.1f}′ from where the others agree.")
STRAY_IN_RUN = Kind("stray-in-run", "it is {arcmin:.1f}′ from the rest of its run.")

# The shape of the fix
BOTH_CROSSINGS = Kind("both-crossings", "the lines cross at {places}, and the DR cannot choose. The ellipse holds both")
LATITUDE_ONLY = Kind("latitude-only", "with no clock this is a latitude, not a fix: the longitude {is_what}")
LINE_ONLY = Kind("line-only", "this is a line of position, not a fix: the point given is the one on it nearest the DR")
POOR_CUT = Kind("poor-cut", "poor cut: the lines cross at only {cut_deg:.0f}°. Add a body at right angles to these")
HEADINGS_ALIKE = Kind(
    "headings-alike",
    "the photos' headings are too alike to cancel the [[IMU's|tilt sensor's]] bias. "
    "Spread them right round the compass",
)
NO_EARTH_ROTATION = Kind(
    "outside-rotation-table", "the date is outside the Earth-rotation table, so the ellipse is widened east and west"
)
CARRIED = Kind("carried", "each photo keeps its own time; the position is carried to {time}")

# The run
NO_RUN = Kind(
    "run-unknown",
    "the boat's run is unknown for {minutes:.0f} minutes, so the ellipse is widened. {cure}",
)
GIVE_A_RUN = phrase(
    "[[Give --course and --speed, or --speed 0 if at rest|Log a course and speed, or that she is at rest]]"
)
GIVE_ALL_THE_RUN = phrase("[[Give a track for all that time|Log a course and speed from when she got under way]]")
RUN_GUESSED = Kind("run-guessed", "the boat's run since the last fix is partly a guess, so the ellipse is widened")
COLUMNS_OVERRIDDEN = Kind(
    "run-columns-unused", "its course and speed columns are not used, since [[a flag|a field]] gives the run"
)
TWO_RUNS = Kind(
    "two-runs",
    "[[--track and --course or --speed|a track and a course or speed]] each give the boat's run. Keep one.",
)
ALLOWANCE_WITHOUT_RUN = Kind(
    "allowance-without-run",
    "set and drift, leeway and deviation correct the boat's run, and none is given. "
    "Give [[--course and --speed, or --track|a course and speed]].",
)
ALLOWED_TWICE = Kind(
    "allowed-twice", "its own set and drift are replaced by [[--set and --drift|those that were typed]]"
)

# What seems to have gone wrong. Each cause is a phrase, which a warning and a surprise both use.
DISAGREE = Kind(
    "disagreement",
    "the measurements disagree, and none can be singled out, so the ellipse is widened{likeliest}. Take more",
)
DISPUTED = Kind("disputed", "what was set aside may yet be right, so the ellipse is widened to reach it. Take more")
INDEX_ERROR = Kind(
    "index-error", "{cause}, and this is allowed for. Check the index correction and the height of eye{rival}"
)
CLOCK_ERROR = Kind("clock-error", "{cause}, and this is allowed for. Check it against a time signal{rival}")
STRONG_CURRENT = Kind("strong-current", "{cause}, and this is allowed for. Fix often: it may not last{rival}")
NOT_AT_REST = Kind(
    "not-at-rest",
    "{cause}, and this is allowed for. "
    "[[Give her course and speed|Log her as drifting, or her course and speed]]{rival}",
)
COMPASS_ERROR = Kind(
    "compass-error", "{cause}, and this is allowed for. Check it, its variation, and for iron near it{rival}"
)
LOG_ERROR = Kind("log-error", "{cause}, and this is allowed for. See whether it is fouled{rival}")
WRONG_RUN = Kind("wrong-run", "{cause}, and this is allowed for. Check the course and speed that were given{rival}")
SURPRISE = Kind(
    "surprise",
    "the last fix lay {miles} nm from the reckoning, bearing {bearing_deg:03.0f}°T. The likeliest cause: {cause}",
)

# Advice that names a flag. The rest is in navigation/uncertainty.py.
HEIGHT_OF_EYE = "[[--height-of-eye|the height of eye]]"
CALIBRATE = "[[run astronav calibrate|calibrate]]"
