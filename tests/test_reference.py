"""The linter of docstrings can fail, and the manual's site works with the network cut."""

import dataclasses
import runpy
import shutil
import sys
import types
from pathlib import Path

import pytest
from sphinx.cmd.build import build_main

from geodemog.study.catalogue import Catalogue

ROOT = Path(__file__).parents[1]
LINTER = runpy.run_path(ROOT / "docs/check_docstrings.py")
DOCUMENTED = """Scale the flows.

Parameters
----------
factor : float, default 2
    How much.

Raises
------
InputError
    If it is negative.
"""


@pytest.fixture
def faults(monkeypatch):
    """The linter's faults in a module that holds only this public name."""

    def faults(thing):
        module = types.ModuleType("sample")
        module.__all__, module.thing = ["thing"], thing
        monkeypatch.setitem(sys.modules, "sample", module)
        names = LINTER["public_names"](module)
        return [fault for pair in names for fault in LINTER["faults_of"](*pair)]

    return faults


def documented(function):
    function.__doc__ = DOCUMENTED
    return function


@documented
def scale(factor=2):
    pass


def test_a_new_argument_or_default_fails_the_linter(faults):
    @documented
    def with_new_argument(factor=2, new=1):
        pass

    @documented
    def with_new_default(factor=3):
        pass

    assert faults(scale) == []
    assert faults(with_new_argument) == ["PR01 Parameters {'new'} not documented"]
    assert faults(with_new_default) == ['The type of factor should end with ", default 3"']


def test_an_inherited_field_or_method_fails_the_linter(faults):
    @dataclasses.dataclass
    class Base:
        inherited: int

        def method(self):
            pass

    @dataclasses.dataclass
    class Result(Base):
        """A result.

        Attributes
        ----------
        own : int
            Its own field.
        """

        own: int

    assert faults(Result) == [
        "inherited is not described under Attributes",
        "GL08 The object does not have a docstring",
    ]


def test_a_new_option_of_a_table_fails_the_linter(faults, monkeypatch):
    tables = Catalogue("table")
    tables.add("sample")(lambda study, *, new=1: None)
    monkeypatch.setitem(LINTER["CATALOGUES"], "sample.thing", tables)
    assert faults(scale) == ["new is not described under Other Parameters"]


def test_the_site_finds_new_pages_and_is_searched_offline(tmp_path, open_page):
    """On a small manual with the real settings, since the whole one takes ten seconds."""
    (tmp_path / "docs/reference").mkdir(parents=True)
    shutil.copy(ROOT / "docs/reference/geodemog.rst", tmp_path / "docs/reference")
    (tmp_path / "README.md").write_text("# Home\n", "utf-8")
    (tmp_path / "docs/start_ar.md").write_text("# البداية\n\nتحليل الهجرة `load`\n", "utf-8")
    site = tmp_path / "site"
    assert build_main(["-qW", "-c", str(ROOT / "docs/site"), str(tmp_path), str(site)]) == 0

    page = open_page(site / "index.html")
    page.click(".sidebar-tree >> text=البداية")
    direction = "element => getComputedStyle(element).direction"
    assert page.locator("article p").evaluate(direction) == "rtl"
    assert page.locator("article code").evaluate(direction) == "ltr"
    for words, found in (("الهجرة", "البداية"), ("tabulate", "geodemog.tabulate")):
        page.fill(".sidebar-search", words)
        page.press(".sidebar-search", "Enter")
        page.locator("ul.search a").get_by_text(found, exact=True).wait_for()
