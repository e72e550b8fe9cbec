"""The whole flow, by touch, in Chromium at the size of a small phone. Screenshots are left in the test's folder."""

import io
import json
import shutil
import socket
from datetime import timedelta

import numpy as np
import pytest
from helpers import NIGHT, PLACE, erfa_sky, exposure, miles, needs_program, save
from PIL import Image

from ephemeris.catalogue import row_of

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
MARKUP = "<img src=x onerror=alert(1)>"
TOO_SMALL = """[...document.querySelectorAll("button, .button, nav a, summary, .choice span, .tick, input:not([type])")]
    .filter(each => each.checkVisibility() && Math.min(each.offsetHeight, each.offsetWidth) < 48)
    .map(each => each.outerHTML)"""


@pytest.fixture
def page():
    expect.set_options(timeout=90_000)
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=[*QUIET.split(), "--disable-sync"]
        )
        phone = browser.new_context(viewport={"width": 360, "height": 700}, has_touch=True, is_mobile=True)
        phone.set_default_timeout(90_000)
        yield phone.new_page()
        browser.close()


def go_to(page, tab):
    page.tap(f'nav a[href="#{tab}"]')


def submit(page, form, choices=(), **values):
    for name, value in values.items():
        page.fill(f"{form} [name={name}]", value)
    for choice in choices:
        page.tap(f'{form} label:has([value="{choice}"])')
    page.tap(f"{form} button:not([type])")


def press(within, label):
    within.get_by_role("button", name=label).tap()


def send_a_stripped_photo_and_mend_it(page, folder):
    shot = exposure(altitude_deg=15, height_of_eye_m=3)
    photo = save(folder / "image.png", shot.pixels)
    go_to(page, "photo")
    page.set_input_files("#files", {"name": f"{MARKUP}.png", "mimeType": "image/png", "buffer": photo.read_bytes()})
    card = page.locator("#photo-entries .entry")
    expect(card).to_contain_text("probably stripped it. Send the original")
    expect(card.locator("summary strong")).to_have_text(f"{MARKUP}.png")
    card.get_by_text("Change something").tap()
    card.locator("[name=time]").fill(shot.imu["time"])
    press(card, "Work it up again")
    expect(card.locator(".state")).to_have_text("used")
    expect(card.locator(".picture polyline")).to_be_attached()
    horizon = np.array(card.locator("polyline").get_attribute("points").replace(",", " ").split(), float).reshape(-1, 2)
    press(card, "Show it the horizon")
    points = horizon[[len(horizon) // 8, -len(horizon) // 8]]
    for x, y in points * card.locator(".picture").bounding_box()["width"] / 1024:
        card.locator(".picture").tap(position={"x": x, "y": y})
    with page.expect_response("**/api/entries/*"):
        press(card, "Use these two")
    return points


def take_a_sight(page):
    go_to(page, "sight")
    page.tap("#mark")
    page.reload()  # the mark outlives it
    marked = NIGHT.fromisoformat(f"{NIGHT.date()}T{page.locator('#marked strong').inner_text()}Z")
    dip_deg = 1.76 * np.sqrt(3) / 60
    altitude_deg = np.degrees(erfa_sky(row_of("Capella"), PLACE, marked, pressure_hpa=1010)[1]) + dip_deg
    submit(page, "#sight-form", ["Capella"], degrees=f"{altitude_deg // 1:.0f}", minutes=f"{altitude_deg % 1 * 60:.2f}")
    expect(page.locator("#sight-entries .state")).to_have_text("used")
    expect(page.locator("#sight-entries")).to_contain_text("°, 0.")


def look_at_every_tab(page, folder, night):
    for tab in ("now", "photo", "sight", "boat", "log"):
        go_to(page, tab)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.evaluate(TOO_SMALL) == []
        picture = page.screenshot(path=folder / f"{tab}-{'night' if night else 'day'}.png", full_page=True)
        red, green, blue = np.asarray(Image.open(io.BytesIO(picture)).convert("RGB")).max(axis=(0, 1))
        assert (red, max(green, blue) < 8) == (255, night), tab


def too_large_is_refused_unread(boat):
    with socket.create_connection(("127.0.0.1", boat.port), timeout=60) as link:
        head = "POST /api/photos HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 105000000"
        link.sendall(f"{head}\r\n\r\n".encode())
        assert link.recv(100).startswith(b"HTTP/1.1 413")


@needs_program("chromium")
def test_the_whole_flow_on_a_phone(serve, page, tmp_path):
    boat, faults, addresses = serve(), [], set()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda request: addresses.add(request.url[: len(boat.url)]))
    page.clock.set_system_time(NIGHT + timedelta(minutes=1))
    page.goto(boat.url)
    expect(page.locator("#no-position")).to_contain_text("no position yet")
    expect(page.locator("#clocks")).to_contain_text("days behind")
    press(page, "Set it from this phone")
    expect(page.locator("#utc")).to_contain_text("00:1")

    go_to(page, "boat")
    submit(page, "#settings-form", height_of_eye_m="3", watch_error="5")
    expect(page.locator("#settings-form output")).to_contain_text("Choose which way")
    submit(page, "#settings-form", watch_error="")
    submit(page, "#run-form", speed_kn="0")
    place = {"lat_degrees": "36", "lat_minutes": "20", "lon_degrees": "41", "lon_minutes": "34"}
    submit(page, "#position-form", ["N", "W", "50"], **place)
    expect(page.locator("#toast")).to_contain_text("36°20.0'N 041°34.0'W")

    tapped = send_a_stripped_photo_and_mend_it(page, tmp_path)
    photo = boat.solved()[-1]
    assert json.loads(f"[{photo['fields']['horizon']}]") == pytest.approx(tapped.ravel(), abs=6)
    assert miles(boat.position()) < 2
    take_a_sight(page)

    go_to(page, "log")
    submit(page, "#note-form", note=MARKUP)
    expect(page.locator("#log-entries .entry").first).to_contain_text(MARKUP)
    card = page.locator('#log-entries [data-id="2"]')
    card.tap()
    press(card, "Strike out")
    expect(card.locator(".state")).to_have_text("struck out")
    press(card, "Restore")
    expect(card.locator(".state")).to_have_text("used")

    go_to(page, "now")
    expect(page.locator("#latitude")).to_contain_text("36°07.")
    expect(page.locator("#drawing .line")).to_contain_text("Capella")
    expect(page.locator("#plan")).to_contain_text("Twilight")
    assert page.locator("#drawing").bounding_box()["y"] < 300
    page.locator("#photo-entries .entry").evaluate("card => card.open = true")
    expect(page.locator("#photo-entries .picture")).to_be_attached()
    look_at_every_tab(page, tmp_path, night=False)
    page.tap("#night")
    look_at_every_tab(page, tmp_path, night=True)

    too_large_is_refused_unread(boat)
    boat.kill()
    go_to(page, "photo")
    page.set_input_files("#files", tmp_path / "image.png")
    expect(page.locator("#uploads")).to_contain_text("was NOT logged")
    expect(page.locator("#lost")).to_contain_text("out of date")
    assert (faults, addresses) == ([], {boat.url})
