"""Each language in each format, once, and how its numbers are written."""

import re
import zipfile

import docx
import pypdf
import pytest

from geodemog.language import Language

MIGRANTS = {
    "en": "1.03\xa0million",
    "ar": "١٫٠٣\xa0مليون",
    "fa": "۱٫۰۳\xa0میلیون",
    "fr": "1,03\xa0million",
}
RIGHT_TO_LEFT = ("ar", "fa")
LATIN_NAMES = {
    "Natural",
    "Earth",
    "GeoNames",
    "CAPMAS",
    "OCHA",
    "geoBoundaries",
    "geodemog",
    "area",
}


@pytest.mark.parametrize("lang", MIGRANTS)
def test_the_word_brief(example_report, word_text, lang):
    file = example_report("egypt", lang, "docx")
    assert MIGRANTS[lang] in " ".join(word_text(file))
    assert len(docx.Document(file).inline_shapes) >= 3
    is_mirrored = b"<w:bidiVisual" in zipfile.ZipFile(file).read("word/document.xml")
    assert is_mirrored == (lang in RIGHT_TO_LEFT)


@pytest.mark.parametrize("lang", MIGRANTS)
def test_the_pdf_brief(example_report, lang):
    assert 3 <= len(pypdf.PdfReader(example_report("egypt", lang, "pdf")).pages) <= 7


@pytest.mark.parametrize("lang", MIGRANTS)
def test_the_page(example_report, open_page, lang):
    page = open_page(example_report("egypt", lang), width=380)
    page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    assert MIGRANTS[lang] in page.inner_text("#findings")
    assert page.evaluate("[document.dir, document.documentElement.scrollWidth]") == [
        "rtl" if lang in RIGHT_TO_LEFT else "ltr",
        380,
    ]
    if lang in RIGHT_TO_LEFT:
        assert set(re.findall("[A-Za-z]{4,}", page.inner_text("body"))) <= LATIN_NAMES


def test_digits_signs_spans_and_calendars():
    arabic, western = Language("ar"), Language("ar", western_digits=True)
    assert arabic.number(-1234.5, 1) == "\u061c−١٬٢٣٤٫٥"
    assert western.number(-1234.5, 1) == "\u200e−1,234.5"
    assert not re.search("[٠-٩]", western("indicator.net_rate.units"))
    assert Language("fa", solar_hijri=True).period("2011-2016") == "۱۳۹۰\u200f–\u200f۱۳۹۵"
    assert (
        len({arabic("figure.backtest.ahead", count=n).strip("٠١٢٣٤٥٦٧٨٩ ") for n in (1, 2, 3)}) == 3
    )
