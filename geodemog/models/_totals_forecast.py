"""The two-stage forecast from arrivals and departures alone, and its track record.

Each period of these histories is an array of two rows: the in-migrants and the out-migrants.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from geodemog.models._backtest import Backtest, backtest_with
from geodemog.models._forecast import RATES, extrapolated
from geodemog.models._history import History
from geodemog.population._arrays import Floats, check_choice

TOTALS_METHODS = ("no_change", "two_stage")


def forecast_totals(history: History, date: float, method: str, rates: str = "last") -> Floats:
    """Departures keep their rates, and arrivals their shares of the pool."""
    check_choice("kind of rates", rates, RATES)
    if method == "no_change":
        return history.observed[-1]

    def departures_at_rates_of(period: int) -> Floats:
        return np.asarray(history.observed[period][1] * history.growth(history.times[period], date))

    leaving = departures_at_rates_of(-1)
    if rates == "mean":
        leaving = np.mean([departures_at_rates_of(at) for at in range(len(history.times))], axis=0)
    elif rates == "trend":
        leaving = extrapolated(departures_at_rates_of(0), leaving, history, date)
    came, left = history.observed[-1]
    return np.array([came * leaving.sum() / (left.sum() or 1), leaving])


def backtest_totals(
    layers: Sequence[History], methods: Sequence[str], horizon: int, rates: str, lag: float
) -> Backtest:
    """Backtest `forecast_totals`. The column `error` is measured on pairs, and so is NaN."""
    forecaster = partial(forecast_totals, rates=rates)
    result = backtest_with(forecaster, _in_and_out, layers, methods, horizon, lag)
    return replace(result, errors=result.errors.assign(error=np.nan))


def _in_and_out(totals: Floats) -> tuple[Floats, Floats]:
    return totals[0], totals[1]
