"""How evenly people are spread over regions."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._arrays import ratio, regions_of, same_regions, shares, values_for


def density(population: pd.Series, area: pd.Series) -> pd.Series:
    """People per unit of area, P / A.

    Parameters
    ----------
    population : pandas.Series
        People, indexed by region. NaN is unknown.
    area : pandas.Series
        The area of each of those regions, in any one unit, such as km². NaN is unknown.

    Returns
    -------
    pandas.Series
        `density`, on the index of `population`. NaN where the population or the area is unknown.

    Raises
    ------
    InputError
        If a region is repeated or absent from `area`, a value is negative, or an area is zero.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import density
    >>> density(pd.Series({"A": 900, "B": 100}), pd.Series({"B": 50, "A": 3})).to_dict()
    {'A': 300.0, 'B': 2.0}
    """
    regions = regions_of(population, "population")
    people = values_for(population, regions, "population", unknown=True)
    land = values_for(area, regions, "area", unknown=True)
    if (land == 0).any():
        raise InputError(said("method_zero_area", regions=listed(regions[land == 0])))
    return pd.Series(people / land, index=regions, name="density")


def concentration(population: pd.Series, area: pd.Series) -> float:
    """Hoover's index: the per cent of people who must move to even out density.

    Parameters
    ----------
    population : pandas.Series
        People, indexed by region.
    area : pandas.Series
        The areas of the same regions, in any one unit.

    Returns
    -------
    float
        50 Σ|P_i/P - A_i/A|, from 0 (the same density everywhere) to 100.

    Raises
    ------
    InputError
        If the regions differ, a value is missing or negative, or either Series sums to zero.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import concentration
    >>> concentration(pd.Series({"A": 75, "B": 25}), pd.Series({"A": 10, "B": 10}))
    25.0
    """
    return _dissimilarity(population, area, ("population", "area"))


def redistribution(before: pd.Series, after: pd.Series) -> float:
    """The per cent of people who must move to restore the regions' earlier shares.

    Parameters
    ----------
    before, after : pandas.Series
        People at the earlier and the later date, indexed by the same regions.

    Returns
    -------
    float
        50 Σ|share after - share before|, from 0 (no share changed) to 100.

    Raises
    ------
    InputError
        If the regions differ, a value is missing or negative, or either Series sums to zero.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import redistribution
    >>> redistribution(pd.Series({"A": 50, "B": 50}), pd.Series({"A": 150, "B": 50}))
    25.0
    """
    return _dissimilarity(before, after, ("earlier population", "later population"))


def lorenz(units: pd.Series, amount: pd.Series) -> pd.DataFrame:
    """The Lorenz curve: cumulative shares, from the lowest amount per unit to the highest.

    Parameters
    ----------
    units : pandas.Series
        The size of each region or group. For the spread of people over land, its area.
    amount : pandas.Series
        What each holds, with the same labels. For the spread of people over land, its population.

    Returns
    -------
    pandas.DataFrame
        A row for each region, in the curve's order, with the cumulative `units_share` and
        `amount_share` from 0 to 1. The curve starts from (0, 0), which has no row, and ends at (1,
        1).

    Raises
    ------
    InputError
        If the labels differ, a value is missing or negative, or either Series sums to zero.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import lorenz
    >>> lorenz(pd.Series({"A": 10, "B": 10}), pd.Series({"A": 75, "B": 25}))
       units_share  amount_share
    B          0.5          0.25
    A          1.0          1.00
    """
    regions = same_regions(units, amount, ("number of units", "amount"))
    held = values_for(units, regions, "number of units")
    owned = values_for(amount, regions, "amount")
    order = np.argsort(ratio(owned, held, otherwise=np.inf), kind="stable")
    across = shares(held, "units")[order].cumsum()
    up = shares(owned, "amount")[order].cumsum()
    return pd.DataFrame(
        {"units_share": across / across[-1], "amount_share": up / up[-1]}, index=regions[order]
    )


def gini(units: pd.Series, amount: pd.Series) -> float:
    """The Gini coefficient of grouped data: how unevenly an amount is spread.

    Parameters
    ----------
    units : pandas.Series
        The size of each region or group. For the spread of people over land, its area.
    amount : pandas.Series
        What each holds, with the same labels. For the spread of people over land, its population.

    Returns
    -------
    float
        From 0 (even) to 1.

    Raises
    ------
    InputError
        If the labels differ, a value is missing or negative, or either Series sums to zero.

    Notes
    -----
    The coefficient is 1 - Σ f_i (Y_i + Y_i-1). f is a group's share of the units and Y the
    cumulative share of the amount, in the order of the `lorenz` curve.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import gini
    >>> gini(pd.Series({"A": 10, "B": 10}), pd.Series({"A": 75, "B": 25}))
    0.25
    """
    across, up = np.vstack([[0.0, 0.0], lorenz(units, amount).to_numpy()]).T
    return max(0.0, 1 - float(np.diff(across) @ (up[1:] + up[:-1])))


def _dissimilarity(first: pd.Series, second: pd.Series, names: tuple[str, str]) -> float:
    regions = same_regions(first, second, names)
    one = shares(values_for(first, regions, names[0]), names[0])
    other = shares(values_for(second, regions, names[1]), names[1])
    return 50 * float(np.abs(one - other).sum())
