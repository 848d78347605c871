"""Rates and probabilities on the Lexis diagram."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said

_KEYS = ["year", "age", "cohort"]
# The kind, the three keys, the deaths, the rate and the probability.
_Row = tuple[str, int | None, int | None, int | None, float, float, float]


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
    lacking += [name for name in ("year", "age", "population") if name not in population]
    if lacking:
        raise InputError(f"The Lexis tables lack the columns {listed(lacking)}. Add them.")
    if len(odd := deaths[~(deaths["year"] - deaths["age"] - deaths["cohort"]).isin([0, 1])]):
        year, age, cohort = odd[_KEYS].iloc[0]
        raise InputError(
            said("method_impossible_cohort", cohort=f"{cohort:g}", age=f"{age:g}", year=f"{year:g}")
        )
    died = deaths.groupby(_KEYS)["deaths"].sum(skipna=False).to_dict()
    people = population.groupby(["year", "age"])["population"].sum(skipna=False).to_dict()

    diagram = _Diagram(died, people, births)
    rows = []
    for year, age in sorted({(int(year), int(age)) for year, age, _ in died}):
        rows.append(diagram.period(year, age))
        rows.append(diagram.cohort(year, age))
        rows.append(diagram.period_cohort(year, age))
        if age == 0:
            rows.append(diagram.newborn(year))
    table = pd.DataFrame(rows, columns=["kind", *_KEYS, "deaths", "rate", "probability"])
    table = table.dropna(subset="deaths").astype(dict.fromkeys(_KEYS, "Int64"))
    return table.sort_values("kind", kind="stable", ignore_index=True)


@dataclass(frozen=True)
class _Diagram:
    """The counts on a Lexis diagram, and the figures made of them. What is not given is NaN."""

    died: dict[tuple[int, int, int], float]  # by year, age and cohort
    people: dict[tuple[int, int], float]  # by year and age
    births: pd.Series | None

    def alive(self, year: int, age: int) -> float:
        """People of this age on 1 January."""
        return float(self.people.get((year, age), np.nan))

    def lower(self, year: int, age: int) -> float:
        """Deaths in the lower triangle: of those who reached this age during the year."""
        return float(self.died.get((year, age, year - age), np.nan))

    def upper(self, year: int, age: int) -> float:
        """Deaths in the upper triangle: of those who began the year at this age."""
        return float(self.died.get((year, age, year - age - 1), np.nan))

    def reaching(self, year: int, age: int) -> float:
        """Those who reach this age during the year: from its start if known, else from its end."""
        count = np.nan
        if age:
            count = self.alive(year, age - 1) - self.upper(year, age - 1)
        elif self.births is not None:
            count = float(self.births.get(year, np.nan))
        if np.isnan(count):
            return self.alive(year + 1, age) + self.lower(year, age)
        return count

    def period(self, year: int, age: int) -> _Row:
        """The square of one year and one age."""
        lower, upper = self.lower(year, age), self.upper(year, age)
        rate = _over(lower + upper, (self.alive(year, age) + self.alive(year + 1, age)) / 2)
        survive_lower = 1 - _over(lower, self.reaching(year, age))
        survive_upper = 1 - _over(upper, self.alive(year, age))
        return "period", year, age, None, lower + upper, rate, 1 - survive_lower * survive_upper

    def cohort(self, year: int, age: int) -> _Row:
        """Those who reach the age in this year, until their next birthday."""
        deaths = self.lower(year, age) + self.upper(year + 1, age)
        rate = _over(deaths, self.alive(year + 1, age))
        probability = _over(deaths, self.reaching(year, age))
        return "cohort", None, age, year - age, deaths, rate, probability

    def period_cohort(self, year: int, age: int) -> _Row:
        """Those who begin the year at this age, until its end."""
        deaths = self.upper(year, age) + self.lower(year, age + 1)
        rate = _over(deaths, (self.alive(year, age) + self.alive(year + 1, age + 1)) / 2)
        probability = _over(deaths, self.alive(year, age))
        return "period_cohort", year, age, year - age - 1, deaths, rate, probability

    def newborn(self, year: int) -> _Row:
        """Those who are born in the year, until its end."""
        deaths = self.lower(year, 0)
        rate = _over(deaths, self.alive(year + 1, 0) / 2)
        probability = _over(deaths, self.reaching(year, 0))
        return "period_cohort", year, None, year, deaths, rate, probability


def _over(count: float, base: float) -> float:
    return count / base if base > 0 else np.nan
