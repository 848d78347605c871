"""Outlines across 180 degrees, points at 0,0, codes for missing values, and rounded margins."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod
from pytest import approx

import geodemog
from geodemog import InputError
from geodemog.figures.canvas import make_canvas
from geodemog.geo.dateline import cut_at_dateline
from geodemog.geo.geography import areas_km2

NAMES = ["Ash", "Birch", "Cedar", "Dale"]
PEOPLE = pd.DataFrame({"region": NAMES, "population": [11000, 25000, 31000, 9000]})


def boxes(edges=(10, 11, 12, 13, 14), **columns):
    shapes = [shapely.box(edges[at], -31, edges[at + 1], -29) for at in range(4)]
    return geopandas.GeoDataFrame({"name": NAMES, **columns}, geometry=shapes, crs=4326)


@pytest.mark.parametrize("crs", [4326, 3832])  # the second is a Mercator for the Pacific
def test_a_ring_across_the_dateline_keeps_its_place_size_and_side(tmp_path, crs):
    boxes((177, 179, -179, -177, -175)).to_crs(crs).to_file(file := tmp_path / "r.gpkg")
    study = geodemog.load(population=PEOPLE, boundaries=file)
    regions = study.table("regions")
    assert (regions["longitude"] % 360).tolist() == approx([178, 180, 182, 184])
    assert regions["area_km2"][1] == approx(regions["area_km2"][0], rel=1e-4)
    canvas = make_canvas(study._selection.regions)
    assert (np.diff(canvas.points[:, 0]) > 0).all()
    assert shapely.get_num_geometries(canvas.shapes).tolist() == [1, 1, 1, 1]
    assert "Birch jumps" in study.notes[0]


@pytest.mark.parametrize("seam", [-180, 0])
def test_turning_the_globe_changes_no_area(seam):
    random = np.random.default_rng(0)
    for _ in range(20):
        angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
        ring = np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(1, 2, (40, 1))
        centre = np.array([random.uniform(-0.9, 0.9), random.uniform(-60, 60)])
        shape = shapely.Polygon(ring + centre, [ring / 4 + centre])
        expected = Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(shape))[0]
        wrapped = shapely.transform(shape, lambda xy: np.c_[xy[:, 0] % 360 + seam, xy[:, 1]])
        shapes = np.array([wrapped])
        assert cut_at_dateline(shapes) == [0]
        assert shapes[0].area == approx(shape.area)
        assert areas_km2(shapes)[0] == approx(expected / 1e6, rel=1e-3)


def test_outlines_that_are_meant_to_span_the_world_are_left_and_a_cap_is_closed():
    coast = [(x, -70) for x in range(-180, 181, 60)]
    halves = shapely.MultiPolygon([shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -179, 1)])
    whole = [shapely.Polygon([*coast, (180, -90), (-180, -90)]), shapely.box(-180, 0, 180, 9)]
    shapes = np.array([*whole, halves, None, shapely.Polygon(coast[:-1])])
    assert cut_at_dateline(shapes) == [4]
    assert shapes[4].equals(whole[0])


@pytest.mark.parametrize(
    ("x", "y", "crs"),
    [([31, 30, 31, 0], [30, 31, 27, 0], None), ([3e5, 4e5, 5e5, 0], [3e6] * 3 + [0], "EPSG:32636")],
)
def test_a_point_left_at_zero_is_refused_and_the_remedy_works(x, y, crs):
    points = {"file": pd.DataFrame({"name": NAMES, "lon": x, "lat": y})} | (
        {"crs": crs} if crs else {}
    )
    with pytest.raises(InputError, match="puts Dale at 0,0"):
        geodemog.load(population=PEOPLE, boundaries=points)
    study = geodemog.load(population=PEOPLE, boundaries=points, names={"Dale": "ignore"})
    assert 27 < study.table("centres")["latitude"][0] < 31


def test_an_imaginary_map_may_use_its_origin():
    points = pd.DataFrame({"name": NAMES, "lon": [0, 10, 0, 10], "lat": [0, 0, 10, 10]})
    assert len(geodemog.load(population=PEOPLE, boundaries=points).table("regions")) == 4


def test_a_tables_point_at_zero_yields_to_the_outline_and_a_far_one_is_doubted():
    people = PEOPLE.assign(lon=[10.2, 11.2, 12.2, 0], lat=[-30, -30, 30, 0])
    study = geodemog.load(population=people, boundaries=boxes())
    assert study.table("regions")["longitude"].tolist() == [10.2, 11.2, 12.2, 13.5]
    assert "Dale are both zero" in study.notes[0]
    assert "Cedar lie far outside" in study.notes[1]


@pytest.mark.parametrize(
    ("values", "kept", "warning"),
    [
        ([41000, -666666666, 52000, 38000], np.nan, "-666666666 under income is a code"),
        ([0.4, -3.4e38, 0.5, 0.3], np.nan, "is a code"),
        ([41000, -999, 52000, 3000], -999, "-999 under income, for Birch"),
        ([12.5, 9999, 14.5, 30.5], 9999, "may be a code"),
        ([4100, 9999, 15200, 3800], 9999, None),
        ([-410, -99, 520, 38], -99, None),
        ([410, 7654321, 520, 380], 7654321, None),
    ],
)
def test_codes_for_missing_values(values, kept, warning):
    attributes = pd.DataFrame({"region": NAMES, "income": values})
    study = geodemog.load(attributes=attributes, boundaries=boxes())
    assert study.table("regions")["income"][1] == approx(kept, nan_ok=True)
    assert [warning in note for note in study.notes] == ([True] if warning else [])


def test_a_boundary_files_column_is_checked_when_it_is_mapped():
    study = geodemog.load(population=PEOPLE, boundaries=boxes(income=[41, -666666666, 52, 38]))
    assert study.notes == []
    assert "666" not in study.figure("choropleth", indicator="income")._svg().split("<text", 1)[1]
    assert "no figure for Birch" in study.notes[0]


def test_margins_that_differ_by_rounding_are_scaled_and_others_refused():
    pairs = [(a, b, 10 + len(a) * len(b + b)) for a in NAMES for b in NAMES if a < b]
    pairs += [(b, a, flow + 3) for a, b, flow in pairs]
    flows = pd.DataFrame(pairs, columns=["origin", "destination", "flow"])
    left, came = np.array([100, 200, 300, 100]), np.array([150, 150, 250, 151])
    margins = pd.DataFrame({"region": NAMES, "out_migrants": left, "in_migrants": came})
    study = geodemog.load(flows=flows, attributes=margins)
    fitted = study.table("proportional_fit")
    assert fitted.groupby("origin")["fitted"].sum().tolist() == approx(left)
    assert fitted.groupby("destination")["fitted"].sum().tolist() == approx(came * 700 / 701)
    assert "700 and the in-migrants to 701" in study.notes[-1]
    study = geodemog.load(flows=flows, attributes=margins.assign(in_migrants=came + 5))
    with pytest.raises(InputError, match="700 and in_migrants to 721"):
        study.table("proportional_fit")


def test_undated_deaths_are_said_to_be_so(run, write):
    deaths = write("age,deaths,population\n0,30,1000\n1-4,8,4000\n5-49,90,40000\n50+,400,9000\n")
    said = run("table", "life_table", "--deaths", deaths).err
    assert "gives no year" in said
    assert "?" not in said


@pytest.mark.parametrize(("unit", "is_warned"), [(1, True), (1000, False)])
def test_part_of_a_country_in_whole_thousands_is_noticed(unit, is_warned):
    people = pd.Series({"Cairo": 9540, "Giza": 8632, "Suez": 728}) * unit
    notes = geodemog.load(population=people, boundaries="EGY").notes
    assert any("their towns alone" in note for note in notes) == is_warned
