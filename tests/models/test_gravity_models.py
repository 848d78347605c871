import numpy as np
import pandas as pd
import pytest
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from geodemog import FitError, InputError
from geodemog.models import _poisson, gravity

MODELS = ["unconstrained", "production", "attraction", "doubly"]


def country(size, seed=0, *, per_km=None, mean=30):
    """Overdispersed flows, distances that differ by direction, and populations."""
    random = np.random.default_rng(seed)
    points = 1000 * (random.random(size) + 1j * random.random(size))
    km = abs(points[:, None] - points) + random.uniform(1, 20, (size, size))
    people = random.lognormal(12, 1, size)
    expected = np.outer(people, people) * (km**-1.2 if per_km is None else np.exp(per_km * km))
    np.fill_diagonal(expected, 0)
    flows = random.poisson(mean * expected / expected.mean() * random.gamma(2, 0.5, km.shape))
    return pd.DataFrame(flows.astype(float)), pd.DataFrame(km), pd.Series(people)


def test_korea(shared):
    flows = pd.read_csv(shared / "reference/korea_2020_flows.csv")
    people = pd.read_csv(shared / "reference/korea_2020_population.csv", index_col=0).population
    reference = pd.read_csv(shared / "reference/korea_2020_gravity.csv", keep_default_na=False)
    contiguous = flows.pivot(index="origin", columns="destination", values="contiguous")
    for (model, decay, extra), rows in reference.groupby(["model", "decay", "covariates"]):
        covariates = {extra: contiguous} if extra else None
        fit = gravity(
            flows, flows, model=model, decay=decay, population=people, covariates=covariates
        )
        found = fit.coefficients.drop("intercept", errors="ignore")
        assert list(found.index) == list(rows.term)
        np.testing.assert_allclose(found.estimate, rows.estimate, rtol=1e-6)
        np.testing.assert_allclose(found.std_error, rows.std_error, rtol=1e-3)
        np.testing.assert_allclose(fit.cpc, rows.cpc, rtol=1e-6)


def test_dutch_municipalities_with_their_many_zeros(shared):
    flows = pd.read_csv(shared / "real/netherlands/flows.csv.gz")
    fit = gravity(flows, flows.rename(columns={"distance_m": "distance"}))
    assert fit.coefficients.estimate["distance"] == pytest.approx(-1.880879, abs=1e-6)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("errors", ["robust", "plain", "origin", "destination", "pair"])
@pytest.mark.parametrize("model", MODELS)
def test_against_statsmodels(model, errors, order):
    flows, km, people = country(12)
    random = np.random.default_rng(5)
    values = np.where(random.random((12, 12)) < 0.1, np.nan, flows)
    np.fill_diagonal(values, 0)
    tie, income = random.random((12, 12)), random.normal(size=12)
    fit = gravity(
        pd.DataFrame(np.array(values, order=order), copy=False),
        km[::-1],
        model=model,
        population=people[::-1],
        covariates={"tie": pd.DataFrame(tie), "income": pd.Series(income)},
        errors=errors,
    )

    i, j = np.nonzero(~np.isnan(values) & ~np.eye(12, dtype=bool))
    terms = {"distance": np.log(km.to_numpy()[i, j]), "tie": tie[i, j]}
    if model == "unconstrained":
        terms["intercept"] = np.ones(len(i))
    if model == "doubly":
        terms["income_gap"] = abs(income[i] - income[j])
    dummies = {}
    for side, places, absorbed in (("origin", i, "production"), ("destination", j, "attraction")):
        if model in (absorbed, "doubly"):
            dummies |= {f"{side}{k}": 1.0 * (places == k) for k in range(bool(dummies), 12)}
        else:
            terms[f"{side}_population"] = np.log(people.to_numpy()[places])
            terms[f"{side}_income"] = income[places]
    groups = {"origin": i, "destination": j, "pair": 12 * np.minimum(i, j) + np.maximum(i, j)}
    options = {"cov_type": "HC0" if errors == "robust" else "nonrobust"}
    if errors in groups:
        keywords = {"groups": groups[errors], "use_correction": False}
        options = {"cov_type": "cluster", "cov_kwds": keywords}
    observed = values[i, j]
    peer = GLM(observed, pd.DataFrame(terms | dummies), Poisson()).fit(tol=1e-10, **options)

    assert set(fit.coefficients.index) == set(terms)
    found = fit.coefficients.loc[list(terms)]
    np.testing.assert_allclose(found.estimate, peer.params[list(terms)], rtol=1e-7)
    np.testing.assert_allclose(found.std_error, peer.bse[list(terms)], rtol=1e-5)
    np.testing.assert_allclose(fit.fitted.to_numpy()[i, j], peer.mu, rtol=1e-5)
    assert fit.pairs == len(i) == fit.fitted.count().sum()
    assert fit.deviance == pytest.approx(peer.deviance)
    assert fit.pseudo_r2 == pytest.approx(1 - peer.deviance / peer.null_deviance)
    assert fit.srmse == pytest.approx(np.std(observed - peer.mu) / observed.mean(), rel=1e-5)


@pytest.mark.parametrize(
    ("size", "per_km"), [(40, -0.05), (40, -0.1), (150, -0.1), (420, -0.003), (420, -0.1)]
)
def test_the_likelihood_equations_hold_under_steep_decay(size, per_km):
    flows, km, _ = country(size, per_km=per_km, mean=300)
    fit = gravity(flows, km, decay="exponential")
    for axis in (0, 1):
        np.testing.assert_allclose(fit.fitted.sum(axis=axis), flows.sum(axis=axis), rtol=1e-6)
    assert (fit.fitted * km).sum().sum() == pytest.approx((flows * km).sum().sum())
    assert fit.coefficients.estimate["distance"] == pytest.approx(per_km, rel=0.2)


@pytest.mark.parametrize("model", MODELS)
def test_the_shortcut_for_many_regions_changes_nothing(model, monkeypatch):
    flows, km, people = country(400, mean=0.5)
    quick = gravity(flows, km, model=model, population=people)
    monkeypatch.setattr(_poisson, "_LARGE", 10_000)
    plain = gravity(flows, km, model=model, population=people)
    for column, tolerance in (("estimate", 1e-7), ("std_error", 5e-4)):
        np.testing.assert_allclose(
            quick.coefficients[column], plain.coefficients[column], tolerance
        )
    assert quick.deviance == pytest.approx(plain.deviance)


def test_a_region_without_flows_is_fitted_as_zero():
    flows, km, _ = country(9)
    flows.loc[8] = flows[8] = 0.0
    fit = gravity(flows, km)
    np.testing.assert_allclose(fit.coefficients, gravity(flows.iloc[:8, :8], km).coefficients)
    assert (fit.fitted.iloc[8, :8] == 0).all()


def test_islands_tied_one_way_only():
    flows, km, _ = country(12, mean=300)
    flows.iloc[:6, 6:] = np.nan
    flows.iloc[6:, :6] = 0
    fit = gravity(flows, km)
    assert (fit.fitted.iloc[6:, :6] == 0).all(axis=None)
    flows.iloc[6:, :6] = np.nan
    np.testing.assert_allclose(fit.coefficients, gravity(flows, km).coefficients)


def test_zero_distances_need_exponential_decay():
    flows, km, _ = country(8)
    km.loc[2, 5] = 0
    with pytest.raises(InputError, match="zero: 2 to 5"):
        gravity(flows, km)
    in_km, in_metres = (gravity(flows, km * unit, decay="exponential") for unit in (1, 1000))
    np.testing.assert_allclose(in_km.coefficients, in_metres.coefficients * 1000)


@pytest.mark.parametrize("model", MODELS)
def test_collinear_and_separating_covariates(model):
    flows, km, people = country(10)
    flows.loc[1, 2] = flows.loc[4, 7] = 0
    for covariate, message in [
        (3 * np.log(km) + 1, "Cannot estimate distance, x:"),
        (km * 0 + 0.1, "Cannot estimate x:"),
        (km * 0, "Cannot estimate x:"),
        (flows == 0, "no finite estimate for x:"),
    ]:
        with pytest.raises(FitError, match=message):
            gravity(flows, km, model=model, population=people, covariates={"x": covariate})


@pytest.mark.parametrize("size", [2, 3])
def test_too_few_regions(size):
    flows, km, _ = country(size)
    with pytest.raises(FitError, match="Too few pairs"):
        gravity(flows, km)


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(_poisson, "_MOST_STEPS", 2)
    with pytest.raises(FitError, match="did not converge"):
        gravity(*country(8)[:2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "double"}, "Choose one of"),
        ({"model": "production"}, "needs a population"),
        ({"model": "attraction", "population": pd.Series(range(6))}, "zero for 0"),
        ({"covariates": {"distance": pd.DataFrame(np.eye(6))}}, "distance is taken"),
        ({"covariates": {"x": pd.DataFrame(np.eye(5))}}, "Missing from the covariate 'x': 5"),
        ({"covariates": {"x": pd.DataFrame(np.full((6, 6), np.nan))}}, "infinite for 0 to 1"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        gravity(*country(6)[:2], **options)
