"""Sights, and files of sights or legs."""

from astronav.core.notices import Kind

# What is passed over
NOT_READ = Kind("cell-not-read", "{what} is NOT applied where it cannot be read: {problem}")
UNKNOWN_COLUMN = Kind(
    "unknown-column",
    "the column {heading!r} is NOT applied, since its heading is not known. If it bears on the position, head it as "
    "the manual does; if not, head it Notes",
)
OWN_CORRECTION = Kind(
    "own-correction",
    "the column {heading!r} is NOT applied. astronav works out dip, refraction, semi-diameter and parallax itself, and "
    "takes the columns index correction, height of eye, watch error and zone description",
)
UNKNOWN_IN_HEADING = Kind(
    "unknown-in-heading",
    "in the heading {heading!r}, {words!r} is not understood and is NOT applied. Put a unit or a zone in the cells",
)
NOTE_NOT_APPLIED = Kind(
    "note-not-applied",
    "line {line}: {text} may bear on the position, and is NOT applied. If it does, give it as a column, or on a line "
    'of its own such as "Watch error: 47 fast"',
)
COLUMN_NOT_USED = Kind("column-not-used", "{what} is NOT applied, since {reason}")

# What is said twice
SAID_TWICE = Kind("said-twice", "line {line}: {used} and {other} disagree; the first is used. Mend the wrong one")
FLAG_DIFFERS = Kind("flag-differs", "{what} differs from [[the flag|the setting]]; {used} is used")
FLAG_USED = Kind("flag-used", "{what} differs from [[the flag|the setting]], and is NOT applied")
TIMES_DIFFER = Kind(
    "times-differ",
    "line {line}: {used} and {other} are {gap_s:.0f} s apart, beyond any zone and watch error given. The first is "
    "used. Check the UT against the zone time or watch time: 4 s is 1′ of longitude",
)
TIMES_CONTRADICT = Kind(
    "times-contradict",
    "{used} and {other} are {gap_h:.1f} hours apart once the zone is allowed for. Check the UT against the zone time "
    "or watch time, the date, the zone's sign, summer time, and AM or PM.",
)
WORKING_DIFFERS = Kind(
    "working-differs",
    "line {line}: its {stage} is {gap_arcmin:.1f}′ from what the reading gives, and is not used. Check the reading, "
    "the limb, the index correction and the height of eye",
)
LOG_DIFFERS = Kind(
    "log-differs",
    "lines {first} to {line}: the log shows {logged_nm:.1f} nm, but the speed gives {stated_nm:.1f}. The speed is "
    "used, and the ellipse is widened. Mend the wrong one",
)
DR_DIFFERS = Kind(
    "dr-differs", "{used} is {gap_nm:.0f} nm from {other}. The first is used. Check their figures, N or S, and E or W"
)

# Times and dates
NO_ZONE = Kind(
    "no-zone",
    "{time} has no time zone, and an hour's mistake is 900 miles. End it with Z for UTC or with an offset such as "
    "+02:00[[, or give --utc-offset|]].",
)
NO_SECONDS = Kind("no-seconds", "a time without seconds is taken as good only to a minute, or 15′ of longitude")
ZONE_NOT_APPLIED = Kind(
    "zone-not-applied", "the column {heading!r} is taken as UT, so the zone that was given is not applied to it"
)
ZONE_IN_HEADING = Kind(
    "zone-in-heading",
    "the heading {heading!r} is taken to mean that its times are in the zone UTC{offset}. If so, head it "
    "'Time (UTC{offset})'; if not, the position is hours of longitude out",
)
WHOSE_DATE = Kind(
    "whose-date",
    "line {line}: the date at Greenwich is not the date on board, and {what} is taken as the date {where}. A day is 1° "
    "of longitude: head it 'UT date' or 'Local date', and give the zone",
)
NO_LOCAL_ZONE = Kind(
    "no-local-zone",
    "{what} is the date on board, but with no zone it is taken as the date at Greenwich. A day is 1° of longitude: add "
    "a ZD column",
)
PAST_MIDNIGHT = Kind(
    "past-midnight",
    "line {line}: time: {time} seems to be past midnight, but has the date of the row above. Give each row its own "
    "date, or put the rows in order of time.",
)
OUT_OF_ORDER = Kind(
    "out-of-order",
    "line {line} is {gap_h:.0f} hours {way} than the row above, on the same date. If midnight or noon came between "
    "them, mend the date or write PM",
)
AM_OR_PM = Kind(
    "am-or-pm",
    "line {line}: a chronometer's dial shows 12 hours, and nothing here tells {first} from {second} UT. Write AM or "
    "PM, add the zone time, or give [[--dr=LAT,LON|a rough position]]. If it shows 24 hours, head the column UT.",
)
ZONE_FAR = Kind(
    "zone-far",
    "the zone {offset} is {apart_h:.0f} hours from that of this longitude. That is right only if the camera still "
    "keeps another place's time",
)
WATCH_ZONE_FAR = Kind(
    "watch-zone-far",
    "the zone UTC{offset} is {apart_h:.0f} hours from that of this longitude. Unless the watch keeps another place's "
    "time, the position is wrong: look for a missing PM, or for UT written as zone time",
)

# The run
ABSURD_SPEED = Kind(
    "absurd-speed",
    "a {what} of {speed_kn:g} knots is hard to believe, so the ellipse allows for {tenth_kn:g} too. Check it",
)
LOG_NOT_BELIEVED = Kind(
    "log-not-believed",
    "lines {first} to {line}: the log goes from {before_nm:g} to {after_nm:g} in {hours:.1f} hours, so it was reset, "
    "stuck or misread. The run between them is a guess, and the ellipse is widened. Give a speed there",
)
COURSE_TAKEN_AS = Kind(
    "course-taken-as",
    "{what} is taken as a {north} course, and the {correction} is applied to it. Head it True course, Magnetic course "
    "or Compass course to say which it is",
)

# Sights
STAR_NEEDS_DR = Kind(
    "star-needs-dr",
    "line {line}: body: it is not named. Name it, or give [[--dr=LAT,LON|a rough position]] to have a star or planet "
    "named from its altitude.",
)
STAR_NAMED = Kind(
    "star-named",
    "line {line}: the unknown star is taken to be {body}, bearing {zn_deg:03.0f}°T. It was chosen to fit the DR and "
    "the other sights, so check that bearing",
)
STAR_IN_DOUBT = Kind("star-in-doubt", "it could be {choices}. Name it, or give its rough bearing in a Bearing column.")
NO_SUCH_STAR = Kind(
    "no-such-star",
    "no bright star or planet shows there as seen from the DR. Name the body, or check the time, the reading and the "
    "DR.",
)
NO_STAR_NAMED = Kind("no-star-named", "no star could be named for sure. {reasons}")
UNLIT_LIMB = Kind(
    "unlit-limb",
    "{name}: the Moon's {limb} limb was unlit, and could not be seen. If you took the {other} limb, say so: it moves "
    "the line by {diameter_nm:.0f} nm",
)
BEARING_DIFFERS = Kind(
    "bearing-differs",
    "{name}: its bearing is given as {given_deg:03.0f}°, but from here it bore {found_deg:03.0f}°T. Check the body",
)
PAST_CORRECTING = Kind(
    "past-correcting",
    "the column {heading!r} is taken as corrected already, so no index correction or dip is applied. If it is the "
    "sextant's reading, head it Hs",
)
LOW_SIGHT = Kind("low-sight", "refraction is unsure below {low_deg:g}°")
RUN_SCATTERS = Kind("run-scatters", "the sights of a run disagree, so its line is less sure")
NO_DIP = Kind("no-dip", "no [[--height-of-eye|height of eye]] was given, so no dip is applied (3′ at 3 m)")
STARS_BY_DAY = Kind(
    "stars-by-day",
    "{name}: on this date the Sun would be {sun_deg:.0f}° above the horizon, and no stars would show. Check the day "
    "and the month{more}.",
)
TOO_DARK = Kind(
    "too-dark", "on this date it would be full night with no Moon, too dark for a sea horizon. Check the month"
)

# Other ideas of where the boat is
HOURS_FROM_PLACE = Kind(
    "hours-from-place", "this is {gap}, just as it would be if {slip}. Check the zone and summer time"
)
FAR_FROM_PLACE = Kind(
    "far-from-place", "this is {gap}. One is wrong: check the date, the hour, the zone and the bodies"
)
CAMERA_COMPASS = Kind(
    "camera-compass",
    "the camera's compass is {apart_deg:.0f}° from the bearing found. Either it was near iron, or the tilt is wrong",
)
