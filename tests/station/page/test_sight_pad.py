"""Marks keep their time, and readings are never lost."""

import time
from datetime import datetime

import numpy as np
import pytest
from browser import drag, expect, go_to, open_card, press, submit, type_in
from helpers import NIGHT, PLACE, erfa_sky

from ephemeris.catalogue import row_of

SET_THE_PHONE = "ms => localStorage.ahead = Number(localStorage.ahead) + ms"


@pytest.fixture
def moored(boat):
    """At a known place, with a clock that has been checked."""
    boat.post("settings", height_of_eye_m=0, watch_error="20 slow")
    boat.post("clock/signal", time=boat.at(0.5))
    boat.post("runs", time=boat.at(0), state="anchored")
    boat.known(0, within_nm=3)
    return boat


def reading(body, time_s):
    moment = datetime.fromtimestamp(time_s, NIGHT.tzinfo)
    altitude_deg = np.degrees(erfa_sky(row_of(body), PLACE, moment, pressure_hpa=1010)[1])
    return {"degrees": f"{altitude_deg // 1:.0f}", "minutes": f"{altitude_deg % 1 * 60:.2f}"}


def mark(page, boat):
    """The station's time before and after the tap."""
    before_s = boat.station.clock.now_s()
    page.tap("#mark")
    return before_s, boat.station.clock.now_s()


def assert_logged_at(boat, span_s):
    sight = boat.until(lambda: [each for each in boat.get("entries") if each["kind"] == "sight" and each["time"]])[-1]
    assert span_s[0] - 1.5 < datetime.fromisoformat(sight["time"]).timestamp() < span_s[1] + 1.5
    return sight


def test_a_scroll_is_no_mark_and_each_mark_keeps_its_own_reading(moored, visit):
    page = visit(moored, "sight", ahead_s=45)
    expect(page.locator("#beside-mark")).to_contain_text("fast, which is taken off")
    drag(page, "#mark", 20, 60, 100)
    expect(page.locator("#marks .row")).to_have_count(0)
    first = mark(page, moored)
    type_in(page, "#sight-form", **reading("Capella", first[0]))
    drag(page, "#mark", 4, 18)  # a tap on a rolling deck
    expect(page.locator("#marks .row")).to_have_count(2)
    expect(page.locator("#sight-form [name=degrees]")).to_have_value("")
    expect(page.locator("#mark")).to_be_in_viewport()

    page.get_by_label("Discard this mark").first.tap()
    press(page, "Bring back the mark")
    page.reload()
    page.locator("#marks button", has_text="°").tap()
    submit(page, "#sight-form", ["Capella"])
    assert assert_logged_at(moored, first)["state"] == "used"
    expect(page.locator("#marks .row")).to_have_count(1)


def test_a_reading_waits_out_a_lost_wifi_and_a_clock_that_is_set(moored, visit):
    page = visit(moored, "sight", ahead_s=45)
    page.context.set_offline(True)
    span_s = mark(page, moored)
    type_in(page, "#sight-form", ["other"], **reading("Capella", span_s[0]))
    submit(page, "#sight-form", other="Capella")
    expect(page.locator("#outbox")).to_contain_text("Kept on this phone")
    page.evaluate(SET_THE_PHONE, -45_000)
    page.context.set_offline(False)
    assert_logged_at(moored, span_s)
    expect(page.locator("#outbox")).to_be_empty()


def test_it_asks_if_the_clock_may_have_been_set_on_either_side_of_the_mark(moored, visit):
    page = visit(moored, "sight", ahead_s=-30)
    page.context.set_offline(True)
    page.evaluate(SET_THE_PHONE, 10_000)  # to the page this may be no more than a sleep
    span_s = mark(page, moored)
    type_in(page, "#sight-form", ["other"], **reading("Capella", span_s[0]))
    submit(page, "#sight-form", other="Capella")
    page.goto("about:blank")
    page.context.set_offline(False)
    page.goto(f"{moored.url}#sight")
    expect(page.locator("#outbox")).to_contain_text("10 s forward")
    assert len(moored.get("entries")) == 3
    press(page.locator("#outbox"), "No")
    assert_logged_at(moored, span_s)


def test_a_typed_time_takes_the_watch_error_and_a_sight_is_mended_in_place(moored, visit):
    page, true_s = visit(moored, "sight", ahead_s=45), NIGHT.timestamp() + 600
    by_the_watch, right = f"{datetime.fromtimestamp(true_s - 20, NIGHT.tzinfo):%H%M%S}", reading("Capella", true_s)
    page.tap("#type-time")
    expect(page.locator("#watch-error")).to_contain_text("20 s slow")
    type_in(page, "#sight-form", ["other"], time=by_the_watch, degrees=right["degrees"], minutes="75")
    submit(page, "#sight-form", other="Capella")
    expect(page.locator("#sight-form output")).to_contain_text("Altitude")
    submit(page, "#sight-form", degrees=str(int(right["degrees"]) - 2), minutes=right["minutes"])
    assert assert_logged_at(moored, (true_s, true_s))["state"] == "set aside"

    card = page.locator("#sight-entries .entry")
    card.tap()
    card.get_by_text("Mend it").tap()
    submit(page, "#sight-entries form", altitude=" ".join(right.values()))
    expect(card.locator(".state")).to_have_text("used")


def test_a_tap_to_a_time_signal_sets_the_station_by_the_minute_chosen(boat, visit):
    page = visit(boat)
    expect(page.locator("#step-title")).to_have_text("Is the clock right?")
    before_s = time.time()
    page.tap("#signal")
    after_s = time.time()
    choice = page.locator("#minutes button").first  # the minute before the nearest
    true_s = datetime.fromisoformat(f"{NIGHT.date()}T{choice.inner_text()[:8]}Z").timestamp()
    choice.tap()
    expect(page.locator("#step-title")).to_have_text("How high is your eye?")
    tapped_s = time.time() - (boat.station.clock.now_s() - true_s)
    assert before_s - 1 < tapped_s < after_s + 1
    assert boat.get("state")["clock"]["checked"]


def test_a_form_left_open_never_undoes_another_phone(moored, visit):
    page = visit(moored)
    open_card(page, "sextant")
    submit(page, "#sextant-form", index_correction_arcmin="1.5")
    expect(page.locator("#sextant-form output")).to_contain_text("Choose which way")
    moored.post("settings", watch_error="7 fast")
    submit(page, "#sextant-form", ["on"])
    expect(page.locator("#sextant-card summary")).to_contain_text("1.5′ on the arc. Watch error: 7 s fast")

    open_card(page, "allowance")
    type_in(page, "#allowance-form", ["P"], leeway="5")
    moored.post("allowances", set_deg="090", drift_kn="2", deviation="3W")
    submit(page, "#allowance-form")
    allowed = "set 090°T, drift 2.0 kn, leeway 5° to port, deviation 3"
    expect(page.locator("#allowance-card summary")).to_contain_text(allowed)
    go_to(page, "now")
    expect(page.locator("#facts")).to_contain_text(allowed)
