"""Maps whose colour follows people, and what is drawn round them."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from label_boxes import label_faults

import geodemog
from geodemog.figures import context, views
from geodemog.figures.cartogram import circles
from geodemog.figures.classes import classify
from geodemog.figures.draw import map_frame
from geodemog.figures.draw.surroundings import surroundings
from geodemog.figures.room import on_a_sheet
from geodemog.figures.scene import Group, Text
from geodemog.language import Language


def texts(items):
    for item in items:
        if isinstance(item, Group):
            yield from texts(item.items)
        elif isinstance(item, Text):
            yield item.text


def words(study, **options):
    return " ".join(texts(study.figure("choropleth", **options)._scene().items))


@pytest.fixture
def squares(write):
    """A study of square regions, each given by its south-west corner."""

    def squares(corners, side, people=None):
        names = ["Aa", "Bb", "Cc", "Dd", "Ee", "Ff"][: len(corners)]
        features = [
            {
                "type": "Feature",
                "properties": {"name": name},
                "geometry": shapely.box(x, y, x + side, y + side).__geo_interface__,
            }
            for name, (x, y) in zip(names, corners, strict=True)
        ]
        rows = zip(names, people or [1000, 3000, 9000, 500, 70, 800], strict=False)
        return geodemog.load(
            population=write("region,population\n" + "".join(f"{n},{p}\n" for n, p in rows)),
            boundaries=write(
                json.dumps({"type": "FeatureCollection", "features": features}), "b.geojson"
            ),
        )

    return squares


def test_the_colour_of_loss_follows_the_egyptians_who_live_with_it(egypt):
    study = egypt._selection
    loses = (egypt.table("migration").set_index("code")["net_rate"] < 0).reindex(
        study.regions.index
    )
    assert study.population[loses].sum() / study.population.sum() == pytest.approx(0.73, abs=0.005)
    areas = {name: views.map_view(study, name).areas for name in views.VIEWS}
    share = {name: area[loses].sum() / area.sum() for name, area in areas.items()}
    assert share["land"] < 0.2
    assert share["inhabited"] == pytest.approx(0.73, abs=0.15)
    assert share["cartogram"] == pytest.approx(0.73, abs=0.005)


def test_inhabited_land_stays_in_its_region_and_none_is_without(egypt):
    shown = views.map_view(egypt._selection, "inhabited")
    assert shapely.area(shapely.difference(shown.shapes, shown.canvas.shapes)).max() < 1e-3
    assert all(shown.paths)


def test_a_region_with_no_town_is_still_coloured(squares):
    shown = views.map_view(squares([(30, 29), (28, 23)], 2)._selection, "inhabited")
    assert 0 < shown.areas[1] < shown.areas[0]


def test_a_moved_territory_keeps_its_towns_and_has_no_neighbours(squares):
    mainland = [(x, y) for x in (-112, -109, -106) for y in (32, 35)][:5]
    shown = views.map_view(squares([*mainland, (-159, 19.5)], 3)._selection, "inhabited")
    canvas, (x, y, width, height) = shown.canvas, shown.canvas.moved[0]
    inside = shapely.box(x, y, x + width, y + height).buffer(-1)
    honolulu = shapely.Point(canvas.locate_in(5, np.array([[-157.86, 21.31]]))[0])
    assert inside.contains(honolulu) and shown.shapes[5].contains(honolulu)
    assert inside.intersects(canvas.context.countries["MX"])
    drawn = surroundings(canvas, (0, 0, canvas.width, canvas.height), 1)
    assert not inside.intersects(drawn.countries["MX"])


@pytest.mark.parametrize("seed", range(4))
def test_circles_are_true_to_people_in_the_frame_and_apart(seed):
    random = np.random.default_rng(seed)
    places = np.clip(random.normal(2000, 900, (40, 2)), 0, 6000)
    places[1] = places[0]
    people = random.lognormal(10, 1.5, 40)
    centres, radii = circles(places, people, 10_000, 6000, 1.2e7)
    assert radii**2 / (radii**2).sum() == pytest.approx(people / people.sum())
    assert np.pi * (radii**2).sum() > 0.8e7
    gaps = np.linalg.norm(centres - centres[:, None], axis=2) - radii - radii[:, None]
    assert gaps[~np.eye(40, dtype=bool)].min() > -1e-6
    assert (centres >= radii[:, None]).all() and (centres + radii[:, None] <= (10_000, 6000)).all()


def test_a_cartogram_names_every_governorate_and_has_a_key_but_no_scale(egypt):
    drawn = words(egypt, view="cartogram")
    assert all(name in drawn for name in egypt.table("regions")["name"])
    assert "Population" in drawn and " km" not in drawn


@pytest.mark.parametrize("view", ["inhabited", "cartogram"])
@pytest.mark.parametrize(("lang", "size"), [("en", "column"), ("ar", "page")])
def test_no_label_of_a_view_overlaps_or_leaves_the_frame(egypt, view, lang, size):
    scene = egypt.figure("choropleth", view=view, lang=lang, size=size)._scene()
    assert not list(label_faults(scene))


def test_a_region_without_people_is_said_to_have_no_circle(squares):
    study = squares([(30, 29), (32, 29)], 2, [5000, 0])
    assert "zero or unknown: Bb" in words(study, view="cartogram")


def test_the_fair_view_is_chosen_by_the_concentration_index_and_says_so(egypt, example_study):
    table = egypt.table("regions")
    shares = table[["population", "area_km2"]] / table[["population", "area_km2"]].sum()
    index = 50 * (shares["population"] - shares["area_km2"]).abs().sum()
    assert views.fair_view(egypt._selection) == "inhabited"
    assert f"concentration index {index:.0f} " in words(egypt, view="fair")
    assert "concentration" not in words(egypt) + words(egypt, view="inhabited")
    assert views.fair_view(example_study("iran")._selection) == "land"


def test_a_view_that_cannot_be_drawn_is_refused_with_those_that_can(egypt, squares):
    with pytest.raises(geodemog.InputError, match="land, inhabited, cartogram"):
        egypt.figure("choropleth", view="sand")
    with pytest.raises(geodemog.InputError, match="--classes"):
        egypt.figure("choropleth", indicator="population", view="cartogram")
    at_sea = squares([(-30, 10), (-29, 10)], 1)
    with pytest.raises(geodemog.InputError, match=r"known town.*land, cartogram"):
        at_sea.figure("choropleth", view="inhabited")


def test_egypt_has_its_neighbours_and_capital_in_each_language(egypt):
    assert all(name in words(egypt) for name in ("Libya", "Sudan", "Capital: Cairo"))
    assert all(name in words(egypt, lang="ar") for name in ("ليبيا", "السودان", "العاصمة: القاهرة"))


def test_no_sea_shows_along_a_land_border_and_no_land_in_the_sea(egypt):
    canvas = context.canvas_of(egypt._selection)
    land = shapely.union_all([*canvas.context.land, *canvas.context.home]).buffer(0.01)
    libya = canvas.locate(np.array([24.5, 25.5]), np.array([26.0, 26.0]))
    sudan = canvas.locate(np.array([28.0, 28.0]), np.array([21.5, 22.5]))
    assert land.contains(shapely.MultiLineString([libya, sudan]))
    seas = canvas.locate(np.array([29.0, 35.5]), np.array([31.8, 25.5]))
    assert not shapely.contains_xy(land, *seas.T).any()


def test_the_palest_classes_are_not_the_sea_or_other_land():
    def rgb(colour):
        return np.array(list(bytes.fromhex(colour[1:])), float)

    for diverging in (False, True):
        for paint in classify(np.arange(-50, 50), diverging=diverging).paints:
            for ground in (context.SEA, context.FOREIGN_LAND, context.HOME_LAND):
                assert np.linalg.norm(rgb(paint.colour) - rgb(ground)) > 20


@pytest.mark.parametrize(
    ("corners", "side", "is_placed"),
    [
        ([(31.2, 30), (31.25, 30)], 0.05, False),  # one city
        ([(0, 0), (1, 0), (0, 1)], 1, False),  # imaginary
        ([(177, 66), (-180, 66)], 3, True),  # across 180 degrees
        ([(8, 47), (10, 47)], 2, True),
    ],
)
def test_own_boundaries_have_context_where_it_would_be_true(squares, corners, side, is_placed):
    study = squares(corners, side)
    assert (context.context_of(study._selection) is not None) == is_placed
    for view in views.views_of(study._selection):
        assert "Aa" in words(study, view=view)


def test_points_alone_lie_on_their_country(write):
    places = "name,longitude,latitude\nAa,31.2,30\nBb,32.9,24.1\nCc,27.2,31.3\n"
    study = geodemog.load(
        population=write("region,population\nAa,900\nBb,300\nCc,100\n"),
        boundaries=write(places, "points.csv"),
    )
    assert views.views_of(study._selection) == ["land", "cartogram"]
    assert "Capital: Cairo" in words(study, classes="quantile")
    assert "Bb" in words(study, classes="quantile", view="cartogram")


@pytest.mark.parametrize(("width", "room"), [(1050, 560), (720, 880), (1500, 300)])
def test_on_a_sheet_a_map_fits_its_room_and_points_north(egypt, width, room):
    canvas = context.canvas_of(egypt._selection)
    with on_a_sheet(room):
        panel = map_frame.map_panel(canvas, width, Language("en"), lambda view: [])
    assert 0.85 * room < panel.height <= room + 1e-6
    assert "N" in texts(panel.items)


def test_north_follows_the_meridian(egypt):
    canvas = context.canvas_of(egypt._selection)
    here, beyond = canvas.locate(np.array([37.0, 37.0]), np.array([31.0, 31.01]))
    step = beyond - here
    assert canvas.north_at(here) == pytest.approx(step / np.hypot(*step), abs=1e-3)


@pytest.mark.parametrize(
    ("header", "size"),
    [
        ("inhabited area (km2)", 1),
        ("Inhabited area (hectares)", 100),
        ("المساحة المأهولة", 1),
        ("superficie habitée", 1),
    ],
)
def test_density_on_inhabited_land_comes_from_the_users_areas(write, header, size):
    rows = f"region,population,{header},area\nAa,9000,{30 * size},1000\nBb,500,{10 * size},50\n"
    table = geodemog.load(population=write(rows)).table("regions").set_index("name")
    assert table["inhabited_density"].to_dict() == pytest.approx({"Aa": 300, "Bb": 50})
    assert table["density"].to_dict() == pytest.approx({"Aa": 9, "Bb": 10})


def test_inhabited_areas_add_up_when_regions_merge_and_a_gap_stays_a_gap(write):
    rows = "region,population,uninhabited area,inhabited area\n"
    rows += "Aa,9000,7,30\nBb,1000,7,10\nCc,700,7,\n"
    study = geodemog.load(population=write(rows), merge={"Aa": ["Bb"]})
    table = study.table("regions").set_index("name")
    assert table.loc["Aa", "inhabited_density"] == 250
    assert pd.isna(table.loc["Cc", "inhabited_density"]) and table["density"].isna().all()
    assert study.figure("ranking", indicator="inhabited_density").title.endswith("inhabited land")


def test_more_inhabited_land_than_land_is_refused(write):
    rows = "region,population,area,inhabited area\nAa,9000,100,3000\nBb,500,50,10\n"
    with pytest.raises(geodemog.InputError, match=r"table\.csv: the inhabited area of Aa "):
        geodemog.load(population=write(rows))
