"""Sparse flows give what their matrix gives, and a large study never makes that matrix."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import geodemog
from geodemog import models
from geodemog.joining import flows as joined
from geodemog.migration._sparse import SparseFlows
from geodemog.models._open_cells import is_all_open, open_among_listed
from geodemog.models._sparse_gravity import SparseFit, sparse_gravity
from geodemog.models._support import fillable
from geodemog.population import _points, distance_matrix
from geodemog.population._points import Points
from geodemog.study import distances, outlook, pairs
from geodemog.study.tables import gravity


def country(size, partners, seed):
    """Places, five of them on a far island, and flows to near ones, with zeros and suppression."""
    random = np.random.default_rng(seed)
    codes = np.array([f"R{number:04}" for number in range(size)])
    lon, lat = random.uniform(-140, -134, size), random.uniform(-40, -35, size)
    lon[:5] -= 12
    people = random.integers(5_000, 90_000, size)
    places = pd.DataFrame({"id": codes, "lat": lat, "lon": lon, "population": people})
    pulls = ((0.2 + np.hypot(lon - x, lat - y)) ** -2 for x, y in zip(lon, lat, strict=True))
    reached = np.concatenate([random.choice(size, partners, False, p / p.sum()) for p in pulls])
    counts = (random.geometric(0.1, len(reached)) - 1).astype(object)
    counts[random.random(len(reached)) < 0.04] = "x"
    ends = {"origin": np.repeat(codes, partners), "destination": codes[reached]}
    return places, pd.DataFrame({**ends, "flow": counts})


def load(folder, places, flows, **options):
    files = {"flows": folder / "flows.csv", "population": folder / "places.csv"}
    flows.to_csv(files["flows"], index=False)
    places.to_csv(files["population"], index=False)
    return geodemog.load(**files, boundaries=files["population"], **options)


def random_square(seed, size=12):
    random = np.random.default_rng(seed)
    values = random.choice([0, np.nan, 1, 5], (size, size), p=[0.82, 0.08, 0.05, 0.05])
    np.fill_diagonal(values, 0)
    return values


@pytest.mark.parametrize("absent", [0.0, np.nan])
@pytest.mark.parametrize("seed", range(4))
def test_a_list_reads_as_its_matrix(seed, absent):
    values = random_square(seed)
    if absent != 0:  # most pairs unknown, and a few known zeros
        values = np.where(np.isnan(values), 0, np.where(values == 0, np.nan, values))
        np.fill_diagonal(values, 0)
    whole = SparseFlows.of_square(pd.RangeIndex(12), values, absent)
    flows = SparseFlows(whole.regions, whole.origin, whole.destination, whole.flow, absent)
    every, same = np.arange(12), np.testing.assert_array_equal
    same(flows.at(every[:, None], every), values)
    same(flows.margins(), [np.nansum(values, axis=axis) for axis in (1, 0)])
    same(flows.known_counts(), [(values >= 0).sum(axis=axis) - 1 for axis in (1, 0)])
    same(flows.with_either_way(), np.nonzero((values > 0) | (values.T > 0)))
    same(flows.without_last().square, values[:-1, :-1])
    group = every % 4 - 1
    belongs = (group[:, None] == np.arange(3)).astype(float)
    same(flows.summed(group, 3), belongs.T @ np.nan_to_num(values) @ belongs)
    same(flows.unknown_between(group, 3), belongs.T @ np.isnan(values) @ belongs)
    hidden = values.copy()
    hidden[every[1:], every[:-1]] = np.nan
    same(flows.with_unknown(every[1:], every[:-1]).square, hidden)


def test_cells_said_to_be_open_can_all_be_filled():
    verdicts = []
    for seed in range(150):
        values = random_square(seed, 5)
        verdicts.append(is_all_open(SparseFlows.of_square(pd.RangeIndex(5), values)))
        known, moved = (values >= 0) & ~np.eye(5, dtype=bool), values > 0
        if verdicts[-1]:
            wanted = known & np.outer(moved.any(axis=1), moved.any(axis=0))
            np.testing.assert_array_equal(fillable(known, moved)[0], wanted)
    assert 20 < sum(verdicts) < 130


def test_the_open_cells_of_a_list_are_those_of_its_matrix():
    with_closed_cells = 0
    for seed in range(150):
        values = np.random.default_rng(seed).choice([np.nan, 0, 3], (6, 6), p=[0.5, 0.3, 0.2])
        np.fill_diagonal(values, 0)
        flows = SparseFlows.of_square(pd.RangeIndex(6), values, np.nan)
        is_open, effects = open_among_listed(flows)
        wanted = fillable((values >= 0) & ~np.eye(6, dtype=bool), values > 0)
        assert (list(is_open), effects) == (
            list(wanted[0][flows.origin, flows.destination]),
            wanted[1],
        )
        with_closed_cells += not is_open.all()
    assert with_closed_cells > 50


@pytest.mark.parametrize("most_without_a_tree", [0, 49**2])
def test_the_nearest_points_include_ties(monkeypatch, most_without_a_tree):
    monkeypatch.setattr(_points, "_FEW_PAIRS", most_without_a_tree)
    lon, lat = (pd.Series(axis.ravel(), dtype=float) for axis in np.mgrid[-3:4, -3:4])
    km = distance_matrix(lon, lat).to_numpy()
    found = np.zeros(km.shape, bool)
    found[Points.checked(lon, lat).nearest(np.arange(49), 4)] = True
    np.testing.assert_array_equal(found, km <= np.sort(km, axis=1)[:, [3]])


TABLES = [
    *("flows", "migration", "streams", "field_ginis", "network", "backbone", "indices"),
    *("exchange", "movers", "distance_decay", "corridors", "projection"),
]


@pytest.mark.parametrize(("seed", "absent"), [(1, "zero"), (2, "suppressed")])
def test_sparse_and_dense_give_the_same_tables(tmp_path, monkeypatch, seed, absent):
    places, men = country(90, 7, seed)
    women = men.assign(flow=men["flow"].to_numpy()[::-1]).iloc[20:]
    flows = pd.concat([men.assign(sex="male"), women.assign(sex="female")])
    monkeypatch.setattr(gravity, "_LEAST_FOR_SPARSE_FIT", 0)
    study = load(tmp_path, places, flows, absent=absent)
    sparse = {name: study.table(name) for name in TABLES}
    assert isinstance(gravity.summary_fit(study._selection), SparseFit)
    assert study._selection.pairs.has_unknown
    np.testing.assert_array_equal(study._selection.pairs.square, study._selection.matrix)

    monkeypatch.setattr(joined, "DENSE_SHARE", 0)
    study = load(tmp_path, places, flows, absent=absent)
    for name in TABLES:
        pd.testing.assert_frame_equal(sparse[name], study.table(name), rtol=1e-5, obj=name)
    ties = study.table("components", quasi_independence=True)
    every = models.components(study._selection.matrix, quasi_independence=True).expected.stack()
    wanted = every.reindex(pd.MultiIndex.from_frame(ties[["origin", "destination"]]))
    np.testing.assert_allclose(ties["expected"], wanted, rtol=1e-8)


@pytest.mark.parametrize("absent", ["zero", "suppressed"])
def test_sparse_and_dense_give_the_same_forecasts(tmp_path, monkeypatch, absent):
    places = country(40, 6, 0)[0]
    flows = pd.concat(country(40, 6, year)[1].assign(period=year) for year in range(2011, 2017))

    def tables():
        study = load(tmp_path, places, flows, absent=absent)
        names = ("forecast_migration", "backtest", "projection")
        found = [study.table(name, method="smoothed", horizon=2) for name in names]
        return found, "layers" in vars(outlook.outlook_of(study._selection))

    sparse, has_matrices = tables()
    assert not has_matrices
    monkeypatch.setattr(outlook, "SPARSE_METHODS", ())
    dense, has_matrices = tables()
    assert has_matrices
    for found, wanted in zip(sparse, dense, strict=True):
        pd.testing.assert_frame_equal(found, wanted, rtol=1e-8)


def as_arrays(size, seed, absent):
    places, flows = country(size, 12, seed)
    flows = flows[flows["origin"] != "R0007"]  # a region that nobody left
    flows = flows.assign(flow=pd.to_numeric(flows["flow"], errors="coerce"))
    matrix = geodemog.migration.flow_matrix(flows)
    if absent != 0:
        known = geodemog.migration.flow_matrix(flows.assign(flow=1)) == 1
        matrix = matrix.where(known | np.eye(size, dtype=bool))
    places = places.set_index("id").loc[matrix.index]
    return matrix, places["lon"], places["lat"]


@pytest.mark.parametrize("decay", ["power", "exponential"])
@pytest.mark.parametrize("absent", [0.0, np.nan])
def test_the_sparse_fit_is_the_fit_on_the_matrix(decay, absent):
    matrix, lon, lat = as_arrays(390, 3, absent)
    flows = SparseFlows.of_square(matrix.index, matrix.to_numpy(), absent)
    found = sparse_gravity(flows, Points.checked(lon, lat), decay)
    wanted = models.gravity(matrix, distance_matrix(lon, lat), decay=decay)
    pd.testing.assert_frame_equal(found.coefficients, wanted.coefficients, rtol=1e-6, atol=0)
    assert (found.cpc, found.pairs) == (pytest.approx(wanted.cpc, rel=1e-7), wanted.pairs)


@pytest.mark.parametrize("absent", [0.0, np.nan])
def test_two_regions_at_one_point_are_refused_in_the_same_words(absent):
    matrix, lon, lat = as_arrays(40, 4, absent)
    matrix.iloc[20, 30] = 5
    lon.iloc[20], lat.iloc[20] = lon.iloc[30], lat.iloc[30]
    flows = SparseFlows.of_square(matrix.index, matrix.to_numpy(), absent)
    with pytest.raises(geodemog.InputError) as dense:
        models.gravity(matrix, distance_matrix(lon, lat))
    with pytest.raises(geodemog.InputError) as sparse:
        sparse_gravity(flows, Points.checked(lon, lat), "power")
    assert str(sparse.value) == str(dense.value)


@pytest.mark.parametrize(("absent", "size"), [("zero", 2000), ("suppressed", 1500)])
def test_a_report_on_many_sparse_regions_makes_no_matrix(tmp_path, monkeypatch, absent, size):
    def refuse(*_):
        pytest.fail("a matrix of all the regions was asked for")

    monkeypatch.setattr(joined.Flows, "_matrix", refuse)
    monkeypatch.setattr(SparseFlows, "square", property(refuse))
    monkeypatch.setattr(distances, "distance_matrix", refuse)
    monkeypatch.setattr(pairs, "_as_matrix", refuse)
    study = load(tmp_path, *country(size, 4, 5), absent=absent)
    tracemalloc.start()
    try:
        for name in ("flows", "migration", "streams", "field_ginis", "backbone", "projection"):
            study.table(name)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * size**2 / 4
    study.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(f'id="{key}"' in page for key in ("flows", "distance", "structure", "outlook"))
    assert "only the power form" in page
