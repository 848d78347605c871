"""Project a population by sex and age from two counts (Hamilton and Perry)."""

import math
from numbers import Real

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, UNKNOWN, AgeGroup
from geodemog.models._cohort_steps import (
    FARTHEST,
    LONGEST_STEP,
    SHRINK,
    Experience,
    Step,
    years_up_to,
)
from geodemog.models._projection_errors import Spread, cells_of
from geodemog.population._age_groups import AgeGroups, by_age, on_common_ages, regrouped
from geodemog.population._arrays import Floats, as_floats, ratio

_OLD_AGE = 65


def with_open_end(table: pd.DataFrame) -> pd.DataFrame:
    """Ages in order, from birth. A last group among the old is taken to hold everyone older."""
    groups = AgeGroups.of(table.columns)
    is_whole = groups.starts[0] == 0 and (groups.is_open or groups.starts[-1] >= _OLD_AGE)
    if not is_whole or len(groups.starts) < 3:
        raise InputError(said("cohort_whole_ages", ages=listed(groups.labels, 4)))
    labels = [*groups.labels[:-1], AgeGroup(int(groups.starts[-1]), math.inf).label]
    return table.iloc[:, groups.order].set_axis(labels, axis=1)


def _checked(counts: pd.DataFrame) -> pd.DataFrame:
    """A count by (region, sex), with the people of unknown age shared among the ages."""
    if not isinstance(counts, pd.DataFrame) or counts.empty or counts.index.nlevels > 2:
        raise InputError(said("cohort_shape"))
    counts = by_age(counts, "population")
    counts = pd.DataFrame(as_floats(counts, "population"), counts.index, counts.columns)
    known = with_open_end(counts.drop(columns=UNKNOWN, errors="ignore"))
    unknown = counts[UNKNOWN].fillna(0) if UNKNOWN in counts else 0
    totals = known.sum(axis=1, skipna=False)
    if (lacking := totals.isna() | ((totals == 0) & (unknown > 0))).any():
        raise InputError(said("cohort_missing_cells", regions=listed(counts.index[lacking])))
    known = known.mul(1 + unknown / totals.where(totals > 0, 1), axis=0)
    if known.index.nlevels == 1:
        known.index = pd.MultiIndex.from_product([known.index, [ALL]])
    return known


def _sexes_in(index: pd.Index) -> list[str]:
    found = set(index.unique(1))
    if not (found <= {"male", "female"} or found == {ALL}):
        raise InputError(said("cohort_sexes", given=listed(index.unique(1)), names="male, female"))
    # In this order, since `_cohort_steps` takes the last sex for the mothers.
    return [sex for sex in (ALL, "male", "female") if sex in found]


def _held_to_nation(people: Floats, labels: dict[str, list[object]], national: pd.Series) -> Floats:
    """Scale the years after the launch, so that the regions add up to the nation's figures."""
    if not isinstance(national, pd.Series):
        raise InputError(said("cohort_national_shape", names="year, sex, age"))
    names = ["year"] if national.index.nlevels == 1 else list(national.index.names)
    if "year" not in names or not set(names) <= set(labels) or not national.index.is_unique:
        raise InputError(said("cohort_national_shape", names="year, sex, age"))
    wanted = {name: labels[name] for name in labels if name in names}
    wanted["year"] = wanted["year"][1:]
    cells = pd.MultiIndex.from_product(list(wanted.values()), names=list(wanted))
    given = national.rename_axis(names).rename("people").reset_index()
    given["people"] = as_floats(national, "population")
    found = cells.to_frame(index=False).merge(given, how="left")["people"].to_numpy(float)
    # `people` is [year, region, sex, age]. It is summed over all that `national` does not give.
    axes = [1, *(axis for axis, name in ((2, "sex"), (3, "age")) if name not in names)]
    sums = people[1:].sum(axis=tuple(axes), keepdims=True)
    wrong = ~np.isfinite(found) | (found < 0) | ((found > 0) & (sums.ravel() == 0))
    if wrong.any():
        places = (" ".join(map(str, cell)) for cell in cells[wrong])
        raise InputError(said("cohort_national_lacks", cells=listed(places)))
    factors = ratio(found.reshape(sums.shape), sums, otherwise=0)
    return np.concatenate([people[:1], people[1:] * factors])


def check_year(year: object, launch: int) -> int:
    """The year to project to, which the user may have written as text."""
    text = str(year).strip().removesuffix(".0")
    if not (text.isdecimal() and launch < int(text) <= launch + FARTHEST):
        first, last = str(launch + 1), str(launch + FARTHEST)
        raise InputError(said("cohort_year", given=str(year), first=first, last=last))
    return int(text)


def cohort_change(
    earlier: pd.DataFrame,
    later: pd.DataFrame,
    dates: tuple[float, float],
    year: int,
    *,
    national: pd.Series | None = None,
    shrink: float = SHRINK,
) -> pd.DataFrame:
    """Project regions by sex and age, from how their cohorts changed between two counts.

    A cohort that shrank goes on losing the same share, and one that grew gains the same number.
    Children keep their ratio to the women who could have borne them.

    Parameters
    ----------
    earlier, later : pandas.DataFrame
        People, with a row for each region, or for each (region, sex) with the sexes "male" and
        "female". The columns are ages from birth, such as "0-4" and "85+"; the result has the
        groups that both counts can give. A column "unknown" is shared out in proportion, and a
        last group from 65 up is taken to be open.
    dates : tuple of two floats
        When the two counts were made, in years, such as (2006.89, 2017.29): 1 to 25 years apart.
    year : int
        The last year to project to: 1 to 100 years after that of the later count.
    national : pandas.Series, optional
        A projection that the regions must add up to, in each year of the result after the first.
        Its index is the year, or has levels named "year" and "sex", "age" or both.
    shrink : float, default 0.25
        How far each region's ratios are drawn towards the nation's, from 0 to 1. Those of small
        cohorts are drawn further. With 0, each region's own ratios are used as they are.

    Returns
    -------
    pandas.DataFrame
        `population`, with the `lower` and `upper` bounds of its 80% interval, by region, year,
        sex and age. The years are the later count's, every fifth after it, and `year`. The
        intervals come from this method's errors in five countries, up to 20 years ahead.

    Raises
    ------
    InputError
        If a count is missing or negative, the counts' regions differ, the ages do not cover a
        whole life, `national` lacks a figure, or `dates`, `year` or `shrink` is out of range.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import cohort_change
    >>> ages = ["0-19", "20-39", "40-59", "60+"]
    >>> earlier = pd.DataFrame([[400, 300, 200, 100]], ["North"], ages)
    >>> later = pd.DataFrame([[450, 360, 240, 150]], ["North"], ages)
    >>> result = cohort_change(earlier, later, (2000, 2020), 2040)
    >>> round(result.at[("North", 2040, "all", "20-39"), "population"])
    405
    """
    if np.shape(dates) != (2,) or not all(isinstance(date, Real) for date in dates):
        raise InputError(said("cohort_dates", given=repr(dates), most=LONGEST_STEP))
    if not 1 <= dates[1] - dates[0] <= LONGEST_STEP:
        raise InputError(said("cohort_dates", given=repr(dates), most=LONGEST_STEP))
    if not 0 <= shrink <= 1:
        raise InputError(said("cohort_shrink", option="shrink", given=repr(shrink)))
    years = years_up_to(int(dates[1]), check_year(year, int(dates[1])))
    counts = [with_open_end(x) for x in on_common_ages(_checked(earlier), _checked(later))]
    regions, sexes = counts[1].index.unique(0), _sexes_in(counts[1].index)
    rows = pd.MultiIndex.from_product([regions, sexes])
    for count in counts:
        if len(odd := rows.symmetric_difference(count.index, sort=False)):
            raise InputError(said("cohort_regions_differ", regions=listed(odd.unique(0))))
    groups = AgeGroups.of(counts[0].columns)
    first, last = (x.reindex(rows).to_numpy().reshape(len(regions), len(sexes), -1) for x in counts)
    horizons = np.array(years, float) - years[0]
    experience = Experience(Step(groups.edges, dates[1] - dates[0]), first, last)
    people = experience.carried_forward(last, list(horizons), shrink)
    if national is not None:
        labels: dict[str, list[object]] = {"year": [*years], "sex": [*sexes]}
        people = _held_to_nation(
            people, labels | {"age": [*groups.labels]}, _on_ages(national, groups)
        )
    lower, upper = Spread().bounds(cells_of(people, groups.edges, horizons))
    columns = {"population": people, "lower": lower, "upper": upper}
    index = pd.MultiIndex.from_product(
        [regions, years, sexes, groups.labels], names=["region", "year", "sex", "age"]
    )
    return pd.DataFrame({name: x.swapaxes(0, 1).ravel() for name, x in columns.items()}, index)


def _on_ages(national: pd.Series, groups: AgeGroups) -> pd.Series:
    """A national projection with finer ages, summed into the result's."""
    index = national.index if isinstance(national, pd.Series) else pd.Index([])
    if "age" not in index.names or index.nlevels == 1 or not index.is_unique:
        return national
    wide = regrouped(with_open_end(national.unstack("age")), groups.edges)
    return pd.concat({age: wide[age] for age in wide}, names=["age"])
