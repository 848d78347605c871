"""Flows from totals, nets and stocks: against migest's results, and by their identities."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from geodemog import FitError, InputError, migration, models

SEEDS = range(25)
# migest's name for each method, and the arguments that give it here.
MIGEST = {
    "minimum": {"method": "minimum"},
    "independence": {"method": "independence"},
    "pseudo_bayes": {"method": "pseudo_bayes"},
    "minimum_open": {"method": "minimum", "common_total": "larger"},
    "minimum_open_dr": {"method": "minimum", "common_total": "smaller"},
    "difference_drop": {"method": "differencing"},
    "difference_reverse": {"method": "differencing", "reverse": True},
}


def square(rows):
    labels = list("ABCD")[: len(rows)]
    return pd.DataFrame(rows, labels, labels, dtype=float)


def wide(rows, values, index="origin", columns="destination"):
    return rows.pivot(index=index, columns=columns, values=values).astype(float)


def random_country(seed):
    """Flows of very unequal sizes with some zeros, and a geography that has no part in them."""
    random = np.random.default_rng(seed)
    size = random.integers(3, 25)
    labels = [f"R{n}" for n in range(size)]
    flows = np.ceil(random.lognormal(3, 2.5, (size, size))) * (random.random((size, size)) > 0.15)
    np.fill_diagonal(flows, 0)
    points = random.random(size) + 1j * random.random(size)
    km = pd.DataFrame(500 * np.abs(points[:, None] - points), labels, labels)
    return pd.DataFrame(flows, labels, labels), {"distances": km, "neighbours": km < 120}, random


def assert_is_matrix(estimate):
    assert (estimate >= 0).all(axis=None)
    assert not estimate.to_numpy().diagonal().any()


def test_flows_from_stocks_are_migests(shared):
    stocks, events, flows = (
        pd.read_csv(shared / f"reference/stocks/{name}.csv")
        for name in ("stocks", "births_deaths", "flows")
    )
    cases = flows[flows["method"].isin(MIGEST)].groupby(["case", "method"])
    assert len(cases) == 25
    for (case, method), expected in cases:
        tables = (
            wide(stocks[stocks["case"] == case], column, "birthplace", "residence")
            for column in ("stock_start", "stock_end")
        )
        vital = events[events["case"] == case].set_index("region")[["births", "deaths"]]
        estimate = migration.flows_from_stocks(*tables, **MIGEST[method], **vital)
        assert_allclose(estimate, wide(expected, "flow"), atol=0.01, err_msg=f"{case} {method}")


@pytest.mark.parametrize("case", ["counting", "zero_diagonal"])
def test_flows_from_net_are_migests(shared, case):
    fits, targets = (
        pd.read_csv(shared / f"reference/stocks/{name}.csv").query(f"case == '{case}'")
        for name in ("net_fit", "net_targets")
    )
    net, seed = targets.set_index("region")["net"], wide(fits, "seed")
    on_diagonal = np.trace(wide(fits, "fit_net_and_total"))  # which migest's total counts
    totals = {"fit_net": None, "fit_net_and_total": targets["grand_total"].iloc[0] - on_diagonal}
    for column, total in totals.items():
        expected = wide(fits, column) * (1 - np.eye(4))
        assert_allclose(models.flows_from_net(net, seed=seed, total=total), expected, atol=0.01)


@pytest.mark.parametrize(
    ("method", "a_to_b", "b_to_a"),
    [
        ("minimum", 20, 3),
        ("independence", 90 * 0.3 + 5 * 0.92, 10 * 0.7 + 95 * 0.08),
        ("pseudo_bayes", 0.87 * 20 + 0.13 * 31.6, 0.87 * 3 + 0.13 * 14.6),
        ("differencing", 20, 3),
    ],
)
def test_stocks_of_two_regions_with_and_without_births_and_deaths(method, a_to_b, b_to_a):
    before, after = square([[90, 10], [5, 95]]), square([[70, 30], [8, 92]])
    expected = [[0, a_to_b], [b_to_a, 0]]
    assert_allclose(migration.flows_from_stocks(before, after, method), expected)
    # Half of A's residents die, and none of B's.
    before["A"] *= 2
    after += np.diag([11, 4])
    events = {"births": pd.Series({"A": 11, "B": 4}), "deaths": pd.Series({"A": 95, "B": 0})}
    long = after.rename_axis(index="origin", columns="destination").stack().rename("flow")
    estimate = migration.flows_from_stocks(before, long.reset_index()[::-1], method, **events)
    assert_allclose(estimate, expected)


def test_natural_growth_alone_is_no_migration():
    before = square([[900, 100], [50, 950]])
    estimate = migration.flows_from_stocks(before, before.mul([1.3, 1.0], axis=0), "minimum")
    assert_allclose(estimate, 0, atol=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_totals_are_met(seed):
    flows, geography, _ = random_country(seed)
    left, came = flows.sum(axis=1), flows.sum(axis=0)
    for pattern in ({}, geography, {"seed": flows.T + 1}):
        estimate = models.flows_from_totals(left, came[::-1], **pattern)
        assert_is_matrix(estimate)
        assert_allclose([estimate.sum(axis=1), estimate.sum(axis=0)], [left, came], rtol=1e-7)
    assert_allclose(models.flows_from_totals(left, came, seed=3 * flows), flows, rtol=1e-6)


def test_the_pattern_is_distance_and_contiguity():
    km = square([[0, 10, 20, 40], [10, 0, 30, 50], [20, 30, 0, 60], [40, 50, 60, 0]])
    totals = pd.Series([40, 30, 20, 25], km.index)
    flows = models.flows_from_totals(totals, totals, distances=km, neighbours=km == 10)
    odds = flows.at["A", "B"] * flows.at["D", "C"] / (flows.at["A", "C"] * flows.at["D", "B"])
    assert odds == pytest.approx(2 * (10 * 60 / (20 * 50)) ** -0.7)


@pytest.mark.parametrize("seed", SEEDS)
def test_nets_and_their_total_are_met(seed):
    flows, geography, random = random_country(seed)
    net = flows.sum(axis=0) - flows.sum(axis=1)
    people = pd.Series(random.lognormal(11, 2, len(net)), net.index)
    for times in (1.01, 3, 500):
        total = times * net.clip(lower=0).sum()
        estimate = models.flows_from_net(net, total=total, population=people, **geography)
        assert_is_matrix(estimate)
        assert_allclose(estimate.sum(axis=0) - estimate.sum(axis=1), net, atol=1e-8 * total)
        assert estimate.to_numpy().sum() == pytest.approx(total)


@pytest.mark.parametrize("seed", SEEDS)
def test_stocks_give_the_net_migration_of_the_vital_statistics(seed):
    flows, _, random = random_country(seed)
    before = flows + 1 + np.diag(random.uniform(1e4, 1e5, len(flows)))
    births, deaths = (before.sum() * random.uniform(0, 0.05, len(flows)) for _ in range(2))
    moves = np.eye(len(flows)) + random.uniform(0, 0.01, flows.shape)
    survivors = (before * (1 - deaths / before.sum())).to_numpy()
    after = 0 * before + survivors @ (moves / moves.sum(axis=1, keepdims=True)) + np.diag(births)
    sizes = []
    for method in ("minimum", "pseudo_bayes", "independence"):
        estimate = migration.flows_from_stocks(before, after, method, births=births, deaths=deaths)
        assert_is_matrix(estimate)
        net = after.sum() - before.sum() - births + deaths
        assert_allclose(estimate.sum(axis=0) - estimate.sum(axis=1), net, atol=1e-3)
        sizes.append(estimate.to_numpy().sum())
    assert sizes == sorted(sizes)


@pytest.mark.parametrize("seed", SEEDS)
def test_filled_cells_meet_the_totals_and_known_cells_stay(seed):
    flows, geography, _ = random_country(seed)
    left, came, is_hidden = flows.sum(axis=1), flows.sum(axis=0), flows < 10
    filled = models.fill_suppressed(flows.mask(is_hidden), left, came, **geography)
    assert_is_matrix(filled)
    assert filled.mask(is_hidden).equals(flows.mask(is_hidden))
    assert_allclose([filled.sum(axis=1), filled.sum(axis=0)], [left, came], rtol=1e-7)


def test_spread_flows_keep_each_pair_and_the_profile():
    flows, _, _ = random_country(1)
    groups = pd.MultiIndex.from_product([["male", "female"], ["0-14", "15+"]], names=["sex", "age"])
    parts = models.spread_flows(flows, pd.Series([1, 4, 2, 3], groups))
    pairs = parts.groupby(["origin", "destination"], as_index=False)["flow"].sum()
    assert_allclose(migration.flow_matrix(pairs).loc[flows.index, flows.index], flows)
    shares = parts.groupby(["sex", "age"])["flow"].sum()[groups] / flows.to_numpy().sum()
    assert_allclose(shares, [0.1, 0.4, 0.2, 0.3])


def test_what_cannot_be_estimated_is_refused():
    def of(*values):
        return pd.Series(values, list("ABC")[: len(values)], dtype=float)

    stocks, hidden = square([[90, 10], [5, 95]]), square([[0, np.nan], [8, 0]])
    one_way = square([[0, 0], [1, 0]])
    for words, attempt in {
        "different totals": lambda: models.flows_from_totals(of(5, 5), of(5, 6)),
        "above zero": lambda: models.flows_from_totals(of(5, 5), of(5, 5), total=np.nan),
        "adds up to 3": lambda: models.flows_from_net(of(5, -2), total=50),
        "too few": lambda: models.flows_from_net(of(5, -5), total=5),
        "how many people": lambda: models.flows_from_net(of(5, -5)),
        "less than their known": lambda: models.fill_suppressed(hidden, of(3, 7), of(7, 3)),
        "every group": lambda: models.spread_flows(stocks, of(1, np.nan)),
        "missing or negative": lambda: migration.flows_from_stocks(stocks, hidden),
        "where they were born": lambda: migration.flows_from_stocks(stocks, one_way),
        "than residents": lambda: migration.flows_from_stocks(stocks, stocks, deaths=of(96, 0)),
        "Choose one": lambda: migration.flows_from_stocks(stocks, stocks, "most"),
    }.items():
        with pytest.raises(InputError, match=words):
            attempt()
    for attempt in (
        lambda: models.flows_from_totals(of(10, 1, 1), of(10, 1, 1)),
        lambda: models.flows_from_net(of(-5, 5), seed=one_way),
        lambda: models.fill_suppressed(hidden, of(3, 9), of(9, 3)),
    ):
        with pytest.raises(FitError):
            attempt()
