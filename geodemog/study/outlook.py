"""The past that a study's forecasts rest on, and the periods that they are for."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog._labels.periods import dated
from geodemog.migration._balance import balance, balance_of_totals
from geodemog.migration._matrix import square_frame
from geodemog.migration._sparse import (
    SparseFlows,
    as_sparse,
    side_by_side,
)
from geodemog.models._backtest import FEWEST_PERIODS, Backtest, backtest_of
from geodemog.models._cells import Cells
from geodemog.models._forecast import METHODS, SPARSE_METHODS, forecast_of
from geodemog.models._history import History
from geodemog.models._totals_forecast import TOTALS_METHODS, backtest_totals, forecast_totals
from geodemog.study.catalogue import choose
from geodemog.study.constant_units import regions_not_there
from geodemog.study.lacking import PAIRS
from geodemog.study.selection import Selection, by_date


@dataclass(frozen=True)
class Outlook:
    """The sexes are forecast apart and added, unless one was asked for.

    For each, `pasts` has its dates and populations, and `pairs` its flows by period. A study of
    totals has no pairs, and its totals are in `pasts`.
    """

    periods: list[str]
    pasts: list[History]
    pairs: list[list[SparseFlows]]
    step: float
    is_dated: bool

    @property
    def has_pairs(self) -> bool:
        return bool(self.pairs)

    @cached_property
    def layers(self) -> list[History]:
        """The pasts with their flows as matrices, which most methods need."""
        if not self.has_pairs:
            return self.pasts
        return [
            replace(past, observed=[flows.square for flows in periods])
            for past, periods in zip(self.pasts, self.pairs, strict=True)
        ]

    @cached_property
    def _sparse_layers(self) -> list[History]:
        cells = Cells.of([flows for periods in self.pairs for flows in periods])
        ends = cells.origin, cells.destination
        return [
            replace(past, observed=[flows.at(*ends) for flows in periods], cells=cells)
            for past, periods in zip(self.pasts, self.pairs, strict=True)
        ]

    def layers_for(self, methods: Iterable[str]) -> list[History]:
        """Sparse flows stay sparse, unless one of the methods needs every pair."""
        is_sparse = self.has_pairs and not self.pairs[0][-1].is_dense
        return self._sparse_layers if is_sparse and {*methods} <= {*SPARSE_METHODS} else self.layers

    @property
    def methods(self) -> tuple[str, ...]:
        return METHODS if self.has_pairs else TOTALS_METHODS

    @property
    def default_method(self) -> str:
        if not self.has_pairs:
            return "two_stage"
        return "smoothed" if len(self.periods) >= FEWEST_PERIODS else "multiregional"

    def method(self, asked: str | None) -> str:
        """The method asked for, or the default. It must be one that the inputs allow."""
        method = choose("method", asked or self.default_method, METHODS)[0]
        if method not in self.methods:
            raise UnavailableError(PAIRS)
        return method

    def balance(self, method: str, ahead: int, rates: str = "last") -> pd.DataFrame:
        """Each region's in, out and net migrants."""
        if self.has_pairs:
            return balance(self.listed(method, ahead, rates)).iloc[:, :3]
        date = self.layers[0].times[-1] + ahead * self.step
        parts = [forecast_totals(x, date, self.method(method), rates) for x in self.layers]
        came, left = np.sum(parts, axis=0)
        return balance_of_totals(came, left, came - left, self.layers[0].regions, None).iloc[:, :3]

    def label(self, ahead: int) -> str:
        """The label of the period so many steps ahead, or "+1" and so on if there are no dates."""
        last = dated(self.periods[-1]) if self.is_dated else None
        return last.shifted(ahead * self.step).label if last else f"+{ahead}"

    def listed(self, method: str, ahead: int, rates: str = "last") -> SparseFlows:
        """`flows` as a list, and if possible without their matrix."""
        layers = self.layers_for([method])
        if (cells := layers[0].cells) is None:
            return as_sparse(self.flows(method, ahead, rates))
        date = layers[0].times[-1] + ahead * self.step
        parts = [forecast_of(layer, date, method, rates) for layer in layers]
        return cells.listed(sum(parts[1:], parts[0]))

    def flows(
        self, method: str, ahead: int, rates: str = "last", auxiliary: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """The matrix of flows so many periods ahead, with the sexes added."""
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
    """The errors that each method would have made from the earlier periods, computed once."""
    outlook = outlook_of(study)
    if len(outlook.periods) <= FEWEST_PERIODS:
        raise UnavailableError(said("need_like_periods", count=FEWEST_PERIODS + 1))
    last = study.span
    lag = (last.end - last.start) / 2 if last else 0  # a census at a period's end is known with it
    test = backtest_of if study.has_pairs else backtest_totals
    result = study.once(
        ("backtest", methods, horizon, rates),
        lambda: test(outlook.layers_for(methods), methods, horizon, rates, lag),
    )
    for method, reason in result.failures.items():
        study.inputs.note("forecast_failed", method=f"forecast.{method}", reason=reason)
    return result


def _outlook(study: Selection) -> Outlook:
    """Gather the comparable periods of each sex, and note what the forecasts must assume."""
    regions = _regions_of_totals(study) if study.inputs.totals else study.whole_codes
    if study.is_lifetime:
        raise UnavailableError(said("need_period_flows"))
    periods = _comparable_periods(study)
    spans = [study.inputs.counting.span(period) for period in periods]
    times = np.array([span.middle if span else np.nan for span in spans])
    length = study.inputs.counting.years(study.period)
    is_dated = not np.isnan(times).any() and len(set(times)) == len(times)
    times = times if is_dated else np.arange(len(periods), dtype=float)
    layers, pairs = [], []
    for sex in _sexes_to_forecast(study, periods):
        of_sex = study.at(None, sex)
        layers.append(_history(of_sex, periods, times, is_dated))
        if study.has_pairs:
            pairs.append([of_sex.at(period).pairs for period in periods])
    step = layers[0].step
    if len(periods) == 1 and is_dated and length is not None:
        step = length  # a lone period shows no spacing, so the next is taken to follow at once
    if not np.allclose(np.diff(times), step):
        study.inputs.note("uneven_periods", step=step)
    if layers[0].population is None:
        study.inputs.note("constant_population")
    if study.has_pairs and len(study.all_codes) > len(regions):
        study.inputs.note("forecast_listed_only")
    return Outlook(periods, layers, pairs, step, is_dated)


def _regions_of_totals(study: Selection) -> pd.Index:
    if study.totals.isna().any(axis=None):
        raise UnavailableError(said("totals_need_both"))
    if not study.is_whole_system:  # the pool of migrants is not known
        raise UnavailableError(said("totals_need_whole"))
    return study.totals.index


def _sexes_to_forecast(study: Selection, periods: list[str]) -> list[str]:
    """The two sexes, if they add up to the whole in every period."""
    totals = study.inputs.totals
    sexes = (totals or study.flows).sexes
    if study.sex != ALL or len(sexes) < 3:
        return [study.sex]
    for period in periods:
        if totals:
            whole, men, women = (totals.of(period, x).reindex(study.totals.index) for x in sexes)
        else:
            parts = [study.flows.pairs(period, sex)[0] for sex in sexes]
            whole, men, women = side_by_side(parts)[2]
        if not np.allclose(whole, men + women, atol=1, equal_nan=True):
            return [ALL]
    return sexes[1:]


def _comparable_periods(study: Selection) -> list[str]:
    """The run of periods up to the one chosen that have its regions and its length."""
    not_there = regions_not_there(study)

    def kind(label: str) -> tuple[object, ...]:
        if totals := study.inputs.totals:
            regions = totals.of(label, study.sex).dropna().index
        else:
            regions = study.flows.nodes_in(label)
        return tuple(regions), not_there[label], study.inputs.counting.years(label)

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
    return History(study.codes.rename("region"), times, [], people)


def _people(study: Selection) -> pd.DataFrame | None:
    """The regions' populations by date, if there are two dates or more that have them all."""
    # Where a sex has no populations of its own, it grows as the whole does.
    for sex in dict.fromkeys((study.sex, ALL)):
        with suppress(UnavailableError):
            if study.inputs.population and sex in study.inputs.population.sexes:
                people = study.at(None, sex).populations.reindex(study.with_migrants)
                # Some offices print zero for a region that does not exist yet.
                is_unborn = people.eq(0).mul(people.gt(0).any(axis=1), axis=0)
                people = by_date(people.mask(is_unborn).dropna(axis=1))
                if people.shape[1] > 1:
                    return people
    return None
