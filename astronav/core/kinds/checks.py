"""Cross-checks."""

from astronav.core.notices import Kind, phrase

BODIES_OUT_OF_TIME = Kind(
    "lines-fit-another-time",
    "the lines of {bodies} disagree with the others, but all fit if {slip}: {cure}. "
    "If the time is right, one of those lines is a blunder: leave it out.",
)
MOON_DISAGREES = Kind("moon-line-disagrees", "the Moon disagrees with the rest: a blunder, or else the clock is out")
UNCHECKED_LINE = Kind("unchecked-line", "nothing checks {names}: a blunder there would not show. Add another bearing")
MOON_ELSEWHERE = Kind(
    "moon-elsewhere", "the Moon is not where it should be among the stars. It fits if {slip}: {cure}."
)
PLANET_ELSEWHERE = Kind(
    "planet-elsewhere", "{planet} is not where it should be among the stars. It fits if {slip}: {cure}."
)
STAMP_REFUTES = Kind("gps-stamp-refutes", "its GPS time stamp says that {slip}: {cure}.")
STAMP_DIFFERS = Kind("gps-stamp-differs", "the photo's GPS time stamp says that {slip}. {excuse}")
OFFSET_DIFFERS = Kind(
    "offset-differs",
    "[[--utc-offset|the zone]] {used} is used, but the photo says {own}. "
    "That is {apart}, or {degrees:.0f}° of longitude",
)
TIME_DIFFERS = Kind("time-differs", "the time from {source} is used; the photo's own is {apart} from it{zone}")

# What to try for a wrong time
CHECK_THE_SIGHTS = phrase("check the date, the zone and summer time in the sights' times")
TRY_OFFSET = phrase("try [[--utc-offset|the camera's zone as]] {offset}")
TRY_TIME = phrase("check it, and try [[--time|the time]] {time}{where}")
