"""Nothing in a sights file that could change the answer is passed over in silence; what is said twice is compared."""

from datetime import timedelta, timezone

import pytest
from helpers import NIGHT

import astronav
from astronav.core.frames import position_deg, zenith_at
from astronav.inputs.sights_csv import read_sights

# NIGHT is Friday 14 March 2025 at 00:10:05 UT, or 20:10:05 on the 13th in zone +4.
PLAIN = "Body,UT,Hs\nVega,2025-03-14 00:10:05,47 22.5"
SLOW = "Body,UT,Hs\nVega,2025-03-14 00:09:17,47 22.5"


@pytest.fixture
def read(tmp_path):
    def run(text, dr=None, **flags):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        return read_sights(tmp_path / "a.csv", flags, dr)

    return run


def codes(file):
    return [each.code for each in file.warnings]


def table(header, row):
    return f"Body,{header},Hs\nVega,{row},47 22.5"


@pytest.mark.parametrize(
    "text",
    [
        *(table(heading, "2025-03-14 00:10:05") for heading in ("UT/GMT", "GMT (UT)", "Time of sight, UTC".join('""'))),
        *(table(heading, "2025-03-14 00:10:05") for heading in ("Date/Time (UTC)", "time_utc", "Time (Z)", "UTC+0")),
        *(table(heading, "2025-03-13 20:10:05") for heading in ("Time (UTC-4)", "GMT-04:00", "Zone time (ZD +4)")),
        *(table(heading, "2025-03-13 20:10:05") for heading in ("Local time (EDT)", "Time (-04:00)", "LT (UT−4)")),
        table("Date,Zone time,ZD,UT", "13 Mar 2025,20:10:05,+4,00:10:05"),
        table("Date,Zone time,ZD,UT", "14 Mar 2025,10:10:05,-10,00:10:05"),
        table("Date,ZT,ZD,GMT", "13 Mar 2025,2010,+4,00:10:05"),
        table("Date,Watch,WE,ZT,ZD,UT", "13 Mar 2025,8:10:52,47 fast,20:10:05,+4,00:10:05"),
        table("Local date,Deck watch,WE,Zone time,ZD", "13 Mar 2025,00:10:52,47 fast,20:10,+4"),
        table("Local date,Local time,UT date,UT", "13 Mar 2025,20:10:05,14 Mar 2025,00:10:05"),
        table("Date (local),UT,ZD", "13 Mar 2025,00:10:05,+4"),
        table("Date (UT),Zone time,ZD", "14 Mar 2025,20:10:05,+4"),
        table("Day,Date,Zone time,Time zone", "Thursday,13 Mar 2025,8:10:05 pm,UTC-4"),
        table("Date,Zone time,ZD,Chronometer,CE", "13 Mar 2025,2010,+4,12-09-00,1m05s slow"),
        table("Date,Zone time,ZD,Chronometer,CC", "14 Mar 2025,0810,-8,12-09-00,+1:05"),
        table("Date,Chronometer", "14 Mar 2025,12:10:05 AM"),
        table("Date,Chron (UT),AM/PM", "14 Mar 2025,12:10:05,am"),
        table("Date,Time,AM/PM,ZD", "13 Mar 2025,8:10:05,PM,+4"),
        table("Date,UT h,UT m,UT s", "14 Mar 2025,0,10,5"),
        table("Date,Hour,Min,Sec,ZD", "13 Mar 2025,20,10,5,+4"),
        table("Date (mm/dd/yyyy),UT (hh:mm:ss)", "03/14/2025,00:10:05"),
        table("UT,Watch error,Fast/Slow", "2025-03-14 00:09:17,48,S"),
        table("UT (uncorrected),WE", "2025-03-14 00:09:17,48 slow"),
        table("Corrected UT,WE", "2025-03-14 00:10:05,48 slow"),
        table("Time,WE,Corrected time,ZD", "2025-03-13 20:09:17,48 slow,20:10:05,+4"),
        f"Watch: Casio F91W\nWatch slow by 48 s\n{SLOW}",
        "Evening stars, 13 March 2025\n" + table("Zone time,ZD", "20:10:05,+4"),
        table("UT,WE (s slow)", "2025-03-14 00:09:17,48"),
        table("No.,UT,Observer,Wind speed,Hc,GPS lat,Notes", "1,2025-03-14 00:10:05,Jo,15,47 20,36.1,hazy at 0010"),
        "Body / Star,UT,Sextant alt. (Hs)\nVega,2025-03-14 00:10:05,47 22.5",
        "Body,UT,Observed altitude (Hs)\nVega,2025-03-14 00:10:05,47 22.5",
        "Body,UT,Hs °,Hs '\nVega,2025-03-14 00:10:05,47,22.5",
        "Body,UT,Degrees,Minutes,Seconds\nVega,2025-03-14 00:10:05,47,22,30",
        "Body,Date,Time,Hs,HoE\n,,UT,deg min,m\nVega,2025-03-14,00:10:05,47 22.5,3",
        "Body,Date,Time,Hs,\nname,dd/mm/yyyy,(UTC-4),°,'\nVega,13/03/2025,20:10:05,47,22.5",
        "# Dusk\n\n| Body | UT | Hs |\n|:--|--:|:-:|\n| **Vega** | 2025-03-14 00:10:05 | 47°22'30\" |\n\nA fine night.",
        "Body | UT | Hs\n--- | --- | ---\nVega | 2025-03-14 00:10:05 | 47 22.5",
        "+------+----+----+\n| Body | UT | Hs |\n+======+====+====+\n| Vega | 2025-03-14 00:10:05 | 47 22.5 |\n+---+",
        *(f"{note}\n{SLOW}" for note in ("Watch error,48 slow", "WE: 48 s slow", "Watch is 48 seconds slow.")),
        *(f"{note}\n{SLOW}" for note in ("Watch error,48,slow,,", "# Watch correction = +48", "Chronometer 48s slow")),
        *(f"{SLOW}\n{note}" for note in ("Watch error,48 slow,", "\nWatch error: 48 slow", "- **WE:** 0:48 slow")),
        "Date: 13 March 2025   ZD: +4\n" + table("Zone time", "20:10:05"),
        "Thursday 13 March 2025\nAll times are UTC-4\n" + table("Time", "20:10:05"),
        "Body,UT,Hs\n14 Mar 2025,,\nVega,00:10:05,47 22.5",
        f"Log of the Wren, day 12\nObserver: Jo\nWind speed 15, sea 2 m\nExported 2026-01-05\n{PLAIN}\nSigned, Jo",
        f"{PLAIN}\n#Sirius,2025-03-14 00:12:05,40 20.1",
    ],
)
def test_a_correct_form_is_read_without_a_warning(read, text):
    (sight,) = (file := read(text)).sights
    assert (sight.body, sight.time, sight.altitude_deg, sight.stage) == ("Vega", NIGHT, 47.375, "hs")
    assert (sight.other_time, file.warnings) == (None, [])


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (table("UTC (-4)", "2025-03-13 20:10:05"), "zone-in-heading"),
        (table("Zone time (+4)", "2025-03-13 20:10:05"), "zone-in-heading"),
        (table("UT (ZD +4)", "2025-03-14 00:10:05"), "unknown-in-heading"),
        (table("UT (watch 12 s fast)", "2025-03-14 00:10:05"), "unknown-in-heading"),
        (table("Time (UTC-4),ZD", "2025-03-13 20:10:05,+3"), "said-twice"),
        (table("Time,ZD,UTC offset", "2025-03-13 20:10:05,+4,+04:00"), "said-twice"),
        (table("Date,UT", "13 Feb 2025,2025-03-14 00:10:05"), "said-twice"),
        (table("Day,Date,UT", "Monday,14 Mar 2025,00:10:05"), "said-twice"),
        (table("UT date,Local date,UT,ZD", "14 Mar 2025,14 Mar 2025,00:10:05,+4"), "said-twice"),
        (table("UT,IC,IE", "2025-03-14 00:10:05,2.0,2.0 on"), "said-twice"),
        (table("UT,Altitude", "2025-03-14 00:10:05,47.375").replace("22.5", "32.5"), "said-twice"),
        (table("UT,Star", "2025-03-14 00:10:05,Deneb"), "said-twice"),
        ("Watch error: 10 fast\n" + table("UT,WE", "2025-03-14 00:09:17,48 slow"), "said-twice"),
        (f"Date: 20 March 2025\n{PLAIN}", "said-twice"),
        (table("Date,Zone time,ZD,UT", "13 Mar 2025,20:11:05,+4,00:10:05"), "times-differ"),
        (table("UT date,Watch,UT", "14 Mar 2025,20:10:52,00:10:05"), "times-differ"),
        (table("Date,Watch,UT", "13 Mar 2025,20:10:05,00:10:05"), "whose-date"),
        (table("Date,UT,ZD", "14 Mar 2025,00:10:05,+4"), "whose-date"),
        (table("Zone time,ZD,Date,UT", "20:10:05,+4,14 Mar 2025,00:10:05"), "whose-date"),
        (table("Local date,UT", "14 Mar 2025,00:10:05"), "no-local-zone"),
        (f"Evening stars of 13 April 2025\n{PLAIN}", "said-twice"),
        (table("UT (local)", "2025-03-14 00:10:05"), "unknown-in-heading"),
        (table("UT (PM)", "2025-03-14 00:10:05"), "unknown-in-heading"),
        (table("UT,Eye height above water", "2025-03-14 00:10:05,10"), "unknown-column"),
        *((f"{note}\n{PLAIN}", "note-not-applied") for note in ("My watch was two minutes fast", "Altitudes are Ho")),
        (f"Deneb,2025-03-14 00:08:05,40 20.1\n{PLAIN}", "note-not-applied"),
        (table("UT,Stopwatch", "2025-03-14 00:10:05,12"), "unknown-column"),
        (table("UT,Summer time", "2025-03-14 00:10:05,yes"), "unknown-column"),
        (table("UT,Notes", "2025-03-14 00:10:05,watch 12 s fast"), "note-not-applied"),
        (table("UT,Log", "2025-03-14 00:10:05,1204.3"), "cell-not-read"),
        (table("UT,DR lat", "2025-03-14 00:10:05,36 07N"), "cell-not-read"),
        *(
            (text, "note-not-applied")
            for note in ("Watch error,+12", "IE 2.0", "NB my watch gains 2 s a day", "Upper limb throughout", "Zone,+3")
            for text in (f"{note}\n{PLAIN}", f"{PLAIN}\n{note}")
        ),
        (f"HoE,IE,WE\n3,2 on,48 slow\n{PLAIN}", "note-not-applied"),
    ],
)
def test_what_is_passed_over_guessed_or_contradicted_is_named(read, text, code):
    file = read(text)
    assert (file.sights[0].time, file.sights[0].altitude_deg, codes(file)) == (NIGHT, 47.375, [code])


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        (table("Date,Zone time,ZD,UT", "13 Mar 2025,20:10:05,-4,00:10:05"), "hours apart"),
        (table("Date,Zone time,ZD,UT", "13 Mar 2025,20:10:05,+4,12:10:05"), "AM or PM"),
        (table("Time (+4)", "2025-03-13 20:10:05"), "no time zone"),
        (table("Time,Zone", "2025-03-13 20:10:05,+4"), "which way the zone"),
        ("Body,Date,UT,Hs\nVega,13 Mar 2025,23:58:00,40\nDeneb,13 Mar 2025,00:02:00,40", "line 3: .* past midnight"),
        ("Body,UT,Hs\nVega,2025-03-13 23:58:00,40\nDeneb,2025-03-13 00:02:00,40", "past midnight"),
        ("Body,UT,Hs (dd.mm)\nVega,2025-03-14 00:10:05,47.22", "the heading has minutes"),
        (f"{PLAIN}\nBody,Time (UTC-4),Hs\nVega,2025-03-14 00:12:05,47", "second header"),
        (table("UT,IC (deg)", "2025-03-14 00:10:05,0.1"), "unit"),
        (table("UT,Watch correction (min)", "2025-03-14 00:10:05,+1"), "not plainly in seconds"),
        (f"{PLAIN}\n,2025-03-14 00:11:05,47 30", "may be the one above"),
        (f"{PLAIN}\nDeneb,,40 20", "line 3: time: it is missing"),
        (f"{PLAIN}\nDeneb,2025-03-14 00:12:05,", "line 3: altitude: it is missing"),
    ],
)
def test_a_contradiction_that_no_ellipse_could_hold_is_refused(read, text, phrase):
    with pytest.raises(astronav.InputError, match=phrase):
        read(text)


def test_rows_may_go_back_in_time_but_a_long_way_on_one_date_is_questioned(read):
    def going(*times):
        return codes(read("Body,Date,UT,Hs\n" + "\n".join(f"Vega,14 Mar 2025,{time},40" for time in times)))

    assert going("12:00:00", "09:00:00") == going("06:00:00", "19:00:00") == []
    assert going("12:58:00", "1:02:00") == going("19:00:00", "06:00:00") == ["out-of-order"]
    assert going("00:02:00", "23:58:00") == ["out-of-order"]


def test_a_local_date_holds_across_midnight_at_greenwich(read):
    text = "Body,Date,ZT,ZD,UT,Hs\nVega,13 Mar 2025,19:58:05,+4,23:58:05,40\nVega,13 Mar 2025,20:10:05,+4,00:10:05,40"
    assert [each.time for each in read(text).sights] == [NIGHT - timedelta(minutes=12), NIGHT]
    assert read(table("Local date,UT", "13 Mar 2025,00:10:05"), zenith_at(32, -64)).sights[0].time == NIGHT


def test_a_stage_in_brackets_says_which_altitude_it_is(read):
    assert read(PLAIN.replace("Hs", "Altitude (Ho)")).sights[0].stage == "ho"


def test_a_heading_may_say_which_is_the_day_and_which_the_month(read):
    days = [
        read(table(f"Date ({order}),UT", "03/04/2025,01:00:00")).sights[0].time for order in ("d/m/y", "mm/dd/yyyy")
    ]
    assert [(each.month, each.day) for each in days] == [(4, 3), (3, 4)]


def test_notes_give_the_sextants_corrections_from_where_they_stand_and_yield_to_a_flag(read):
    text = f"Height of eye (ft): 10; IE 2.0 on the arc, Temp 50F\n{PLAIN}\nIE,1 off\nVega,2025-03-14 00:20:05,48"
    first, second = (each.sextant for each in read(text).sights)
    assert (first.height_of_eye_m, first.index_correction_arcmin, first.temperature_c) == (3.048, -2, 10)
    assert (second.height_of_eye_m, second.index_correction_arcmin) == (3.048, 1)
    flagged = read(text, height_of_eye_m=5)
    assert (flagged.sights[0].sextant.height_of_eye_m, codes(flagged)) == (5, ["flag-used"])
    assert codes(read(text, height_of_eye_m=3)) == []


@pytest.mark.parametrize(
    "text", [f"Artificial horizon\n{PLAIN}", table("UT,Horizon", "2025-03-14 00:10:05,artificial")]
)
def test_the_file_may_say_that_the_horizon_was_artificial(read, text):
    assert read(text, artificial_horizon=False).sights[0].sextant.artificial_horizon


def test_a_zone_that_is_given_for_a_column_of_ut_is_not_applied(read):
    file = read(PLAIN, offset=timezone(timedelta(hours=-4)))
    assert (file.sights[0].time, codes(file)) == (NIGHT, ["zone-not-applied"])


@pytest.mark.parametrize(
    "text",
    [
        table("UT,DR Lat,DR Long", "2025-03-14 00:10:05,36 06.0N,041 30.0W"),
        table("UT,Lat (N),Lon (W)", "2025-03-14 00:10:05,36.1,41.5"),
        table("UT,Lat,min,N/S,Long,min,E/W", "2025-03-14 00:10:05,36,06,N,41,30,W"),
        table("UT,DR position", "2025-03-14 00:10:05,36°06'N 41°30'W"),
        f"DR,36 06N,41 30W\n{PLAIN}",
        f"{PLAIN}\nDR lat: 36 06 N, DR long: 41 30 W",
    ],
)
def test_a_dr_in_the_file(read, text):
    (dr,) = (file := read(text)).drs
    assert (position_deg(dr.zenith), dr.time, file.warnings) == (pytest.approx((36.1, -41.5)), NIGHT, [])
