"""Names that look like markup, templates or formulas stay text in every output."""

import csv
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pypdf
import pytest

import geodemog

AWKWARD = [
    "</script><img src=x onerror=alert(1)>",
    "O'Hare",
    "${x}",
    "$a$",
    "=1+1",
    "<r>{{ 7*7 }} & co</r>",
]


@pytest.fixture(scope="module")
def awkward():
    pairs = [
        (a, b, 10 + 7 * i + j * j) for i, a in enumerate(AWKWARD) for j, b in enumerate(AWKWARD)
    ]
    places = pd.DataFrame({"id": AWKWARD, "lat": [1, 2, 4, 3, 6, 5], "lon": [0, 3, 1, 5, 2, 7]})
    return geodemog.load(
        flows=pd.DataFrame(pairs, columns=["origin", "destination", "flow"]), boundaries=places
    )


def test_names_stay_text_in_the_page(awkward, open_page, tmp_path):
    page = open_page(awkward.report(tmp_path / "r.html"))
    assert set(page.locator("#regions tbody button").all_inner_texts()) == set(AWKWARD)
    for at, name in enumerate(page.locator("#regions tbody button").all_inner_texts()):
        page.locator("#regions tbody button").nth(at).click()
        page.click("#to-profile")
        page.wait_for_timeout(50)
        assert page.inner_text("#profile h2") == name
        page.click("#clear")


def test_names_stay_text_in_svg_pdf_and_word(awkward, word_text, tmp_path):
    figure = awkward.figure("ranking")
    assert set(AWKWARD) <= set(
        ElementTree.parse(figure.save(tmp_path / "f.svg")).getroot().itertext()
    )
    assert "$a$" in pypdf.PdfReader(figure.save(tmp_path / "f.pdf")).pages[0].extract_text()
    assert set(AWKWARD) <= set(word_text(awkward.report(tmp_path / "r.docx")))


def test_names_stay_text_in_spreadsheets_and_can_be_read_back(awkward, tmp_path):
    sheet = openpyxl.load_workbook(awkward.export(tmp_path / "t.xlsx"))["migration"]
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [
        (name, "s") for name in AWKWARD
    ]
    file = awkward.export(tmp_path / "tables") / "flows.csv"
    assert "'=1+1" in [row[0] for row in csv.reader(file.read_text("utf-8-sig").splitlines())]
    pd.testing.assert_frame_equal(geodemog.load(flows=file).table("flows"), awkward.table("flows"))
