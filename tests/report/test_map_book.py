"""The map book of all regions."""

import pandas as pd
import pytest
from pypdf import PdfReader

import geodemog
from geodemog.report import book
from geodemog.report.book.cover import Cover
from geodemog.report.standing import standing

NAMES = ["Cedar", "All", "Birch"]
PEOPLE = pd.DataFrame(
    {
        "region": NAMES * 2,
        "year": [2010] * 3 + [2020] * 3,
        "population": [500, 1000, 500, 1000, 2000, 1000],
    }
)
POINTS = pd.DataFrame(
    {"code": ["C3", "A1", "B2"], "name": NAMES, "longitude": [1.0, 2, 4], "latitude": [5.0, 8, 6]}
)


@pytest.fixture(scope="module")
def study():
    flows = pd.DataFrame(
        {"origin": NAMES, "destination": ["All", "Birch", "Cedar"], "flow": [130, 20, 50]}
    )
    return geodemog.load(flows=flows, population=PEOPLE, boundaries=POINTS)


def test_each_region_has_two_facing_pages_and_a_bookmark(study, tmp_path):
    document = PdfReader(study.report(tmp_path / "book.pdf", region="all"))
    marks = {m.title: document.get_destination_page_number(m) + 1 for m in document.outline}
    assert marks == {"Contents": 1, "All": 2, "Birch": 4, "Cedar": 6, "Sources": 8}
    cover, _, _, first, second, *_ = (page.extract_text() for page in document.pages)
    assert all(name in cover for name in NAMES)
    assert "Birch and its surroundings" in first
    assert "Migration to and from Birch is 20 in and 50 out" in first
    assert "The main origins and destinations" in second
    assert second.rstrip().endswith("5")


def test_all_regions_together_come_from_counts_not_from_rates(study):
    selection = study._selection
    rows = standing(selection, selection.inputs.language(), selection.inputs.find_region("A1")).rows
    cells = {row[0].text.split(" (")[0]: [cell.text for cell in row[1:]] for row in rows}
    assert cells["Population"] == ["2,000", "", "4,000", "1 of 3"]
    # 130 arrivals among 2,000; 200 among 4,000. The mean of 65, 20 and 50 is 45.
    assert cells["In-migration rate"] == ["65", "20", "50", "1 of 3"]
    assert float(cells["Population growth"][2]) == pytest.approx(100 * (2**0.1 - 1), abs=0.05)
    assert cells["Net migration"][:3] == ["+110", "", ""]


@pytest.mark.parametrize(("count", "first"), [(54, 2), (55, 4), (300, 4), (301, 6), (400, 6)])
def test_long_contents_keep_the_pairs_facing(study, monkeypatch, count, first):
    monkeypatch.setattr(Cover, "_front", lambda _, contents: contents)
    selection = study._selection
    cover = Cover(selection, selection.inputs.language(), "", [f"r{n}" for n in range(count)], [])
    assert cover.numbers["r0"] == first == len(cover.pages()) + 1


def test_a_region_named_all_is_reached_by_its_code(study, tmp_path, word_text):
    assert "All among the regions" in word_text(study.report(tmp_path / "a.docx", region="A1"))


def test_what_cannot_be_a_book_is_refused(study, tmp_path, monkeypatch):
    with pytest.raises(geodemog.InputError, match=r"only as PDF.*book\.pdf"):
        study.report(tmp_path / "book.html", region="all")
    with pytest.raises(geodemog.UnavailableError, match="--boundaries"):
        geodemog.load(population=PEOPLE).report(tmp_path / "book.pdf", region="ALL")
    monkeypatch.setattr(book, "MOST_REGIONS", 2)
    with pytest.raises(geodemog.InputError, match=r"this study has 3.*--group-by"):
        study.report(tmp_path / "book.pdf", region="all")
    assert list(tmp_path.iterdir()) == []
