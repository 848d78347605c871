"""Forecasts of the flows between regions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import (
    flow_matrix,
    margins,
    square_frame,
    square_values,
)
from geodemog.migration._sparse import as_sparse
from geodemog.models._history import History
from geodemog.models._proportional import proportional_fit
from geodemog.models._smoothing import smoothed
from geodemog.population._arrays import Floats, check_choice, ratio, values_for

METHODS = ("smoothed", "no_change", "two_stage", "multiregional", "log_linear", "component_trend")
SPARSE_METHODS = ("smoothed", "no_change", "multiregional")  # these also take a history of cells
RATES = ("last", "mean", "trend")


def forecast(
    flows: Mapping[float, pd.DataFrame],
    date: float,
    *,
    method: str = "smoothed",
    population: pd.DataFrame | None = None,
    rates: str = "last",
    auxiliary: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Forecast the flows between regions at a later date, from those of past periods.

    Parameters
    ----------
    flows : mapping of float to pandas.DataFrame
        The flows of one or more periods, keyed by the middle of each in years. Each is long or
        square, as for `geodemog.migration.flow_matrix`, and all have the same regions.
    date : float
        The middle of the period to forecast, in years. It must be after the last key of `flows`.
    method : str, default "smoothed"
        One of:

        - "smoothed": weighted means of past structure and margins, with weights from past errors.
          Net migration then drifts towards zero or its own mean, as far as the past bears that out
        - "no_change": the last period's flows
        - "multiregional": each stream's rate M_ij / P_i times the future P_i
        - "two_stage": the same out-migrants, as one pool that is shared out by the last period's
          shares of in-migrants, whatever their origin
        - "log_linear": `auxiliary` fitted to the two-stage margins
        - "component_trend": the total, origin, destination and interaction components, each moved
          on by its mean past change and kept from going negative
    population : pandas.DataFrame, optional
        People, with a row for each region and a column for each date in decimal years. It is
        carried to other dates by `geodemog.population.population_at`. Without two dates,
        populations are taken as constant. Only "multiregional", "two_stage" and "log_linear" use
        it.
    rates : {"last", "mean", "trend"}, default "last"
        Whether those three methods take the last period's rates of migration, the mean of all
        periods', or their trend.
    auxiliary : pandas.DataFrame, optional
        For "log_linear", the flows whose pattern to keep, long or square. By default, the last.

    Returns
    -------
    pandas.DataFrame
        Migrants in a period as long as the past ones, with origins as rows, destinations as columns
        and zeros on the diagonal. A flow that is unknown in the last period stays NaN.

    Raises
    ------
    InputError
        If a table is malformed, the periods' regions differ, `date` is too early, a choice is
        unknown, or a population that is needed is missing.
    FitError
        If the flows cannot be fitted to the forecast margins.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import forecast
    >>> past = {2011: pd.DataFrame([[0, 30], [10, 0]]), 2016: pd.DataFrame([[0, 36], [12, 0]])}
    >>> forecast(past, 2021, method="component_trend").round(9).to_numpy().tolist()
    [[0.0, 42.0], [14.0, 0.0]]
    """
    history = History.of(flows, population)
    if not date > history.times[-1]:
        raise InputError(said("method_forecast_date", last=f"{history.times[-1]:g}", given=date))
    return square_frame(forecast_of(history, date, method, rates, auxiliary), history.regions)


def forecast_of(
    history: History,
    date: float,
    method: str,
    rates: str = "last",
    auxiliary: pd.DataFrame | None = None,
) -> Floats:
    """`forecast` on a checked history. The result has the form of one of its periods."""
    check_choice("method", method, METHODS)
    check_choice("kind of rates", rates, RATES)
    last = history.observed[-1]
    if method == "no_change":
        flows = last
    elif method == "smoothed":
        flows = smoothed(history, date)
    elif method == "component_trend":
        flows = _component_trend(history, date)
    else:
        flows = _multiregional(history, date, rates)
    if method in ("two_stage", "log_linear") and flows.any():
        flows = _pooled(history, flows, _seed(history, method, auxiliary))
    return np.where(np.isnan(last), np.nan, flows)


def _seed(history: History, method: str, auxiliary: pd.DataFrame | None) -> Floats:
    """The pattern by which the pool of migrants is shared among the pairs."""
    last = history.observed[-1]
    if method == "two_stage":
        return 1 - np.eye(len(last))
    if auxiliary is None:
        return last
    return square_values(flow_matrix(auxiliary), history.regions, "auxiliary flows")


def _pooled(history: History, flows: Floats, seed: Floats) -> Floats:
    """Fit `seed` to the out-migrants of `flows`, and the last period's shares of in-migrants."""
    left, came = history.on_known_pairs(flows).sum(axis=1), margins(history.observed[-1])[1]
    came = came * left.sum() / (came.sum() or 1)
    pattern = square_frame(history.on_known_pairs(seed), history.regions)
    targets = pd.Series(left, history.regions), pd.Series(came, history.regions)
    return np.asarray(proportional_fit(pattern, *targets))


def extrapolated(first: Floats, last: Floats, history: History, date: float) -> Floats:
    """Carry a series on to `date` by its mean past change, stopping at zero.

    The mean of its changes is the change from its first value to its last, over the time between.
    """
    span = history.times[-1] - history.times[0]
    spans_ahead = (date - history.times[-1]) / span if span else 0
    return np.maximum(last + (last - first) * spans_ahead, 0)


def _multiregional(history: History, date: float, rates: str) -> Floats:
    """Each flow, grown with the population of its origin."""
    flows = history.filled()

    def at_date(period: int) -> Floats:
        return flows[period] * history.ends(history.growth(history.times[period], date))[0]

    if rates == "mean":
        return np.asarray(sum(map(at_date, range(len(flows)))) / len(flows))
    if rates == "trend":
        return extrapolated(at_date(0), at_date(-1), history, date)
    return at_date(-1)


def _component_trend(history: History, date: float) -> Floats:
    """Extrapolate the four components apart, and rescale their product to the total's."""

    def parts(flows: Floats) -> list[Floats]:
        left, came = margins(flows)
        total = np.array([left.sum()])
        origin, destination = ratio(left, total, otherwise=0), ratio(came, total, otherwise=0)
        return [total, origin, destination, ratio(flows, np.outer(left, destination), otherwise=0)]

    flows = history.filled()
    total, origin, destination, ties = (
        extrapolated(first, last, history, date)
        for first, last in zip(
            parts(history.on_known_pairs(flows[0])), parts(flows[-1]), strict=True
        )
    )
    shares = origin[:, None] * destination * ties
    return np.asarray(total * shares / (shares.sum() or 1))


def project(flows: pd.DataFrame, base: pd.Series, start: pd.Series, steps: int) -> pd.DataFrame:
    """Populations after each of so many periods of migration alone, so the total is conserved.

    In each period the share M_ij / base_i of region i's people moves to j, with M the flows. An
    unknown flow counts as zero.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    base : pandas.Series
        The people from whom those flows came, indexed by region.
    start : pandas.Series
        The people to project from, indexed by region.
    steps : int
        How many periods to go forward, each as long as that of the flows.

    Returns
    -------
    pandas.DataFrame
        People, with a row for each `region` and a column for each `step` from 0, which is `start`,
        to `steps`.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), a population is missing or
        negative, or more people leave a region than its `base`.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import project
    >>> people = pd.Series([100, 100])
    >>> project(pd.DataFrame([[0, 20], [10, 0]]), people, people, 2).round(9).to_numpy().tolist()
    [[100.0, 90.0, 83.0], [100.0, 110.0, 117.0]]
    """
    moved = as_sparse(flows).positive
    regions, left = moved.regions.rename("region"), moved.margins()[0]
    at_risk = values_for(base, regions, "base population")
    if (emptied := left > at_risk).any():
        raise InputError(said("method_more_leave_than_live", regions=listed(regions[emptied])))
    leaving = ratio(left, at_risk, otherwise=0)
    path = [values_for(start, regions, "population")]
    for _ in range(steps):
        moving = ratio(path[-1], at_risk, otherwise=0)[moved.origin] * moved.flow
        path.append(path[-1] * (1 - leaving) + np.bincount(moved.destination, moving, len(left)))
    return pd.DataFrame(np.transpose(path), regions).rename_axis(columns="step")
