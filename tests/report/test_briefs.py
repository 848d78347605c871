"""Briefs in Word and PDF, and slides."""

import random
import re
import time
import zipfile

import docx
import pptx
import pypdf
import pytest
from PIL import Image

import geodemog
from geodemog import InputError
from geodemog.figures.scene import Panel, Text
from geodemog.report.pagination import IF_NEED_BE, Piece, paginated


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
    assert re.search(
        "(?s)Our office Our title .* Source: Our census. .* We open. .* We close.", text
    )
    assert "Net migration" not in text  # the balance was not asked for
    assert len(pypdf.PdfReader(study.report(tmp_path / "b.pdf")).pages[0].images) == 1
    assert "data:image/png" in study.report(tmp_path / "b.html").read_text("utf-8")
    with pytest.raises(InputError, match="names the section 'flow'"):
        geodemog.load(write(settings.replace('["flows"]', '["flow"]'), "s.toml")).report(
            tmp_path / "b.pdf"
        )


@pytest.mark.parametrize("seed", range(20))
def test_pages_keep_the_order_and_never_overflow(seed):
    chance = random.Random(seed)

    def piece(name):
        def drawn(height):
            return Panel([Text(0, 0, name)], height)

        if chance.random() < 0.2:
            return Piece(drawn(600), 14, give=250, redraw=drawn)
        return Piece(drawn(chance.uniform(20, 120)), 8, chance.choice([0, 0, 0, IF_NEED_BE]))

    names = [str(at) for at in range(40)]
    pages = paginated([piece(name) for name in names], 980).values()
    assert [group.items[0].text for page in pages for group in page.items] == names
    assert max(page.height for page in pages) <= 980.001


def test_a_map_shrinks_to_the_room_that_is_left():
    def drawn(height):
        return Panel([Text(0, 0, "")], height)

    pages = paginated([Piece(drawn(500)), Piece(drawn(600), 10, give=250, redraw=drawn)], 980)
    assert [page.height for page in pages.values()] == [pytest.approx(980)]


def styled(path, *styles):
    return [p.text for p in docx.Document(path).paragraphs if p.style.name in styles]


def test_the_pdf_has_each_figure_under_the_heading_that_word_has(example_report):
    pages = pypdf.PdfReader(example_report("egypt", "en", "pdf")).pages
    texts = ["".join(page.extract_text().split()) for page in pages]
    outline = styled(example_report("egypt", "en", "docx"), "Headline", "Heading 1", "Caption")
    rest = "".join(texts)
    assert len(outline) > 8
    for entry in outline:
        _, found, rest = rest.partition("".join(entry.split()))
        assert found, entry
    for part in (outline[0], "Figure 1.", "a projection", "Flows: Sayed"):
        assert "".join(part.split()) in texts[0]


@pytest.mark.parametrize(
    ("lang", "figure", "table", "digits"),
    [("en", "Figure", "Table", "123456789"), ("ar", "شكل", "جدول", "١٢٣٤٥٦٧٨٩")],
)
def test_word_numbers_its_captions_with_fields(example_report, lang, figure, table, digits):
    path = example_report("egypt", lang, "docx")
    document = docx.Document(path)
    count = len(document.inline_shapes)
    expected = [(figure, digit) for digit in digits[:count]] + [(table, digits[0])]
    assert [tuple(re.split("[ .:]", text)[:2]) for text in styled(path, "Caption")] == expected
    fields = document.element.xpath("//w:instrText/text()")
    assert [field.split()[:2] for field in fields] == [["SEQ", word] for word, _ in expected]
    assert len(styled(path, "Title")) == 1
    assert all(shape._inline.docPr.get("descr") for shape in document.inline_shapes)
    for name in ("Caption", "Heading 1"):
        assert document.styles[name].paragraph_format.keep_with_next
        assert bool(document.styles[name].element.xpath("w:pPr/w:bidi")) == (lang == "ar")


def test_slides_in_arabic(example_report):
    deck = pptx.Presentation(example_report("egypt", "ar", "pptx"))
    cover, *middle, last = deck.slides
    assert deck.slide_width * 9 == deck.slide_height * 16
    assert cover.shapes.title.text == "مصر: الهجرة الداخلية"
    assert len(cover.element.xpath("//p:cNvSpPr[@txBox]")) in (3, 4)
    assert last.shapes.title.text == "المصادر والتنبيهات"
    illustrated = [slide for slide in middle if slide.element.xpath("//p:pic")]
    assert len(illustrated) >= 3
    for slide in illustrated:
        picture, words = slide.placeholders[1], slide.placeholders[2]
        assert slide.element.xpath("//p:pic//@descr")[0].strip(". ")
        assert picture.left + picture.width < words.left or picture.top > words.top
        width, height = picture.image.size
        assert picture.width / picture.height == pytest.approx(width / height, rel=0.01)
    for slide in deck.slides:
        assert slide.shapes.title.text
        assert not slide.element.xpath("//a:p[a:r][not(a:pPr/@rtl='1')]")
        for shape in slide.shapes:
            assert 0 <= shape.left <= deck.slide_width - shape.width
            assert 0 <= shape.top <= deck.slide_height - shape.height


@pytest.fixture
def office(write, tmp_path):
    Image.new("RGB", (300, 100), "teal").save(tmp_path / "logo.png")
    write("from,to,n\nNorth,<b>&South,500\n<b>&South,North,300")
    settings = f"""
        flows = "table.csv"
        [report]
        title = "</a:t> & {{title}}\\u0007"
        logo = "logo.png"
        colours = ["#00594c", "#b8860b"]
        notes = {[f"Note {at}." for at in range(30)]}
        """
    return geodemog.load(write(settings, "study.toml"))


def test_slides_have_the_offices_look_and_words(office, tmp_path):
    path = office.report(tmp_path / "s.pptx")
    deck = pptx.Presentation(path)
    assert deck.slides[0].shapes.title.text.startswith("</a:t> & {title}")
    assert len(deck.slide_master.element.xpath("//p:pic")) == 1
    assert b"00594C" in zipfile.ZipFile(path).read("ppt/theme/theme1.xml")
    endings = [s for s in deck.slides if s.shapes.title.text == "Sources and cautions"]
    assert len(endings) > 1
    notes = re.findall(r"Note (\d+)", " ".join(s.placeholders[1].text for s in endings))
    assert notes == [str(at) for at in range(30)]


def test_one_regions_slides(office, tmp_path):
    slides = pptx.Presentation(office.report(tmp_path / "s.pptx", region="<b>&South")).slides
    assert slides[0].shapes.title.text == "<b>&South"
    assert "500" in " ".join(text for s in slides for text in s.element.xpath("//a:t/text()"))


@pytest.mark.parametrize("kind", ["docx", "pptx"])
def test_another_day_gives_the_same_bytes(office, tmp_path, monkeypatch, kind):
    first = office.report(tmp_path / f"a.{kind}")
    monkeypatch.setattr(time, "time", lambda: 1e9)
    assert office.report(tmp_path / f"b.{kind}").read_bytes() == first.read_bytes()
    assert b"dcterms:modified" not in zipfile.ZipFile(first).read("docProps/core.xml")
