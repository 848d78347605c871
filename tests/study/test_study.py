"""The main job, through `geodemog.load`, against the published Egyptian and Australian values."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import geodemog
from geodemog import InputError, UnavailableError

DATA = Path(__file__).parents[2] / "data"
PUBLISHED = Path(__file__).parents[1] / "published"
FLOWS = pd.DataFrame(
    {"origin": list("AABBC"), "destination": list("BCACA"), "flow": [10, 20, 5, 7, 1]}
)


def index(study, name, **selection):
    return study.table("indices", **selection).set_index("index")["value"][name]


def test_egypt_gives_the_published_values(egypt):
    migration = egypt.table("migration").set_index("name")
    assert list(migration.loc["Cairo", ["in_migrants", "out_migrants", "net_migration"]]) == [
        212_498,
        244_366,
        -31_868,
    ]
    assert migration.at["Giza", "net_migration"] == 180_160
    assert set(migration.index[migration["net_migration"] > 0]) == {
        *("Giza", "Qalyubia", "Alexandria", "Matrouh", "Damietta", "New Valley", "Port Said"),
        *("Suez", "Ismailia", "Red Sea", "North Sinai", "South Sinai"),
    }
    assert index(egypt, "migrants") == 1_030_628
    assert index(egypt, "effectiveness") == pytest.approx(49.74, abs=0.005)
    assert egypt.table("regions")["population"].sum() == 94_798_827
    assert egypt.table("regions", period=2006)["population"].sum() == 72_798_031


def test_the_sexes_add_up(egypt):
    assert (
        index(egypt, "migrants", sex="male") + index(egypt, "migrants", sex="female") == 1_030_628
    )


def test_rates_use_the_population_interpolated_to_the_period(egypt):
    cairo = egypt.table("migration").set_index("code").loc["EG-C"]
    assert cairo["rate_base"] == pytest.approx(7_902_085 + (9_539_673 - 7_902_085) * 8 / 11)
    assert cairo["net_rate"] == pytest.approx(-31_868_000 / cairo["rate_base"])


def test_australia_gives_the_published_rates():
    study = geodemog.load(DATA / "australia" / "study.toml")
    published = pd.read_csv(PUBLISHED / "australia_rates_2001_2006.csv", index_col="region")
    ours = study.table("migration").set_index("name").loc[published.index]
    for column in published.columns.drop("mean_population"):
        np.testing.assert_allclose(ours[column], published[column], atol=0.0051)
    assert index(study, "migrants") == 778_598


def test_a_wrong_outline_gives_no_density_but_a_given_area_does():
    redrawn = pd.DataFrame({"region": ["Benghazi", "Sabha"], "population": [1000, 50]})
    assert geodemog.load(population=redrawn, boundaries="LBY").table("regions").density.isna().all()
    people = pd.DataFrame(
        {"region": ["Luxor", "Cairo"], "population": [1000, 50], "area (ha)": [200, None]}
    )
    regions = (
        geodemog.load(population=people, boundaries="Egypt").table("regions").set_index("code")
    )
    assert regions.at["EG-LX", "density"] == 500
    assert regions.at["EG-C", "area_km2"] == pytest.approx(3085, rel=0.15)
    assert np.isnan(regions.at["EG-GZ", "population"])


def test_a_region_without_data_is_missing_not_zero():
    flows = pd.DataFrame(
        {"origin": ["Cairo", "Giza"], "destination": ["Giza", "Cairo"], "flow": [5, 0]}
    )
    study = geodemog.load(flows=flows, boundaries="EGY")
    assert set(study.table("migration")["code"]) == {"EG-C", "EG-GZ"}
    assert "No data" in study.figure("choropleth")._repr_svg_()


def test_a_table_says_what_it_needs():
    study = geodemog.load(flows=FLOWS)
    with pytest.raises(UnavailableError, match="--boundaries or --distances"):
        study.table("gravity")
    assert study.table("migration")["in_rate"].isna().all()
    assert "--population" in study.tables().set_index("name").at["centres", "needs"]


def test_a_matrix_frame_is_the_same_as_a_list():
    matrix = FLOWS.pivot(index="destination", columns="origin", values="flow").fillna(0)
    expected = geodemog.load(flows=FLOWS).table("migration")
    pd.testing.assert_frame_equal(geodemog.load(flows=matrix).table("migration"), expected)


def test_changing_a_result_does_not_change_the_study():
    study = geodemog.load(flows=FLOWS)
    result = study.table("flows")
    result.loc[:, "flow"] = 0
    assert study.table("flows")["flow"].sum() == 43


def test_own_outlines_give_areas_and_distances():
    squares = [shapely.box(x, 0, x + 1, 1) for x in (-30, -29, -28)]
    shapes = geopandas.GeoDataFrame({"zone": list("ABC")}, geometry=squares, crs=4326)
    study = geodemog.load(flows=FLOWS, boundaries=shapes)
    np.testing.assert_allclose(study.table("regions")["area_km2"], 12_308.8, rtol=1e-3)
    assert index(study, "mean_distance") == pytest.approx(111.19 * (22 + 2 * 21) / 43, rel=1e-3)


def test_unmatched_labels_stop_the_run_or_are_reported():
    flows = pd.DataFrame(
        {
            "origin": ["Cairo", "Gizza", "Suez"],
            "destination": ["Suez", "Cairo", "Cairo"],
            "flow": [5, 1234, 2],
        }
    )
    with pytest.raises(
        InputError, match=r"(?s)'Gizza' \(1,234 people.*Giza \(EG-GZ\).*--name \"Gizza=EG-GZ\""
    ):
        geodemog.load(flows=flows, boundaries="EGY")
    dropped = geodemog.load(flows=flows, boundaries="EGY", drop_unmatched=True)
    assert index(dropped, "migrants") == 7
    assert any("Gizza (1,234 people)" in note for note in dropped.notes)
    assert (
        index(geodemog.load(flows=flows, boundaries="EGY", names={"Gizza": "Giza"}), "migrants")
        == 1241
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "format 2"),
        ('flow = "x.csv"', "Did you mean 'flows'"),
        ('[flows]\nfile = "x.csv"\nrows = "up"', "flows.rows must be 'origin' or 'destination'"),
        ("[flows]\nsheet = 'a'", "names no file"),
        ("flows = x.csv", "not valid TOML"),
        ('flows = "absent.csv"', "no such file"),
    ],
)
def test_a_bad_study_file_is_explained(write, text, message):
    with pytest.raises(InputError, match=message):
        geodemog.load(write(text, "study.toml"))
