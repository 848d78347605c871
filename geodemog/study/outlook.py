"""The past that a study's forecasts rest on, and the periods that they are for."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._ages import ALL
from geodemog._errors import UnavailableError
from geodemog._periods import dated
from geodemog._said import said
from geodemog.migration._matrix import square_frame
from geodemog.models._backtest import FEWEST_PERIODS, Backtest, backtest_of
from geodemog.models._forecast import METHODS, forecast_of
from geodemog.models._history import History
from geodemog.study.catalogue import choose
from geodemog.study.selection import Selection, by_date


@dataclass(frozen=True)
class Outlook:
    """`layers` are the sexes, which are forecast apart and added, or the one that was asked for."""

    periods: list[str]
    layers: list[History]
    step: float
    is_dated: bool

    @property
    def default_method(self) -> str:
        return "smoothed" if len(self.periods) >= FEWEST_PERIODS else "multiregional"

    def method(self, asked: str | None) -> str:
        return choose("method", asked or self.default_method, METHODS)[0]

    def label(self, ahead: int) -> str:
        last = dated(self.periods[-1]) if self.is_dated else None
        return last.shifted(ahead * self.step).label if last else f"+{ahead}"

    def flows(
        self, method: str, ahead: int, rates: str = "last", auxiliary: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        date = self.layers[0].times[-1] + ahead * self.step
        parts = [forecast_of(layer, date, method, rates, auxiliary) for layer in self.layers]
        return square_frame(sum(parts[1:], parts[0]), self.layers[0].regions)


def outlook_of(study: Selection) -> Outlook:
    return study.once("outlook", lambda: _outlook(study))


def backtest_for(
    study: Selection, methods: tuple[str, ...], horizon: int, rates: str = "last"
) -> Backtest:
    outlook = outlook_of(study)
    if len(outlook.periods) <= FEWEST_PERIODS:
        raise UnavailableError(said("need_like_periods", count=FEWEST_PERIODS + 1))
    last = study.span
    lag = (last.end - last.start) / 2 if last else 0  # a census at a period's end is known with it
    result = study.once(
        ("backtest", methods, horizon, rates),
        lambda: backtest_of(outlook.layers, methods, horizon, rates, lag),
    )
    for method, reason in result.failures.items():
        study.inputs.note("forecast_failed", method=f"forecast.{method}", reason=reason)
    return result


def _outlook(study: Selection) -> Outlook:
    regions = study.whole_matrix.index
    if study.is_lifetime:
        raise UnavailableError(said("need_period_flows"))
    periods = _comparable_periods(study)
    spans = [study.inputs.counting.span(period) for period in periods]
    times = np.array([span.middle if span else np.nan for span in spans])
    length = study.inputs.counting.years(study.period)
    is_dated = not np.isnan(times).any() and len(set(times)) == len(times)
    times = times if is_dated else np.arange(len(periods), dtype=float)
    layers = [
        _history(study.at(None, sex), periods, times, is_dated) for sex in _layers(study, periods)
    ]
    step = layers[0].step if len(periods) > 1 or length is None or not is_dated else length
    if not np.allclose(np.diff(times), step):
        study.inputs.note("uneven_periods", step=step)
    if layers[0].population is None:
        study.inputs.note("constant_population")
    if len(study.all_flows) > len(regions):
        study.inputs.note("forecast_listed_only")
    return Outlook(periods, layers, step, is_dated)


def _layers(study: Selection, periods: list[str]) -> list[str]:
    """The two sexes, if they add up to the whole in every period."""
    if study.sex != ALL or len(study.flows.sexes) < 3:
        return [study.sex]
    for period in periods:
        whole, men, women = (study.flows.matrix(period, sex)[0] for sex in study.flows.sexes)
        if not np.allclose(whole, men + women, atol=1, equal_nan=True):
            return [ALL]
    return study.flows.sexes[1:]


def _comparable_periods(study: Selection) -> list[str]:
    """The run of periods up to the one chosen that have its regions and its length."""

    def kind(label: str) -> tuple[object, ...]:
        return tuple(study.flows.nodes_in(label)), study.inputs.counting.years(label)

    earlier = study.periods[: study.periods.index(study.period) + 1]
    others = [at for at, label in enumerate(earlier) if kind(label) != kind(study.period)]
    periods = earlier[others[-1] + 1 :] if others else earlier
    if others:
        study.inputs.note("forecast_since", period=periods[0])
    return periods


def _history(study: Selection, periods: list[str], times: np.ndarray, is_dated: bool) -> History:
    flows = {time: study.at(period).matrix for time, period in zip(times, periods, strict=True)}
    # Where a sex has no populations of its own, it grows as the whole does.
    for sex in dict.fromkeys((study.sex, ALL)) if is_dated else ():
        with suppress(UnavailableError):
            if study.inputs.population and sex in study.inputs.population.sexes:
                people = study.at(None, sex).populations.reindex(study.matrix.index).dropna(axis=1)
                people = by_date(people)
                if people.shape[1] > 1:
                    return History.of(flows, people)
    return History.of(flows, None)
