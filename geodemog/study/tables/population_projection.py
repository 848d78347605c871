"""The population to come, by region, sex and age, and how well the method has foreseen it."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog.models._projection_errors import Spread, Trial
from geodemog.population._arrays import Floats
from geodemog.study.catalogue import TABLES
from geodemog.study.lacking import term
from geodemog.study.projections import projection_of
from geodemog.study.projections.record import hindcasts_of
from geodemog.study.selection import Selection


@TABLES.add("population_projection", "ages")
def population_projection(
    study: Selection,
    *,
    year: int | str | None = None,
    method: str | None = None,
    scenario: str | None = None,
) -> pd.DataFrame:
    """People by region, sex and age, every five years up to a year, with 80% intervals."""
    found = projection_of(study, year=year, method=method, scenario=scenario)
    if study.sex not in (ALL, *found.sexes):
        raise UnavailableError(said("need_populations_of_sex", sex=term(study.sex)))
    lower, upper = found.cell_intervals()
    columns = {"population": found.people, "lower": lower, "upper": upper}
    rows = pd.MultiIndex.from_product(
        [found.codes, found.years, found.sexes, found.ages], names=["code", "year", "sex", "age"]
    )
    table = pd.DataFrame({name: x.swapaxes(0, 1).ravel() for name, x in columns.items()}, rows)
    table = table.reset_index(["year", "sex", "age"])
    return study.named(table if study.sex == ALL else table[table["sex"] == study.sex])


def _errors(trial: Trial, projected: Floats) -> dict[str, float]:
    gaps = 100 * (projected - trial.actual) / trial.actual.sum()
    return {"cell_error": np.abs(gaps).sum(), "total_error": np.abs(gaps.sum(axis=(1, 2))).sum()}


@TABLES.add("population_backtest", "ages", "years")
def population_backtest(study: Selection) -> pd.DataFrame:
    """How far cohort change from each earlier date missed the later counts, beside no change."""
    if not (hindcasts := hindcasts_of(study)):
        raise UnavailableError(said("cohort_need_three_counts"))
    rows = []
    for past in hindcasts:
        trial, spread = past.trial, Spread()
        when = {"launch": past.launch, "year": past.date, "years_ahead": trial.horizon}
        coverage = {
            "cell_coverage": 100 * spread.coverage(*trial.compared()),
            "total_coverage": 100 * spread.coverage(*trial.compared(trial.everyone)),
        }
        rows.append(when | {"method": "cohort_change"} | _errors(trial, trial.projected) | coverage)
        rows.append(when | {"method": "no_change"} | _errors(trial, trial.launch))
    return pd.DataFrame(rows)
