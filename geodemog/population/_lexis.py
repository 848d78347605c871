"""Rates and probabilities on the Lexis diagram."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said

_KEYS = ["year", "age", "cohort"]


def lexis_rates(
    deaths: pd.DataFrame, population: pd.DataFrame, births: pd.Series | None = None
) -> pd.DataFrame:
    """Death rates and probabilities in each square and parallelogram of the Lexis diagram.

    Parameters
    ----------
    deaths : pandas.DataFrame
        One row for each Lexis triangle, with the columns `year`, `age` (in completed years),
        `cohort` (the year of birth) and `deaths`.
    population : pandas.DataFrame
        People on 1 January, with the columns `year`, `age` and `population`.
    births : pandas.Series, optional
        Live births, indexed by year. Without them, a year's births are taken as its infants at the
        next 1 January plus those of them who died.

    Returns
    -------
    pandas.DataFrame
        A row for each figure that the deaths fill, with the columns `kind` (see Notes), `year`,
        `age`, `cohort`, `deaths`, `rate` (m, per person a year) and `probability` (q, from 0 to 1).
        A "period" row has no cohort, and a "cohort" row no year. NaN marks a figure whose
        population is not given.

    Raises
    ------
    InputError
        If a column is absent, or a cohort cannot be of that age in that year.

    Notes
    -----
    There is taken to be no migration. The kinds are:

    - "period": one year and age. m is over the mean of the year's first and last population, and q
      is 1 - (1 - q of the lower triangle)(1 - q of the upper)
    - "cohort": one cohort and age. q is over those who reached the age (at age 0, the births), and
      m over those alive on the 1 January between
    - "period_cohort": one year and cohort. q is over those alive at the year's start, and m over
      the mean of its start and end. `age` is that at the start; for the newborn it is missing, and
      q is over their births

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import lexis_rates
    >>> deaths = pd.DataFrame({"year": 2020, "age": 70, "cohort": [1950, 1949], "deaths": [8, 12]})
    >>> people = pd.DataFrame({"year": [2020, 2021], "age": 70, "population": [1010, 990]})
    >>> lexis_rates(deaths, people)[["kind", "rate"]].to_numpy().tolist()
    [['period', 0.02]]
    """
    lacking = [name for name in (*_KEYS, "deaths") if name not in deaths]
    if lacking := lacking + [
        name for name in ("year", "age", "population") if name not in population
    ]:
        raise InputError(f"The Lexis tables lack the columns {listed(lacking)}. Add them.")
    if len(odd := deaths[~(deaths["year"] - deaths["age"] - deaths["cohort"]).isin([0, 1])]):
        year, age, cohort = odd[_KEYS].iloc[0]
        raise InputError(
            said("method_impossible_cohort", cohort=f"{cohort:g}", age=f"{age:g}", year=f"{year:g}")
        )
    died = deaths.groupby(_KEYS)["deaths"].sum(skipna=False).to_dict()
    people = population.groupby(["year", "age"])["population"].sum(skipna=False).to_dict()

    def alive(year: int, age: int) -> float:
        return float(people.get((year, age), np.nan))

    def lower(year: int, age: int) -> float:
        return float(died.get((year, age, year - age), np.nan))

    def upper(year: int, age: int) -> float:
        return float(died.get((year, age, year - age - 1), np.nan))

    def reaching(year: int, age: int) -> float:
        start = alive(year, age - 1) - upper(year, age - 1) if age else np.nan
        start = start if age or births is None else births.get(year, np.nan)
        return alive(year + 1, age) + lower(year, age) if np.isnan(start) else float(start)

    def over(count: float, base: float) -> float:
        return count / base if base > 0 else np.nan

    rows: list[tuple[object, ...]] = []
    for y, x in sorted({(int(year), int(age)) for year, age, _ in died}):
        total = lower(y, x) + upper(y, x)
        spared = (1 - over(lower(y, x), reaching(y, x))) * (1 - over(upper(y, x), alive(y, x)))
        rows.append(
            (
                "period",
                y,
                x,
                None,
                total,
                over(total, (alive(y, x) + alive(y + 1, x)) / 2),
                1 - spared,
            )
        )
        total = lower(y, x) + upper(y + 1, x)
        rows.append(
            (
                "cohort",
                None,
                x,
                y - x,
                total,
                over(total, alive(y + 1, x)),
                over(total, reaching(y, x)),
            )
        )
        total, mean = upper(y, x) + lower(y, x + 1), (alive(y, x) + alive(y + 1, x + 1)) / 2
        rows.append(
            ("period_cohort", y, x, y - x - 1, total, over(total, mean), over(total, alive(y, x)))
        )
        if x == 0:
            total = lower(y, 0)
            rows.append(
                (
                    "period_cohort",
                    y,
                    None,
                    y,
                    total,
                    over(total, alive(y + 1, 0) / 2),
                    over(total, reaching(y, 0)),
                )
            )
    table = pd.DataFrame(rows, columns=["kind", *_KEYS, "deaths", "rate", "probability"])
    table = table.dropna(subset="deaths").astype(dict.fromkeys(_KEYS, "Int64"))
    return table.sort_values("kind", kind="stable", ignore_index=True)
