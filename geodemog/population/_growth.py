"""Change in population between dates."""

import numpy as np
import pandas as pd

from geodemog._errors import InputError, listed
from geodemog._said import said
from geodemog.population._arrays import aligned, as_floats, ratio


def population_at(population: pd.DataFrame, date: float) -> pd.Series:
    """The population at any date, growing at a constant rate between or beyond the nearest two.

    `population` has a row a region and a column a date, in decimal years.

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
    """Change in people and in per cent, its yearly mean, and three rates in per cent a year.

    The linear rate is the per cent over the years, the geometric (P1/P0)^(1/t) - 1, and the
    exponential r = ln(P1/P0)/t. The doubling time ln 2 / r is NaN where there is no growth.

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
    """growth = natural_increase + net_international + net_internal, solved for the one absent.

    Columns births and deaths may stand for natural_increase. If both kinds of migration are
    absent, only their sum, net_migration, follows. If all four are given, `discrepancy` is the
    growth that they leave unexplained. Net migration is also given in per cent of natural
    increase and of growth, where these are positive.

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
    elif len(absent) < 2:
        table[absent[0] if absent else "discrepancy"] = table["growth"] - explained
    net = table["growth"] - table["natural_increase"] - table.get("discrepancy", 0)
    table = table.assign(net_migration=net).filter(
        ["births", "deaths", *parts, "net_migration", "growth", "discrepancy"]
    )
    for name in ("natural_increase", "growth"):
        table[f"percent_of_{name}"] = ratio(100 * net.to_numpy(), table[name].to_numpy())
    return table
