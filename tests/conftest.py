import gc
import os
import shutil
import sys
import textwrap
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest

import geodemog
from geodemog.cli import main

gc.set_threshold(200_000, 20, 20)  # as the command does
# Spark's tests are too short to repay Java's optimising compiler and parallel collector.
os.environ.setdefault("SPARK_SUBMIT_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "data"
SHARED = ROOT.parent / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of published, reference and real files that lies beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("../shared is absent: it holds data that the project may not redistribute")
    return SHARED


@pytest.fixture(scope="session")
def example_study():
    """A study in data/, by name, loaded once. Its notes grow with what other tests have asked."""
    return cache(lambda name: geodemog.load(DATA / name / "study.toml"))


@pytest.fixture(scope="session")
def egypt(example_study):
    return example_study("egypt")


@pytest.fixture(scope="session")
def example_report(example_study, tmp_path_factory, request):
    """The path of an example's report, written once for all tests and workers. Only read it."""
    folder = tmp_path_factory.getbasetemp()
    if hasattr(request.config, "workerinput"):
        folder = folder.parent  # of this run, and common to its workers

    def example_report(name, lang="en", kind="html"):
        path = folder / f"{name}-{lang}.{kind}"
        if not path.exists():  # it appears whole, so a race between workers costs only time
            own = tmp_path_factory.mktemp(name) / path.name
            example_study(name).report(own, lang=lang).replace(path)
        return path

    return example_report


@pytest.fixture(scope="session")
def word_text():
    """The paragraphs of a Word file, then the cells of its tables."""
    import docx

    def word_text(path):
        document = docx.Document(path)
        cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
        return [paragraph.text for paragraph in document.paragraphs] + cells

    return word_text


@pytest.fixture
def write(tmp_path):
    """Write a small input file from indented text, and return its path."""

    def write(text, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(textwrap.dedent(text).lstrip("\n").encode(encoding))
        return path

    return write


@pytest.fixture
def run(capsys, monkeypatch):
    """Run the command in this process. Returns its status, output and error output."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["geodemog", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code or 0, out=out, err=err)

    return run


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import Error, sync_playwright

    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(
                executable_path=next(filter(None, map(shutil.which, names)), None),
                args=["--disable-gpu"],  # with no screen, it would be imitated at great cost
            )
        except Error as error:
            if os.environ.get("CI"):
                raise
            pytest.skip(f"no Chromium: {error}")
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser):
    """Open a file with the network cut. Any request or script error fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1280, "height": 900})
    problems = []

    def open_page(path, width=1280, fragment=""):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.on("dialog", lambda dialog: (problems.append("a dialog opened"), dialog.dismiss()))
        page.on(
            "request",
            lambda r: r.url.startswith(("file:", "data:", "blob:")) or problems.append(r.url),
        )
        page.goto(path.as_uri() + fragment)
        return page

    yield open_page
    context.close()
    assert problems == []


def pytest_collection_modifyitems(items):
    """Spark's tests are the longest. Left to the end, they would keep one worker waiting."""
    items.sort(key=lambda item: "spark" not in item.name)
