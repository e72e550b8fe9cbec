"""The boat's instruments, their logs and the links to them."""

from astronav.core.notices import Kind, phrase

# Faults. `lasting` says for how long, and `outcome` is one of the two phrases below.
HEADING_FROZEN = Kind(
    "heading-frozen", "the heading from {source} is frozen at {value:05.1f}° {lasting}. Check that compass. {outcome}"
)
HEADING_ZERO = Kind(
    "heading-zero",
    "the heading from {source} is always zero {lasting}, as from a gateway with no compass. Turn it off. {outcome}",
)
COMPASSES_DISAGREE = Kind(
    "compasses-disagree",
    "two compasses disagree by {value:.0f}° {lasting}: {source} and {instead}. The heading from {instead} is used, and "
    "the ellipse is widened. Check both against the steering compass, and turn off the wrong one",
)
LOG_STUCK = Kind(
    "log-stuck",
    "the speed from {source} is stuck at zero {lasting}. If the boat was moving, clear the paddle wheel. {outcome}",
)
LOG_FROZEN = Kind(
    "log-frozen", "the speed from {source} is frozen at {value:.1f} kn {lasting}. Check that log. {outcome}"
)
ANOTHER_SERVES = phrase("{instead} is used instead")
NOTHING_SERVES = phrase(
    "The run is a guess, so the ellipse is widened: [[give --track a CSV of legs|log a course and speed]] to narrow it"
)

# A log in a file.
LOG_READS_ZERO = Kind(
    "log-reads-zero",
    "the speed is zero {lasting}, and is taken at its word. If the boat was moving, the log is stuck: "
    "[[give --course and --speed|log a course and speed]]",
)
LOG_DROPPED = Kind("log-damaged", "{what} were dropped")
LOG_JUMPS_BACK = Kind(
    "log-jumps-back", "its time jumps back {count} times; where it repeats, the first is used and trusted less"
)
LOG_GAPS = Kind("log-gaps", "it has {count} gaps, {minutes:.0f} minutes in all; the ellipse is widened across them")
LOG_TIME_STOPS = Kind(
    "log-time-stops",
    "its time stops, as a GPS's does, so about {minutes:.0f} minutes are counted from the rhythm of its sentences, "
    "and the ellipse is widened. Have the recorder put its own time before each sentence",
)
LOG_TIME_STARTS_LATE = Kind(
    "log-time-starts-late",
    "about its first {minutes:.0f} minutes have no time, and are left out. A position given for its start must be that "
    "of its first time",
)
LOG_CLOCKS_DISAGREE = Kind(
    "log-clocks-disagree",
    "the recorder's times are {minutes:.0f} minutes {way} those in the sentences, which are used. Check both clocks",
)
WEEK_ROLLOVER = Kind(
    "week-rollover",
    "its dates are 1,024 weeks behind, as an old GPS's are, so it is taken to start on {start:%Y-%m-%d}. Check that",
)
LOG_LACKS = Kind(
    "log-lacks",
    "this {form} log has {missing}. GPS positions and ground tracks are never used. "
    "Log the boat's instruments too, or [[give --course and --speed|log a course and speed]].",
)
LOG_HAS_NO_ZONE = Kind(
    "log-has-no-zone",
    "the times before its sentences have no zone. Give [[--utc-offset|the zone]] of the recorder: +00:00 for UTC.",
)

VARIATION_EXTRAPOLATED = Kind(
    "variation-extrapolated",
    "the magnetic model reaches only to {covered}, so the variation for {year} is extrapolated, and the ellipse is "
    "widened. Check the date; or give true courses, or upgrade pygeomag",
)

# Links.
NOT_A_SOURCE = Kind(
    "not-a-source",
    "[[--track: |]]{source!r} is not a live source. Write udp://0.0.0.0:10110 to listen, tcp://HOST:PORT to connect, "
    "signalk://HOST for a Signal K server, or a serial port such as /dev/ttyUSB0 or COM3.",
)
NOT_A_TARGET = Kind(
    "not-a-target",
    "[[--nmea: |]]{target!r} is not an address. Write it as udp://HOST:PORT, such as udp://127.0.0.1:10110.",
)
BAUD_WITHOUT_PORT = Kind(
    "baud-without-port",
    "[[{flag}|A baud rate]] is for a serial port, such as /dev/ttyUSB0 or COM3, and {name} is not one.",
)
TWO_BAUDS = Kind(
    "two-bauds", "{name} carries both directions, so it has one speed. Give [[--baud or --track-baud|one]], not two."
)
BAUD_ALONE = Kind(
    "baud-alone", "[[--baud goes with --nmea, and --track-baud with --track, each|A baud rate goes]] on a serial port."
)
NO_LOGBOOK_NAMED = Kind(
    "no-logbook-named", "name a folder for the logbook[[, as in --logbook passage. Or try --demo|]]."
)
DEMO_WITH_TRACK = Kind(
    "demo-with-track", "[[--demo|The demonstration]] has instruments of its own.[[ Leave out --track.|]]"
)
