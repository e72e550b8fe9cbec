"""The words that navigators put at the head of a column, or before a value in a note. Only their letters count."""

# Each meaning's headings. Of several columns with one meaning, the first listed is used and the others are compared.
HEADINGS = {
    "body": "body star object celestialbody heavenlybody bodyname starname planet bodyobserved observedbody target "
    "name astro",
    "limb": "limb",
    "time": "time datetime dateandtime timestamp zonetime zt localtime shiptime shipstime boattime lt local hour hours "
    "hr hrs hh h correctedtime timecorrected correctedwatchtime",
    "watch": "watchtime wt watch deckwatch deckwatchtime dwt clock clocktime",
    "chronometer": "chronometer chronometertime chron chrono chrontime chronotime ct",
    "ut": "utc ut gmt ut1 universaltime zulu greenwich greenwichtime greenwichmeantime timez "
    "correctedut correctedutc correctedgmt utcorrected utccorrected gmtcorrected",
    "ut_date": "gdate gd",
    "local_date": "localdate zonedate shipdate shipsdate datelocal datezt datelt datezone",
    "date": "date day weekday",
    "hs": "altitude hs sextantaltitude sextant sextantalt sextantangle sextantheight reading alt sa degrees deg",
    "ha": "ha apparentaltitude appalt apparentalt",
    "ho": "ho observedaltitude truealtitude truealt correctedaltitude",
    "bearing": "zn bearing brg azimuth az",
    "index_correction_arcmin": "indexcorrection ic indexcorr",
    "index_error": "indexerror ie",
    "height_of_eye_m": "heightofeye hoe he eye eyeheight heighteye htofeye hteye eyeht height",
    "temperature_c": "temperature temp airtemperature airtemp",
    "pressure_hpa": "pressure press baro barometer airpressure",
    "shore_nm": "dipshort shore shoredistance distancetoshore",
    "horizon": "horizon horizontype",
    "artificial_horizon": "artificialhorizon artificial ah",
    "own_correction": "dip dipcorr dipcorrection refraction refr parallax semidiameter sd altcorr altitudecorrection "
    "maincorr maincorrection totalcorr totalcorrection",
    "watch_error": "watcherror we clockerror dwe deckwatcherror watcherr",
    "watch_correction": "watchcorrection wc clockcorrection watchcorr",
    "chronometer_error": "chronometererror chronerror chronoerror ce",
    "chronometer_correction": "chronometercorrection chroncorr cc",
    "zone_description": "zonedescription zd",
    "utc_offset": "utcoffset gmtoffset utoffset offsetfromutc",
    "zone": "zone timezone tz",
    "true_course": "truecourse coursetrue trueheading tc true",
    "course": "course crs co cse heading hdg steered coursetosteer cts boatheading shipshead shipsheading",
    "magnetic_course": "magneticcourse magcourse magneticheading mc magnetic",
    "compass_course": "compasscourse compassheading compass psc",
    "ground_course": "cog cmg courseoverground coursemadegood",
    "speed": "speed spd boatspeed stw bsp logspeed waterspeed speedthroughwater knots kn kts",
    "ground_speed": "sog smg speedoverground speedmadegood",
    "log": "log triplog trip distancelog sumlog totallog odometer logdistance patentlog totaldistance",
    "distance": "distance dist distancerun distrun run legdistance miles",
    "variation": "variation var varn magvar magneticvariation magneticdeclination",
    "deviation": "deviation dev devn compassdeviation",
    "compass_error": "compasserror",
    "leeway": "leeway lee lwy",
    "set": "set currentset tideset tidalset streamset currentdirection currentdir tidedirection streamdirection",
    "drift": "drift currentdrift tidedrift tidaldrift currentspeed currentrate tiderate streamrate tidespeed",
    "dr": "dr drposition drpos ep estimatedposition position pos latlon latlong",
    "latitude": "drlat drlatitude eplat lat latitude aplat assumedlat assumedlatitude alat",
    "longitude": "drlon drlong drlongitude eplon eplong lon long lng longitude aplon aplong assumedlon assumedlong "
    "assumedlongitude alon",
    "notes": "notes note remarks remark comments comment quality",
    # The rest of the cell to the left
    "minutes": "minutes minute min mins mm m",
    "seconds": "seconds second sec secs ss s",
    "side": "ampm fastslow fs onoff ns ew",
}
# Words that together mean something else than each alone.
TOGETHER = {
    frozenset(words.split()): meaning
    for meaning, ways in {
        "ut": ("time ut", "date time ut"),
        "time": ("date time", "time zone"),
        "watch": ("watch time", "watch ut", "watch time ut"),
        "chronometer": ("chronometer ut", "chronometer time", "chronometer watch"),
        "ut_date": ("date ut",),
        "body": ("body limb",),
        "hs": ("hs ho",),  # "Observed altitude (Hs)"
        "true_course": ("true_course course",),
        "magnetic_course": ("magnetic_course course",),
        "compass_course": ("compass_course course",),
        "ground_course": ("ground_course course",),
        "ground_speed": ("ground_speed speed",),
        "log": ("log distance",),
        "speed": ("log speed",),  # "Log (kn)"
        "bearing": ("bearing true_course", "bearing magnetic_course", "bearing compass_course"),
        "latitude": ("dr latitude",),
        "longitude": ("dr longitude",),
        "dr": ("dr latitude longitude",),
    }.items()
    for words in ways
}
ANY_ALTITUDE = ("altitude", "alt", "reading")  # they yield to a closer word, as in "Altitude (Ho)"
ANY_TIME = ("time", "datetime", "dateandtime", "timestamp", "hour", "hours", "h")  # the only ones that may be UT
FILLERS = "of the at and or in sight sights obs observation observed taken reading approx rough value used"
# A heading with one of these words is the navigator's own working or record. A GPS position is never an input.
HARMLESS = (
    "no nr num number n id row entry observer navigator by vessel boat yacht ship crew skipper weather wx wind tws twd "
    "twa aws awa sea swell waves cloud clouds sky visibility vis depth water sail sails engine fuel battery humidity "
    "gps hc gha sha lha dec declination intercept int a p z hp v d lop residual magnitude waypoint wpt leg "
    "computed calculated tabulated"
)
# Unless it also looks like this, and is not of the wind, the GPS or the tables.
LIKE_A_CORRECTION = (
    r"corr|err|refr|index|zone|offset|dst|summer|eye|horizon|watch|chron|\bpm\b|tack|tide|current|course|head|\blog\b"
    r"|\bused?\b|reject"
)
NEVER_AN_INPUT = r"wind|gps|computed|calculated"

_ANGLE = "° ' \" deg degs degree degrees min mins minutes arcmin sec seconds d m s dd dm dms mm ss decimal"
_CLOCK = "h hh hr hrs hour hours m mm min s ss sec hms hhmm hhmmss uncorrected iso 8601 12 24 12h 24h"
_DATE = "d dd m mm mmm y yy yyyy day month year dmy mdy ymd iso"
_NORTH = "° deg degrees t true m mag magnetic c compass"
_SIDE = "° deg degrees e w east west"
# The units and formats that a heading may carry. The quantities that have units of their own judge any that is given.
UNITS = {
    **dict.fromkeys(("time", "watch", "chronometer", "ut"), f"{_CLOCK} {_DATE} z"),
    **dict.fromkeys(("date", "ut_date", "local_date"), _DATE),
    **dict.fromkeys(("hs", "ha", "ho", "minutes", "seconds"), _ANGLE),
    **dict.fromkeys(("true_course", "course", "magnetic_course", "compass_course", "ground_course"), _NORTH),
    **dict.fromkeys(("bearing", "set"), _NORTH),
    **dict.fromkeys(("variation", "deviation", "compass_error"), _SIDE),
    **dict.fromkeys(("latitude", "longitude", "dr"), f"{_ANGLE} n e w"),
    **dict.fromkeys(("watch_error", "chronometer_error"), "s sec secs seconds m min mm ss f fast slow"),
    **dict.fromkeys(("watch_correction", "chronometer_correction"), "s sec secs seconds m mm ss"),
    **dict.fromkeys(("zone_description", "utc_offset", "zone"), "h hh mm hr hrs hours"),
    **dict.fromkeys(("index_error", "index_correction_arcmin"), "' min minutes arcmin on off arc"),
    **dict.fromkeys(("speed", "ground_speed", "drift"), "k kn kt kts knots km h m s mph"),
    **dict.fromkeys(("log", "distance"), "nm nmi miles km"),
    **dict.fromkeys(("body", "limb"), "ll ul l u c lower upper centre center"),
    "leeway": "° deg degrees p s port stbd starboard",
    "height_of_eye_m": "m metres meters ft feet '",
    "temperature_c": "° deg c f",
    "pressure_hpa": "hpa mb mbar in inhg mmhg kpa",
    "shore_nm": "nm km yd m",
}

# A note that has a figure and one of these words, or a word of the second kind at all, may bear on the position.
WITH_A_FIGURE = (
    r"watch|chron|clock|\bfast\b|\bslow\b|\bgain|\blos(es|ing)\b|index|\bi\.?[ec]\b|\barc\b|\beye\b|\bhoe\b|\bdip\b"
    r"|corr|\berr|zone|\bzd\b|offset|(utc?|gmt)\s*\(?[+-]|\b(ahead|behind)\b|course|\bco\b|\ba/c\b|heading|steer"
    r"|\bvar(iation)?\b|\bdev(iation)?\b|leeway|\bset(ting)?\b|drift|current|stream|\btide\b|\bdr\b|\b(add|subtract)\b"
    r"|\d\s*'?\s*(on|off)\W*$|(?<!wind )\bspeed|\bmaking\b|\btemp|pressure|baro|\blog\W+\d"
    r"|\breads\b|shore|\d\W{0,2}[ns]\W{1,3}\d[\d\W]{0,12}[ew]\b"
)
BY_ITSELF = (
    r"\blimbs?\b|\b[lu]l\b|artificial|bubble|summer ?time|daylight sav|\bdst\b|\btimes\b"
    r"|(local|zone|ship'?s?) (time|date)|12.?h|\bp\.?m\b|magnetic|\breset\b"
    r"|\b(reject|ignore|discard)|(not|n't) use|hove.to|tacked|gybed|\bfeet\b"
    r"|(second|minute|hour)s? (fast|slow)|corrected|\bh[aos]\b|altitudes|readings"
)
