"""Names, the user's boundaries, merging, and the `check` and `init` commands."""

import json
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import geodemog
from geodemog import InputError
from geodemog.geo.atlas import load_country

EGYPT = Path(__file__).parents[2] / "data" / "egypt" / "study.toml"


def people(labels, **inputs):
    table = pd.DataFrame(
        {"region": labels, "population": [101 * (n + 1) ** 2 for n in range(len(labels))]}
    )
    return geodemog.load(population=table, **inputs).table("regions").set_index("code")


@pytest.mark.parametrize(
    ("country", "label", "code"),
    [
        ("EGY", "محافظة الاسكندريه", "EG-ALX"),
        ("EGY", "بورسعيد", "EG-PTS"),
        ("EGY", "القـــاهرة", "EG-C"),
        ("EGY", "EL-FAYOUM Governorate", "EG-FYM"),
        ("EGY", "01 - Cairo", "EG-C"),
        ("EGY", "Giza (2)", "EG-GZ"),
        ("EGY", "Suez¹", "EG-SUZ"),
        ("EGY", "Aswan*", "EG-ASN"),
        ("EGY", "Asyut أسيوط", "EG-AST"),
        ("EGY", "Le Caire", "EG-C"),
        ("EGY", "eg-gz", "EG-GZ"),
        ("IRN", "استان آذربايجان\u200cشرقي", "IR-03"),
        ("IRN", "IR-7", "IR-07"),
        ("DZA", "16", "DZ-16"),
        ("DZA", "Wilaya de Bejaia", "DZ-06"),
        ("DZA", "Wilaya d'Oran", "DZ-31"),
        ("TUR", "İSTANBUL", "TR-34"),
        ("TUR", "DIYARBAKIR", "TR-21"),
        ("ESP", "26 Rioja, La", "ES-LO"),
        ("ESP", "Araba/Álava", "ES-VI"),
        ("ESP", "Coruña, A", "ES-C"),
        ("ESP", "Balears, Illes", "ES-PM"),
        ("KOR", "서울특별시", "KR-11"),
        ("USA", "Virginia", "US-VA"),
        ("USA", "Washington, D.C.", "US-DC"),
    ],
)
def test_spellings_that_match(country, label, code):
    assert load_country(country).gazetteer.match(label).code == code


@pytest.mark.parametrize(
    ("country", "label"),
    [
        ("IRN", "Azerbaijan"),
        ("IRN", "خراسان"),
        ("EGY", "Sinai"),
        ("EGY", "Cairo/Giza"),
        ("EGY", "Cairo (urban)"),
        ("USA", "Dakota"),
        ("USA", "New York City"),
    ],
)
def test_similar_names_do_not(country, label):
    assert load_country(country).gazetteer.match(label) is None


def test_a_wrong_country_is_named():
    with pytest.raises(InputError, match="regions of Egypt: try --boundaries EGY"):
        people(["Cairo", "Giza", "Aswan"], boundaries="IRN")


def test_a_code_beside_another_regions_name_is_a_fault():
    table = pd.DataFrame(
        {
            "code": ["EG-C", "EG-GZ", "EG-SUZ", "EG-LX"],
            "name": ["Cairo", "Giza", "Suez", "Qena"],
            "population": [9, 8, 2, 1],
        }
    )
    with pytest.raises(InputError, match="stands beside"):
        geodemog.load(population=table, boundaries="EGY")


def test_places_that_are_no_regions_are_set_aside_and_told():
    origins = ["Giza", "Abroad", "Not stated", "All others", "Libya", "Cairo"]
    flows = pd.DataFrame(
        {
            "origin": origins,
            "destination": ["Cairo"] * 5 + ["Giza"],
            "flow": [1, 20, 300, 4000, 50_000, 7],
        }
    )
    study = geodemog.load(flows=flows, boundaries="EGY")
    assert study.table("migration").set_index("code").at["EG-C", "in_migrants"] == 4001
    assert study.table("flows")["flow"].sum() == 8
    assert all(label in " ".join(study.notes) for label in origins[1:5])


def test_a_likely_misspelling_is_flagged_without_boundaries():
    names = ["Alexandria", "Beheira", "Cairo"]
    flows = pd.DataFrame(
        {
            "origin": [*names, "Alexandira"],
            "destination": [*names[1:], names[0], "Cairo"],
            "flow": 5,
        }
    )
    assert "looks like “Alexandria”" in geodemog.load(flows=flows).notes[0]


@pytest.fixture
def squares():
    shapes = [shapely.box(30 + x, 25, 31 + x, 26) for x in range(3)]
    columns = {"number": [3, 1, 2], "fips": ["01", "02", "03"], "name": ["Ash", "Elm", "Oak"]}
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.parquet", "a.zip"])
def test_vector_formats_in_any_crs(squares, tmp_path, name):
    projected, path = squares.to_crs(32636), tmp_path / name
    if name == "a.parquet":
        projected.to_parquet(path)
    elif name == "a.zip":
        projected.to_file(tmp_path / "b.shp")
        with zipfile.ZipFile(path, "w") as archive:
            for part in tmp_path.glob("b.*"):
                archive.write(part, f"folder/{part.name}")
    else:
        projected.to_file(path)
    regions = people(["Oak", "Ash", "Elm"], boundaries=path)
    assert regions.at["Oak", "population"] == 101
    assert 32 < regions.at["Oak", "longitude"] < 33
    np.testing.assert_allclose(regions["area_km2"], 11_137, rtol=2e-3)


def test_topojson(write):
    shape = {"type": "Polygon", "arcs": [[0]], "properties": {"name": "Ash"}}
    topology = {
        "type": "Topology",
        "arcs": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]],
        "objects": {"a": {"type": "GeometryCollection", "geometries": [shape]}},
    }
    assert people(["Ash"], boundaries=write(json.dumps(topology), "a.json")).at[
        "Ash", "area_km2"
    ] == pytest.approx(12_309, rel=1e-3)


def test_names_win_over_bare_numbers(squares):
    assert people(["1 Ash", "2 Elm", "3 Oak"], boundaries=squares).at["Ash", "population"] == 101


def test_codes_match_without_their_leading_zeros(squares):
    assert (
        people([1, 2, 3], boundaries=squares.drop(columns="number")).at["01", "population"] == 101
    )


def test_two_schemes_of_numbers_are_not_chosen_between(squares):
    with pytest.raises(InputError, match=r"'number' and 'fips'|'fips' and 'number'"):
        people([1, 2, 3], boundaries=squares)
    assert people([1, 2, 3], boundaries={"file": squares, "key": "number"}).at["1", "name"] == "Elm"


def test_metres_labelled_as_degrees(squares, tmp_path):
    squares.to_crs(32636).set_crs(4326, allow_override=True).to_file(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="cannot be degrees"):
        people(["Ash"], boundaries=tmp_path / "a.gpkg")
    assert (
        30
        < people(["Ash"], boundaries={"file": tmp_path / "a.gpkg", "crs": "EPSG:32636"}).at[
            "Ash", "longitude"
        ]
        < 31
    )


def test_broken_polygons_are_repaired_and_told(write):
    rings = {
        "Bow": [[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]],
        "Hole": [[[2, 0], [3, 0], [3, 1], [2, 1], [2, 0]], [[2.5, 0.5], [2.5, 0.5]]],
    }
    features = [
        {
            "type": "Feature",
            "properties": {"name": n},
            "geometry": {"type": "Polygon", "coordinates": r},
        }
        for n, r in rings.items()
    ]
    path = write(json.dumps({"type": "FeatureCollection", "features": features}), "a.geojson")
    study = geodemog.load(boundaries=path)
    np.testing.assert_allclose(study.table("regions")["area_km2"], [6154, 12_309], rtol=1e-3)
    assert "repaired for Bow and Hole" in study.notes[0]


@pytest.mark.parametrize("text", ["", '{"type": "FeatureCollection", "features": [{"type": "Fea'])
def test_an_empty_or_cut_boundary_file(write, text):
    with pytest.raises(InputError, match=r"a\.geojson"):
        geodemog.load(boundaries=write(text, "a.geojson"))


def test_points_give_distances_and_a_report(write, tmp_path):
    points = write("id,name,lat,lon\nA,Ash,0,10\nB,Elm,0,11\n", "locations.csv")
    study = geodemog.load(flows=write("origin,dest,count\nA,B,5\nB,A,2\n"), boundaries=points)
    assert study.table("indices").set_index("index").at["mean_distance", "value"] == pytest.approx(
        111.195, abs=1e-3
    )
    assert "from Ash to Elm" in study.report(tmp_path / "r.html").read_text(encoding="utf-8")


SPLIT = "region,2006,2011\nTehran,100,90\nAlborz,-,30\nQom,100,80\n"


def test_different_sets_of_regions_are_not_compared(write):
    study = geodemog.load(population=write(SPLIT), boundaries="IRN")
    assert "redistribution" not in set(study.table("indices")["index"])
    assert "Alborz" in study.notes[0]


def test_merging_makes_constant_units(write):
    study = geodemog.load(
        population=write(SPLIT), boundaries="IRN", merge={"Tehran": ["Tehran", "Alborz"]}
    )
    assert study.table("indices").set_index("index").at["redistribution", "value"] == pytest.approx(
        10
    )
    assert study.table("regions").set_index("code").at["IR-23", "population"] == 120


def test_grouping_into_egypts_seven_regions(egypt):
    grouped = geodemog.load(EGYPT, group_by="economic_region")
    net = egypt.table("migration").set_index("name")["net_migration"]
    groups = grouped.table("migration").set_index("code")
    assert len(groups) == 7
    assert groups.at["Greater Cairo", "net_migration"] == net[["Cairo", "Giza", "Qalyubia"]].sum()
    assert grouped.table("regions")["population"].sum() == 94_798_827


def test_check_lists_every_fault_at_once(run, write):
    flows = write(
        "origin,destination,flow\nCairo,Gizza,5\nSuez,Cairo,-2\nQena,Cairo,1\nQena,Cairo,3\n",
        "f.csv",
    )
    result = run(
        "check", "--flows", flows, "--population", write("", "p.csv"), "--boundaries", "EGY"
    )
    assert result.status == 2
    assert all(part in result.err for part in ("Gizza", "C3", "repeated", "p.csv is empty"))
    assert "Cairo -> EG-C" in result.out


def test_check_spells_out_a_flow(run):
    assert "113,861 from Cairo to Qalyubia" in run("check", EGYPT).out


def test_init_pins_the_choices(run, write, tmp_path):
    matrix = write(";القاهرة;Gizza\nالقاهرة;0;1,5\nGizza;7;0\n", "m.csv", "cp1256")
    target = tmp_path / "sub" / "study.toml"
    flags = (
        "--flows",
        matrix,
        "--rows",
        "destination",
        "--boundaries",
        "EGY",
        "--name",
        "Gizza=EG-GZ",
    )
    assert run("init", *flags, "-o", target).status == 0
    assert all(
        line in target.read_text(encoding="utf-8")
        for line in ('encoding = "cp1256"', 'decimal = ","', 'file = "../m.csv"')
    )
    assert run("table", "flows", target).out == run("table", "flows", *flags).out != ""
    assert run("init", *flags, "-o", target).status == 2


def test_in_a_long_list_a_region_that_equals_its_neighbours_by_chance_is_kept():
    people = [1000 + 37 * at % 901 for at in range(300)]
    people[100] = sum(people[101:104])
    codes = [f"R{at:03}" for at in range(300)]
    places = pd.DataFrame({"id": codes, "lon": [at / 100 for at in range(300)], "lat": 10.0})
    table = pd.DataFrame({"region": [*codes, "Nowhere"], "population": [*people, 7]})
    study = geodemog.load(population=table, boundaries=places, drop_unmatched=True)
    assert study.table("regions")["population"].sum() == sum(people)


@pytest.mark.parametrize("across", ["Baghdad", "Bagdhad"])
def test_without_boundaries_either_of_two_spellings_may_be_kept(write, across):
    matrix = f"origin \\ destination,{across},Erbil,Najaf\nBagdhad,0,5,9\nErbil,40,0,7\nNajaf,3,8,0"
    files = {
        "flows": write(matrix),
        "population": write("region,population\nBaghdad,9000\nErbil,2000\nNajaf,1500", "p.csv"),
    }
    with pytest.raises(InputError, match="either may be misspelt") as raised:
        geodemog.load(**files)
    for kept, other in (("Baghdad", "Bagdhad"), ("Bagdhad", "Baghdad")):
        assert f"""to keep '{kept}': --name "{other}={kept}\"""" in str(raised.value)
        table = geodemog.load(**files, names={other: kept}).table("migration").set_index("code")
        assert table["net_migration"].to_dict() == {kept: 29, "Erbil": -34, "Najaf": 5}
