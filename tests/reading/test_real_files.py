"""Files as offices published them, unedited, against the values in their README."""

import pandas as pd
import pytest

import geodemog
from geodemog import InputError


@pytest.fixture
def load(shared):
    def load(**inputs):
        files = {
            k: shared / "real" / v for k, v in inputs.items() if isinstance(v, str) and "/" in v
        }
        return geodemog.load(**{**inputs, **files})

    return load


def migrants(study, **selection):
    return study.table("indices", **selection).set_index("index")["value"]["migrants"]


def moves(study, region, **selection):
    table = study.table("migration", **selection)
    row = table[(table["code"] == region) | (table["name"] == region)].iloc[0]
    return row["in_migrants"], row["out_migrants"]


def pairs(study, **selection):
    return (
        study.table("flows", **selection).set_index(["origin", "destination"])["flow"].sort_index()
    )


@pytest.mark.parametrize("boundaries", ["USA", None])
def test_us_workbooks(load, boundaries):
    study = load(
        flows="us-states/flows_2019_as_published.xls",
        population="us-states/population_as_published.xlsx",
        boundaries=boundaries,
    )
    assert migrants(study) == 7_398_337
    assert moves(study, "California") == (480_204, 653_551)
    assert study.table("regions")["population"].sum() == 328_239_523
    assert "82,235 from California to Texas" in str(study.check())
    assert study.check()[-1]["warnings"] == []


def test_us_populations_alone_leave_out_the_subtotals(load):
    assert (
        load(population="us-states/population_as_published.xlsx")
        .table("regions")["population"]
        .sum()
        == 328_239_523
    )


@pytest.mark.parametrize(
    ("published", "tidy", "period", "options"),
    [
        (
            "us-states/flows_2007_as_published.xls",
            "us-states/flows.csv",
            2007,
            {"boundaries": "USA"},
        ),
        ("korea/flows_as_published.xlsx", "korea/flows_1970_2020.csv", 1985, {"boundaries": "KOR"}),
        ("uk/flows_2015_as_published.csv", "uk/flows.csv", 2015, {}),
    ],
)
def test_every_cell_equals_the_tidy_file(load, published, tidy, period, options):
    ours, theirs = (pairs(load(flows=file, **options), period=period) for file in (published, tidy))
    pd.testing.assert_series_equal(ours, theirs)


def test_counties_keep_their_zeros_and_broken_outlines(load):
    study = load(
        flows="us-counties/flows.csv.gz",
        population="us-counties/population_2010_2019.csv.gz",
        absent="suppressed",
    )
    assert study.table("flows")["flow"].sum() == 9_779_717
    assert moves(study, "06037") == (174_452, 218_126)
    with pytest.raises(InputError, match="5 of 3,145 labels") as error:
        load(flows="us-counties/flows.csv.gz", boundaries="us-counties/counties.geojson")
    assert all(code in str(error.value) for code in ("02201", "02270", "02280", "46113", "51515"))


def test_korea_joins_by_name_not_by_the_outlines_own_codes(load):
    study = load(flows="korea/flows_as_published.xlsx", boundaries="korea/provinces.json")
    assert migrants(study) == 2_534_114
    assert moves(study, "Seoul") == (510_014, 574_864)
    arrived, left = moves(study, "Seoul", period=1970)
    assert arrived - left == 293_249
    assert len(study.table("migration", period=1970)) == 11
    assert study.table("regions").set_index("name").at["Busan", "latitude"] == pytest.approx(
        35.15, abs=0.2
    )


@pytest.mark.parametrize("file", ["population_2012_as_published.csv", "population_2012_sex.csv"])
def test_egypt_2012_joins_the_offices_outlines(load, file):
    regions = load(
        population=f"egypt/{file}", boundaries="egypt/capmas_governorates.topojson.json"
    ).table("regions")
    assert (regions["population"].count(), regions["population"].sum()) == (27, 81_395_541)
    giza = regions[regions["population"] == 6_979_675].iloc[0]
    assert giza["longitude"] == pytest.approx(31.2, abs=0.15)  # on the Nile, not in the desert


@pytest.mark.parametrize("boundaries", ["EGY", None])
def test_egypt_1960_needs_its_misprint_settled(load, boundaries):
    with pytest.raises(InputError, match=r'--name "Kalyubla \(6\)=(EG-KB|Kalyubia)"'):
        load(flows="egypt/lifetime_1960_as_published.csv", boundaries=boundaries)
    study = load(
        flows="egypt/lifetime_1960_as_published.csv",
        boundaries=boundaries,
        names={"Kalyubla": "Kalyubia"},
    )
    arrived, left = moves(study, "Cairo")
    assert (migrants(study), arrived - left) == (2_697_309, 952_663)


@pytest.mark.parametrize("boundaries", ["IRN", "iran/osm_provinces.geojson"])
def test_iran(load, boundaries):
    regions = load(
        population="iran/population_2011_2016_sex_age_fa.csv",
        flows="iran/flows_modelled.csv",
        boundaries=boundaries,
    ).table("regions")
    assert (regions["population"].sum(), regions["population"].max()) == (79_926_270, 13_267_637)


def test_irans_spellings(shared):
    from geodemog.geo.atlas import load_country

    gazetteer = load_country("IRN").gazetteer
    for persian, english in pd.read_csv(shared / "real/iran/name_variants.csv").to_numpy():
        if english == "Khorasan":
            assert gazetteer.match(persian) is None
        else:
            assert gazetteer.match(persian).code == gazetteer.match(english).code


def test_tehran_before_and_after_alborz(load):
    study = load(
        population="iran/population_1986_2016_sex_age_en.csv",
        boundaries="IRN",
        merge={"Tehran": ["Tehran", "Alborz", "Tehran 2006"]},
    )
    tehran = [
        study.table("regions", period=y).set_index("code").at["IR-23", "population"]
        for y in (2006, 2016)
    ]
    assert tehran == [13_422_366, 13_267_637 + 2_712_400]


@pytest.mark.parametrize(
    ("inputs", "total", "region", "expected"),
    [
        ({"flows": "uk/flows_2015_as_published.csv"}, 1_361_040, "London", (205_530, 283_070)),
        (
            {"flows": "switzerland/flows.csv", "boundaries": "switzerland/locations.csv"},
            145_126,
            "ZH",
            (24_629, 22_515),
        ),
        (
            {"flows": "austria/austria.csv", "boundaries": "austria/austria.shp"},
            89_575,
            "AT13",
            (26_980, 29_142),
        ),
    ],
)
def test_other_offices(load, inputs, total, region, expected):
    study = load(**inputs)
    assert (migrants(study), moves(study, region)) == (total, expected)


def test_italy_sums_its_ages(load):
    study = load(flows="italy/flows_by_age.csv")
    arrived, left = moves(study, "South")
    assert (migrants(study, period=1970), migrants(study), arrived - left) == (
        466_721,
        277_436,
        -53_175,
    )


def test_dutch_distances_are_in_metres(load):
    indices = load(flows="netherlands/flows.csv.gz").table("indices").set_index("index")["value"]
    assert indices["migrants"] == 758_285
    assert indices["distance_decay"] == pytest.approx(-1.880879, abs=1e-6)
    assert 20 < indices["mean_distance"] < 60
