"""Flows between two dates, estimated from people by birthplace and residence at each."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import flow_matrix, name_pairs, square_frame, square_values
from geodemog.population._arrays import Floats, as_floats, ratio, values_for

METHODS = ("pseudo_bayes", "minimum", "independence", "differencing")
_COMMON_TOTALS = {"mean": np.mean, "smaller": np.min, "larger": np.max}
_WEIGHT_OF_MINIMUM = 0.87  # Azose and Raftery (2019), found on international moves
_MOST_SWEEPS = 20_000


def flows_from_stocks(
    before: pd.DataFrame,
    after: pd.DataFrame,
    method: str = "pseudo_bayes",
    *,
    births: pd.Series | None = None,
    deaths: pd.Series | None = None,
    common_total: str = "mean",
    reverse: bool = False,
) -> pd.DataFrame:
    """Estimate the moves between two dates from people by birthplace and residence (Abel 2013).

    Deaths are taken from the first table's residents, in proportion over birthplaces, and births
    from the second's natives (from all residents, where the natives are too few). Except in
    differencing, both tables are then scaled to a common total for each birthplace.

    Parameters
    ----------
    before, after : pandas.DataFrame
        People by birthplace and residence at the first and the second date, with none unknown.
        Square, with birthplaces in rows and the natives on the diagonal; or long, with the
        columns origin (the birthplace), destination (the residence) and flow.
    method : {"pseudo_bayes", "minimum", "independence", "differencing"}, default "pseudo_bayes"
        "minimum" gives the fewest moves that explain the change. "independence" lets residence
        at the end not depend on that at the start, which gives far too many. "pseudo_bayes" is
        0.87 of the first and 0.13 of the second. "differencing" takes each rise in a stock for
        a move from the birthplace.
    births, deaths : pandas.Series, optional
        By region of residence, over the whole time between the dates. By default, none.
    common_total : {"mean", "smaller", "larger"}, default "mean"
        Which of a birthplace's two totals holds: their "mean", the "smaller" or the "larger".
        With the mean, births and deaths, each region also keeps its share of the residents, so
        that its net migration is that of the vital statistics.
    reverse : bool, default False
        In differencing, take a fall in a stock for a move back to the birthplace.

    Returns
    -------
    pandas.DataFrame
        Square, from residence at the first date (rows) to that at the second; the diagonal is zero.

    Raises
    ------
    InputError
        If a stock is missing or negative, the tables' regions differ, the natives are left out,
        a region has more births or deaths than residents, or a choice is unknown.
    FitError
        If the tables cannot be scaled to common totals.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import flows_from_stocks
    >>> before = pd.DataFrame([[90, 10], [5, 95]], list("AB"), list("AB"))
    >>> after = pd.DataFrame([[70, 30], [8, 92]], list("AB"), list("AB"))
    >>> flows_from_stocks(before, after, "minimum").round(6).to_numpy().tolist()
    [[0.0, 20.0], [3.0, 0.0]]
    """
    for option, value, choices in (
        ("method", method, METHODS),
        ("common_total", common_total, tuple(_COMMON_TOTALS)),
    ):
        if value not in choices:
            raise InputError(
                said("no_such_choice", option=option, value=value, choices=listed(choices))
            )
    regions = flow_matrix(before).index
    if len(odd := regions.symmetric_difference(flow_matrix(after).index)):
        raise InputError(said("estimate_stocks_differ", regions=listed(odd)))
    start, end = _stocks(before, regions), _stocks(after, regions)
    if deaths is not None:
        died = _events(deaths, start, regions, "deaths")
        start *= 1 - ratio(died, start.sum(axis=0), otherwise=0)
    if births is not None:
        end = _without_births(end, _events(births, end, regions, "births"))
    if method == "differencing":
        flows = np.maximum(end - start, 0)
        if reverse:
            flows += np.maximum(start - end, 0).T
    else:
        if not (start.trace() > 0 and end.trace() > 0):
            raise InputError(said("estimate_no_natives"))
        totals = np.array([start.sum(axis=1), end.sum(axis=1)])
        if (one_sided := (totals > 0).sum(axis=0) == 1).any():
            raise InputError(said("estimate_stocks_differ", regions=listed(regions[one_sided])))
        common = _COMMON_TOTALS[common_total](totals, axis=0)  # type: ignore[operator]
        # Without births and deaths, a region's growth says nothing of its migration.
        keep_residents = common_total == "mean" and births is not None and deaths is not None
        start, end = (_scaled(stocks, common, keep_residents) for stocks in (start, end))
        weight = {"minimum": 1, "independence": 0}.get(method, _WEIGHT_OF_MINIMUM)
        fewest = _paired(np.maximum(start - end, 0), np.maximum(end - start, 0))
        flows = weight * fewest + (1 - weight) * _paired(start, end)
    np.fill_diagonal(flows, 0)
    return square_frame(flows, regions)


def _stocks(table: pd.DataFrame, regions: pd.Index) -> Floats:
    """The checked counts, as birthplaces by residences, with the natives on the diagonal."""
    if "origin" in table.columns and "destination" in table.columns:
        values = np.zeros((len(regions), len(regions)))
        places = (regions.get_indexer(table[axis]) for axis in ("origin", "destination"))
        values[tuple(places)] = as_floats(table["flow"], "flows")
    else:
        values = np.array(square_values(table, regions, "flows"))
    if (wrong := ~((values >= 0) & (values < np.inf))).any():
        raise InputError(said("estimate_bad_stocks", pairs=name_pairs(wrong, regions)))
    return values


def _events(counts: pd.Series, stocks: Floats, regions: pd.Index, what: str) -> Floats:
    events = values_for(counts, regions, f"number of {what}")
    if (too_many := events > stocks.sum(axis=0)).any():
        raise InputError(said("estimate_too_many_events", regions=listed(regions[too_many])))
    return events


def _without_births(stocks: Floats, births: Floats) -> Floats:
    """Take each region's births from its natives or, if too few, from all its residents."""
    fits = births <= stocks.diagonal()
    share = ratio(births * ~fits, stocks.sum(axis=0), otherwise=0)
    survivors: Floats = stocks * (1 - share) - np.diag(births * fits)
    return survivors


def _scaled(stocks: Floats, born: Floats, keep_residents: bool) -> Floats:
    """Scale each birthplace to its total in `born`.

    With `keep_residents`, each region of residence also keeps its share of all the people.
    """
    residents = stocks.sum(axis=0) * (born.sum() / stocks.sum())
    columns = np.ones(len(stocks))
    for _ in range(_MOST_SWEEPS):
        rows = ratio(born, stocks @ columns, otherwise=0)
        reached = rows @ stocks
        if not keep_residents or np.allclose(reached * columns, residents, rtol=1e-10, atol=0):
            scaled: Floats = rows[:, None] * stocks * columns
            return scaled
        columns = ratio(residents, reached, otherwise=0)
        if columns.max() > 1e50:  # the factors run off when no table has these totals
            break
    raise FitError(said("method_cannot_scale"))


def _paired(leaving: Floats, arriving: Floats) -> Floats:
    """Share each birthplace's leavers among its arrivals, and add up over birthplaces."""
    weights = ratio(np.ones(len(leaving)), leaving.sum(axis=1), otherwise=0)
    flows: Floats = (leaving * weights[:, None]).T @ arriving
    return flows
