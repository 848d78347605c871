"""The drift of net migration in the smoothed forecast, and what the report says of it."""

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import models

NAMES = ["Ash", "Birch", "Cedar", "Dale", "Elm", "Fern"]
PATTERN = np.array([500.0, 300, 100, -100, -300, -500])


def planted(nets):
    """Yearly flows from 2001 with exactly these nets."""
    return {
        2001 + at: pd.DataFrame((900 + (net - net[:, None]) / 12) * (1 - np.eye(6)), NAMES, NAMES)
        for at, net in enumerate(nets)
    }


def net_of(flows):
    return (flows.sum() - flows.sum(axis=1)).to_numpy()


def study_of(flows):
    long = pd.concat(flows, names=["period", "origin"]).rename_axis(columns="destination").stack()
    return geodemog.load(flows=long.rename("flow").reset_index())


FADING = planted([PATTERN * 0.85**year for year in range(8)])
STEADY = planted([PATTERN] * 8)
GROWING = planted([PATTERN * 1.15**year for year in range(8)])


@pytest.mark.parametrize("ahead", [1, 5])
def test_fading_nets_fade_on_and_steady_ones_stay(ahead):
    fading, steady = (net_of(models.forecast(past, 2008 + ahead)) for past in (FADING, STEADY))
    np.testing.assert_allclose(fading, PATTERN * 0.85 ** (7 + ahead), atol=0.05)
    np.testing.assert_allclose(steady, PATTERN, atol=0.05)


def test_a_shock_wears_off_towards_the_mean():
    shocks = np.outer([0, 0, 1, 0, -1, 0, 0, 1, 0, -1, 0, 0, 2], [-100, 0, 0, 0, 0, 100])
    past = planted(3 * PATTERN + shocks)
    near, far = (net_of(models.forecast(past, year))[0] for year in (2014, 2023))
    assert 1300 < near < far < 1500


@pytest.mark.parametrize("seed", range(10))
def test_sparse_flows_stay_positive_and_keep_their_gaps(seed):
    random = np.random.default_rng(seed)
    used = (random.random((6, 6)) < 0.3) * (1 - np.eye(6))
    past = {year: pd.DataFrame(random.poisson(3, (6, 6)) * used) for year in range(2001, 2006)}
    past[2005].iloc[0, 1] = np.nan
    far = models.forecast(past, 2050).to_numpy()
    assert np.argwhere(~np.isfinite(far)).tolist() == [[0, 1]]
    assert np.nanmin(far) >= 0
    assert np.nansum(far) < 2 * max(flows.sum().sum() for flows in past.values())
    assert np.nansum(far[used + used.T == 0]) == 0


def test_the_summed_error_is_that_of_forecasts_from_earlier_flows_alone():
    past = planted(np.random.default_rng(0).normal(PATTERN, 200, (8, 6)))
    gaps = []
    for origin in (2003, 2004, 2005):
        known = {year: flows for year, flows in past.items() if year <= origin}
        years = range(origin + 1, origin + 4)
        gaps.append(sum(net_of(models.forecast(known, year) - past[year]) for year in years))
    errors = models.backtest(past, methods=["smoothed"]).errors.set_index("horizon")
    assert errors.at[3, "net_error"] == pytest.approx(np.abs(gaps).mean())


def test_the_tables_of_flows_and_of_nets_agree():
    study = study_of(FADING)
    flows = study.table("forecast", horizon=3).query("period == '2011'")
    nets = study.table("forecast_migration", method="smoothed", horizon=3).query("period == '2011'")
    came, left = (flows.groupby(side)["flow"].sum() for side in ("destination", "origin"))
    np.testing.assert_allclose(nets["net_migration"], (came - left)[nets["code"]])


@pytest.mark.parametrize(
    ("past", "said", "unsaid"),
    [
        (FADING, ["drift towards zero", "off by 0 people", "over 5 periods"], "no better"),
        (STEADY, ["net migration of 2008 again", "no better"], "recent gains"),
        (GROWING, ["no better"], "not always"),
    ],
)
def test_the_report_says_what_is_assumed_and_how_it_did(past, said, unsaid, tmp_path):
    study_of(past).report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert [words for words in said if words not in page] == []
    assert unsaid not in page


def test_the_record_on_seven_real_series(shared):
    # With each, the one-period error in flows of the same forecast with no drift.
    series = {
        "series/canada_provinces_1971_2022.csv": (1971, 2021, 12.541),
        "series/germany_laender_2000_2021.csv": (2000, 2021, 4.760),
        "series/iceland_regions_1998_2017.csv": (1998, 2017, 13.057),
        "series/scotland_councils_2001_2020.csv": (2001, 2019, 12.125),
        "series/usa_irs_states_2008_2023.csv": (2008, 2022, 15.426),
        "us-states/flows.csv": (2005, 2021, 21.520),
        "korea/flows_1970_2020.csv": (1997, 2011, 6.556),
    }
    nets, flows, held = [], [], []
    for file, (first, last, before) in series.items():
        rows = pd.read_csv(shared / "real" / file).dropna(subset="flow")
        past = {
            year: part.pivot(index="origin", columns="destination", values="flow").fillna(0)
            for year, part in rows.groupby(rows["period"].astype(str).str[:4].astype(int))
            if first <= year <= last
        }
        errors = models.backtest(past, methods=["smoothed", "no_change"]).errors
        own, unchanged = (errors[errors["method"] == name] for name in ("smoothed", "no_change"))
        nets.append(own["net_error"].iloc[4] / unchanged["net_error"].iloc[4])
        flows.append(own["error"].iloc[0] / before)
        held.append(own["coverage"].to_numpy())
    assert np.mean(nets) <= 0.9
    assert max(flows) <= 1
    np.testing.assert_allclose(np.mean(held, axis=0), 80, atol=5)
