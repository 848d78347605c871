"""How each forecast would have done in the past, and the intervals that follow from it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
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
_FEWEST_ERRORS, _FEWEST_LAUNCHES = 10, 2
# Errors grow with size: as its root if they are noise, and in step with it if they are shocks.
_SIZE_POWER = 0.75
_PRIOR = 2  # how many periods' worth of weight the country's errors have in a region's

# From the past, a date and the name of a method to that date's values.
Forecaster = Callable[[History, float, str], Floats]
# From one period's values to each region's in-migrants and out-migrants.
InAndOut = Callable[[Floats], tuple[Floats, Floats]]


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
    """One forecast of a past period. `launch` and `target` are places among the periods."""

    launch: int
    target: int
    missed: float  # Σ|forecast - observed|
    observed: float  # Σ observed
    net_error: Floats  # by region
    summed_net_error: float  # the regions' mean, of their errors added up since the launch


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
    """Backtest the forecasts of flows between pairs of regions."""
    forecaster = partial(forecast_of, rates=rates)
    return backtest_with(forecaster, layers[0].in_and_out, layers, methods, horizon, lag)


def backtest_with(
    forecaster: Forecaster,
    in_and_out: InAndOut,
    layers: Sequence[History],
    methods: Sequence[str],
    horizon: int,
    lag: float,
) -> Backtest:
    """Backtest any kind of forecast. The layers, such as the sexes, are forecast apart and added.

    A forecast may use the populations of up to `lag` years after the middle of its last period.
    """
    times = layers[0].times
    if len(times) <= FEWEST_PERIODS:
        raise InputError(said("method_backtest_periods", fewest=FEWEST_PERIODS, n=len(times)))
    observed = [
        sum(stack[1:], stack[0]) for stack in zip(*(x.observed for x in layers), strict=True)
    ]
    gross = (np.add(*in_and_out(np.nan_to_num(values))) for values in observed)
    sizes = [np.maximum(migrants, 1) ** _SIZE_POWER for migrants in gross]

    def trials_of(method: str) -> dict[int, list[_Trial]]:
        """Every forecast that the method could have made, by how many periods ahead it was."""
        trials: dict[int, list[_Trial]] = {}
        for launch in range(FEWEST_PERIODS - 1, len(times) - 1):
            pasts = [layer.until(launch + 1, lag) for layer in layers]
            summed = np.zeros(len(layers[0].regions))
            for target in range(launch + 1, len(times)):
                ahead = max(1, round((times[target] - times[launch]) / layers[0].step))
                if ahead > horizon:
                    break
                expected = sum(forecaster(past, times[target], method) for past in pasts)
                gap = observed[target] - expected
                known = ~np.isnan(gap)
                gap[~known] = 0
                net_error = np.subtract(*in_and_out(gap))
                summed += net_error
                missed, total = np.abs(gap).sum(), observed[target][known].sum()
                trial = _Trial(launch, target, missed, total, net_error, np.abs(summed).mean())
                trials.setdefault(ahead, []).append(trial)
        return trials

    rows, margins, failures = [], {}, {}
    for method in methods:
        try:
            by_horizon = trials_of(method)
        except FitError as failure:
            failures[method] = str(failure)
            continue
        for ahead, trials in sorted(by_horizon.items()):
            coverage, margin = _intervals(trials, sizes)
            total = sum(trial.observed for trial in trials) or math.nan
            error = 100 * sum(trial.missed for trial in trials) / total
            net_error = np.mean([trial.summed_net_error for trial in trials])
            rows.append((method, ahead, error, coverage, len(trials), net_error))
            if margin is not None:
                margins[method, ahead] = margin
    columns = ["method", "horizon", "error", "coverage", "forecasts", "net_error"]
    errors = pd.DataFrame(rows, columns=columns)
    return Backtest(errors, pd.DataFrame(margins, layers[0].regions), failures)


def _intervals(trials: list[_Trial], sizes: list[Floats]) -> tuple[float, Floats | None]:
    """The per cent that past intervals covered, and each region's margin for the next forecast.

    Each error is divided by a scale that was known when it was made: the region's size, and its
    earlier errors against the country's. An interval is the 80th percentile of those, rescaled.
    """

    def scale(launch: int) -> Floats:
        past = np.array(
            [np.abs(t.net_error) / sizes[t.launch] for t in trials if t.target <= launch]
        )
        if not past.any():
            return sizes[launch]
        return np.asarray(
            sizes[launch] * (past.sum(axis=0) / past.mean() + _PRIOR) / (len(past) + _PRIOR)
        )

    scores = [np.abs(trial.net_error) / scale(trial.launch) for trial in trials]

    def quantile(launch: int) -> float | None:
        past = [score for score, t in zip(scores, trials, strict=True) if t.target <= launch]
        if len(past) < _FEWEST_LAUNCHES or np.size(past) < _FEWEST_ERRORS:
            return None
        # The next score is as likely to take any of n + 1 places among the n past ones.
        return float(np.sort(past, axis=None)[math.ceil(_COVERAGE * (np.size(past) + 1)) - 1])

    limits = [quantile(trial.launch) for trial in trials]
    inside = [
        score <= limit for score, limit in zip(scores, limits, strict=True) if limit is not None
    ]
    coverage = 100 * float(np.mean(inside)) if inside else math.nan
    last_period = len(sizes) - 1
    limit = quantile(last_period)
    if limit is None:
        return coverage, None
    return coverage, limit * scale(last_period)
