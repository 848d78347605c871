"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from geodemog.joining.rules import RULES, faults_in

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- (\S+) -->\n)?```(\w+)\n(.*?)```", re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    for file, kind, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            Path(file).write_text(text, "utf-8")
        elif kind == "python":
            exec(text, {})
        elif kind == "toml":
            settings = {
                k: {"file": v} if isinstance(v, str) else v for k, v in tomllib.loads(text).items()
            }
            assert faults_in(settings, RULES, page.name, "") == []
        for line in re.findall("(?m)^geodemog (.*)", text) if kind == "sh" else ():
            result = run(*shlex.split(line, comments=True))
            assert result.status == (2 if line.endswith("exits with 2") else 0), (line, result.err)


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """Each local link's file and anchor."""
    found = re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in links_of(page):
            assert target.exists(), (page.name, target)
            assert not anchor or anchor in anchors_of(target), (page.name, anchor)


@pytest.mark.parametrize("contents", ["README.md", "docs/index.md"])
def test_every_page_is_listed(contents):
    listed = {target.name for target, _ in links_of(ROOT / contents)} | {"index.md"}
    assert {page.name for page in (ROOT / "docs").glob("*.md")} <= listed


def test_pictures_are_used_and_small():
    pictures = list((ROOT / "docs/pictures").resolve().rglob("*.png"))
    assert set(pictures) <= {target for page in PAGES for target, _ in links_of(page)}
    assert sum(picture.stat().st_size for picture in pictures) < 2_000_000


def test_the_gallery_is_current():
    page = runpy.run_path(ROOT / "docs/gallery.py")["page"]()
    assert (ROOT / "docs/gallery.md").read_text("utf-8") == page, "run python docs/gallery.py"


def test_generated_pages_are_current():
    for name, make in runpy.run_path(ROOT / "docs/generate.py")["PAGES"].items():
        assert (ROOT / "docs" / name).read_text("utf-8") == make(), "run python docs/generate.py"
