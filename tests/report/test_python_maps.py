"""The GeoDataFrame and the folium map that a user takes into their own tools."""

import json
from pathlib import Path

import folium
import pytest
import shapely
from xstatic.pkg import leaflet

import geodemog
from geodemog.report.folium_map import folium_map
from geodemog.study.geodataframe import geodataframe

ODD_NAME = "<img src=x onerror=alert(1)> {{ 7*7 }} `${1}` \\n"


@pytest.fixture
def squares(write):
    """Three squares, of which the first has an odd name and the last has no value."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shapely.geometry.mapping(shapely.box(at, 0, at + 1, 1)),
        }
        for at, name in enumerate([ODD_NAME, "Middle", "East"])
    ]
    boundaries = write(json.dumps({"type": "FeatureCollection", "features": features}), "b.geojson")
    people = write(f"region,population\n{ODD_NAME},100\nMiddle,2500\n")
    return geodemog.load(population=people, boundaries=boundaries)._selection


def test_the_geodataframe_has_every_region_where_it_lies(egypt):
    frame = geodataframe(egypt._selection).set_index("code")
    assert (len(frame), frame.crs.to_epsg()) == (27, 4326)
    assert frame.loc["EG-C", ["name", "net_migration"]].tolist() == ["Cairo", 212_498 - 244_366]
    assert {"net_rate", "density", "population"} < set(frame.columns)
    pyramids = shapely.Point(31.134, 29.979)
    assert frame.index[frame.contains(pyramids)].tolist() == ["EG-GZ"]


def test_a_region_without_a_value_stays_missing(squares):
    people = geodataframe(squares).set_index("name")["population"]
    assert people.dropna().to_dict() == {ODD_NAME: 100, "Middle": 2500}
    assert people.index[people.isna()].tolist() == ["East"]


def test_the_folium_map_takes_layers_and_shows_names_as_text(squares, open_page, tmp_path):
    chart = folium_map(squares, squares.inputs.language(), indicator="population", classes=[1000])
    folium.CircleMarker([0.5, 1.5], color="#ff00ff").add_to(chart)
    folium.LayerControl().add_to(chart)
    # The network is cut, so the page is given the installed Leaflet.
    chart.default_js = [("leaflet", Path(leaflet.BASE_DIR, "leaflet.js").as_uri())]
    chart.default_css = [("style", Path(leaflet.BASE_DIR, "leaflet.css").as_uri())]
    chart.save(tmp_path / "map.html")
    page = open_page(tmp_path / "map.html")
    first, middle, _, marker = page.locator("path.leaflet-interactive").all()
    first.hover()
    assert page.inner_text(".leaflet-tooltip").strip() == f"{ODD_NAME}: 100"
    assert "1,000 or more\nBelow 1,000\nNo data" in page.inner_text(".geodemog-legend")
    square, dot = middle.bounding_box(), marker.bounding_box()
    assert dot["x"] + dot["width"] / 2 == pytest.approx(square["x"] + square["width"] / 2, abs=2)
    assert page.locator(".leaflet-tile").count() == 0
