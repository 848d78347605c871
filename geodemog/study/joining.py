"""Decide what each label of a table is: a region, a total, abroad, or a fault."""

from itertools import chain

import pandas as pd

from geodemog._errors import InputError, listed
from geodemog.geo import atlas
from geodemog.geo.names import Gazetteer, Match, bare_name, name_key, unglued
from geodemog.reading import vocabulary as vocab
from geodemog.reading.tables import Records
from geodemog.study.labels import (
    ABROAD,
    ELSEWHERE,
    SET_ASIDE,
    TOTAL,
    UNKNOWN,
    UNMATCHED,
    Join,
    people_by_label,
    sums_by_label,
)
from geodemog.study.settings import Settings
from geodemog.study.subtotals import sums_among, sums_within
from geodemog.study.unmatched import MOST_LISTED, nearest, unmatched_message

MOST_REGIONS = 15_000
_SIMILAR = 80

Amounts = dict[str, pd.Series]
Beside = dict[str, dict[str, str]]


def check_size(count: int, what: str) -> None:
    if count > MOST_REGIONS:
        raise InputError(
            f"{what} has {count:,} regions, and the limit is {MOST_REGIONS:,}. "
            "Group them into larger regions first."
        )


def _is_kind(target: str) -> bool:
    return f"[{target}]" in SET_ASIDE[:-1]


def _gazetteer_of(labels: list[str]) -> Gazetteer:
    gazetteer = Gazetteer()
    for label in labels:
        gazetteer.add(label, [label])
    return gazetteer


class Joiner:
    """Holds the regions known so far. Without boundaries, the first table defines them."""

    def __init__(
        self, settings: Settings, gazetteer: Gazetteer | None = None, country: str | None = None
    ) -> None:
        self.settings, self.country = settings, country
        self.has_boundaries = gazetteer is not None
        self.gazetteer = gazetteer or Gazetteer()
        self._abroad: set[str] = set()
        self._given = {name_key(label): target for label, target in settings.names.items()}
        # Units to merge may be named in the data without being on the map, like an old province.
        self._to_merge = {
            name_key(name): name
            for unit, parts in settings.merge.items()
            for name in (unit, *parts)
        }

    def _given_target(self, label: str) -> str | None:
        keys = map(name_key, (label, *unglued(label))) if self._given else ()
        return next((self._given[key] for key in keys if key in self._given), None)

    def recognise(self, label: str) -> bool:
        if (target := self._given_target(label)) is not None:
            return not _is_kind(target)
        return self.gazetteer.recognise(label) or (
            bool(self._to_merge) and name_key(label) in self._to_merge
        )

    def join(self, records: Records) -> Join:
        for axis in records.axes:
            check_size(len(records.frame[axis].cat.categories), records.account.source.name)
        amounts = {axis: sums_by_label(records.frame, axis) for axis in records.axes}
        labels = list(dict.fromkeys(chain.from_iterable(a.index for a in amounts.values())))
        self._abroad |= set(map(name_key, records.abroad))
        beside = records.other_labels()
        defines_regions = not self.gazetteer.names
        settled = self._define(records, amounts, beside) if defines_regions else {}
        join = Join(records, {x: settled.get(x) or self._match(x, beside) for x in labels}, beside)
        self._find_sums(join, amounts)
        if not self.has_boundaries and not defines_regions:
            self._admit_further(join)
        self._check_against(join)
        join.people = people_by_label(join)
        if labels and (
            not join.codes or (join.labelled(UNMATCHED) and not self.settings.drop_unmatched)
        ):
            join.faults.append(
                unmatched_message(
                    join, self.gazetteer, self.country, has_boundaries=self.has_boundaries
                )
            )
        return join

    def _define(self, records: Records, amounts: Amounts, beside: Beside) -> dict[str, Match]:
        """Make regions of a table's own labels. Returns those that turn out to be none."""
        own = {
            axis: sums[
                [
                    x
                    for x in sums.index
                    if x and not self._special(x) and self._given_target(x) is None
                ]
            ]
            for axis, sums in amounts.items()
        }
        settled = (
            self._sums_in_list(own["region"])
            if "region" in own
            else self._lone_labels(records, own)
        )
        labels = [
            x for x in chain.from_iterable(sums.index for sums in own.values()) if x not in settled
        ]
        seen: set[str] = set()
        for label in labels:
            if (key := name_key(label)) not in seen:
                seen.add(key)
                names = [
                    other[label] for other in beside.values() if not other.get(label, "0").isdigit()
                ]
                self.gazetteer.add(label, [label, *unglued(label), *names])
        for target in self._given.values():
            if not _is_kind(target) and not self.gazetteer.recognise(target):
                self.gazetteer.add(target, [target])
        return settled

    @staticmethod
    def _sums_in_list(amounts: pd.Series) -> dict[str, Match]:
        sums = sums_within(amounts)
        settled = dict.fromkeys(sums, Match(TOTAL, "its sum"))
        if sums and sums[0] == amounts.index[0]:
            # Territories are often listed last, outside the national total.
            parts = amounts.drop(sums)
            outside = parts.index[parts.cumsum() > amounts.iloc[0] + 0.5]
            if len(outside) <= 3 and abs(parts.drop(outside).sum() - amounts.iloc[0]) <= 0.5:
                settled |= dict.fromkeys(outside, Match(ABROAD, "lying outside the printed total"))
        return settled

    @staticmethod
    def _lone_labels(records: Records, amounts: Amounts) -> dict[str, Match]:
        """A label on one axis only may be a total under another name, or a misspelling."""
        if not amounts:
            return {}
        keys = [set(map(name_key, sums.index)) for sums in amounts.values()]
        lone = [
            [x for x in sums.index if name_key(x) not in other]
            for sums, other in zip(amounts.values(), keys[::-1], strict=True)
        ]
        if not any(lone) or sum(map(len, lone)) > min(len(keys[0] & keys[1]), MOST_LISTED):
            return {}
        settled: dict[str, Match] = {}
        if records.is_matrix:
            for sums, alone in zip(amounts.values(), lone, strict=True):
                settled |= dict.fromkeys(sums_among(sums, alone), Match(TOTAL, "its sum"))
            lone = [[x for x in alone if x not in settled] for alone in lone]
            if all(lone):  # a square table whose two axes disagree
                across = lone[records.plans[0].axes[records.axes[0]] is not None]
                return settled | dict.fromkeys(across, Match(UNMATCHED, ""))
        everyone = _gazetteer_of(
            list(dict.fromkeys(chain(*(sums.index for sums in amounts.values()))))
        )
        for label in chain(*lone):
            if label not in settled and not any(map(str.isdigit, label)):
                for code, _, score in everyone.suggest(label, 2)[1:]:
                    if score >= _SIMILAR:
                        records.account.note("lookalike", label=label, other=code, warning=True)
        return settled

    def _special(self, label: str) -> Match | None:
        bare = bare_name(vocab.without_footnote(label))
        if name_key(label) in self._abroad or vocab.ABROAD.found_in(bare):
            return Match(ABROAD, "its words")
        if vocab.NOT_STATED.found_in(bare) and len(bare) > 3 and not bare.endswith(" NS"):
            return Match(UNKNOWN, "its words")
        if bare in vocab.ELSEWHERE:
            return Match(ELSEWHERE, "its words")
        return Match(TOTAL, "its words") if vocab.is_total(bare) else None

    def _match(self, label: str, beside: Beside) -> Match:
        if (target := self._given_target(label)) is not None:
            return Match(self._target(label, target), "given")
        if label and (match := self.gazetteer.match(label)):
            return match
        if name_key(label) in self._to_merge:
            return Match(self._to_merge[name_key(label)], "given")
        if match := self._special(label):
            return match
        for other in beside.values():
            text = other.get(label, "0")
            if not text.isdigit() and (match := self.gazetteer.match(text)):
                return Match(match.code, f"'{text}' beside it")
        country = atlas.country_names().match(label) if self.country and len(label) > 2 else None
        if country and country.code == self.country:
            return Match(TOTAL, "the country's name")
        # Georgia is a country too, but not where it is a slip for a region's name.
        if country and country.how != "code" and self.gazetteer.suggest(label)[0][2] < _SIMILAR:
            return Match(ABROAD, "a country's name")
        return Match(UNMATCHED, "")

    def _target(self, label: str, target: str) -> str:
        if _is_kind(target):
            return f"[{target}]"
        if match := self.gazetteer.match(target):
            return match.code
        if name_key(target) in self._to_merge:
            return self._to_merge[name_key(target)]
        raise InputError(
            f"--name {label}={target}: '{target}' is no region. Nearest: "
            f"{nearest(target, self.gazetteer)}. It may also be one of total, abroad, unknown, "
            "elsewhere and ignore."
        )

    def _may_be_absent_region(self, label: str, present: set[str]) -> bool:
        found = [] if label.isdigit() else self.gazetteer.suggest(label)
        return any(score >= _SIMILAR and code not in present for code, _, score in found)

    def _find_sums(self, join: Join, amounts: Amounts) -> None:
        present, unmatched = set(join.codes), join.labelled(UNMATCHED)
        if len(unmatched) > MOST_LISTED or not present:
            return
        suspects = [
            x for x in unmatched if not x.isdigit() and not self._may_be_absent_region(x, present)
        ]
        for sums in amounts.values():
            here = [label for label in suspects if label in sums.index]
            # In a list of pairs, the order of the labels says nothing about subtotals.
            if here and (len(amounts) == 1 or join.records.is_matrix or len(present) > 4):
                kept = [x for x in sums.index if x in here or join.matches[x].code in present]
                join.matches |= dict.fromkeys(sums_among(sums[kept], here), Match(TOTAL, "its sum"))

    def _admit_further(self, join: Join) -> None:
        """Without boundaries, populations may add regions that had no flows."""
        lacking = len(self.gazetteer.names) - len(join.codes)
        for label in filter(None, join.labelled(UNMATCHED)):
            is_new = not lacking or (label.isdigit() and lacking < len(join.codes) / 10)
            if is_new and join.records.account.source.role == "population":
                self.gazetteer.add(label, [label])
                join.matches[label] = Match(label, "name")

    def _check_against(self, join: Join) -> None:
        """A code and a name side by side must be the same region."""
        for title, other in join.other_labels.items():
            known = [
                (label, text, match.code)
                for label, text in other.items()
                if not text.isdigit()
                and label in join.matches
                and join.matches[label].how != "given"
                and (match := self.gazetteer.match(text))
            ]
            clashes = [
                (a, b) for a, b, code in known if join.matches[a].code not in (code, *SET_ASIDE)
            ]
            if clashes and len(clashes) < len(known) / 2:
                pairs = listed(f"'{label}' stands beside '{text}'" for label, text in clashes)
                join.faults.append(
                    f"{join.records.account.source.name}: {pairs} in column '{title}', which is "
                    "another region. Correct one, or settle it with --name."
                )
