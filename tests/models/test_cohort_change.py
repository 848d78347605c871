"""Cohort change, against populations whose future is known by construction."""

import runpy
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from geodemog import InputError
from geodemog.models import cohort_change
from geodemog.models._projection_errors import Spread

ROOT = Path(__file__).parents[2]
SERIES = ROOT.parent / "shared/real/ages-over-time"
AGES = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]
ROWS = pd.MultiIndex.from_product([list("ABCD"), ["male", "female"]])


def people_in(result, year):
    wide = result["population"].xs(year, level="year").unstack("age")
    return wide.reindex(index=ROWS, columns=AGES).to_numpy()


def random_counts(seed, mean=500):
    random = np.random.default_rng(seed)
    return [pd.DataFrame(random.poisson(mean, (8, 18)), ROWS, AGES) for _ in range(2)]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shrink", [0, 0.25])
def test_a_closed_population_with_constant_survival_is_reproduced(seed, shrink):
    """Without shrinking, each region may have rates of its own."""
    random, kinds = np.random.default_rng(seed), 2 if shrink else 8
    survival = np.resize(random.uniform(0.6, 1, (kinds, 17)), (8, 17))
    children = np.resize(random.uniform(0.1, 0.3, kinds), 8)
    path = [random.uniform(10, 1e5, (8, 18))]
    for _ in range(5):
        aged = np.column_stack([path[-1][:, :16], path[-1][:, 16:].sum(axis=1)]) * survival
        path.append(np.column_stack([children * aged[1::2, 2:9].sum(axis=1).repeat(2), aged]))
    counts = (pd.DataFrame(x, ROWS, AGES) for x in path[:2])
    result = cohort_change(*counts, (2000, 2005), 2025, shrink=shrink)
    for step, year in enumerate(range(2005, 2026, 5), 1):
        np.testing.assert_allclose(people_in(result, year), path[step])


@pytest.mark.parametrize("gap", [3, 5, 7, 10, 10.41, 13])
@pytest.mark.parametrize(
    "edges", [range(86), range(0, 86, 5), [0, 1, 5, 10, 15, 25, 35, 50, 65, 85]]
)
def test_steady_growth_is_carried_on_whatever_the_gap_and_the_groups(gap, edges):
    edges, ages = list(edges), np.arange(110) + 0.5
    counts = np.add.reduceat(1e4 * np.exp(-0.015 * ages - (ages / 78) ** 6), edges)
    labels = [f"{a}-{b - 1}" if b > a + 1 else str(a) for a, b in pairwise(edges)]
    later = pd.DataFrame([counts], ["A"], [*labels, "85+"])
    result = cohort_change(later * np.exp(-0.015 * gap), later, (2020 - gap, 2020), 2037)
    assert list(result.index.unique("year")) == [2020, 2025, 2030, 2035, 2037]
    found, expected = result["population"].xs(2037, level="year"), counts * np.exp(0.015 * 17)
    assert np.abs(found - expected).sum() / expected.sum() < 0.02


@pytest.mark.parametrize("levels", [["year"], ["sex", "year"], ["year", "sex", "age"]])
@pytest.mark.parametrize("seed", range(2))
def test_regions_add_up_to_the_national_projection(seed, levels):
    other = cohort_change(*random_counts(seed + 10, 900), (2009, 2020), 2033)
    national, counts = other["population"].groupby(levels).sum(), random_counts(seed)
    held = cohort_change(*counts, (2009, 2020), 2033, national=national)
    sums = held["population"].drop(2020, level="year").groupby(levels).sum()
    np.testing.assert_allclose(sums, national[sums.index])
    np.testing.assert_allclose(people_in(held, 2020), counts[1])


@pytest.mark.parametrize("seed", range(6))
def test_nearly_empty_regions_stay_small_and_never_negative(seed):
    result = cohort_change(*random_counts(seed, 0.7), (2015 - seed, 2020), 2060)
    assert (result["lower"] >= 0).all()
    assert result["population"].between(result["lower"], result["upper"]).all()
    assert result["population"].max() < 20


def test_a_cohort_that_grew_gains_a_number_and_not_a_multiple():
    earlier = pd.DataFrame(100.0, ["A"], AGES)
    later = earlier.assign(**{"20-24": 1000.0, "25-29": 1000.0})
    result = cohort_change(earlier, later, (2015, 2020), 2025)
    assert result.at[("A", 2025, "all", "25-29"), "population"] == pytest.approx(1900)


def test_a_fall_in_births_does_not_come_back_at_every_long_step():
    earlier = pd.DataFrame(100.0, ["A"], AGES)
    result = cohort_change(earlier, earlier.assign(**{"0-4": 80.0}), (2010, 2020), 2030)
    assert result.at[("A", 2030, "all", "5-9"), "population"] == pytest.approx(80)


def test_unknown_ages_are_shared_out_on_the_ages_that_both_counts_have():
    earlier, later = random_counts(0)
    earlier = earlier[AGES[:15]].assign(**{"75+": earlier[AGES[15:]].sum(axis=1)})
    result = cohort_change(earlier, later.assign(unknown=90), (2010, 2020), 2030)
    assert result.index.unique("age")[-1] == "75+"
    assert result["population"].xs(2020, level="year").sum() == pytest.approx(
        later.sum().sum() + 720
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x: {"later": x.drop("D")}, "differ in D"),
        (lambda x: {"later": x - 1000}, "negative"),
        (lambda x: {"later": x.assign(**{"5-9": np.nan})}, "missing for"),
        (lambda x: {"later": x[AGES[3:]]}, "from birth"),
        (lambda x: {"later": x.rename({"male": "m"})}, "must hold the sexes"),
        (lambda x: {"dates": (2020, 2015)}, "earlier first"),
        (lambda x: {"year": 2020}, "from 2021 to 2120"),
        (lambda x: {"shrink": 2}, "from 0 to 1"),
        (lambda x: {"national": pd.Series({2030: 1e5})}, "for 2025"),
    ],
)
def test_bad_input_is_refused(change, words):
    earlier, later = random_counts(0)
    given = {"earlier": earlier, "later": later, "dates": (2015, 2020), "year": 2030}
    with pytest.raises(InputError, match=words):
        cohort_change(**given | change(later))


@pytest.mark.skipif(not SERIES.exists(), reason="needs the real series")
def test_it_beats_plain_ratios_on_real_series_and_its_intervals_hold():
    script = runpy.run_path(ROOT / "benchmarks/projection_errors.py")
    plain = {"sweden": 4.90, "australia": 5.00, "new_zealand": 6.40, "florida": 9.52}
    ratios, held = [], []
    for name, expected in plain.items():
        series = script["read"](next(SERIES.glob(f"{name}*")))
        found = script["accuracy"](*series)
        assert found["plain cells"] == pytest.approx(expected, abs=0.006)
        ratios.append(found["cells"] / expected)
        held.append(
            Spread().coverage(*script["pooled"](script["trials_of"](*series).values(), "cells"))
        )
    assert np.mean(ratios) <= 0.93
    assert 0.75 < np.mean(held) < 0.87
