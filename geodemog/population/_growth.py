"""Change in population between dates."""

import numpy as np
import pandas as pd

from geodemog._errors import InputError
from geodemog.population._arrays import as_floats, ratio


def population_at(population: pd.DataFrame, date: float) -> pd.Series:
    """The population at any date, growing at a constant rate between or beyond the nearest two.

    `population` has a row a region and a column a date, in decimal years.

    >>> population_at(pd.DataFrame({2000: [100], 2010: [400]}), 2015).round(9).tolist()
    [800.0]
    """
    if population.shape[1] < 2 or not pd.api.types.is_numeric_dtype(population.columns):
        raise InputError("Give populations at two or more dates, with the years as columns.")
    known = population.sort_index(axis=1)
    dates, values = known.columns.to_numpy(float), as_floats(known, "population")
    if (values < 0).any() or not known.columns.is_unique:
        raise InputError("A population is negative, or a date is repeated. Correct it.")
    later = int(np.clip(np.searchsorted(dates, date), 1, len(dates) - 1))
    before, after = values[:, later - 1], values[:, later]
    share = (date - dates[later - 1]) / (dates[later] - dates[later - 1])
    if share in (0, 1):
        return pd.Series(after if share else before, known.index, name="population")
    # No rate leads to or from zero, so there the change is taken in a straight line.
    grows = (before > 0) & (after > 0)
    straight = np.maximum(before + share * (after - before), 0)
    curved = before * np.where(grows, ratio(after, before), 1) ** share
    return pd.Series(np.where(grows, curved, straight), known.index, name="population")
