"""The models as users reach them: through a study."""

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import GeodemogError, InputError, UnavailableError


def test_every_reference_value_for_korea(shared):
    folder = shared / "reference"
    study = geodemog.load(
        flows=folder / "korea_2020_flows.csv", population=folder / "korea_2020_population.csv"
    )
    reference = pd.read_csv(folder / "korea_2020_gravity.csv", keep_default_na=False)
    with_border = study.table("gravity", model="doubly", decay="power", covariates="contiguous")
    found = pd.concat([study.table("gravity").query("term != 'intercept'"), with_border])
    assert found[["model", "decay", "term"]].to_numpy().tolist() == (
        reference[["model", "decay", "term"]].to_numpy().tolist()
    )
    for column, tolerance in (("estimate", 1e-6), ("std_error", 1e-3), ("cpc", 1e-6)):
        np.testing.assert_allclose(found[column], reference[column], rtol=tolerance)
    indices = study.table("indices").set_index("index")["value"]
    assert indices["distance_decay"] == pytest.approx(-0.9201504, rel=1e-6)
    ties = study.table("interaction_profile", region="Busan")
    assert ties.iloc[0][["destination", "interaction"]].tolist() == [
        "Gyeongsangnam-do",
        pytest.approx(7.9475615, rel=1e-6),
    ]


def test_italy_by_age(shared):
    study = geodemog.load(flows=shared / "real/italy/flows_by_age.csv")
    models = study.table("log_linear").set_index("model")
    assert models["deviance"].idxmin() == "OD+OG+DG"
    assert models.at["OD+OG+DG", "df"] == 11 * 19  # the three-way term of 5 areas and 20 ages
    parts = study.table("group_components", period=1970)
    assert parts["value"].iloc[0] == 466_721
    assert study.table("trends")["migrants"].iloc[[0, -1]].tolist() == [466_721, 277_436]


def test_covariates_from_outlines_and_attributes(egypt):
    found = egypt.table(
        "gravity", model="doubly", decay="power", covariates="contiguity,economic_region"
    )
    assert list(found["term"]) == ["distance", "contiguity", "same_economic_region"]
    with pytest.raises(InputError, match="No covariate 'hdi'"):
        egypt.table("gravity", covariates=["hdi"])


def test_prediction_for_another_year_and_with_no_flows(egypt):
    now, later = (egypt.table("predicted", year=year) for year in (None, 2017))
    assert now["predicted"].sum() == pytest.approx(1_030_628)
    cairo = egypt.table("migration").set_index("code").loc["EG-C"]
    people = egypt.table("regions").set_index("code").at["EG-C", "population"]
    assert later.groupby("origin")["predicted"].sum()["EG-C"] == pytest.approx(
        cairo["out_rate"] * people / 1000
    )
    bare = geodemog.load(
        population=egypt.table("regions")[["code", "population"]], boundaries="EGY"
    )
    assert "predicted" not in bare.table("predicted")
    assert bare.table("predicted", total=500)["predicted"].sum() == pytest.approx(500)
    assert "not tested against any count" in bare.notes[0]


def test_bands_of_distance_hold_every_migrant(egypt):
    bands = egypt.table("distance_decay")
    assert bands["pairs"].sum() == 27 * 26
    assert bands[["migrants", "expected"]].sum().tolist() == pytest.approx([1_030_628] * 2)
    assert bands["power_ratio"].is_monotonic_decreasing


def test_periods_with_other_regions_are_not_compared(write):
    study = geodemog.load(
        flows=write("year,from,to,n\n2001,A,B,1\n2001,B,A,1\n2002,A,B,2\n2002,C,A,3")
    )
    assert study.table("trends")["region_set"].tolist() == [1, 2]
    with pytest.raises(UnavailableError, match="C is in only one"):
        study.table("component_ratios")


AWKWARD = {
    "two regions": ([[0, 5], [3, 0]], [0, 1]),
    "three regions": ([[0, 5, 1], [3, 0, 2], [4, 9, 0]], [0, 1, 3]),
    "one without flows": (
        [[0, 5, 1, 7, 0], [3, 0, 2, 1, 0], [4, 9, 0, 3, 0], [2, 2, 6, 0, 0], [0] * 5],
        [0, 1, 3, 7, 9],
    ),
    "a zero distance": ([[0, 5, 1, 7], [3, 0, 2, 1], [4, 9, 0, 3], [2, 2, 6, 0]], [0, 0, 3, 7]),
    "nobody moved": ([[0] * 4] * 4, [0, 1, 3, 7]),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_systems_give_an_answer_or_a_message(case, tmp_path):
    cells, places = AWKWARD[case]
    names = [f"Place {letter}" for letter in "ABCDE"[: len(cells)]]
    study = geodemog.load(
        flows=pd.DataFrame(cells, names, names),
        rows="origin",
        population=pd.DataFrame({"region": names, "population": np.arange(len(names)) * 70 + 100}),
        boundaries=pd.DataFrame({"id": names, "lat": places, "lon": np.square(places) / 10}),
    )
    for name in study.tables()["name"]:
        try:
            table = study.table(name)
        except GeodemogError as error:
            assert str(error).endswith(".")
        else:
            table = table.query("reliability == 'clear'") if name == "local_decay" else table
            estimates = table.filter(["estimate", "std_error", "cpc", "predicted", "pagerank"])
            assert np.isfinite(estimates.to_numpy(float)).all(), name
    assert study.report(tmp_path / "report.html").stat().st_size > 10_000
