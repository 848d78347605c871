"""Gravity models of single regions, against statsmodels' Poisson GLM."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import t

from geodemog import InputError
from geodemog.models import local_gravity


def country(size=12, seed=0, scale=300):
    random = np.random.default_rng(seed)
    points, people = random.uniform(0, 500, (size, 2)), random.lognormal(0, 1, size)
    km = np.linalg.norm(points[:, None] - points, axis=2) * random.uniform(1, 1.3, (size, size))
    mean = scale * people * (100 / (km + np.eye(size))) ** random.uniform(0.5, 2, (size, 1))
    flows = random.poisson(mean * random.gamma(3, 1 / 3, km.shape)).astype(float)
    return pd.DataFrame(flows), pd.DataFrame(km), pd.Series(people)


def check_against_glm(flows, km, people, model, decay="power", covariates=None):
    options = {"model": model, "decay": decay, "covariates": covariates}
    fits = local_gravity(flows, km, people, **options)
    plain = local_gravity(flows, km, people, errors="plain", **options)
    turn = (lambda m: m) if model == "production" else (lambda m: m.T)
    for region in flows.index:
        y, d = turn(flows).loc[region].drop(region).dropna(), turn(km).loc[region]
        terms = [np.log(people[y.index]), np.log(d[y.index]) if decay == "power" else d[y.index]]
        terms += [turn(c).loc[region, y.index] for c in (covariates or {}).values()]
        x = sm.add_constant(np.column_stack(terms))
        glm = sm.GLM(y.to_numpy(), x, sm.families.Poisson())
        robust, own = glm.fit(cov_type="HC0", tol=1e-11), glm.fit(tol=1e-11)
        ours = fits.loc[region]
        np.testing.assert_allclose(ours["estimate"], robust.params[1:], rtol=1e-6)
        np.testing.assert_allclose(ours["std_error"], robust.bse[1:], rtol=1e-5)
        np.testing.assert_allclose(plain.loc[region, "std_error"], own.bse[1:], rtol=1e-5)
        root = np.sqrt(own.mu)
        hc3 = sm.OLS(x @ own.params * root + own.resid_pearson, x * root[:, None]).fit().HC3_se
        margin = t.ppf(0.975, own.df_resid) * np.maximum(hc3, own.bse)[1:]
        np.testing.assert_allclose(ours["margin"], margin, rtol=1e-5)
        np.testing.assert_allclose(ours["cpc"], np.minimum(y, own.mu).sum() / y.sum(), rtol=1e-6)


@pytest.mark.parametrize("decay", ["power", "exponential"])
@pytest.mark.parametrize("model", ["production", "attraction"])
def test_zeros_unknown_cells_and_a_covariate(model, decay):
    flows, km, people = country(scale=20)
    flows.iloc[0, 3] = flows.iloc[5, 2] = km.iloc[0, 3] = np.nan
    assert (flows == 0).any(axis=None)
    ties = pd.DataFrame(np.random.default_rng(1).normal(size=km.shape))
    check_against_glm(flows, km, people, model, decay, {"ties": ties})


@pytest.mark.parametrize("model", ["production", "attraction"])
def test_austria(shared, model):
    rows = pd.read_csv(shared / "real/austria/austria.csv")
    flows, km = (
        rows.pivot(index="Origin", columns="Destination", values=v) for v in ("Data", "Dij")
    )
    check_against_glm(flows, km, rows.groupby("Destination")["Dj"].first(), model)


@pytest.mark.parametrize("model", ["production", "attraction"])
def test_korea(shared, model):
    rows = pd.read_csv(shared / "reference/korea_2020_flows.csv")
    people = pd.read_csv(shared / "reference/korea_2020_population.csv", index_col=0).population
    flows, km = (
        rows.pivot(index="origin", columns="destination", values=v) for v in ("flow", "distance")
    )
    check_against_glm(flows, km, people, model)


def test_one_region_needs_only_its_own_streams():
    flows, km, people = country()
    whole = local_gravity(flows, km, people)
    flows.iloc[1:] = km.iloc[1:] = np.nan
    pd.testing.assert_frame_equal(local_gravity(flows, km, people[1:], region=0), whole.loc[[0]])


def test_regions_that_cannot_be_fitted_leave_the_others_alone():
    flows, km, people = country()
    whole = local_gravity(flows, km, people)
    flows.iloc[0], flows.iloc[1], flows.iloc[2, 2:], km.iloc[3] = 0, np.nan, 0, 77.7
    fits = local_gravity(flows, km, people)
    assert fits.loc[:3, "estimate"].isna().all()
    assert fits.loc[0, "migrants"].eq(0).all()
    assert fits.loc[1, "migrants"].isna().all()
    pd.testing.assert_frame_equal(fits.loc[4:], whole.loc[4:])
    assert local_gravity(flows * 0, km, people)["estimate"].isna().all()


def test_an_empty_region_is_no_partner():
    flows, km, people = country()
    people[11] = 0
    with pytest.raises(InputError, match="11 has migrants but no population"):
        local_gravity(flows, km, people)
    flows[11] = 0.0
    without = local_gravity(flows.iloc[:11, :11], km, people)
    pd.testing.assert_frame_equal(local_gravity(flows, km, people).loc[:10], without)
