"""What the finders share: which series may be read, and how to tell change from noise."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.study.long_run import like_periods
from geodemog.study.selection import Selection, middle
from geodemog.study.splits import robust_spread

MARGIN_IN_ERRORS = 1.645  # at 90%; margins at a higher level are then taken too seriously, safely
_LONG = 25  # steps
LEAST_FOR_NOISE = 6  # dates; fewer do not show how much a series wobbles


def observed_periods(study: Selection) -> list[str]:
    """Comparable periods of moves that happened, and happened within them."""
    if len(study.periods) > 1 and not (study.is_lifetime or study.inputs.is_projected):
        periods = like_periods(study)
        if len(periods) > 1:
            return periods
    raise UnavailableError(said("need_comparable_dates"))


def per_period(study: Selection) -> str:
    """The message for "a year" or "a period"."""
    is_yearly = study.inputs.counting.years(study.period) == 1
    return "finding.a_year" if is_yearly else "finding.a_period"


def share_of(value: float, full: float) -> float:
    """A score that reaches 1 where the size of `value` reaches `full`."""
    return float(min(1, abs(value) / full)) if full > 0 and np.isfinite(value) else 0.0


def sureness(errors: float) -> float:
    """0 for a change of up to three standard errors, and 1 from six. Many series are searched."""
    return float(np.clip(np.nan_to_num(abs(errors)) / 3 - 1, 0, 1))


def wobble(series: pd.Series) -> float:
    """The standard deviation of a series about its own course; 0 if it is too short to show."""
    if len(series) < LEAST_FOR_NOISE:
        return 0.0
    steps = series.diff().dropna()
    # The median ignores a true break but is unsteady in short series; the mean is the reverse.
    mean_based = 1.25 * (steps - steps.median()).abs().mean()
    spread = robust_spread(steps)
    if len(steps) < _LONG:
        spread = max(spread, mean_based)
    return float(spread / np.sqrt(2))  # a step holds the wobbles of two dates


def smoothed(series: pd.Series) -> pd.Series:
    """Running medians of three, which no single odd date can move."""
    if len(series) < LEAST_FOR_NOISE:
        return series
    return series.rolling(3, center=True).median().bfill().ffill()


def sureness_of_change(logs: pd.Series, error: float = 0.0) -> float:
    """How safely the last date differs from the first, and not by one odd date alone."""
    change, steady = logs.iloc[-1] - logs.iloc[0], smoothed(logs)
    if change == 0 or (steady.iloc[-1] - steady.iloc[0]) / change < 0.5:
        return 0.0
    sure = sureness(change / (np.sqrt(2) * max(wobble(logs), error, 1e-9)))
    return sure if len(logs) >= LEAST_FOR_NOISE else 0.8 * sure


def sureness_of_break(series: pd.Series, error: float) -> float:
    """How safely the last step is unlike every earlier one, and no return from an odd date."""
    steps = series.diff().dropna()
    if len(steps) <= LEAST_FOR_NOISE:
        return 0.0
    gaps = np.diff([middle(date) for date in series.index])
    if gaps[-1] > 1.5 * np.median(gaps):  # a step over a missing date is two steps
        return 0.0
    last, earlier = steps.iloc[-1], steps.iloc[:-1]
    if abs(last) < 1.5 * earlier.abs().max():
        return 0.0
    return sureness(0.8 * (last - earlier.mean()) / max(earlier.std(), np.sqrt(2) * error, 1e-9))
