"""Take the pictures of the app and of a report: `python docs/screenshots.py`.

It starts the app, and takes the tutorial's two tables through it in Chromium as a planner would.
"""

import io
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

import geodemog

ROOT = Path(__file__).parents[1]
MANUAL, README = ROOT / "docs/pictures", ROOT / "reports/pictures"
WIDTH = 1200
BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@contextmanager
def running_app() -> Iterator[str]:
    """The address of an app that has no study open."""
    command = [sys.executable, "-m", "geodemog", "app", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
        try:
            yield re.search(r"http://\S+", app.stdout.readline())[0]
        finally:
            app.terminate()


def tutorial_tables() -> list[dict[str, str | bytes]]:
    """The tutorial's own text, so that its numbers and the pictures' cannot drift apart."""
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    return [
        {"name": name, "mimeType": "text/csv", "buffer": rows.encode()}
        for name, rows in re.findall(r"(?s)<!-- (\S+) -->\n```csv\n(.*?)```", text)
    ]


def settle(page: Page) -> None:
    page.wait_for_selector("body:not([aria-busy])")


def click(page: Page, *selectors: str) -> None:
    for selector in selectors:
        page.click(selector)
        settle(page)


def choose(page: Page, selector: str, value: str) -> None:
    page.select_option(selector, value)
    settle(page)


def photograph(page: Page, path: Path, height: int) -> None:
    page.set_viewport_size({"width": WIDTH, "height": height})
    page.mouse.move(0, 0)
    page.evaluate("scrollTo(0, 0); Promise.all([...document.images].map(i => i.decode()))")
    page.wait_for_timeout(500)  # a report redraws its figures when the window changes
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    # A palette makes the file a third of the size, and this method keeps pale tints apart.
    picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    picture.save(path, optimize=True)


def new_page(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": WIDTH, "height": 800})
    page.set_default_timeout(120_000)
    page.goto(address)
    return page


def four_steps(page: Page) -> None:
    page.set_input_files("#files", tutorial_tables())
    settle(page)
    photograph(page, MANUAL / "app_files.png", 750)
    click(page, "#next")
    photograph(page, MANUAL / "app_check.png", 665)
    click(page, "#next", "#next")
    photograph(page, MANUAL / "app_regions.png", 620)
    click(page, ".likely", ".top a:has-text('Check')", "#column-A")
    photograph(page, README / "app.png", 600)
    click(page, ".top a:has-text('Results')")
    page.frame_locator("iframe").locator(".key-numbers").wait_for()
    photograph(page, MANUAL / "app_results.png", 800)


def open_example(page: Page, name: str) -> None:
    click(page, ".top a >> nth=0", f".examples button[value={name}]")


def examples(page: Page) -> None:
    open_example(page, "morocco")
    click(page, ".top a:has-text('Results')", ".tabs a:has-text('Scenarios')")
    photograph(page, MANUAL / "app_scenarios.png", 730)

    open_example(page, "egypt")
    click(page, ".top a:has-text('Results')")
    click(page, ".tabs a:has-text('Maps and charts')")
    choose(page, "#figure", "flow_map")
    choose(page, "#region", "EG-GZ")
    photograph(page, MANUAL / "app_figures.png", 860)

    for language, example in (("ar", "egypt"), ("fa", "iran")):
        open_example(page, example)
        choose(page, "#lang", language)
        click(page, ".top a >> nth=3")
        page.frame_locator("iframe").locator(".key-numbers").wait_for()
        photograph(page, MANUAL / f"app_{language}.png", 680)


def first_screen(browser: Browser) -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "egypt.html")
        geodemog.load(ROOT / "data/egypt/study.toml").report(report)
        photograph(new_page(browser, report.as_uri()), README / "egypt.png", 900)


def main() -> None:
    MANUAL.mkdir(exist_ok=True)
    with sync_playwright() as playwright, running_app() as address:
        installed = next(filter(None, map(shutil.which, BROWSERS)), None)
        browser = playwright.chromium.launch(executable_path=installed)
        page = new_page(browser, address)
        four_steps(page)
        examples(page)
        first_screen(browser)


if __name__ == "__main__":
    main()
