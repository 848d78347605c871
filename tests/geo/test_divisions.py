"""A country's divisions: what the atlas holds, and how the labels choose among them."""

import csv
import io
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import geodemog
from geodemog import InputError
from geodemog.geo import atlas
from geodemog.geo.divisions import divisions_of, find_division

ROOT = Path(__file__).parents[2]
# Release 0.1.0 gave these regions the names of another place.
MISNAMED = {
    "RU-ALT": {"Altai Republic", "جمهورية ألطاي", "جمهوری آلتایی", "république de l'Altaï"},
    "IT-BZ": {
        *("Trentino-South Tyrol", "Trentin-Haut-Adige"),
        *("ترينتينو ألتو أديجي", "ترنتینو التو آدیجه"),
    },
    "PH~5543": {"Metro Manila", "Grand Manille", "حاضرة مانيلا", "کلانشهر مانیل"},
}


def table_of(labels, **columns):
    people = [1009 * (n + 3) ** 2 + n**3 for n in range(len(labels))]
    return pd.DataFrame({**columns, "region": labels, "population": people})


def regions(labels, country, columns=None, **settings):
    study = geodemog.load(
        population=table_of(labels, **(columns or {})), boundaries=country, **settings
    )
    return study.table("regions").dropna(subset="population").set_index("code")


def codes_of(country, division):
    return list(atlas.regions_of(find_division(country, division))["code"])


def test_every_code_and_name_of_the_first_release_joins_to_the_same_code():
    released = pd.read_csv(ROOT / "tests/format_1/atlas_names.csv.xz", keep_default_na=False)
    assert len(released) == 4533
    lost = []
    for country, rows in released.groupby("country"):
        gazetteer = atlas.gazetteer_of_division(find_division(country))
        assert set(gazetteer.names) == set(rows["code"])
        for code, names in rows[["code", "names"]].to_numpy():
            for label in {code, *names.split("|")} - MISNAMED.get(code, set()):
                match = gazetteer.match(label)
                lost += [] if match and match.code == code else [(code, label, match)]
    assert lost == []


@pytest.mark.parametrize(
    ("country", "label", "code"),
    [
        ("RUS", "Altai Krai", "RU-ALT"),
        ("RUS", "Altai Republic", "RU-AL"),
        ("ITA", "Bolzano", "IT-BZ"),
        ("PHL", "Manila", "PH~5543"),
    ],
)
def test_regions_that_bore_the_name_of_another(country, label, code):
    assert regions([label], country)["name"].to_dict() == {code: label}


@pytest.mark.parametrize(
    ("country", "division", "count"),
    [
        *[("DZA", 1, 69), ("DZA", "wilayas-58", 58), ("MAR", 1, 12), ("KEN", 1, 47)],
        *[("NPL", 1, 7), ("COD", 1, 26), ("GHA", 1, 16), ("ESP", 1, 19), ("ITA", 1, 20)],
        *[("GBR", 1, 4), ("TUN", 1, 24), ("SDN", 1, 18), ("YEM", 1, 22), ("LBN", 1, 8)],
    ],
)
def test_todays_first_levels(country, division, count):
    codes = codes_of(country, division)
    assert len(codes) == count
    assert not any("~" in code for code in codes)


@pytest.mark.parametrize(
    ("country", "division", "code", "longitude", "latitude"),
    [
        ("KEN", 1, "KE-17", 34.76, -0.09),  # Kisumu
        ("ETH", 1, "ET-SI", 38.41, 6.74),  # Yirgalem
        ("ETH", 1, "ET-SW", 36.24, 7.27),  # Bonga
        ("MAR", 1, "MA-07", -8.0, 31.63),  # Marrakesh
        ("DZA", 1, "DZ-49", 0.23, 29.26),  # Timimoun
        ("DZA", "wilayas-48", "DZ-01", 0.23, 29.26),
        ("EGY", 1, "EG-BA", 36.3, 22.2),  # near Halaib
        ("EGY", 2, "EG~D19591", 31.221, 30.062),  # Zamalek
        ("IRN", 1, "IR-29", 56.92, 33.6),  # Tabas
        ("IRN", 2, "IR~D22984", 51.39, 35.69),  # Tehran
    ],
)
def test_places_lie_in_their_region(country, division, code, longitude, latitude):
    outline = atlas.load_country(country, division).regions.at[code, "outline"]
    assert shapely.contains_xy(outline, longitude, latitude)


@pytest.mark.parametrize(
    ("country", "file"),
    [("EGY", "egypt/capmas_governorates.topojson.json"), ("IRN", "iran/osm_provinces.geojson")],
)
def test_outlines_agree_with_independent_ones(shared, country, file):
    ours = atlas.load_country(country).regions
    land = shapely.union_all(ours["outline"].to_numpy())
    theirs = geopandas.read_file(shared / "real" / file).make_valid().intersection(land)
    overlaps = []
    for outline in ours["outline"]:
        near = theirs[theirs.intersects(outline)].to_numpy()
        shared_area = shapely.area(shapely.intersection(near, outline))
        overlaps.append((shared_area / shapely.area(shapely.union(near, outline))).max())
    assert np.median(overlaps) >= 0.95
    assert not ours["outline_wrong"].any()


def test_the_list_of_divisions_agrees_with_the_files():
    for country in atlas.countries():
        divisions = divisions_of(country)
        assert sum(division.is_tried_first for division in divisions) == 1
        assert len({division.name for division in divisions}) == len(divisions)
        assert all(x.source and x.licence and all(x.kind.values()) for x in divisions)
        filed = {division.name: division.regions for division in divisions if division.file}
        if filed:
            path = ROOT / "boundaries" / "divisions" / f"{country}.parquet"
            rows = pd.read_parquet(path, columns=["division", "code", "name_en", "longitude"])
            assert rows["division"].value_counts().to_dict() == filed
            assert (rows["name_en"] != "").all() and rows["longitude"].notna().all()


def test_at_most_forty_countries_lack_iso_codes():
    with (ROOT / "boundaries" / "measures.csv").open(encoding="utf-8") as file:
        assert sum(bool(row["iso_lacking"]) for row in csv.DictReader(file)) <= 40


def test_the_labels_choose_todays_regions_or_earlier_ones():
    assert set(regions(["Mombasa", "Kwale", "Nairobi"], "KEN").index) == {"KE-28", "KE-19", "KE-30"}
    earlier = regions(["Coast", "Nyanza", "Rift Valley"], "KEN")
    assert all("~" in code for code in earlier.index)


def test_of_two_divisions_that_know_every_label_the_smaller_is_chosen():
    areas = {
        name: regions(codes_of("DZA", name), "DZA")["area_km2"]
        for name in ("wilayas-48", "wilayas-58", "wilayas")
    }
    # Algeria has 2,381,741 km² by its own count, and about 2.31 million on the ellipsoid.
    assert all(area.sum() == pytest.approx(2.31e6, rel=0.005) for area in areas.values())
    parts = areas["wilayas-58"][["DZ-01", "DZ-49", "DZ-50"]].sum()
    assert areas["wilayas-48"]["DZ-01"] == pytest.approx(parts, rel=0.001)


def test_a_name_of_two_levels_keeps_its_code_unless_the_others_say_otherwise():
    assert set(regions(["Madrid", "Murcia"], "ESP").index) == {"ES-M", "ES-MU"}
    assert set(regions(["Madrid", "Andalucía", "Cataluña"], "ESP").index) == {
        *("ES-MD", "ES-AN", "ES-CT")
    }
    assert set(regions(["Madrid", "Murcia"], "ESP", division=1).index) == {"ES-MD", "ES-MC"}


def test_short_numbers_choose_no_division():
    # Kenya numbers its counties from the coast, and ISO by the alphabet.
    with pytest.raises(InputError, match="match no region"):
        regions([str(number) for number in range(1, 48)], "KEN")


def test_provinces_listed_with_their_districts_are_provinces():
    rows = atlas.regions_of(find_division("LBN", 2))
    provinces = atlas.regions_of(find_division("LBN", 1))["name_en"].tolist()
    found = regions([*provinces, *rows["code"]], "LBN", drop_unmatched=True)
    assert set(found.index) <= set(codes_of("LBN", 1))


def test_one_stray_label_does_not_make_provinces_into_districts():
    with pytest.raises(InputError, match="'Mashhad'"):
        regions(["Tehran", "Isfahan", "Qom", "Yazd", "Kerman", "Mashhad"], "IRN")
    assert len(regions(["Tehran", "Shiraz", "Tabriz", "Mashhad"], "IRN")) == 4


def test_flows_between_districts_with_a_province_on_each_side():
    places = [("Orange", "Florida"), ("Orange", "Texas"), ("Lee", "Florida"), ("Harris", "Texas")]
    rows = [
        (*a, *b, 10 * i + j) for i, a in enumerate(places) for j, b in enumerate(places) if a != b
    ]
    columns = ["origin county", "origin state", "destination county", "destination state", "flow"]
    study = geodemog.load(flows=pd.DataFrame(rows, columns=columns), boundaries="USA", division=2)
    leavers = study.table("migration").set_index("name")["out_migrants"]
    assert leavers["Orange, Florida"] == 1 + 2 + 3
    assert leavers["Lee, Florida"] == 20 + 21 + 23


def test_namesakes_are_told_apart_by_the_column_of_provinces():
    labels = ["Hillsborough", "Miami-Dade", "Orange", "Rockingham", "Merrimack"]
    states = ["Florida"] * 3 + ["New Hampshire"] * 2
    found = regions(labels, "USA", {"state": states}, division=2)
    assert {"Hillsborough, Florida", "Orange, Florida", "Miami-Dade"} <= set(found["name"])
    assert "Rockingham, New Hampshire" in set(found["name"])


def test_a_county_by_its_state_or_its_fips_code_but_not_by_a_shared_name():
    gazetteer = atlas.gazetteer_of_division(find_division("USA", 2))
    labels = ["Hillsborough, Florida", "Hillsborough County, FL", "Hillsborough (FL)", "12057"]
    assert len({gazetteer.match(label).code for label in labels}) == 1
    assert gazetteer.match("33011").code == gazetteer.match("Hillsborough, New Hampshire").code
    assert gazetteer.match("Hillsborough") is None
    assert gazetteer.match("Lee (AL)").code == gazetteer.match("01081").code  # AL is no article
    assert gazetteer.match("Miami-Dade, Texas") is None


def test_districts_add_up_to_their_province():
    labels = ["الزمالك", "عابدين", "الدقي", "العجوزة", "قسم بنها"]
    people = table_of(labels)["population"]
    found = regions(labels, "EGY", group_by="governorate")
    assert found["population"].to_dict() == {
        "EG-C": people[:2].sum(),
        "EG-GZ": people[2:4].sum(),
        "EG-KB": people[4],
    }
    assert found.at["EG-C", "name"] == "Cairo"


def test_parts_with_no_outline_are_added_up():
    labels = ["Maguindanao del Norte", "Maguindanao del Sur", "Dinagat Islands", "Cavite"]
    found = regions(labels, "PHL")
    assert found.at["PH~2576", "population"] == table_of(labels)["population"][:2].sum()


def test_irans_census_by_county(shared):
    file = shared / "cases/offices/iran_counties.csv"
    study = geodemog.load(population=file, boundaries="IRN", division=2, drop_unmatched=True)
    assert study.table("regions")["population"].sum() > 0.999 * 79_926_270


def test_division_in_a_study_and_as_a_flag(run, write):
    write("region,population\nMadrid,600\nMurcia,150\n")
    text = 'boundaries = "ESP"\ndivision = 1\npopulation = "table.csv"\n'
    command = ["table", "regions", write(text, "study.toml"), "--format", "csv"]
    assert "ES-MD" in run(*command).out
    assert "ES-MD" not in run(*command, "--division", "provinces").out
    refused = run(*command, "--division", "3")
    assert refused.status == 2 and "communities (1), provinces (2)" in refused.err


def test_a_division_needs_a_country():
    with pytest.raises(InputError, match="Give a country"):
        geodemog.load(population=table_of(["a", "b"]), division=2)


def test_the_command_lists_divisions(run):
    assert "wilayas-58" in run("boundaries", "DZA").out
    listed = pd.read_csv(
        io.StringIO(run("boundaries", "EGY", "--division", 2, "--format", "csv").out)
    )
    assert set(listed["parent"]) == set(codes_of("EGY", 1))


def test_a_map_credits_its_own_source(egypt, tmp_path):
    drawn = egypt.figure("choropleth").save(tmp_path / "map.svg").read_text(encoding="utf-8")
    assert "CAPMAS" in drawn and "IGO" in drawn


def test_the_example_of_morocco_has_the_published_totals():
    study = geodemog.load(ROOT / "data" / "morocco" / "study.toml")
    # The municipal population of each census, by the Haut-Commissariat au Plan.
    for year, published in ((2014, 33_610_084), (2024, 36_490_591)):
        total = study.table("regions", period=year)["population"].sum()
        assert total == published
