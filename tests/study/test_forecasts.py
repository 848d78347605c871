"""Forecasts and age profiles, as functions and through a study."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import InputError, UnavailableError, migration, models

PUBLISHED = Path(__file__).parents[1] / "published"
METHODS = ["smoothed", "no_change", "two_stage", "multiregional", "log_linear", "component_trend"]


def past(periods, size=6, seed=0):
    random = np.random.default_rng(seed)
    mean = random.gamma(2, 40, (size, size)) * (1 - np.eye(size))
    return {year: pd.DataFrame(random.poisson(mean), dtype=float) for year in periods}


def as_study(flows, **inputs):
    long = pd.concat(flows, names=["period", "origin"]).rename_axis(columns="destination").stack()
    table = long.rename("flow").reset_index()
    for side in ("origin", "destination"):
        table[side] = "Place " + table[side].astype(str)
    return geodemog.load(flows=table, **inputs)


def test_irans_totals_are_extrapolated_as_published():
    shapes = [flows / flows.sum(axis=None) for flows in past([0, 1]).values()]
    flows = {2011: shapes[0] * 1_965_491, 2016: shapes[1] * 2_062_954}
    totals = [
        models.forecast(flows, year, method="component_trend").sum(axis=None)
        for year in (2021, 2026)
    ]
    assert totals == pytest.approx([2_160_417, 2_257_880])


def test_the_identities_between_the_published_methods():
    flows = past([2010])
    people = pd.DataFrame({2000: 1000.0, 2010: np.arange(6) * 100 + 900.0})
    pool, streams, fitted = (
        models.forecast(flows, 2020, method=method, population=people)
        for method in ("two_stage", "multiregional", "log_linear")
    )
    np.testing.assert_allclose(streams, flows[2010].mul(people[2010] / 1000, axis=0))
    for other in (pool, fitted):
        np.testing.assert_allclose(other.sum(axis=1), streams.sum(axis=1))
        np.testing.assert_allclose(
            other.sum() / other.sum(axis=None), flows[2010].sum() / flows[2010].sum(axis=None)
        )


def test_egypts_twelve_gainers_hold_under_every_method(egypt):
    margins = pd.read_csv(PUBLISHED / "egypt_two_stage_margins.csv").groupby("region").sum()
    printed = margins.eval("in_migrants - out_migrants").rename("net").reset_index()
    joined = geodemog.load(attributes=printed, boundaries="EGY").table("regions")
    found = egypt.table("forecast_migration")
    assert found["net_low"].isna().all()
    assert "too few past periods" in " ".join(egypt.notes)
    for _, rows in found.groupby("method"):
        assert set(rows.query("net_migration > 0")["code"]) == set(joined.query("net > 0")["code"])
        assert rows["net_migration"].sum() == pytest.approx(0, abs=1e-3)
    both, men, women = (egypt.table("forecast", sex=sex) for sex in ("all", "male", "female"))
    np.testing.assert_allclose(both["flow"], men["flow"] + women["flow"])
    assert set(both["period"]) == {"2017-2021"}


@pytest.mark.parametrize("method", METHODS)
def test_no_forecast_is_negative_and_unknown_stays_unknown(method):
    flows = past([2001, 2002, 2003])
    flows[2001].iloc[0] *= 30
    flows[2002].iloc[2, 1] = flows[2003].iloc[3, 4] = np.nan
    found = models.forecast(flows, 2030, method=method)
    assert found.min(axis=None) >= 0
    assert found.isna().equals(migration.flow_matrix(flows[2003]).isna())


def test_the_backtest_never_sees_the_period_that_it_predicts():
    flows = past(range(2001, 2008))
    people = pd.DataFrame(np.random.default_rng(1).uniform(900, 1100, (6, 7)), columns=list(flows))
    errors = models.backtest(flows, population=people, horizon=1).errors.set_index("method")[
        "error"
    ]
    for method in METHODS:
        missed = 0
        for year in range(2004, 2008):
            known = {y: f for y, f in flows.items() if y < year}
            expected = models.forecast(known, year, method=method, population=people[list(known)])
            missed += (expected - flows[year]).abs().sum(axis=None)
        total = sum(flows[year].sum(axis=None) for year in range(2004, 2008))
        assert errors[method] == pytest.approx(100 * missed / total)
    assert errors["smoothed"] < 0.9 * errors["no_change"]  # these flows are noise about a constant


def test_intervals_cover_about_four_in_five():
    study = as_study(past(range(1990, 2020), size=20))
    assert 75 < study.table("backtest", method="smoothed")["coverage"].iloc[0] < 87
    found = study.table("forecast_migration", method="smoothed")
    assert (found["net_low"] < found["net_high"]).all()


@pytest.mark.parametrize(
    ("file", "years", "unchanged", "most"),
    [
        ("us-states/flows.csv", (2010, 2019), [26.15, 28.39], 0.83),
        ("korea/flows_1970_2020.csv", (1998, 2011), [6.43, 11.75], 1.01),
    ],
)
def test_track_record_on_real_flows(shared, file, years, unchanged, most):
    flows = pd.read_csv(shared / "real" / file)
    record = geodemog.load(flows=flows[flows["period"].between(*years)]).table("backtest")
    errors = record.query("method == 'no_change' and horizon in (1, 5)")["error"]
    assert errors.tolist() == pytest.approx(unchanged, abs=0.005)
    assert record.query("is_default and horizon == 1")["relative_error"].item() <= most


def test_a_missing_period_is_a_longer_horizon_and_new_regions_start_afresh():
    flows = past([2015, 2016, 2017, 2018, 2019, 2021])
    study = as_study({2014: flows[2015].iloc[:5, :5], **flows})
    record = study.table("backtest", method="no_change")
    assert record.set_index("horizon")["forecasts"].to_dict() == {1: 2, 2: 2, 3: 1, 4: 1}
    assert set(study.table("forecast", horizon=2)["period"]) == {"2022", "2023"}
    assert "from 2015 on" in " ".join(study.notes)
    with pytest.raises(UnavailableError, match="4 periods or more"):
        study.table("backtest", period=2016)


def test_projection_and_scenarios_conserve_the_total(egypt):
    totals = egypt.table("projection").groupby("year")["population"].sum()
    assert totals.to_dict() == pytest.approx(dict.fromkeys([2017, 2022, 2027, 2032], 94_798_827))
    gaps = egypt.table("scenarios").set_index("code")["difference"]
    assert gaps.sum() == pytest.approx(0, abs=1e-3)
    assert set(gaps.index[gaps < 0]) == {"EG-C", "EG-GZ", "EG-KB"}


def test_a_scenario_changes_only_the_flows_into_a_group():
    zones = pd.DataFrame(
        {"region": [f"Place {n}" for n in range(6)], "zone": ["Core"] * 2 + ["Rim"] * 4}
    )
    scenario = {"name": "Less", "destination": "core", "change": -30}
    study = as_study(past([2010]), attributes=zones, scenarios=[scenario])
    ratio = study.table("forecast", scenario="less")["flow"] / study.table("forecast")["flow"]
    assert ratio.round(9).value_counts().to_dict() == {1: 22, 0.7: 8}
    with pytest.raises(InputError, match="each of scenarios needs 'change'"):
        as_study(past([2010]), scenarios=[{"name": "x"}])


@pytest.mark.parametrize(("country", "peak"), [("BRA2000", 24), ("FRA2006", 26)])
def test_real_schedules_peak_where_the_data_do(shared, country, peak):
    study = geodemog.load(migrants=shared / "real/age/ipumsi_age.csv")
    assert study.table("age_rates", region=country).set_index("age")["rate"].idxmax() == str(peak)
    assert study.table("schedules", region=country)["peak_age"].iloc[0] == pytest.approx(
        peak, abs=2
    )
    assert study.table("graduation", region=country)["age"].iloc[0] == 5


def test_rates_by_age_from_flows_and_finer_populations(write):
    flows = write(
        "from,to,age,n\nA,B,0-19,10\nA,B,20+,30\nB,A,0-19,5\nB,A,20+,15\nA,A,20+,99", "f.csv"
    )
    people = write("region,0-9,10-19,20+\nA,100,100,300\nB,50,50,600", "p.csv")
    study = geodemog.load(flows=flows, population=people)
    assert study.table("age_rates")[["rate", "share"]].to_numpy().tolist() == [[50, 25], [50, 75]]
    assert study.table("age_rates", region="A")["rate"].tolist() == [50, 100]


def test_egypts_shares_are_not_added_across_sexes(egypt):
    shares = egypt.table("age_rates")
    assert set(shares["sex"]) == {"male", "female"}
    assert shares.set_index(["sex", "age"])["share"]["female", "20-24"] == pytest.approx(
        23, abs=0.1
    )
    assert shares[["migrants", "rate"]].isna().all(axis=None)
