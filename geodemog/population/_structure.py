"""A population by sex, by age and by room."""

import numpy as np
import pandas as pd

from geodemog.population._age_groups import AgeGroups, ByAge, by_age, regrouped
from geodemog.population._arrays import Floats, aligned, ratio


def sex_ratio(males: pd.Series, females: pd.Series) -> pd.Series:
    """Males per 100 females: by region, by age, or among births.

    Parameters
    ----------
    males, females : pandas.Series
        Counts, matched by their labels, such as regions or ages. NaN is unknown.

    Returns
    -------
    pandas.Series
        `sex_ratio`, on the index of `males`. NaN where a count is unknown or there are no females.

    Raises
    ------
    InputError
        If a label is repeated or absent from `females`, or a count is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import sex_ratio
    >>> sex_ratio(pd.Series([105]), pd.Series([100])).tolist()
    [105.0]
    """
    index, (men, women) = aligned(number_of_males=males, number_of_females=females)
    return pd.Series(ratio(100 * men, women), index, name="sex_ratio")


def crowding(population: pd.Series, rooms: pd.Series) -> pd.Series:
    """People per room.

    Parameters
    ----------
    population : pandas.Series
        People, indexed by region. NaN is unknown.
    rooms : pandas.Series
        The number of rooms in each of those regions. NaN is unknown.

    Returns
    -------
    pandas.Series
        `crowding`, on the index of `population`. NaN where a count is unknown or there are no
        rooms.

    Raises
    ------
    InputError
        If a region is repeated or absent from `rooms`, or a count is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import crowding
    >>> crowding(pd.Series([30]), pd.Series([20])).tolist()
    [1.5]
    """
    regions, (people, space) = aligned(population=population, number_of_rooms=rooms)
    return pd.Series(ratio(people, space), regions, name="crowding")


def age_structure(population: ByAge) -> pd.DataFrame:
    """The shares of the young and the old, dependency ratios, and the median age.

    Parameters
    ----------
    population : pandas.DataFrame or pandas.Series
        People, as regions (rows) by age groups (columns such as "0-4" and "85+"), or a Series by
        age for one place. The groups must start at 0 and divide at 15 and 65.

    Returns
    -------
    pandas.DataFrame
        By region, or with the one row "total" for a Series:

        - `young_percent`, `working_percent`, `old_percent`: the per cent aged under 15, 15 to 64,
          and 65 or over
        - `dependency`: the young and the old per 100 people aged 15 to 64
        - `young_dependency`, `old_dependency`: its two parts
        - `median_age`: in years, interpolated within its group; NaN if that is the open one

    Raises
    ------
    InputError
        If the age labels cannot be read, overlap or leave a gap, the groups do not divide at 0, 15
        and 65, or a count is negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import age_structure
    >>> table = age_structure(pd.Series({"0-14": 25, "15-64": 50, "65+": 25}))
    >>> table[["dependency", "median_age"]].to_numpy().tolist()
    [[100.0, 40.0]]
    """
    people = by_age(population, "population")
    groups = AgeGroups.of(people.columns)
    # Ages that stop at 65 lack the old, and asking for an open end makes `regrouped` say so.
    last_edge = groups.stops[-1] if groups.stops[-1] > 65 else np.inf
    young, working, old = regrouped(people, [0, 15, 65, last_edge]).to_numpy().T
    total = young + working + old
    columns = {
        "young_percent": ratio(100 * young, total),
        "working_percent": ratio(100 * working, total),
        "old_percent": ratio(100 * old, total),
        "dependency": ratio(100 * (young + old), working),
        "young_dependency": ratio(100 * young, working),
        "old_dependency": ratio(100 * old, working),
        "median_age": _median_ages(people.to_numpy(float)[:, groups.order], total, groups),
    }
    return pd.DataFrame(columns, people.index)


def _median_ages(counts: Floats, total: Floats, groups: AgeGroups) -> Floats:
    """Go back from the end of the median's group, by the share of it that lies past the middle."""
    past_middle = counts.cumsum(axis=1) - total[:, None] / 2
    rows, group = np.arange(len(counts)), (past_middle >= 0).argmax(axis=1)
    stops = np.where(np.isinf(groups.stops), np.nan, groups.stops)
    share = ratio(past_middle[rows, group], counts[rows, group])
    return np.asarray(stops[group] - groups.widths[group] * share)
