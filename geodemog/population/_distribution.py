"""How evenly people are spread over regions."""

import numpy as np
import pandas as pd

from geodemog._errors import InputError, listed
from geodemog._said import said
from geodemog.population._arrays import ratio, regions_of, same_regions, shares, values_for


def density(population: pd.Series, area: pd.Series) -> pd.Series:
    """People per unit of area, P / A, on the population's index.

    A region whose population or area is NaN (unknown) has a density of NaN.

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
    """Hoover's index, 50 Σ|P_i/P - A_i/A|: the per cent who must move to even out density.

    >>> concentration(pd.Series({"A": 75, "B": 25}), pd.Series({"A": 10, "B": 10}))
    25.0
    """
    return _dissimilarity(population, area, ("population", "area"))


def redistribution(before: pd.Series, after: pd.Series) -> float:
    """50 Σ|share after - share before|: the per cent who must move to restore the old shares.

    Both dates must have the same regions, with no value missing.

    >>> redistribution(pd.Series({"A": 50, "B": 50}), pd.Series({"A": 150, "B": 50}))
    25.0
    """
    return _dissimilarity(before, after, ("earlier population", "later population"))


def lorenz(units: pd.Series, amount: pd.Series) -> pd.DataFrame:
    """The Lorenz curve: cumulative shares, from the lowest amount per unit to the highest.

    For the spread of people over land, the units are areas and the amount is population.
    The curve starts from (0, 0), which has no row, and ends at (1, 1).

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
    """The Gini coefficient of grouped data, 1 - Σ f_i (Y_i + Y_i-1), from 0 (even) to 1.

    f is a group's share of the units and Y the cumulative share of the amount, in the
    order of the Lorenz curve.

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
