"""What a finger does to the station's page. Importing this skips a test module if Playwright is missing."""

import io

import numpy as np
import pytest
from PIL import Image

expect = pytest.importorskip("playwright.sync_api").expect
MARKUP = "<img src=x onerror=alert(1)>"
TOO_SMALL = """[...document.querySelectorAll("button, .button, nav a, summary, .choice span, .tick, input:not([type])")]
    .filter(each => each.checkVisibility() && Math.min(each.offsetHeight, each.offsetWidth) < 48)
    .map(each => each.outerHTML)"""


def go_to(page, tab):
    page.tap(f'nav a[href="#{tab}"]')


def open_card(page, name):
    go_to(page, "boat")
    page.locator(f"#{name}-card").evaluate("card => card.open = true")


def type_in(page, form, choices=(), **values):
    for name, value in values.items():
        page.fill(f"{form} [name={name}]", value)
    for choice in choices:
        page.tap(f'{form} label:has([value="{choice}"])')


def submit(page, form, choices=(), **values):
    type_in(page, form, choices, **values)
    page.tap(f"{form} button:not([type])")


def press(within, label):
    within.get_by_role("button", name=label).tap()


def drag(page, selector, *moves_px):
    """A finger lands on the middle of it, and slides up by each of these in turn."""
    box, touch = page.locator(selector).bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for kind, up_px in [("touchStart", 0), *(("touchMove", each) for each in moves_px)]:
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y - up_px}]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def look(page, path, night=False):
    """It fits the screen, all its controls fit a finger, and at night it is only red. The picture is left at `path`."""
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"], path.name
    assert page.evaluate(TOO_SMALL) == [], path.name
    picture = page.screenshot(path=path, full_page=page.viewport_size["width"] < page.viewport_size["height"])
    red, green, blue = np.asarray(Image.open(io.BytesIO(picture)).convert("RGB")).max(axis=(0, 1))
    assert (red, max(green, blue) < 8) == (255, night), path.name
