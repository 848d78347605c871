from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

from geodemog import InputError, models

PUBLISHED = pd.read_csv(Path(__file__).parents[1] / "published/egypt_age_schedule_parameters.csv")
NAMES = {
    "normal+double_exponential": "egyptian_8",
    "normal+normal": "two_normals_7",
    "double_exponential+double_exponential": "two_peaks_9",
}
AGES = np.arange(0, 80, 5)
LABELS = [f"{age}-{age + 4}" for age in AGES]


def published(row):
    values = PUBLISHED.iloc[row]
    parameters = values.iloc[2:].dropna().astype(float)
    curve = models.schedule_curve(NAMES[values.schedule], parameters, AGES)["total"]
    return NAMES[values.schedule], parameters, curve.set_axis(LABELS)


def test_the_egyptian_schedules_peak_as_published():
    assert [published(row)[2].idxmax() for row in (2, 3, 4)] == ["25-29", "30-34", "20-24"]
    assert published(2)[2]["25-29"] == pytest.approx(0.023465, abs=5e-7)


@pytest.mark.parametrize("row", range(5))
def test_published_parameters_are_recovered_from_their_curves(row):
    schedule, parameters, rates = published(row)
    fit = models.fit_schedule(rates, position="lower")
    assert fit.schedule == schedule
    assert fit.coefficients["estimate"].to_dict() == pytest.approx(parameters.to_dict(), rel=1e-3)
    assert fit.graduated[27] == pytest.approx(rates["25-29"])  # the middle year of its group


@pytest.mark.parametrize(("row", "expected"), [(2, "standard"), (3, "late"), (4, "early")])
@pytest.mark.parametrize("position", ["lower", "midpoint"])
def test_peaks_are_classed_by_age_group_as_published(row, expected, position):
    schedule, _, rates = published(row)
    fit = models.fit_schedule(rates, schedule, position=position, timing="age_group")
    assert fit.peak == expected
    assert fit.statistics["peak_age"] == pytest.approx(fit.graduated.idxmax() + 0.5, abs=0.55)


def test_errors_against_scipy():
    def curve(x, a0, a1, alpha1, a2, alpha2, lambda2, mu2):
        peak = np.exp(-alpha2 * (x - mu2) - np.exp(-lambda2 * (x - mu2)))
        return a0 + a1 * np.exp(-alpha1 * x) + a2 * peak

    x, truth = np.arange(70) + 0.5, [0.003, 0.02, 0.1, 0.06, 0.1, 0.4, 20]
    y = curve(x, *truth) * np.random.default_rng(0).lognormal(0, 0.04, 70)
    estimates, covariance = curve_fit(curve, x, y, truth)
    fit = models.fit_schedule(pd.Series(y), "rogers_castro_7")
    np.testing.assert_allclose(fit.coefficients["estimate"], estimates, rtol=1e-4)
    np.testing.assert_allclose(fit.coefficients["std_error"], np.sqrt(covariance.diagonal()), 1e-3)
    assert fit.statistics["r2"] == pytest.approx(np.corrcoef(y, curve(x, *estimates))[0, 1] ** 2)
    assert fit.statistics["gmr"] == pytest.approx(y.sum(), rel=1e-3)
    assert fit.statistics["peak_age"] == pytest.approx(20 + np.log(4) / 0.4, abs=0.5)
    assert fit.peak == "standard"


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (LABELS[:6], "at least 9 age groups, and there are 6"),
        (LABELS[:3] + LABELS[4:], "10-14 and 20-24 leave a gap"),
        (["0-6", *LABELS[1:]], "0-6 and 5-9 overlap"),
        ([*LABELS, "total"], "Not an age group: total"),
    ],
)
def test_unfit_ages_are_explained(labels, message):
    with pytest.raises(InputError, match=message):
        models.fit_schedule(pd.Series(np.arange(len(labels)) + 1.0, labels))


def test_a_last_group_without_a_rate_does_not_lengthen_the_schedule():
    ages = [*(f"{age}-{age + 4}" for age in range(0, 50, 5)), "50-79"]
    rates = pd.Series([20, 14, 10, 22, 41, 35, 24, 16, 12, 10, np.nan], ages)
    assert models.fit_schedule(rates, "rogers_castro_7").graduated.index[-1] == 49
