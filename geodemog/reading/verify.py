"""Weigh a reading: evidence for and against the records. Nothing is guessed here."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, UNKNOWN, finest_cover, parse_age
from geodemog._labels.periods import find_periods, in_time_order
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.labels import Labels, count_repeats
from geodemog.reading.layout import AGE, DIMENSIONS, PERIOD, REGION, SEX
from geodemog.reading.records import EXTRA, PART, Records
from geodemog.reading.sums import is_nearly

Fit = Literal["fits", "too small", "too large", "cannot tell"]

# The least share of the country's people that some share of its regions can hold.
_LEAST_PEOPLE = {0.97: 1.0, 0.85: 0.6}


@dataclass(frozen=True, eq=False)
class Evidence:
    """What records show of their reading. Each part is worked out when first asked for."""

    records: Records
    known: KnownPlaces

    @cached_property
    def codes(self) -> dict[str, str]:
        """The labels that are regions of the gazetteer, and their codes."""
        codes = {}
        for label, place in self.records.places.items() if self.known.count else ():
            texts = sorted((place.name, *(text for _, text in place.beside)), key=str.isdecimal)
            if code := next(filter(None, map(self.known.code_of, filter(None, texts))), None):
                codes[label] = code
        return codes

    @property
    def has_regions(self) -> bool:
        """Whether every axis has a known region, and the two of a pair share some."""
        frame, axes = self.records.frame, self.records.axes
        sets = [
            {self.codes.get(label, label) for label in frame[axis].cat.categories} for axis in axes
        ]
        if self.known.count and not all(codes & set(self.codes.values()) for codes in sets):
            return False
        return len(sets) < 2 or bool(sets[0] & sets[1]) or min(map(len, sets)) < 3

    @cached_property
    def repeats(self) -> int:
        """How many records are for the same regions, date, sex and age as an earlier one."""
        frame, places = self.records.frame, self.records.places
        same = {label: place.identity for label, place in places.items()}
        keys = [Labels.of_series(frame[axis]).renamed(same) for axis in self.records.axes]
        keys += [Labels.of_series(frame[name]) for name in (*DIMENSIONS, PART) if name in frame]
        has_cohorts = any(name.removeprefix(EXTRA) in vocab.BESIDE["cohort"] for name in frame)
        return 0 if has_cohorts else count_repeats(keys, len(frame))

    @cached_property
    def period(self) -> str:
        """The latest period that has any figure."""
        frame = self.records.frame
        if PERIOD not in frame or "value" not in frame:
            return ""
        labels = frame.loc[frame["value"].notna(), PERIOD].unique().tolist()
        dated = [label for label in labels if find_periods(label)[0]]
        return in_time_order(dated or labels)[-1] if labels else ""

    @cached_property
    def _latest(self) -> pd.DataFrame:
        """The latest records, with everyone counted once."""
        frame = self.records.frame
        frame = frame[frame[PERIOD] == self.period] if PERIOD in frame else frame
        frame = frame[frame["value"].notna()]
        if SEX in frame and (frame[SEX] == ALL).any():
            frame = frame[frame[SEX] == ALL]
        if AGE not in frame:
            return frame
        ages = frame[AGE].unique().tolist()
        if ALL in ages:
            return frame[frame[AGE] == ALL]
        finest = [group.label for group in finest_cover(list(filter(None, map(parse_age, ages))))]
        return frame[frame[AGE].isin([*finest, UNKNOWN])] if finest else frame

    @cached_property
    def totals(self) -> dict[object, float]:
        """The count of each known region, or pair of regions, at the latest date."""
        if "value" not in self.records.frame or not self.records.axes:
            return {}
        if self.records.source.role in ("age_rates", "national_projection"):
            return {}  # neither adds up over its places
        axes = list(self.records.axes)
        groups = self._latest.groupby(axes if len(axes) > 1 else axes[0], observed=True)
        sums = groups["value"].sum()
        totals: dict[object, float] = {}
        for key, amount in sums.items():
            labels = key if len(axes) > 1 else (key,)
            if self.known.count and not all(label in self.codes for label in labels):
                continue
            if any(map(vocab.says_total, labels)) or len(set(labels)) < len(labels):
                continue
            # A region's namesake among its own parts is the smaller.
            key = key if len(axes) > 1 else self.codes.get(key, key)
            totals[key] = max(float(amount), totals.get(key, 0))
        largest = max(totals, key=totals.__getitem__, default=None)
        if len(totals) > 3 and is_nearly(sum(totals.values()) / 2, totals[largest], 0.001):
            del totals[largest]  # a total under a name that we do not know
        return totals

    @property
    def total(self) -> float:
        return sum(self.totals.values())

    @cached_property
    def expected(self) -> tuple[float, float] | None:
        """The least and the most people that the regions of a table of populations can have."""
        if self.records.source.role != "population" or self.records.axes != (REGION,):
            return None
        dates = find_periods(self.period)[0]
        bounds = self.known.plausible_totals(dates[0].end if dates else None)
        if bounds is None or not self.totals:
            return None
        covered = len(self.totals) / self.known.count
        least = next((share for floor, share in _LEAST_PEOPLE.items() if covered >= floor), 0)
        is_one_sex = SEX in self._latest and len(set(self._latest[SEX]) - {UNKNOWN, ALL}) == 1
        share = 0.5 if is_one_sex else 1
        return bounds[0] * least * share, bounds[1] * share

    def fit(self, factor: float = 1) -> Fit:
        """How the total, times a factor, compares with the country's known population."""
        if self.expected is None:
            return "cannot tell"
        least, most = self.expected
        if self.total * factor > most:
            return "too large"
        if self.total * factor < least:
            return "too small"
        return "fits" if least else "cannot tell"

    def agrees_with(self, other: "Evidence") -> bool:
        """Whether two readings give the same latest figures, or one gives the other's rounded."""
        if (self.period, self.totals.keys()) != (other.period, other.totals.keys()):
            return False
        pairs = np.array([(amount, other.totals[key]) for key, amount in self.totals.items()])
        gaps = np.abs(pairs[:, 0] - pairs[:, 1])
        units = (unit for unit in (1000, 100, 10) if (pairs % unit == 0).all(axis=0).any())
        return bool((gaps <= next(units, 1) / 2).all())

    @property
    def detail(self) -> tuple[int, int]:
        """How many figures are not rounded, then how many records there are."""
        return sum(amount % 10 != 0 for amount in self.totals.values()), len(self.records.frame)

    @property
    def in_words(self) -> str:
        """What a user needs to see to tell one reading from another."""
        if not self.totals:
            return ""
        when = " " + said("in_period", period=self.period) if self.period else ""
        largest = max(self.totals, key=self.totals.__getitem__)
        if isinstance(largest, tuple):
            amount = self.totals[largest]
            return said(
                "largest_flow", when=when, amount=amount, origin=largest[0], destination=largest[1]
            )
        return said("regions_add_up", regions=len(self.totals), total=self.total, when=when)
