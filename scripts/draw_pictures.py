"""The pictures of a fix in the README and the docs, from the sample's report: python scripts/draw_pictures.py

It needs Playwright and Chromium.
"""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).parents[1]
PHOTO, IMAGES = "sample_photos/horizon.jpg", ROOT / "docs" / "images"
HEIGHT_PX, GAP_PX = 360, 12


def part(page: Page, selector: str) -> Image.Image:
    return Image.open(io.BytesIO(page.locator(selector).first.screenshot()))


def side_by_side(pictures: list[Image.Image]) -> Image.Image:
    scaled = [each.resize((each.width * HEIGHT_PX // each.height, HEIGHT_PX)) for each in pictures]
    strip = Image.new("RGB", (sum(each.width + GAP_PX for each in scaled) - GAP_PX, HEIGHT_PX), "white")
    left_px = 0
    for each in scaled:
        strip.paste(each, (left_px, 0))
        left_px += each.width + GAP_PX
    return strip


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        report = Path(scratch, "report.html")
        subprocess.run([sys.executable, "-m", "astronav", "fix", PHOTO, "--report", report], cwd=ROOT, check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 1400})
        page.goto(report.as_uri())
        Image.open(io.BytesIO(page.screenshot())).convert("RGB").quantize().save(IMAGES / "report.png", optimize=True)
        steps = [Image.open(ROOT / PHOTO), part(page, "svg.photo"), part(page, "svg#coast")]
        side_by_side(steps).save(IMAGES / "fix.jpg", quality=88)


if __name__ == "__main__":
    main()
