"""The two-stage forecast from arrivals and departures alone, and its track record.

Each period of these histories is an array of two rows: the in-migrants and the out-migrants.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geodemog.models._backtest import _SIZE_POWER, FEWEST_PERIODS, Backtest, _intervals, _Trial
from geodemog.models._forecast import RATES, _moved_on
from geodemog.models._history import History
from geodemog.population._arrays import Floats, check_choice

TOTALS_METHODS = ("no_change", "two_stage")


def forecast_totals(history: History, date: float, method: str, rates: str = "last") -> Floats:
    """Departures keep their rates, and arrivals their shares of the pool."""
    check_choice("kind of rates", rates, RATES)
    came, left = last = history.observed[-1]
    if method == "no_change":
        return last
    carried = [
        totals[1] * history.growth(time, date)
        for time, totals in zip(history.times, history.observed, strict=True)
        if rates != "last" or totals is last
    ]
    leaving = np.mean(carried, axis=0)
    if rates == "trend":
        leaving = _moved_on(carried[0], carried[-1], history, date)
    return np.array([came * leaving.sum() / (left.sum() or 1), leaving])


def backtest_totals(
    layers: Sequence[History], methods: Sequence[str], horizon: int, rates: str, lag: float
) -> Backtest:
    """As `backtest_of`. `error` is of pairs, and so is NaN."""
    times = layers[0].times
    observed = np.sum([layer.observed for layer in layers], axis=0)
    sizes = [np.maximum(totals.sum(axis=0), 1) ** _SIZE_POWER for totals in observed]
    rows, reaches = [], {}
    for method in methods:
        trials = dict[int, list[_Trial]]()
        for origin in range(FEWEST_PERIODS - 1, len(times) - 1):
            pasts = [layer.until(origin + 1, lag) for layer in layers]
            summed = np.zeros(len(layers[0].regions))
            for target in range(origin + 1, len(times)):
                ahead = max(1, round((times[target] - times[origin]) / layers[0].step))
                if ahead > horizon:
                    break
                expected = sum(forecast_totals(x, times[target], method, rates) for x in pasts)
                missed = np.subtract(*(observed[target] - expected))
                summed += missed
                trial = _Trial(origin, target, np.nan, np.nan, missed, np.abs(summed).mean())
                trials.setdefault(ahead, []).append(trial)
        for ahead, tried in sorted(trials.items()):
            coverage, reach = _intervals(tried, sizes)
            net_error = np.mean([trial.summed_net_error for trial in tried])
            rows.append((method, ahead, np.nan, coverage, len(tried), net_error))
            if reach is not None:
                reaches[method, ahead] = reach
    columns = ["method", "horizon", "error", "coverage", "forecasts", "net_error"]
    errors = pd.DataFrame(rows, columns=columns)
    return Backtest(errors, pd.DataFrame(reaches, layers[0].regions), {})
