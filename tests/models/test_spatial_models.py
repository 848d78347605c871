from itertools import pairwise, product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.linalg import orth
from statsmodels.formula.api import glm
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from geodemog import FitError, InputError, migration, models, population

PUBLISHED = Path(__file__).parents[1] / "published"


@pytest.fixture
def country():
    random = np.random.default_rng(1)
    points = 500 * (random.random(9) + 1j * random.random(9))
    km, people = abs(points[:, None] - points), random.lognormal(12, 1, 9)
    flows = random.poisson(np.outer(people, people) / (km + 1) / 2e6 * random.gamma(3, 1, km.shape))
    np.fill_diagonal(flows, 0)
    return pd.DataFrame(flows, dtype=float), pd.DataFrame(km), pd.Series(people)


def test_egypts_log_linear_table():
    women = pd.read_csv(PUBLISHED / "egypt_flows_2012_2016.csv").query("sex == 'female'")
    margins = pd.read_csv(PUBLISHED / "egypt_two_stage_margins.csv", index_col=0)
    left, came = (margins.query("sex == 'female'")[c] for c in ("out_migrants", "in_migrants"))
    seed = migration.flow_matrix(women)
    if left.sum() != came.sum():  # the printed margins are rounded
        with pytest.raises(InputError, match="different totals"):
            models.proportional_fit(seed, left, came)
    fitted = models.proportional_fit(seed, left, came * left.sum() / came.sum())
    printed = migration.flow_matrix(pd.read_csv(PUBLISHED / "egypt_loglinear_female.csv"))
    assert (fitted - printed).abs().max(axis=None) < 2.5


def test_proportional_fitting_is_the_log_linear_model_with_an_offset():
    random = np.random.default_rng(2)
    index = pd.MultiIndex.from_product([range(4), range(3), range(5)], names=list("abc"))
    cells = pd.DataFrame({"seed": random.gamma(2, 1, 60), "n": random.poisson(20, 60)}, index)
    margins = [cells["n"].groupby(keys).sum() for keys in (["b", "a"], ["c"], ["b", "c"])]
    peer = glm(
        "n ~ C(a) * C(b) + C(b) * C(c)",
        cells.reset_index(),
        family=Poisson(),
        offset=np.log(cells["seed"].to_numpy()),
    ).fit()
    np.testing.assert_allclose(models.proportional_fit(cells["seed"], *margins), peer.mu, 1e-6)
    with pytest.raises(FitError, match="cannot all be met"):
        models.proportional_fit(
            cells["seed"], margins[0], cells["n"][::-1].set_axis(index).groupby("a").sum()
        )


def test_impossible_margins_name_the_regions():
    seed = pd.DataFrame(1 - np.eye(3), list("ABC"), list("ABC"))
    rows = pd.Series([8, 1, 1], list("ABC"))
    with pytest.raises(
        FitError, match="rows of A need 8, and their non-zero cells leave room for 2"
    ):
        models.proportional_fit(seed, rows, rows)
    just_possible = pd.Series([2, 1, 1], list("ABC"))
    fitted = models.proportional_fit(seed, just_possible, just_possible)
    np.testing.assert_allclose(fitted, [[0, 1, 1], [1, 0, 0], [1, 0, 0]], atol=1e-7)


def test_log_linear_models_against_statsmodels():
    random = np.random.default_rng(3)
    rows = [(o, d, g, random.poisson(30)) for o, d, g in product("ABCD", "ABCD", "xyz") if o != d]
    flows = pd.DataFrame(rows, columns=["origin", "destination", "age", "flow"])
    result = models.log_linear(flows, "age")
    columns = {"O": flows.origin, "D": flows.destination, "G": flows.age}
    for model, row in result.comparison.iterrows():
        terms = {
            term: sum((columns[x] for x in term[1:]), columns[term[0]]) for term in model.split("+")
        }
        dummies = pd.get_dummies(pd.DataFrame(terms), dtype=float)
        basis = orth(dummies)
        peer = GLM(flows.flow, basis, Poisson()).fit()
        assert row["deviance"] == pytest.approx(peer.deviance, rel=1e-6)
        assert row["parameters"] == basis.shape[1]
    parts = result.components.set_index(["component", "origin", "age"])["value"]
    share = flows.query("origin == 'A'").groupby("age").flow.sum().pipe(lambda n: n["x"] / n.sum())
    overall = flows.query("age == 'x'").flow.sum() / flows.flow.sum()
    assert parts.sort_index()["origin_age", "A", "x"].item() == pytest.approx(share / overall)


def test_radiation_is_the_published_formula(country):
    flows, km, people = country
    left = flows.sum(axis=1)
    found = models.radiation(people, km, left)
    for i, j in product(range(9), repeat=2):
        if i != j:
            m, n, s = people[i], people[j], people[km[i] < km[i][j]].sum() - people[i]
            chance = m * n / ((m + s) * (m + n + s)) / (1 - m / people.sum())
            assert found.at[i, j] == pytest.approx(left[i] * chance)


def test_zipfs_flows_are_a_gravity_model_with_unit_exponents(country):
    _, km, people = country
    fit = models.gravity(
        models.zipf(people, km, total=1e5), km, model="unconstrained", population=people
    )
    np.testing.assert_allclose(fit.coefficients.estimate[1:], [1, 1, -1], rtol=1e-7)


@pytest.mark.parametrize("model", ["unconstrained", "production", "attraction", "doubly"])
def test_prediction_recovers_hidden_cells_and_follows_the_population(country, model):
    flows, km, people = country
    truth = models.gravity(flows, km, model=model, population=people)
    measures = models.goodness_of_fit(flows, truth.fitted)
    assert measures.to_dict() == pytest.approx(
        {name: getattr(truth, name) for name in measures.index}
    )
    hidden = truth.fitted.copy()
    hidden.iloc[0, 3] = hidden.iloc[5, 1] = np.nan
    fit = models.gravity(hidden, km, model=model, population=people)
    np.testing.assert_allclose(fit.predict(), truth.fitted, rtol=1e-6)
    power = (
        fit.coefficients.estimate.filter(like="population").sum() if model == "unconstrained" else 1
    )
    np.testing.assert_allclose(
        fit.predict(population=2 * people), 2**power * truth.fitted, rtol=1e-6
    )


def test_component_ratios_multiply_to_the_change_in_a_flow(country):
    before = country[0] + 1
    after = before * np.random.default_rng(4).gamma(9, 0.1, before.shape)
    table = models.component_ratios(before, after.iloc[::-1]).fillna(-1)
    parts = table[table.origin.isin([2, -1]) & table.destination.isin([5, -1])]
    assert len(parts) == 4
    assert parts["ratio"].prod() == pytest.approx(after.at[2, 5] / before.at[2, 5])


def test_components_by_attribute(country):
    flows, _, people = country
    result = models.components_by_attribute(flows, people)
    top, bottom = people.nlargest(3).index, people.nsmallest(3).index
    assert list(result.regions.index[:3]) == list(top)
    assert result.groups.at[(3, 1), "flow"] == flows.loc[bottom, top].sum(axis=None)
    assert result.groups["expected"].sum() == pytest.approx(flows.sum(axis=None))


def test_pagerank_against_networkx(country):
    flows = country[0].copy()
    flows.loc[4] = 0
    peer = nx.pagerank(nx.from_pandas_adjacency(flows, nx.DiGraph), tol=1e-13, max_iter=500)
    table = migration.network(flows)
    assert table["pagerank"].to_dict() == pytest.approx(peer)
    assert pd.isna(table.at[4, "dominant_destination"])


def test_field_ginis_by_their_definition(country):
    flows = country[0].copy()
    flows.iloc[0, 1] = np.nan
    for region, found in migration.field_ginis(flows)["out_field_gini"].items():
        row = flows.loc[region].drop(region).dropna().to_numpy()
        assert found == pytest.approx(
            abs(row[:, None] - row).sum() / (2 * (len(row) - 1) * row.sum())
        )


def test_morans_i_of_known_patterns():
    rook = nx.to_pandas_adjacency(nx.convert_node_labels_to_integers(nx.grid_2d_graph(8, 8)))
    row, column = np.divmod(np.arange(64), 8)
    chequered = population.moran(pd.Series((row + column) % 2), rook)
    assert (chequered.statistic, chequered.p_value) == pytest.approx((-1, 0.002))
    slope = population.moran(pd.Series(row + column), rook)
    assert slope.statistic == pytest.approx(0.937500000000, rel=1e-9)  # by esda 2.9
    assert list(slope.local["cluster"][[0, 28, 63]]) == ["low_low", "none", "high_high"]
    noise = pd.Series(np.random.default_rng(0).normal(size=64))
    assert (population.moran(noise, rook).local["cluster"] != "none").mean() < 0.15


def test_merging_a_chain_cuts_only_its_links():
    flows = pd.DataFrame(10 * np.eye(12, k=1) + 10 * np.eye(12, k=-1))
    result = models.scale_sensitivity(
        flows, flows > 0, population=pd.Series([1000] * 12), repeats=5
    )
    # Contiguous pieces of a chain are joined by one link fewer than there are pieces.
    np.testing.assert_allclose(
        result.trials.intensity, 100 * 20 * (result.trials.regions - 1) / 12_000
    )
    levels = result.trials.drop_duplicates("regions")
    assert all(a > b for a, b in pairwise(levels.regions))
    slope = np.linalg.lstsq(np.log(levels[["regions"]] ** 2), levels.intensity)[0]
    assert result.courgeau_k == pytest.approx(slope[0])
