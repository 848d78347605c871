"""Change in population between dates."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._arrays import aligned, as_floats, ratio


def population_at(population: pd.DataFrame, date: float) -> pd.Series:
    """The population at any date, growing at a constant rate between or beyond the nearest two.

    Parameters
    ----------
    population : pandas.DataFrame
        People, with a row for each region and a column for each of two or more dates. The column
        labels are numbers, in decimal years: 2010.5 is the middle of 2010.
    date : float
        The date wanted, in decimal years. It may lie before the first or after the last.

    Returns
    -------
    pandas.Series
        `population`, by region. NaN where a count that is needed is NaN. No rate leads to or from
        zero, so there the change follows a straight line, and stops at zero.

    Raises
    ------
    InputError
        If there are fewer than two dates, a date is repeated or not a number, or a count is
        negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import population_at
    >>> population_at(pd.DataFrame({2000: [100], 2010: [400]}), 2015).round(9).tolist()
    [800.0]
    """
    if population.shape[1] < 2 or not pd.api.types.is_numeric_dtype(population.columns):
        raise InputError(said("method_two_dates"))
    known = population.sort_index(axis=1)
    dates, values = known.columns.to_numpy(float), as_floats(known, "population")
    if (values < 0).any() or not known.columns.is_unique:
        raise InputError(said("method_bad_populations"))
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


def growth(before: pd.Series, after: pd.Series, years: float) -> pd.DataFrame:
    """How much and how fast each region grew between two dates.

    Parameters
    ----------
    before, after : pandas.Series
        People at the earlier date (P0) and the later (P1), indexed by region. NaN is unknown.
    years : float
        The time t between the dates, above 0.

    Returns
    -------
    pandas.DataFrame
        On the index of `before`, with NaN for what is undefined, such as a rate from zero:

        - `change`: P1 - P0, in people
        - `percent`: the change, in per cent of P0
        - `annual_change`: the change over t, in people a year
        - `linear_rate`: `percent` over t, in per cent a year
        - `geometric_rate`: (P1/P0)^(1/t) - 1, in per cent a year
        - `exponential_rate`: r = ln(P1/P0) / t, in per cent a year
        - `doubling_time`: ln 2 / r, in years; NaN where there is no growth

    Raises
    ------
    InputError
        If `years` is not above 0, a region is repeated or absent from `after`, or a count is
        negative.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import growth
    >>> growth(pd.Series([100]), pd.Series([400]), 10).loc[0, ["percent", "doubling_time"]].tolist()
    [300.0, 5.0]
    """
    if not years > 0:
        raise InputError(said("method_years_between", given=years))
    regions, (old, new) = aligned(earlier_population=before, later_population=after)
    factor = ratio(new, old)
    exponential = np.log(np.where(factor > 0, factor, np.nan)) / years
    columns = {
        "change": new - old,
        "percent": 100 * (factor - 1),
        "annual_change": (new - old) / years,
        "linear_rate": 100 * (factor - 1) / years,
        "geometric_rate": 100 * (factor ** (1 / years) - 1),
        "exponential_rate": 100 * exponential,
        "doubling_time": ratio(np.full(len(old), np.log(2)), exponential),
    }
    return pd.DataFrame(columns, regions)


def balancing_equation(components: pd.DataFrame) -> pd.DataFrame:
    """Solve growth = natural_increase + net_international + net_internal for the one absent.

    Parameters
    ----------
    components : pandas.DataFrame
        People over one period, with a row for each region. Give three or all of the columns
        `growth`, `natural_increase`, `net_international` and `net_internal`, or the first two
        alone. `births` and `deaths` may stand for `natural_increase`. Other columns are ignored.

    Returns
    -------
    pandas.DataFrame
        The same rows, with the components given and the one solved for. If both kinds of migration
        are absent, only their sum follows. Also:

        - `net_migration`: international and internal together
        - `discrepancy`: only if all four were given, the growth that they leave unexplained
        - `percent_of_natural_increase`, `percent_of_growth`: net migration in per cent of these;
          NaN unless they are positive

    Raises
    ------
    InputError
        If too many components are absent.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import balancing_equation
    >>> known = pd.DataFrame({"growth": [50], "births": [70], "deaths": [30]})
    >>> balancing_equation(known).loc[0, ["net_migration", "percent_of_growth"]].tolist()
    [10.0, 20.0]
    """
    parts = ["natural_increase", "net_international", "net_internal"]
    table = components.filter(["births", "deaths", *parts, "growth"]).astype(float)
    if {"births", "deaths"} <= set(table) and "natural_increase" not in table:
        table["natural_increase"] = table["births"] - table["deaths"]
    absent = [name for name in (*parts, "growth") if name not in table]
    if len(absent) > 1 and absent != parts[1:]:
        raise InputError(said("method_balance_lacks", parts=listed(absent)))
    explained = table.filter(parts).sum(axis=1, skipna=False)
    if absent == ["growth"]:
        table["growth"] = explained
    elif not absent:
        table["discrepancy"] = table["growth"] - explained
    elif len(absent) == 1:
        table[absent[0]] = table["growth"] - explained
    net = table["growth"] - table["natural_increase"] - table.get("discrepancy", 0)
    table = table.assign(net_migration=net).filter(
        ["births", "deaths", *parts, "net_migration", "growth", "discrepancy"]
    )
    for name in ("natural_increase", "growth"):
        table[f"percent_of_{name}"] = ratio(100 * net.to_numpy(), table[name].to_numpy())
    return table
