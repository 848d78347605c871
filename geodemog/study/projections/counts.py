"""A study's counts by sex and age, paired so that cohorts can be followed from one to the next."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL, UNKNOWN
from geodemog.joining.counts import Counts
from geodemog.models._cohort_change import with_open_end
from geodemog.models._cohort_steps import LONGEST_STEP
from geodemog.population._age_groups import AgeGroups, regrouped
from geodemog.population._arrays import Floats, ratio
from geodemog.study.constant_units import _explain_by_people, _walk_back
from geodemog.study.selection import Selection, middle

# A region's blank cells are estimated if, in the nation, such cells hold no more than this share.
_MOST_ESTIMATED = 0.2
_BEST_GAP = 5  # years; ten did worse on the series that the intervals come from


@dataclass(frozen=True, eq=False)
class Count:
    """The people at one date, by region, sex and age, with no blank cell."""

    date: str
    codes: pd.Index
    sexes: list[str]
    edges: Floats
    people: Floats  # [region, sex, age]
    estimated: tuple[str, ...] = ()  # regions with a blank cell
    has_unknown: bool = False  # whether people of unknown age or sex were shared out
    was_closed: bool = False  # whether the last age group was not written as open

    def like(self, other: "Count") -> "Count":
        """This count on the ages and sexes that the other can give too."""
        edges = np.intersect1d(self.edges, other.edges)
        people = np.add.reduceat(self.people, np.searchsorted(self.edges, edges[:-1]), axis=2)
        if self.sexes == other.sexes:
            return replace(self, edges=edges, people=people)
        return replace(self, edges=edges, people=people.sum(axis=1, keepdims=True), sexes=[ALL])

    @property
    def is_of_everyone(self) -> bool:
        return self.sexes in ([ALL], ["male", "female"])

    @property
    def totals(self) -> pd.Series:
        return pd.Series(self.people.sum(axis=(1, 2)), self.codes)

    def summed(self, unit_of: pd.Series, units: pd.Index) -> Floats:
        """The people of each constant unit, as [unit, sex, age]."""
        places = units.get_indexer(pd.Index(unit_of.reindex(self.codes)))
        sums = np.zeros((len(units), *self.people.shape[1:]))
        np.add.at(sums, places[places >= 0], self.people[places >= 0])
        return sums


def _filled(known: Floats, totals: Floats) -> Floats:
    """Blank cells share what a stated total leaves; with none, they follow the nation's ages.

    A row stays blank if too much of it is.
    """
    is_blank = np.isnan(known)
    if not is_blank.any():
        return known
    whole = known[~is_blank.any(axis=1)]
    nation = whole.sum(axis=0) if len(whole) else np.nansum(known, axis=0)
    weights = is_blank * np.maximum(nation / max(nation.sum(), 1), 1e-12)
    share, counted = weights.sum(axis=1), np.nansum(known, axis=1)
    rest = np.where(np.isnan(totals), ratio(counted * share, 1 - share), totals - counted)
    rest = np.where((share <= _MOST_ESTIMATED) | (totals == counted), np.maximum(rest, 0), np.nan)
    return np.where(is_blank, weights * ratio(rest, share)[:, None], known)


def _count_at(counts: Counts, date: str, regions: pd.Index) -> Count | None:
    """One date's count, or None if it has no ages. Raises InputError if they are of no use."""
    dated = Counts(counts.values[counts.values.index.get_level_values("period") == date])
    tables = {sex: dated.by_age(date, sex) for sex in dated.sexes}
    ages = {sex: x.drop(columns=UNKNOWN, errors="ignore") for sex, x in tables.items()}
    ages = {sex: table.dropna(axis=1, how="all") for sex, table in ages.items()}
    given = [sex for sex, table in ages.items() if not table.empty]
    sexes = ["male", "female"] if {"male", "female"} <= set(given) else given[:1]
    if not sexes:
        return None
    opened = {sex: with_open_end(ages[sex]).reindex(regions) for sex in sexes}
    edges = sorted(set.intersection(*(set(AgeGroups.of(x.columns).edges) for x in opened.values())))
    stated = dated.values[dated.values.index.get_level_values("age") == ALL]
    totals = stated.droplevel(["period", "age"]).unstack("sex")
    totals = totals.reindex(index=regions, columns=[*sexes, UNKNOWN])
    layers, is_estimated, has_unknown = [], np.zeros(len(regions), bool), False
    for sex, table in opened.items():
        unknown = tables[sex].reindex(index=regions, columns=[UNKNOWN]).fillna(0).to_numpy(float)
        known = _filled(table.to_numpy(float), totals[sex].to_numpy(float) - unknown[:, 0])
        is_estimated |= table.isna().to_numpy().any(axis=1)
        has_unknown |= bool(unknown.any())
        shared = ratio(unknown, known.sum(axis=1, keepdims=True), otherwise=np.nan)
        known = known * (1 + np.where(unknown > 0, shared, 0))
        layers.append(regrouped(pd.DataFrame(known, columns=table.columns), edges).to_numpy())
    people = np.stack(layers, axis=1)
    if len(sexes) == 2 and (sexless := totals[UNKNOWN].fillna(0).to_numpy(float)).any():
        people *= 1 + ratio(sexless, people.sum(axis=(1, 2)), otherwise=0)[:, None, None]
        has_unknown = True
    # Some offices print zero for a region that does not exist yet.
    is_kept = people.sum(axis=(1, 2)) > 0
    if not is_kept.any():
        return None
    estimated = tuple(regions[is_kept & is_estimated])
    was_closed = not AgeGroups.of(ages[sexes[0]].columns).is_open
    kept = regions[is_kept], sexes, np.array(edges), people[is_kept]
    return Count(date, *kept, estimated, has_unknown, was_closed)


@dataclass(frozen=True, eq=False)
class Pair:
    """Two counts on the same ages and sexes, and the constant unit of each region that has one."""

    earlier: Count
    later: Count
    years: float
    unit_of: pd.Series

    @cached_property
    def units(self) -> pd.Index:
        return pd.Index(self.unit_of.unique())


class Censuses:
    """The dated counts, whatever period is shown. Each is read when it is first needed."""

    def __init__(self, study: Selection) -> None:
        counts = study.inputs.population
        if counts is None or not counts.has_ages:
            raise UnavailableError(said("need_ages"))
        self._study, self._counts = study, counts
        self.dates = [date for date in study.years if math.isfinite(middle(date))]
        self._read: dict[str, Count | None] = {}

    @classmethod
    def of(cls, study: Selection) -> "Censuses":
        return study.once("censuses", lambda: cls(study), for_study=True)

    def at(self, date: str) -> Count | None:
        """The count of a date, or None if it has no usable ages."""
        if date not in self._read:
            try:
                self._read[date] = _count_at(self._counts, date, self._study.regions.index)
            except InputError:
                self._read[date] = None
        return self._read[date]

    @cached_property
    def latest(self) -> str | None:
        """The last date with ages."""
        return next((date for date in reversed(self.dates) if self.at(date)), None)

    def listed_at(self, date: str) -> pd.Index:
        """The regions that have a row, with a figure or not."""
        index = self._counts.values.index
        codes = index[index.get_level_values("period") == date].unique("region")
        return self._study.regions.index.intersection(codes)

    def gap(self, first: str, second: str) -> float:
        return self._study.day_of(second) - self._study.day_of(first)

    def pair(self, first: str, second: str) -> Pair | None:
        """None unless both have ages, and their regions can be told to cover the same land."""
        one, other = self.at(first), self.at(second)
        if not one or not other or len(np.intersect1d(one.edges, other.edges)) < 4:
            return None
        if one.sexes != other.sexes and not (one.is_of_everyone and other.is_of_everyone):
            return None
        sizes = self._totals.assign(**{first: one.totals, second: other.totals})
        # A region that has a total but no ages is no new region: it just cannot be followed.
        is_ageless = (self._totals[[first, second]] > 0) & sizes[[first, second]].isna()
        sizes = sizes[~is_ageless.any(axis=1) | sizes[[first, second]].isna().all(axis=1)]
        both = sizes[[first, second]].dropna(how="all")
        units = _walk_back(both, partial(_explain_by_people, self._study, sizes))
        if first not in units.dates or units.unit_of.empty:
            return None
        return Pair(one.like(other), other.like(one), self.gap(first, second), units.unit_of)

    @cached_property
    def _totals(self) -> pd.DataFrame:
        totals = self._counts.totals(self._counts.sexes[0])
        totals = totals.reindex(index=self._study.regions.index, columns=self.dates)
        return totals.where(totals > 0)

    def base_of(self, launch: str) -> Pair | None:
        """The launch, with the earlier count that is nearest to five years before it."""
        gaps = {date: self.gap(date, launch) for date in self.dates}
        dates = [date for date, gap in gaps.items() if 0.9 <= gap <= LONGEST_STEP]
        dates.sort(key=lambda date: round(abs(math.log(gaps[date] / _BEST_GAP)), 6))
        return next(filter(None, (self.pair(date, launch) for date in dates)), None)

    @cached_property
    def base(self) -> Pair:
        """The two counts that a projection starts from."""
        if self.latest and (pair := self.base_of(self.latest)):
            return pair
        counts = [count for date in self.dates if (count := self.at(date))]
        if len(counts) > 1 and len(odd := counts[-1].codes.symmetric_difference(counts[-2].codes)):
            first, last = counts[-2].date, counts[-1].date
            names = listed(self._study.regions.loc[odd, "name"])
            flag = flag_aside("--merge")
            raise UnavailableError(
                said("need_same_regions", first=first, last=last, regions=names, flag=flag)
            )
        raise UnavailableError(said("cohort_need_two_counts", most=LONGEST_STEP))
