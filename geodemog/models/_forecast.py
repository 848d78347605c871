"""Forecasts of the flows between regions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geodemog._errors import InputError, listed
from geodemog._said import said
from geodemog.migration._matrix import (
    flow_matrix,
    flow_values,
    margins,
    square_frame,
    square_values,
)
from geodemog.models._history import History
from geodemog.models._proportional import proportional_fit
from geodemog.models._smoothing import smoothed
from geodemog.population._arrays import Floats, check_choice, ratio, values_for

METHODS = ("smoothed", "no_change", "two_stage", "multiregional", "log_linear", "component_trend")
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
    """The flows at a later date. `flows` are keyed by the middle of their period, in years.

    - smoothed: weighted means of past structure and margins, with weights from past errors.
      Net migration then drifts towards zero or its own mean, as far as the past bears that out
    - no_change: the last period's flows
    - multiregional: each stream's rate M_ij / P_i times the future P_i
    - two_stage: the same out-migrants, as one pool that is shared out by the last period's
      shares of in-migrants, whatever their origin
    - log_linear: `auxiliary`, by default the last flows, fitted to the two-stage margins
    - component_trend: the total, origin, destination and interaction components, each moved on
      by its mean past change and kept from going negative

    `population` has a column a date, and is carried to other dates by `population_at`; without
    two dates it stays constant. The methods that use it take the `rates` of the "last" period,
    their "mean" or their "trend". A flow that is unknown in the last period stays unknown.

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
        left, came = flows.sum(axis=1), margins(last)[1]
        seed = np.nan_to_num(last)
        if method == "two_stage":
            seed = ~np.isnan(last) - np.eye(len(last))
        elif auxiliary is not None:
            seed = square_values(flow_matrix(auxiliary), history.regions, "auxiliary flows")
        targets = (
            pd.Series(m, history.regions) for m in (left, came * left.sum() / (came.sum() or 1))
        )
        flows = proportional_fit(square_frame(seed, history.regions), *targets).to_numpy()
    return np.where(np.isnan(last), np.nan, flows)


def _moved_on(first: Floats, last: Floats, history: History, date: float) -> Floats:
    """The mean change of a series is the change from its first value to its last."""
    span = history.times[-1] - history.times[0]
    return np.maximum(last + (last - first) * ((date - history.times[-1]) / span if span else 0), 0)


def _multiregional(history: History, date: float, rates: str) -> Floats:
    flows = history.filled()

    def at_date(period: int) -> Floats:
        return flows[period] * history.growth(history.times[period], date)[:, None]

    if rates == "mean":
        return np.asarray(sum(map(at_date, range(len(flows)))) / len(flows))
    return _moved_on(at_date(0), at_date(-1), history, date) if rates == "trend" else at_date(-1)


def _component_trend(history: History, date: float) -> Floats:
    def parts(flows: Floats) -> list[Floats]:
        left, came = margins(flows)
        total = np.array([left.sum()])
        origin, destination = ratio(left, total, otherwise=0), ratio(came, total, otherwise=0)
        return [total, origin, destination, ratio(flows, np.outer(left, destination), otherwise=0)]

    flows = history.filled()
    total, origin, destination, ties = (
        _moved_on(first, last, history, date)
        for first, last in zip(parts(flows[0]), parts(flows[-1]), strict=True)
    )
    shares = origin[:, None] * destination * ties
    return np.asarray(total * shares / (shares.sum() or 1))


def project(flows: pd.DataFrame, base: pd.Series, start: pd.Series, steps: int) -> pd.DataFrame:
    """Populations after each of so many periods of migration alone, so the total is conserved.

    In each period the share M_ij / base_i of region i's people moves to j. Column 0 is `start`.

    >>> people = pd.Series([100, 100])
    >>> project(pd.DataFrame([[0, 20], [10, 0]]), people, people, 2).round(9).to_numpy().tolist()
    [[100.0, 90.0, 83.0], [100.0, 110.0, 117.0]]
    """
    regions, values = flow_values(flows)
    values = np.nan_to_num(values)
    at_risk = values_for(base, regions, "base population")
    if (emptied := values.sum(axis=1) > at_risk).any():
        raise InputError(said("method_more_leave_than_live", regions=listed(regions[emptied])))
    leaving = ratio(values.sum(axis=1), at_risk, otherwise=0)
    path = [values_for(start, regions, "population")]
    for _ in range(steps):
        path.append(path[-1] * (1 - leaving) + ratio(path[-1], at_risk, otherwise=0) @ values)
    return pd.DataFrame(np.transpose(path), regions).rename_axis(columns="step")
