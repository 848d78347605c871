from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from geodemog import InputError
from geodemog.migration import balance, communities, flow_matrix, lifetime, system_indices

PUBLISHED = Path(__file__).parents[1] / "published"


def long(*rows, value="flow"):
    return pd.DataFrame(rows, columns=["origin", "destination", value])


def test_egypt():
    flows = pd.read_csv(PUBLISHED / "egypt_flows_2012_2016.csv")
    flows = flows.groupby(["origin", "destination"], as_index=False)["flow"].sum()
    table, indices = balance(flows), system_indices(flows)
    assert table.loc["القاهرة"].iloc[:3].tolist() == [212_498, 244_366, -31_868]
    assert table.loc["الجيزة", "net_migration"] == 180_160
    assert (table.net_migration > 0).sum() == 12
    assert table.net_rate.isna().all()
    assert indices["migrants"] == 1_030_628
    assert indices["effectiveness"] == pytest.approx(49.74, abs=0.005)
    assert not {"intensity", "mean_distance"} & set(indices.index)


def test_australia_leaves_out_the_stayers():
    flows = pd.read_csv(PUBLISHED / "australia_flows_2001_2006.csv", index_col=0)
    printed = pd.read_csv(PUBLISHED / "australia_rates_2001_2006.csv", index_col=0)
    table = balance(flows.iloc[:, ::-1], printed.pop("mean_population")[::-1])
    np.testing.assert_allclose(table[printed.columns], printed, rtol=0, atol=0.0051)
    assert system_indices(flows)["migrants"] == 778_598


def test_korea(shared):
    flows = pd.read_csv(shared / "reference/korea_2020_flows.csv")
    people = pd.read_csv(shared / "reference/korea_2020_population.csv", index_col=0).population
    expected = {
        "migrants": 2_534_114,
        "intensity": 4.8893725,
        "effectiveness": 7.6724252,
        "aggregate_net_rate": 0.3751334,
        "mean_distance": 112.794325,
        "connectivity": 1,
        "inequality": 0.5409676,
        "coefficient_of_variation": 3.1378535,
        "flow_gini": 0.7090337,
        "out_field_gini": 0.6618892,
        "in_field_gini": 0.6318539,
    }
    indices = system_indices(flows, people, flows).drop("median_distance")
    assert indices.to_dict() == pytest.approx(expected, rel=2e-7)


@pytest.mark.parametrize("size", [3, 4, 9, 30, 220])
def test_indices_with_zeros_and_unknown_pairs(size):
    random = np.random.default_rng(size)
    values = random.poisson(random.gamma(0.6, 9, (size, size))).astype(float)
    values[random.random(values.shape) < 0.2] = np.nan
    km = random.uniform(1, 900, values.shape)
    known = ~np.isnan(values) & ~np.eye(size, dtype=bool)
    cells = values[known]
    moves = np.repeat(km[known], cells.astype(int))
    sizes, counts = np.unique(cells, return_counts=True)
    gaps = counts @ abs(sizes[:, None] - sizes) @ counts
    expected = {
        "migrants": len(moves),
        "mean_distance": moves.mean(),
        "median_distance": np.quantile(moves, 0.5, method="inverted_cdf"),
        "connectivity": (cells > 0).mean(),
        "inequality": abs(cells / cells.sum() - 1 / len(cells)).sum() / 2,
        "coefficient_of_variation": cells.std() / cells.mean(),
        "flow_gini": gaps / (2 * (len(cells) - 1) * cells.sum()),
    }
    indices = system_indices(pd.DataFrame(values), distances=pd.DataFrame(km)[::-1])
    assert indices[list(expected)].to_dict() == pytest.approx(expected)


def test_one_direction_of_a_long_distance_serves_both():
    flows = long(("a", "b", 1), ("b", "a", 3))
    one, two = ("a", "b", 10), ("b", "a", 30)
    assert system_indices(flows, None, long(one, value="distance"))["mean_distance"] == 10
    assert system_indices(flows, None, long(one, two, value="distance"))["mean_distance"] == 25
    with pytest.raises(InputError, match="a to b"):
        system_indices(flows, None, long(("a", "c", 1), value="distance"))


def test_unknown_is_not_zero():
    flows = long(("a", "b", 5), ("b", "a", None), ("b", "c", None), ("c", "c", 9))
    table = balance(flows.astype({"flow": "Int64"}), pd.Series({"a": 0, "b": 50, "c": np.nan}))
    np.testing.assert_array_equal(table.out_migrants, [5, np.nan, 0])
    np.testing.assert_array_equal(table.in_rate, [np.nan, 100, np.nan])
    np.testing.assert_array_equal(table.effectiveness, [-100, np.nan, np.nan])


def test_nobody_moved():
    flows = long(("a", "b", 0))
    assert system_indices(flows).dropna().to_dict() == {"migrants": 0, "connectivity": 0}
    with pytest.raises(InputError, match="Nobody moved"):
        communities(flows)


def test_a_clean_matrix_is_not_copied_and_no_matrix_is_changed():
    clean, stayers = pd.DataFrame(1 - np.eye(3)), pd.DataFrame(np.ones((3, 3)))
    assert np.shares_memory(flow_matrix(clean).to_numpy(), clean.to_numpy())
    assert clean.index.name is None
    assert flow_matrix(stayers).equals(clean)
    assert stayers.to_numpy().all()


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        (long(("a", "b", 1), ("a", "b", 2)), "Repeated pairs in the flows: a to b"),
        (long(("a", "b", -1), ("b", "a", np.nan)), "Negative or infinite flows: a to b"),
        (long(("a", "b", np.inf)), "infinite flows: a to b"),
        (long(("a", None, 1)), "lack an origin or a destination"),
        (long(("a", "b", "few")), "numbers only"),
        (long(("a", "b", 1), value="count"), "no column 'flow'"),
        (long(("a", "a", 1)), "at least two regions"),
        (long(), "at least two regions"),
        (pd.DataFrame(1, ["a", "b"], ["a", "c"]), "one side only: b, c"),
        (np.ones((2, 2)), "DataFrame"),
    ],
)
def test_bad_flows(flows, message):
    with pytest.raises(InputError, match=message):
        flow_matrix(flows)


@pytest.mark.parametrize("size", [40, 400], ids=["all links", "strongest links"])
def test_planted_communities(size):
    planted = np.repeat([3, 1, 2], [size // 5, size // 2, size * 3 // 10])
    values = np.random.default_rng(0).poisson(np.where(planted[:, None] == planted, 30, 2))
    np.fill_diagonal(values, 0)
    found = communities(pd.DataFrame(values))
    assert found.membership.tolist() == planted.tolist()
    groups = [np.flatnonzero(planted == number) for number in (1, 2, 3)]
    expected = nx.community.modularity(nx.from_numpy_array(values + values.T), groups)
    assert found.modularity == pytest.approx(expected)


def test_communities_ignore_the_order_of_regions():
    random = np.random.default_rng(1)
    flows = pd.DataFrame(random.poisson(0.2, (60, 60)))
    order = random.permutation(60)
    shuffled = communities(flows.iloc[order, order]).membership
    assert list(shuffled.index) == list(order)
    assert shuffled.to_dict() == communities(flows).membership.to_dict()


def test_negative_stayers_are_refused():
    with pytest.raises(InputError, match="Negative"):
        lifetime(pd.DataFrame([[60, 20], [15, -8]]))
