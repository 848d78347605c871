"""How each forecast would have done in the past, and the intervals that follow from it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError
from geodemog._feedback.said import said
from geodemog.models._forecast import METHODS, forecast_of
from geodemog.models._history import History
from geodemog.population._arrays import Floats

FEWEST_PERIODS = 3
_COVERAGE = 0.8
_FEWEST_ERRORS, _FEWEST_ORIGINS = 10, 2
_SIZE_POWER = (
    0.75  # errors grow with size: as its root if they are noise, in step if they are shocks
)
_PRIOR = 2  # how many periods' worth of weight the country's errors have in a region's


@dataclass(frozen=True, eq=False)
class Backtest:
    """How each method of forecasting would have done in the past, as `backtest` returns it.

    Attributes
    ----------
    errors : pandas.DataFrame
        A row for each `method` and `horizon` (periods ahead), with:

        - `error`: 100 Σ|forecast - observed| / Σ observed, over all pairs and forecasts
        - `coverage`: the per cent of regions' net migration that fell in the 80% intervals, each
          made from earlier errors only; NaN while there were too few
        - `forecasts`: how many forecasts were tried
        - `net_error`: the mean gap, in people, between a region's forecast and observed net
          migration, both summed over the observed periods up to the horizon
    margins : pandas.DataFrame
        By region, with a column for each (method, horizon) that has enough past errors: how far, in
        people, the 80% interval reaches to either side of the next forecast of net migration.
    failures : dict of str to str
        For each method that could not be fitted, the reason.
    """

    errors: pd.DataFrame
    margins: pd.DataFrame = field(repr=False)
    failures: dict[str, str]


class _Trial(NamedTuple):
    origin: int
    target: int
    missed: float
    observed: float
    net_error: Floats
    summed_net_error: float


def backtest(
    flows: Mapping[float, pd.DataFrame],
    *,
    population: pd.DataFrame | None = None,
    methods: Sequence[str] = METHODS,
    horizon: int = 5,
) -> Backtest:
    """Try each method of `forecast` on the past, and measure its errors.

    A forecast is made from each period, from the third on. None sees a later flow or population.

    Parameters
    ----------
    flows : mapping of float to pandas.DataFrame
        The flows of four or more periods, keyed by the middle of each in years. Each is long or
        square, as for `geodemog.migration.flow_matrix`, and all have the same regions.
    population : pandas.DataFrame, optional
        People, with a row for each region and a column for each date in decimal years. Without two
        dates, populations are taken as constant.
    methods : sequence of str, default all
        Any of "smoothed", "no_change", "two_stage", "multiregional", "log_linear" and
        "component_trend", which `forecast` explains.
    horizon : int, default 5
        The most periods ahead to forecast.

    Returns
    -------
    Backtest
        The `errors` by method and horizon, the `margins` of the next forecast, and the `failures`.

    Raises
    ------
    InputError
        If there are fewer than four periods, a table is malformed, the periods' regions differ, a
        method is unknown, or a population that is needed is missing.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import backtest
    >>> past = {2000 + t: pd.DataFrame([[0, 30], [10 * t, 0]]) for t in range(1, 5)}
    >>> backtest(past, methods=["no_change"]).errors["error"].round(1).tolist()
    [14.3]
    """
    return backtest_of([History.of(flows, population)], methods, horizon)


def backtest_of(
    layers: Sequence[History],
    methods: Sequence[str],
    horizon: int,
    rates: str = "last",
    lag: float = 0,
) -> Backtest:
    """The layers, such as the sexes, are forecast apart and added up."""
    times = layers[0].times
    if len(times) <= FEWEST_PERIODS:
        raise InputError(said("method_backtest_periods", fewest=FEWEST_PERIODS, n=len(times)))
    observed = [
        sum(stack[1:], stack[0]) for stack in zip(*(x.observed for x in layers), strict=True)
    ]
    known = (layers[0].matrix(np.nan_to_num(values)) for values in observed)
    sizes = [np.maximum(x.sum(axis=1) + x.sum(axis=0), 1) ** _SIZE_POWER for x in known]
    rows, reaches, failures = [], {}, {}
    for method in methods:
        try:
            trials = _trials(layers, observed, method, horizon, rates, lag)
        except FitError as failure:
            failures[method] = str(failure)
            continue
        for ahead, tried in sorted(trials.items()):
            coverage, reach = _intervals(tried, sizes)
            total = sum(trial.observed for trial in tried) or math.nan
            error = 100 * sum(trial.missed for trial in tried) / total
            net_error = np.mean([trial.summed_net_error for trial in tried])
            rows.append((method, ahead, error, coverage, len(tried), net_error))
            if reach is not None:
                reaches[method, ahead] = reach
    columns = ["method", "horizon", "error", "coverage", "forecasts", "net_error"]
    errors = pd.DataFrame(rows, columns=columns)
    return Backtest(errors, pd.DataFrame(reaches, layers[0].regions), failures)


def _trials(
    layers: Sequence[History],
    observed: list[Floats],
    method: str,
    horizon: int,
    rates: str,
    lag: float,
) -> dict[int, list[_Trial]]:
    times, trials = layers[0].times, dict[int, list[_Trial]]()
    for origin in range(FEWEST_PERIODS - 1, len(times) - 1):
        pasts = [layer.until(origin + 1, lag) for layer in layers]
        summed = np.zeros(len(layers[0].regions))
        for target in range(origin + 1, len(times)):
            ahead = max(1, round((times[target] - times[origin]) / layers[0].step))
            if ahead > horizon:
                break
            expected = sum(forecast_of(past, times[target], method, rates) for past in pasts)
            gap = observed[target] - expected
            known = ~np.isnan(gap)
            gap[~known] = 0
            net_error = layers[0].net(gap)
            summed += net_error
            missed, total = np.abs(gap).sum(), observed[target][known].sum()
            trial = _Trial(origin, target, missed, total, net_error, np.abs(summed).mean())
            trials.setdefault(ahead, []).append(trial)
    return trials


def _intervals(trials: list[_Trial], sizes: list[Floats]) -> tuple[float, Floats | None]:
    """The measured coverage, and the reach of the next interval.

    Each error is divided by a scale that was known when it was made: the region's size, and its
    earlier errors against the country's. An interval is the 80th percentile of those, rescaled.
    """

    def scale(origin: int) -> Floats:
        past = np.array(
            [np.abs(t.net_error) / sizes[t.origin] for t in trials if t.target <= origin]
        )
        if not past.any():
            return sizes[origin]
        return np.asarray(
            sizes[origin] * (past.sum(axis=0) / past.mean() + _PRIOR) / (len(past) + _PRIOR)
        )

    scores = [np.abs(trial.net_error) / scale(trial.origin) for trial in trials]

    def quantile(origin: int) -> float | None:
        past = [score for score, t in zip(scores, trials, strict=True) if t.target <= origin]
        if len(past) < _FEWEST_ORIGINS or np.size(past) < _FEWEST_ERRORS:
            return None
        return float(np.sort(past, axis=None)[math.ceil(_COVERAGE * (np.size(past) + 1)) - 1])

    limits = [quantile(trial.origin) for trial in trials]
    inside = [
        score <= limit for score, limit in zip(scores, limits, strict=True) if limit is not None
    ]
    latest = quantile(len(sizes) - 1)
    coverage = 100 * float(np.mean(inside)) if inside else math.nan
    return coverage, None if latest is None else latest * scale(len(sizes) - 1)
