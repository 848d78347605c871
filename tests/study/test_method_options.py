"""The typology by volumes, peaks by age group, and forecast shares."""

import pandas as pd
import pytest
from pytest import approx

import geodemog
from geodemog import InputError


def test_egypts_typology_by_volumes(egypt, tmp_path):
    table = egypt.table("typology", measure="volumes").set_index("name")
    mean = 1_030_628 / 27
    assert table["type"].str.startswith("high_in").equals(table["in_migrants"] > mean)
    assert table["type"].str.endswith("high_out").equals(table["out_migrants"] > mean)
    assert set(table.index[table["type"] == "high_in_high_out"]) == {"Cairo", "Giza", "Sharqia"}
    assert egypt.table("typology").set_index("name").at["Sharqia", "type"] == "low_in_low_out"
    drawn = egypt.figure("typology", measure="volumes").save(tmp_path / "map.svg")
    assert "the average region" in drawn.read_text("utf-8")
    with pytest.raises(InputError, match="rates, volumes"):
        egypt.table("typology", measure="people")


def test_egypts_published_schedules_by_each_timing(egypt):
    peaks = egypt.table("given_schedules", timing="age_group").set_index("sex")["peak"]
    assert peaks.to_dict() == {"female": "early", "all": "standard", "male": "late"}
    assert set(egypt.table("given_schedules")["peak"]) == {"late"}
    assert egypt.table("schedules", sex="female", timing="age_group")["peak"][0] == "early"


def test_shares_of_egypts_published_flows(egypt):
    shares = egypt.table("forecast_shares", horizon=2)
    cairo = shares[shares["name"] == "Cairo"]
    assert cairo["is_forecast"].tolist() == [False, True, True]
    assert cairo[["origin_share", "destination_share"]].iloc[0].tolist() == approx(
        [100 * 244_366 / 1_030_628, 100 * 212_498 / 1_030_628]
    )
    sums = shares.groupby("period")[["origin_share", "destination_share"]].sum()
    assert sums.to_numpy() == approx(100)


@pytest.fixture(scope="module")
def growing():
    """Six regions that send 10 people to each other one; A, the richest, doubles in a year."""
    places = list("ABCDEF")
    pairs = [(2020, a, b, 10) for a in places for b in places if a != b]
    return geodemog.load(
        flows=pd.DataFrame(pairs, columns=["year", "origin", "destination", "flow"]),
        population=pd.DataFrame({"region": places, "2020": 1000, "2021": [2000, *[1000] * 5]}),
        attributes=pd.DataFrame({"region": places, "income": [60, 10, 50, 20, 40, 30]}),
    )


def test_forecast_shares_by_region_and_tier(growing):
    ahead = growing.table("forecast_shares").query("is_forecast").set_index("code")
    assert ahead.loc[["A", "B"], "origin_share"].tolist() == approx([100 / 3.5, 50 / 3.5])
    assert ahead.loc[["A", "B"], "destination_share"].tolist() == approx([50 / 3.5, 60 / 3.5])
    tiers = growing.table("forecast_tier_shares", indicator="income")
    assert tiers["tier"].tolist() == [1, 2, 3] * 2
    assert tiers["origin_share"].tolist() == approx([100 / 3] * 3 + [300 / 7, 200 / 7, 200 / 7])
    assert tiers["destination_share"][3:].tolist() == approx([220 / 7, 240 / 7, 240 / 7])


def test_figures_of_the_shares_name_what_they_show(growing, tmp_path):
    def text(name, **options):
        return growing.figure(name, **options).save(tmp_path / "shares.svg").read_text("utf-8")

    assert "The 4 regions" in text("forecast_shares", top=4)
    tiers = text("forecast_tier_shares")
    assert all(label in tiers for label in (">50 to 60<", ">10 to 20<", "income, 2021", ">2020<"))
