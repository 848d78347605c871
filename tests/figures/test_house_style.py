"""An office's colours and font, fonts for other scripts, and marks of direction.

The only fonts installed are those that a test builds.
"""

import base64
import io
import re
import warnings
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from PIL import Image
from pypdf import PdfReader

import geodemog
from geodemog.figures import fonts, typefaces
from geodemog.figures.classes import classify, ramp
from geodemog.figures.house_style import house_style
from geodemog.figures.printing import to_matplotlib, to_png
from geodemog.figures.scene import BLUE, ORANGE, Bitmap, Scene, Text
from geodemog.figures.svg import to_svg
from geodemog.language import Language

GREEN, RED = "#00594c", "#b5182a"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Install a font whose letters are black blocks, each 1.5 em wide."""
    files = [tmp_path / "broken.ttf"]
    files[0].write_text("no font")

    def forget():
        for cached in (*vars(typefaces).values(), fonts._word_width, fonts._em_width):
            getattr(cached, "cache_clear", int)()

    def install(family, letters, restrictions=0):
        pen = TTGlyphPen(None)
        pen.moveTo((0, 0))
        for corner in ((0, 700), (1500, 700), (1500, 0)):
            pen.lineTo(corner)
        pen.closePath()
        builder, names = FontBuilder(1000), [".notdef", *(f"g{ord(c)}" for c in set(letters))]
        builder.setupGlyphOrder(names)
        builder.setupCharacterMap({ord(c): f"g{ord(c)}" for c in letters})
        builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
        builder.setupHorizontalMetrics(dict.fromkeys(names, (1500, 0)))
        builder.setupHorizontalHeader(ascent=800, descent=-200)
        builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": "Blocks"})
        builder.setupOS2(fsType=restrictions)
        builder.setupPost()
        files.append(tmp_path / f"{len(files)}.ttf")
        builder.save(files[-1])

    monkeypatch.setattr(typefaces, "installed_files", lambda: list(map(str, files)))
    forget()
    yield install
    forget()


@pytest.fixture
def office(write):
    def office(report="", names=("North", "South", "East")):
        a, b, c = names
        write(f"origin,destination,flow\n{a},{b},50\n{b},{a},20\n{c},{a},5\n{b},{c},9\n", "f.csv")
        return geodemog.load(write(f'flows = "f.csv"\n[report]\n{report}\n', "study.toml"))

    return office


def black_width(text):
    png = to_png(Scene([Text(5, 20, text, 20)], 200, 40, False), 96)
    return int((np.asarray(Image.open(io.BytesIO(png)).convert("L"))[20] < 100).sum())


def part_of(document, name):
    with zipfile.ZipFile(document) as archive:
        return archive.read(f"word/{name}.xml").decode()


def test_an_offices_colours_reach_figures_and_briefs(office, tmp_path):
    study = office(f'colours = ["{GREEN}", "{RED}"]')
    figure = study.figure("ranking", indicator="net_migration")
    svg = figure._repr_svg_()
    assert GREEN in svg and RED in svg and BLUE not in svg and ORANGE not in svg
    pixels = Image.open(figure.save(tmp_path / "f.png")).convert("RGB").getcolors(10**6)
    assert {GREEN, RED} <= {"#" + bytes(colour).hex() for count, colour in pixels if count > 999}
    html = study.report(tmp_path / "r.html").read_text(encoding="utf-8")
    assert f"--accent: {GREEN}" in html and BLUE not in html and ORANGE not in html
    assert "00594C" in part_of(study.report(tmp_path / "r.docx"), "styles")
    page = PdfReader(study.report(tmp_path / "r.pdf")).pages[0].get_contents().get_data()
    assert re.search(rb"0 0\.349\d* 0\.298\d*\s+rg", page)
    assert BLUE in office().figure("ranking", indicator="net_migration")._repr_svg_()


def test_an_offices_palette_is_the_default_and_a_named_one_wins(office):
    with house_style(office(f'colours = "{GREEN}"\npalette = ["white", "navy"]')._selection):
        assert classify([1, 2], diverging=False, classes=[2]).paints[1].colour == "#000080"
        svg = to_svg(Scene([Text(0, 0, "a", colour=ramp([BLUE, "red"], [0])[0])], 9, 9, False))
    assert BLUE in svg.lower()


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ('colours = "red;}body{display:none"', r"study.toml, report.colours: .* is not a colour"),
        ('colours = ["red", "blue", "tan"]', "one colour or two"),
        ('palette = "nothing"', "report.palette: No palette"),
        ("font = 3", "report.font"),
    ],
)
def test_a_bad_style_is_refused_on_loading(office, line, told):
    with pytest.raises(geodemog.InputError, match=told):
        office(line)


def test_an_offices_font_is_measured_drawn_and_embedded(office, install, tmp_path):
    install("Office </style> Sans", "North")
    study, ours = office('font = "office </style> sans"'), fonts.text_width("Q", 20)
    with house_style(study._selection):
        assert fonts.text_width("NoQ", 20) == pytest.approx(60 + ours)
        assert black_width("Nor") == pytest.approx(90, abs=1)
    assert fonts.text_width("No", 20) < 30
    svg = study.figure("ranking", indicator="net_migration")._repr_svg_()
    assert "Office" not in svg
    embedded = TTFont(io.BytesIO(base64.b64decode(re.search("base64,([^)]*)", svg)[1])))
    assert embedded["hmtx"][embedded.getBestCmap()[ord("N")]][0] == 1500
    styles = part_of(study.report(tmp_path / "r.docx", lang="ar"), "styles")
    assert re.search('w:ascii="Office &lt;/style&gt; Sans"[^>]* w:cs="Arial"', styles)


def test_a_font_that_forbids_embedding_is_only_named(office, install):
    install("Guarded", "N", restrictions=2)
    with house_style(office('font = "Guarded"')._selection):
        assert fonts.font_faces("N").count("src:local('Blocks');unicode-range:U+4e}") == 2


def test_a_font_that_is_not_installed_is_a_warning(office, install):
    study = office('font = "Frutiger"')
    study.figure("ranking", indicator="net_migration")._repr_svg_()
    assert sum("“Frutiger” is not installed" in note for note in study.notes) == 1


@pytest.mark.parametrize("name", ["서울", "北京", "นคร", "नगर"])
def test_an_installed_font_is_found_by_its_letters(office, install, name):
    install("Other", "xyz")
    install("Blocks", name)
    study = office()
    with house_style(study._selection):
        assert fonts.text_width(name, 20) == pytest.approx(30 * len(name))
        assert black_width(name) == pytest.approx(30 * len(name), abs=1)
    assert not any("font" in note for note in study.notes)


def test_lacking_fonts_are_asked_for_once(office, install, tmp_path):
    study = office(names=("서울", "กรุงเทพ", "दिल्ली"))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        for kind in ("png", "pdf", "svg"):
            study.figure("ranking", indicator="net_migration").save(tmp_path / f"f.{kind}")
    (told,) = [note for note in study.notes if "font" in note]
    assert "Install Noto Sans CJK, Noto Sans Devanagari and Noto Sans Thai," in told
    assert "ثبّت Noto Sans CJK" in study._selection.inputs.told(warning=True, lang="ar")[-1]


def test_a_title_without_spaces_is_wrapped(install):
    install("Blocks", "人口")
    lines = fonts.wrap("人口" * 20, 100, 10)
    assert "".join(lines) == "人口" * 20 and max(map(len, lines)) * 15 <= 100


@pytest.mark.parametrize("lang", ["en", "ar"])
@pytest.mark.parametrize("mark", "\u200e\u200f\u061c\u202a\u202b\u202d\u202e\u2066\u2067\u2068")
def test_a_mark_in_a_users_text_stops_short_of_ours(lang, mark):
    say = Language(lang, names={"a": f"{mark}North{mark}"})
    assert say.region("a") == say.own_text({"en": f"North{mark}"}) == "North"
    assert say.joined(["census\u202e", say.number(-3)]) == say.joined(["census", say.number(-3)])
    assert say.number(-3) in say("figure.source", sources=say.number(-3))
    assert say.own_text("C++\u200e و R") == "C++\u200e و R"  # between letters, it acts no further


def test_no_output_holds_a_users_override(office, write, tmp_path):
    write("region,be\u202eds\nNorth,1\nSouth,2\nEast,4\n", "a.csv")
    keys = "".join(f'{key} = "a\\u202eb"\n' for key in ("title", "source", "organisation"))
    rest = 'notes = ["a\\u202eb"]\n[attributes]\nfile = "a.csv"'
    study = office(keys + rest, names=("Nor\u202eth", "South", "East"))
    figure = study.figure("ranking", indicator="net_migration", title="a\u202eb")
    outputs = {
        "svg": figure._repr_svg_(),
        "printed": "".join(text.get_text() for text in figure.to_matplotlib().findobj(_is_label)),
        "page": study.report(tmp_path / "r.html").read_text(encoding="utf-8"),
        "word": part_of(study.report(tmp_path / "r.docx"), "document"),
    }
    assert [kind for kind, text in outputs.items() if "\u202e" in text or "North" not in text] == []


def _is_label(artist):
    return hasattr(artist, "get_text")


def test_svg_holds_a_logo():
    logo = io.BytesIO()
    Image.new("RGB", (4, 2), "red").save(logo, "PNG")
    svg = ElementTree.fromstring(to_svg(Scene([Bitmap(logo.getvalue(), 1, 2, 8, 4)], 9, 9, False)))
    image = svg.find("{*}image").attrib
    assert [image[key] for key in ("x", "y", "width", "height")] == ["1", "2", "8", "4"]
    assert base64.b64decode(image["href"].removeprefix("data:image/png;base64,")) == logo.getvalue()


@pytest.mark.parametrize("dpi", [72, 100])
def test_a_long_line_keeps_its_measured_width_in_matplotlib_at_a_low_resolution(dpi):
    source = "Source: outlines from Natural Earth, and points from GeoNames. " * 2 + "End"
    png = io.BytesIO()
    to_matplotlib(Scene([Text(0, 10, source, 10)], 768, 24, False)).savefig(png, dpi=dpi)
    inked = np.flatnonzero((np.asarray(Image.open(png).convert("L")) < 200).any(axis=0))
    assert inked[-1] * 96 / dpi == pytest.approx(fonts.text_width(source, 10), abs=4)


def test_a_matplotlib_figure_can_be_drawn_on_in_the_scenes_pixels():
    figure, png = to_matplotlib(Scene([Text(50, 40, "a")], 192, 96, False)), io.BytesIO()
    figure.axes[0].fill([10, 30, 30, 10], [5, 5, 15, 15], "red")
    figure.savefig(png, dpi=96)
    image = Image.open(png).convert("RGB")
    assert (image.size, image.getpixel((20, 10))) == ((192, 96), (255, 0, 0))
