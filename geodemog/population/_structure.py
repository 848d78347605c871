"""A population by sex, by age and by room."""

import numpy as np
import pandas as pd

from geodemog.population._age_groups import AgeGroups, ByAge, by_age, regrouped
from geodemog.population._arrays import aligned, ratio


def sex_ratio(males: pd.Series, females: pd.Series) -> pd.Series:
    """Males per 100 females: by region, by age, or among births.

    >>> sex_ratio(pd.Series([105]), pd.Series([100])).tolist()
    [105.0]
    """
    index, (men, women) = aligned(number_of_males=males, number_of_females=females)
    return pd.Series(ratio(100 * men, women), index, name="sex_ratio")


def crowding(population: pd.Series, rooms: pd.Series) -> pd.Series:
    """People per room.

    >>> crowding(pd.Series([30]), pd.Series([20])).tolist()
    [1.5]
    """
    regions, (people, space) = aligned(population=population, number_of_rooms=rooms)
    return pd.Series(ratio(people, space), regions, name="crowding")


def age_structure(population: ByAge) -> pd.DataFrame:
    """Per cent under 15, 15 to 64 and 65 or over; dependants per 100 aged 15 to 64; median age.

    The groups must divide at 15 and 65. The median is interpolated within its group, and is
    NaN if that is the open one.

    >>> table = age_structure(pd.Series({"0-14": 25, "15-64": 50, "65+": 25}))
    >>> table[["dependency", "median_age"]].to_numpy().tolist()
    [[100.0, 40.0]]
    """
    people = by_age(population, "population")
    groups = AgeGroups.of(people.columns)
    young, working, old = regrouped(people, [0, 15, 65, groups.stops[-1]]).to_numpy().T
    total = young + working + old
    counts = people.to_numpy(float)[:, groups.order]
    beyond = counts.cumsum(axis=1) - total[:, None] / 2
    at = np.arange(len(counts)), (beyond >= 0).argmax(axis=1)
    stops = np.where(np.isinf(groups.stops), np.nan, groups.stops)[at[1]]
    columns = {
        "young_percent": ratio(100 * young, total),
        "working_percent": ratio(100 * working, total),
        "old_percent": ratio(100 * old, total),
        "dependency": ratio(100 * (young + old), working),
        "young_dependency": ratio(100 * young, working),
        "old_dependency": ratio(100 * old, working),
        "median_age": stops - groups.widths[at[1]] * ratio(beyond[at], counts[at]),
    }
    return pd.DataFrame(columns, people.index)
