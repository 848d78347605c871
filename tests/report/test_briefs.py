"""Briefs in Word and PDF."""

import re

import pypdf
import pytest
from PIL import Image

import geodemog
from geodemog import InputError


def test_one_regions_brief(egypt, word_text, tmp_path):
    text = word_text(egypt.report(tmp_path / "cairo.docx", region="Cairo"))
    assert text[0] == "Cairo"
    assert "The largest number of departures, 113,861, would go to Qalyubia." in " ".join(text)


def test_the_brief_follows_study_toml(write, word_text, tmp_path):
    Image.new("RGB", (300, 100), "teal").save(tmp_path / "logo.jpg")
    write("from,to,n\nNorth,South,5\nSouth,North,3")
    settings = """
        flows = "table.csv"
        [report]
        title = "Our title"
        organisation = "Our office"
        source = "Our census"
        logo = "logo.jpg"
        sections = ["flows"]
        paragraphs = [{ text = "We open." }, { section = "flows", text = "We close." }]
        """
    study = geodemog.load(write(settings, "study.toml"))
    text = " ".join(word_text(study.report(tmp_path / "b.docx")))
    assert re.search("Our office Our title .* We open. .* Source: Our census. We close.", text)
    assert "people moved" not in text
    assert len(pypdf.PdfReader(study.report(tmp_path / "b.pdf")).pages[0].images) == 1
    assert "data:image/png" in study.report(tmp_path / "b.html").read_text("utf-8")
    with pytest.raises(InputError, match="names the section 'flow'"):
        geodemog.load(write(settings.replace('["flows"]', '["flow"]'), "s.toml")).report(
            tmp_path / "b.pdf"
        )
