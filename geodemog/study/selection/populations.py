"""The populations of one sex, and the one that a period's rates are per 1,000 of."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import said
from geodemog._labels.periods import dated, period_label
from geodemog.study.lacking import POPULATIONS, term
from geodemog.study.selection.flows import FlowViews

_TOO_MANY_TO_VANISH = 100  # people; a hamlet of fewer may truly be empty at one count
_FAR_YEARS = 5  # between the flows and their rates' population; the message names this number
_FAR_BASE = "note.far_base"


def middle(label: str) -> float:
    """The middle of a period in decimal years, or NaN if its label is no date."""
    period = dated(label)
    return period.middle if period else np.nan


def by_date(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that have a date, headed by it in years."""
    return table.rename(columns=middle).loc[:, lambda renamed: renamed.columns.notna()]


class RateBase(NamedTuple):
    """The people that rates are per 1,000 of, and the message that says who they are."""

    people: pd.Series | None
    message: str
    values: dict[str, Any]  # for the message's placeholders


def _is_made_or_abolished(first: pd.Series, last: pd.Series) -> pd.Series:
    """Offices print zero for a region that does not exist yet. It did not grow from nobody."""
    return ((first == 0) | (last == 0)) & (first + last >= _TOO_MANY_TO_VANISH)


class PopulationViews(FlowViews):
    """The part of a `Selection` that gives its populations."""

    @cached_property
    def populations(self) -> pd.DataFrame:
        """The people of the chosen sex, with every region down the rows and the years across."""
        counts = self.inputs.population
        if counts is None:
            raise UnavailableError(POPULATIONS)
        if self.sex not in counts.sexes:
            raise UnavailableError(said("need_populations_of_sex", sex=term(self.sex)))
        totals = self.once(
            ("populations", self.sex),
            lambda: counts.totals(self.sex).reindex(self.regions.index),
            for_study=True,
        )
        if totals.empty:
            raise UnavailableError(said("need_one_population"))
        return totals

    @cached_property
    def year(self) -> str:
        """The population year shown: the latest, or the nearest to the period asked for."""
        years = list(self.populations.columns)
        period = dated(self.period)
        if self.period in years and self.asked_period:
            return self.period
        if self.asked_period is None or period is None or not all(map(dated, years)):
            return str(years[-1])
        return _nearest(years, period.end)

    @property
    def population(self) -> pd.Series:
        """Each region's people in `year`. Rates are not of these, but of `base`."""
        return self.populations[self.year].rename("population")

    def in_year(self, year: str | int) -> pd.Series:
        """Each region's people in a year that the user names."""
        label = period_label(str(year))
        if label not in self.populations:
            raise InputError(said("no_population", year=year, years=listed(self.years, 60)))
        return self.populations[label]

    def population_at(self, instant: float) -> pd.Series:
        """Each region's people at a decimal year, on a straight line between the counts."""
        labels = {middle(year): year for year in self.populations.columns}
        before = max(date for date in labels if date <= instant)
        after = min(date for date in labels if date >= instant)
        first, last = self.populations[labels[before]], self.populations[labels[after]]
        if before == after:
            return first
        between = first + (last - first) * (instant - before) / (after - before)
        return between.mask(_is_made_or_abolished(first, last))

    def day_of(self, year: str) -> float:
        """When a population was counted, in decimal years. Days count only if all have one."""
        days = self.inputs.census_days
        return days[year] if days.keys() >= {year, *self.years} else middle(year)

    @property
    def rate_base(self) -> RateBase:
        """The population that rates are per 1,000 of, and the message that says which it is."""
        counts = self.inputs.population
        has_counts = counts is not None and self.sex in counts.sexes
        make = self._base_from_populations if has_counts else self._base_from_stayers
        return self.once(("rate base", self.period, self.sex), make, for_study=True)

    def _base_from_stayers(self) -> RateBase:
        stayers = self.stayers
        if stayers is None:
            return RateBase(None, "base.none", {})
        left, came = self.all_pairs.margins()
        if self.is_lifetime:
            return RateBase(stayers + came, "base.residents", {})
        return RateBase(stayers + (came + left) / 2, "base.margins", {})

    def _base_from_populations(self) -> RateBase:
        """The mean of the period's first and last populations, or else the nearest count."""
        span, years = self.span, list(self.populations.columns)
        dates = [middle(year) for year in years]
        if span is None or np.isnan(dates).any():
            year = self.period if self.period in years else years[-1]
            message = "base.year" if year else "base.undated"
            return RateBase(self.populations[year], message, {"year": year})
        is_between_counts = min(dates) <= span.start and span.end <= max(dates)
        is_at_a_count = span.start == span.end and span.end in dates
        if is_between_counts and not is_at_a_count:
            start, end = self.population_at(span.start), self.population_at(span.end)
            mean = ((start + end) / 2).mask(_is_made_or_abolished(start, end))
            return RateBase(mean, "base.mean", {})
        year = _nearest(years, span.middle)
        gap = max(span.start - middle(year), middle(year) - span.end)
        message = _FAR_BASE if gap > _FAR_YEARS else "base.year"
        return RateBase(self.populations[year], message, {"year": year})

    @property
    def far_base_year(self) -> str | None:
        """The year of the rates' population, if it is too far from the flows to be trusted."""
        base = self.rate_base
        return str(base.values["year"]) if base.message == _FAR_BASE else None

    def note_far_base(self) -> None:
        """Warn if this period's rates are of a population more than five years from it."""
        if year := self.far_base_year:
            self.inputs.note("far_base", periods=[self.period], year=year, warning=True)

    @property
    def base(self) -> pd.Series | None:
        """The people that rates are of, in the order of `all_codes` or of `totals`; or None.

        Taking it warns the user if it was counted long before or after the flows.
        """
        self.note_far_base()
        return self.quiet_base

    @property
    def quiet_base(self) -> pd.Series | None:
        """`base` without its warning, for rates that are computed but may never be shown.

        Every map computes the balance of every period, for example, only to choose its classes.
        Code that goes on to show such rates calls `note_far_base`.
        """
        people = self.rate_base.people
        if people is None:
            return None
        return people.reindex(self.totals.index if self.inputs.totals else self.all_codes)

    @property
    def full_base(self) -> pd.Series:
        """The people that rates are of, in the order of `codes`. None may be unknown."""
        base = self.base
        if base is None:
            raise UnavailableError(POPULATIONS)
        base = base.reindex(self.codes)
        if base.isna().any():
            raise UnavailableError(
                said("need_population_of", regions=listed(base.index[base.isna()]))
            )
        return base


def _nearest(years: list[str], instant: float) -> str:
    """The label of the year nearest to an instant. Of two that are as near, the later."""
    return str(min(reversed(years), key=lambda year: abs(middle(year) - instant)))
