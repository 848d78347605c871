"""One region's gravity model, and the table and map of every region's distance decay."""

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import GeodemogError
from geodemog.study.tables.local_decay import in_plain_terms


def city(folder, towns=8):
    """Only departures from Hub, which fall exactly with the square of distance."""
    names = [f"Town {chr(65 + n // 26)}{chr(97 + n % 26)}" for n in range(towns)]
    km, people = 10.0 * np.arange(1, towns + 1), 1e6 * (1 + np.arange(towns) * 3 % 7)
    flows = {"origin": "Hub", "destination": names, "flow": people / km**2, "distance": km}
    pd.DataFrame(flows).to_csv(folder / "flows.csv", index=False)
    pd.DataFrame({"region": ["Hub", *names], "population": [9e6, *people]}).to_csv(
        folder / "people.csv", index=False
    )
    return geodemog.load(flows=folder / "flows.csv", population=folder / "people.csv")


@pytest.mark.parametrize("towns", [8, 70])
def test_a_table_of_one_citys_streams(tmp_path, towns):
    study = city(tmp_path, towns)
    fit = study.table("gravity", region="Hub", decay="power")
    assert list(fit["estimate"]) == pytest.approx([1, -2])
    dots = study.table("distance_decay", region="Hub")
    assert ("code" in dots, dots["pairs"].sum()) == (towns == 8, towns)
    assert list(dots["observed_ratio"]) == pytest.approx(list(dots["power_ratio"]))
    assert dots["expected"].sum() == pytest.approx(dots["migrants"].sum())
    assert "75% fewer" in study.figure("distance_decay", region="Hub")._drawing.note


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("gravity", {"region": "Hub", "model": "attraction"}, "no arrivals.*--model production"),
        ("gravity", {"region": "Town Aa", "model": "attraction"}, "too few"),
        ("gravity", {"region": "Hub", "model": "doubly"}, "production.*attraction"),
        ("gravity", {"region": "Hub", "errors": "pair"}, "robust.*plain"),
        ("distance_decay", {"model": "attraction"}, "--region"),
    ],
)
def test_what_cannot_be_fitted_is_refused(tmp_path, name, options, message):
    with pytest.raises(GeodemogError, match=message):
        city(tmp_path).table(name, **options)


@pytest.mark.parametrize("model", ["production", "attraction"])
def test_the_table_of_all_agrees_with_one_region(egypt, model):
    row = egypt.table("local_decay").set_index(["name", "model"]).loc["Cairo", model]
    one = egypt.table("gravity", region="Cairo", model=model, decay="power").iloc[-1]
    assert [row.estimate, row.std_error] == pytest.approx([one.estimate, one.std_error])


def test_percentages_and_doubts():
    slopes = pd.DataFrame(
        [
            (100, 6, -2, 1),
            (99, 6, -2, 1),
            (100, 5, -2, 1),
            (100, 6, -1, 1),
            (np.nan, 0, np.nan, np.nan),
        ],
        columns=["migrants", "partners", "estimate", "margin"],
    )
    found = in_plain_terms(slopes.assign(std_error=0.1))
    assert list(found.loc[0, ["fewer_low", "fewer_percent", "fewer_high"]]) == [50, 75, 87.5]
    assert list(found["reliability"]) == ["clear", "too_few", "too_few", "too_wide", "no_data"]


def test_the_map_reads_one_region_out_and_warns_of_position(egypt):
    share = egypt.table("local_decay", model="production").set_index("name").fewer_percent["Suez"]
    note = egypt.figure("local_decay", region="Suez", lang="en")._drawing.note
    assert f"From Suez, twice the distance goes with {share:.0f}% fewer migrants" in note
    assert "position in the country" in note
