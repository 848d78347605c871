"""Figures on sheets of a fixed size, and the user's own words and colours."""

import re

import pandas as pd
import pytest
from PIL import Image
from pypdf import PdfReader

import geodemog
from geodemog.figures.fonts import text_width
from geodemog.figures.paper import read_size
from geodemog.figures.scene import Bitmap, Group, Text


def placed(items, x=0.0, y=0.0, scale=1.0):
    """Each text and bitmap, with its place on the sheet and its scale."""
    for item in items:
        if isinstance(item, Group):
            yield from placed(
                item.items, x + scale * item.x, y + scale * item.y, scale * item.scale
            )
        elif isinstance(item, Text | Bitmap):
            yield item, x + scale * item.x, y + scale * item.y, scale


def three_towns(longitudes, latitudes, **more):
    names = ["Ash", "Birch", "Cedar"]
    return geodemog.load(
        population=pd.DataFrame({"region": names, "population": [900, 500, 200]}),
        boundaries=pd.DataFrame({"name": names, "longitude": longitudes, "latitude": latitudes}),
        **more,
    )


@pytest.fixture(scope="module")
def wide():
    return three_towns([10.0, 14.0, 18.0], [5.0, 6.0, 5.0])


def millimetres(path):
    box = PdfReader(path).pages[0].mediabox
    return [float(side) * 25.4 / 72 for side in (box.width, box.height)]


@pytest.mark.parametrize(
    ("size", "sides"),
    [("A3", (420, 297)), ("slide", (338.67, 190.5)), ("100 × 150.5 mm", (100, 150.5))],
)
def test_a_sheet_has_its_size_in_pdf_and_svg(wide, tmp_path, size, sides):
    figure = wide.figure("choropleth", size=size)
    assert millimetres(figure.save(tmp_path / "a.pdf")) == pytest.approx(sides, abs=0.01)
    svg = figure.save(tmp_path / "a.svg").read_text("utf-8")
    written = re.search(r'width="([\d.]+)mm" height="([\d.]+)mm"', svg).groups()
    assert list(map(float, written)) == pytest.approx(sides, abs=0.05)


def test_a4_stands_upright_for_a_tall_country_with_the_usual_pixels(tmp_path):
    tall = three_towns([10.0, 11.0, 10.0], [0.0, 4.0, 8.0])
    with Image.open(tall.figure("choropleth", size="a4").save(tmp_path / "a.png")) as image:
        assert image.size == (2480, 3508)
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)


def test_a_poster_has_fewer_dots_to_the_inch():
    assert read_size("420x594").dpi == 300
    assert 150 < read_size("841x1189").dpi < 170


@pytest.mark.parametrize("size", ["a9", "210", "21x29.7", "0x0", "-210x297", "9000x300", 4, None])
def test_a_bad_size_is_told_what_to_write(wide, size):
    with pytest.raises(geodemog.InputError, match="210x297"):
        wide.figure("ranking", size=size)


def test_words_that_fill_the_sheet_are_refused(wide, tmp_path):
    with pytest.raises(geodemog.InputError, match="no room"):
        wide.figure("ranking", size="80x80", title="word " * 200).save(tmp_path / "a.svg")


@pytest.mark.parametrize(
    ("name", "size"),
    [("choropleth", "a4"), ("choropleth", "90x120"), ("ranking", "slide"), ("chord", "slide")],
)
def test_no_text_leaves_the_sheet_or_lies_under_the_source(egypt, name, size):
    scene = egypt.figure(name, size=size)._scene()
    texts = [entry for entry in placed(scene.items) if not entry[0].angle]
    for text, x, y, scale in texts:
        width = scale * text_width(text.text, text.size, text.bold)
        left = x - width * {"left": 0, "centre": 0.5, "right": 1}[text.align]
        assert 0 < left < left + width < scene.width, text
        assert 0 < y < scene.height, text
    start = next(at for at, entry in enumerate(texts) if entry[0].text.startswith("Source"))
    assert start > 3
    assert max(y for _, _, y, _ in texts[:start]) < texts[start][2]


@pytest.mark.parametrize(("lang", "logo_is_right"), [("en", True), ("ar", False)])
def test_the_title_block_has_the_publisher_opposite_the_title(write, tmp_path, lang, logo_is_right):
    Image.new("RGB", (60, 30), "red").save(tmp_path / "logo.png")
    write("region,population\nAsh,900\nBirch,500\n", "people.csv")
    settings = """
        format = 1
        population = "people.csv"
        [report]
        organisation = "Plan <Office>"
        logo = "logo.png"
    """
    study = geodemog.load(write(settings, "study.toml"))
    figure = study.figure("ranking", size="a4", lang=lang, title="Mine")
    scene = figure._scene()
    right = {getattr(i, "text", "logo"): x > scene.width / 2 for i, x, _, _ in placed(scene.items)}
    assert right["logo"] == right["Plan <Office>"] == logo_is_right != right["Mine"]
    svg = figure.save(tmp_path / "a.svg").read_text("utf-8")
    assert "Plan &lt;Office&gt;" in svg
    assert "data:image/png" in svg
    if lang == "en":
        assert PdfReader(figure.save(tmp_path / "a.pdf")).pages[0].images


@pytest.mark.parametrize("ending", ["svg", "html"])
def test_own_words_and_colours_from_the_command(run, write, tmp_path, ending):
    people = write("region,population\nCairo,900\nGiza,500\nLuxor,100\n")
    inputs = ["--population", people, "--boundaries", "EGY", "--indicator", "population"]
    own = ["--title", "A <b> {x}", "--subtitle", "Ours", "--palette", "#fee0d2,#a50f15"]
    path = tmp_path / f"a.{ending}"
    assert run("figure", "choropleth", *inputs, *own, "-o", path).status == 0
    text = path.read_text("utf-8")
    assert "A &lt;b&gt; {x}" in text
    assert ">Ours<" in text
    assert "<b> {x}" not in text


def test_a_list_of_colours_is_the_same_as_the_commands_text(egypt):
    listed, typed, usual = (
        egypt.figure("choropleth", indicator="in_rate", palette=palette)._repr_svg_()
        for palette in (["#fee0d2", "#a50f15"], "#fee0d2,#a50f15", None)
    )
    assert listed == typed != usual


def test_results_drop_into_the_users_own_tools(wide):
    figure = wide.figure("ranking", size="200x100").to_matplotlib()
    assert figure.get_size_inches() * 25.4 == pytest.approx([200, 100])
    assert wide.geodataframe().set_index("name").at["Birch", "population"] == 500
    page = wide.map("population", palette=["#fee0d2", "#a50f15"]).get_root().render()
    assert "Birch" in page
    assert "#a50f15" in page
