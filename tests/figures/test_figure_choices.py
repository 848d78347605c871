"""What can be chosen about one figure, and the figure as a page of its own."""

import re
from xml.etree import ElementTree


def test_classes_and_own_columns_can_be_chosen(egypt):
    svg = egypt.figure(
        "choropleth", indicator="net_rate", classes="-7,0,13", palette="green"
    )._repr_svg_()
    assert {"−7", "+13"} <= set(ElementTree.fromstring(svg).itertext())
    assert "Greater Cairo" in egypt.figure("choropleth", indicator="economic_region")._repr_svg_()


def test_an_embedded_figure_is_small_and_shows_values(egypt, open_page, tmp_path):
    file = egypt.figure("choropleth", indicator="population", classes="quantile").save(
        tmp_path / "f.html"
    )
    assert file.stat().st_size < 150_000
    page = open_page(file)
    page.locator("use.area", has_text="New Valley").first.hover()
    assert re.fullmatch(r"New Valley: 2\d\d,\d\d\d", page.inner_text("#hint"))
