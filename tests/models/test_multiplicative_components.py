from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from geodemog import FitError, InputError
from geodemog.migration import flow_matrix
from geodemog.models import components
from geodemog.models._balancing import balance_factors

PUBLISHED = Path(__file__).parents[1] / "published"


@pytest.fixture
def flows():
    values = np.random.default_rng(0).integers(1, 90, (7, 7)).astype(float)
    values[0, 1], values[2, 5] = 0, np.nan
    return pd.DataFrame(values).mask(np.eye(7, dtype=bool))


def test_korea(shared):
    parts = components(pd.read_csv(shared / "reference/korea_2020_flows.csv"))
    assert parts.interaction.loc["Busan", "Gyeongsangnam-do"] == pytest.approx(7.9475615, abs=1e-7)


@pytest.mark.parametrize(("coding", "added"), [("total", 0), ("geometric", 0.5)])
def test_the_parts_multiply_to_the_flows(flows, coding, added):
    parts = components(flows, coding=coding)
    product = parts.total * np.outer(parts.origin, parts.destination) * parts.interaction
    assert parts.added_to_zeros == added
    np.testing.assert_allclose(product, flows.replace(0, added))


def test_geometric_means_are_one(flows):
    parts = components(flows, coding="geometric")
    logs = np.log(parts.interaction)
    means = np.log(parts.origin).mean(), np.log(parts.destination).mean()
    np.testing.assert_allclose([*logs.mean(axis=0), *logs.mean(axis=1), *means], 0, atol=1e-10)


def test_quasi_independence_meets_the_margins_without_interaction(flows):
    expected = components(flows, quasi_independence=True).expected
    for axis in (0, 1):
        np.testing.assert_allclose(expected.sum(axis=axis), flows.sum(axis=axis))
    assert np.linalg.matrix_rank(expected.iloc[3:, :3], tol=1e-8) == 1


def test_a_hub_leaves_nothing_to_expect_between_its_spokes():
    star = pd.DataFrame([[0, 4, 6], [3, 0, 0], [9, 0, 0]])
    np.testing.assert_allclose(components(star, quasi_independence=True).expected.fillna(0), star)


def test_what_cannot_be_split(flows):
    with pytest.raises(FitError, match="three regions"):
        components(flows.iloc[:2, :2], coding="geometric")
    with pytest.raises(InputError, match="Nobody moved"):
        components(flows * 0)
    with pytest.raises(InputError, match="total, geometric"):
        components(flows, coding="sum")


def test_balancing_gives_the_published_egyptian_table():
    flows = pd.read_csv(PUBLISHED / "egypt_flows_2012_2016.csv").query("sex == 'female'")
    seed = flow_matrix(flows)
    margins = pd.read_csv(PUBLISHED / "egypt_two_stage_margins.csv", index_col=0)
    margins = margins.query("sex == 'female'").loc[seed.index]
    rows, columns = margins[["out_migrants", "in_migrants"]].to_numpy(float).T
    a, b = balance_factors(seed.to_numpy(), rows, columns * rows.sum() / columns.sum())
    printed = flow_matrix(pd.read_csv(PUBLISHED / "egypt_loglinear_female.csv"))
    assert (seed * np.outer(a, b) - printed).abs().max(axis=None) < 2.5


@pytest.mark.parametrize("steepness", [1, 30, 100, 200])
def test_balancing_recovers_a_steeply_decaying_matrix(steepness):
    random = np.random.default_rng(steepness)
    points = random.random(120) + 1j * random.random(120)
    seed = np.exp(-steepness * abs(points[:, None] - points)) * (1 - np.eye(120))
    truth = seed * np.outer(*random.lognormal(0, 1.5, (2, 120)))
    a, b = balance_factors(seed, truth.sum(axis=1), truth.sum(axis=0))
    np.testing.assert_allclose((seed * np.outer(a, b)).sum(axis=0), truth.sum(axis=0), rtol=1e-9)


@pytest.mark.parametrize("columns", [[5.0, 1.0], [1.0, 9.0]])
def test_impossible_margins(columns):
    with pytest.raises(FitError, match="cannot be scaled"):
        balance_factors(1 - np.eye(2), np.array([5.0, 1.0]), np.array(columns))
