"""The past that a study's forecasts rest on, and the periods that they are for."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._ages import ALL
from geodemog._errors import UnavailableError
from geodemog._periods import dated
from geodemog._said import said
from geodemog.migration._balance import balance, balance_of_totals
from geodemog.migration._matrix import square_frame
from geodemog.models._backtest import FEWEST_PERIODS, Backtest, backtest_of
from geodemog.models._forecast import METHODS, forecast_of
from geodemog.models._history import History
from geodemog.models._totals_forecast import TOTALS_METHODS, backtest_totals, forecast_totals
from geodemog.study.catalogue import choose
from geodemog.study.lacking import PAIRS
from geodemog.study.selection import Selection, by_date


@dataclass(frozen=True)
class Outlook:
    """`layers` are the sexes, which are forecast apart and added, or the one that was asked for."""

    periods: list[str]
    layers: list[History]
    step: float
    is_dated: bool
    has_pairs: bool = True

    @property
    def methods(self) -> tuple[str, ...]:
        return METHODS if self.has_pairs else TOTALS_METHODS

    @property
    def default_method(self) -> str:
        if not self.has_pairs:
            return "two_stage"
        return "smoothed" if len(self.periods) >= FEWEST_PERIODS else "multiregional"

    def method(self, asked: str | None) -> str:
        method = choose("method", asked or self.default_method, METHODS)[0]
        if method not in self.methods:
            raise UnavailableError(PAIRS)
        return method

    def balance(self, method: str, ahead: int, rates: str = "last") -> pd.DataFrame:
        """Each region's in, out and net migrants."""
        if self.has_pairs:
            return balance(self.flows(method, ahead, rates)).iloc[:, :3]
        date = self.layers[0].times[-1] + ahead * self.step
        parts = [forecast_totals(x, date, self.method(method), rates) for x in self.layers]
        came, left = np.sum(parts, axis=0)
        return balance_of_totals(came, left, came - left, self.layers[0].regions, None).iloc[:, :3]

    def label(self, ahead: int) -> str:
        last = dated(self.periods[-1]) if self.is_dated else None
        return last.shifted(ahead * self.step).label if last else f"+{ahead}"

    def flows(
        self, method: str, ahead: int, rates: str = "last", auxiliary: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        if not self.has_pairs:
            raise UnavailableError(PAIRS)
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
    test = backtest_of if study.has_pairs else backtest_totals
    result = study.once(
        ("backtest", methods, horizon, rates),
        lambda: test(outlook.layers, methods, horizon, rates, lag),
    )
    for method, reason in result.failures.items():
        study.inputs.note("forecast_failed", method=f"forecast.{method}", reason=reason)
    return result


def _outlook(study: Selection) -> Outlook:
    regions = _regions_of_totals(study) if study.inputs.totals else study.whole_matrix.index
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
    if study.has_pairs and len(study.all_flows) > len(regions):
        study.inputs.note("forecast_listed_only")
    return Outlook(periods, layers, step, is_dated, study.has_pairs)


def _regions_of_totals(study: Selection) -> pd.Index:
    if study.totals.isna().any(axis=None):
        raise UnavailableError(said("totals_need_both"))
    if not study.is_whole_system:  # the pool of migrants is not known
        raise UnavailableError(said("totals_need_whole"))
    return study.totals.index


def _layers(study: Selection, periods: list[str]) -> list[str]:
    """The two sexes, if they add up to the whole in every period."""
    totals = study.inputs.totals
    sexes = (totals or study.flows).sexes
    if study.sex != ALL or len(sexes) < 3:
        return [study.sex]
    for period in periods:
        whole, men, women = (
            totals.of(period, sex).reindex(study.totals.index)
            if totals
            else study.flows.matrix(period, sex)[0]
            for sex in sexes
        )
        if not np.allclose(whole, men + women, atol=1, equal_nan=True):
            return [ALL]
    return sexes[1:]


def _comparable_periods(study: Selection) -> list[str]:
    """The run of periods up to the one chosen that have its regions and its length."""

    def kind(label: str) -> tuple[object, ...]:
        if totals := study.inputs.totals:
            regions = totals.of(label, study.sex).dropna().index
            return tuple(regions), study.inputs.counting.years(label)
        return tuple(study.flows.nodes_in(label)), study.inputs.counting.years(label)

    earlier = study.periods[: study.periods.index(study.period) + 1]
    others = [at for at, label in enumerate(earlier) if kind(label) != kind(study.period)]
    periods = earlier[others[-1] + 1 :] if others else earlier
    if others:
        study.inputs.note("forecast_since", period=periods[0])
    return periods


def _history(study: Selection, periods: list[str], times: np.ndarray, is_dated: bool) -> History:
    people = _people(study) if is_dated else None
    if study.inputs.totals:
        observed = [study.at(period).totals.to_numpy().T[:2] for period in periods]
        return History(study.totals.index, times, observed, people)
    flows = {time: study.at(period).matrix for time, period in zip(times, periods, strict=True)}
    return History.of(flows, people)


def _people(study: Selection) -> pd.DataFrame | None:
    # Where a sex has no populations of its own, it grows as the whole does.
    for sex in dict.fromkeys((study.sex, ALL)):
        with suppress(UnavailableError):
            if study.inputs.population and sex in study.inputs.population.sexes:
                people = study.at(None, sex).populations.reindex(study.with_migrants).dropna(axis=1)
                people = by_date(people)
                if people.shape[1] > 1:
                    return people
    return None
