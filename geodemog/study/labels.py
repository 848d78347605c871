"""Decide what each label of a table is: a region, a total, abroad, or a fault."""

import shlex
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd

from geodemog._errors import InputError, listed
from geodemog.geo import atlas
from geodemog.geo.names import Gazetteer, Match, name_key, unglued
from geodemog.reading import vocabulary as vocab
from geodemog.reading.tables import Records
from geodemog.study.settings import Settings
from geodemog.study.subtotals import sums_among, sums_within

# What a label can be besides a region. The brackets keep these apart from any code.
TOTAL, ABROAD, UNKNOWN, ELSEWHERE, IGNORED, UNMATCHED = (
    f"[{name}]" for name in ("total", "abroad", "unknown", "elsewhere", "ignore", "unmatched")
)
SET_ASIDE = (TOTAL, ABROAD, UNKNOWN, ELSEWHERE, IGNORED, UNMATCHED)
MOST_REGIONS = 15_000
_SIMILAR = 80
_MOST_LISTED = 200


@dataclass
class Join:
    """How the labels of one table joined, and the people that each carries."""

    records: Records
    matches: dict[str, Match]
    people: pd.Series
    other_labels: dict[str, dict[str, str]]
    faults: list[str] = field(default_factory=list)

    def labelled(self, kind: str) -> list[str]:
        return [label for label, match in self.matches.items() if match.code == kind]

    @property
    def codes(self) -> list[str]:
        return list(dict.fromkeys(m.code for m in self.matches.values() if m.code not in SET_ASIDE))


class Joiner:
    """Holds the regions known so far. Without boundaries, the first table defines them."""

    def __init__(
        self, settings: Settings, gazetteer: Gazetteer | None, country: str | None
    ) -> None:
        self.settings, self.country = settings, country
        self.has_boundaries = gazetteer is not None
        self.gazetteer = gazetteer or Gazetteer()
        self.abroad: set[str] = set()
        self._known_sums: list[str] = []
        self._given = {name_key(label): target for label, target in settings.names.items()}
        # Units to merge may be named in the data without being on the map, like an old province.
        self._to_merge = {
            name_key(name): name
            for unit, parts in settings.merge.items()
            for name in (unit, *parts)
        }

    def recognise(self, label: str) -> bool:
        key = name_key(label)
        is_given = key in self._given and f"[{self._given[key]}]" not in SET_ASIDE
        return is_given or key in self._to_merge or self.gazetteer.recognise(label)

    def join(self, records: Records) -> Join:
        people, by_axis = _people(records)
        if len(people) > MOST_REGIONS:
            raise InputError(
                f"{records.account.source.name} names {len(people):,} regions, and the limit is "
                f"{MOST_REGIONS:,}. Group them into larger regions first."
            )
        self.abroad |= set(map(name_key, records.abroad))
        defines_regions = not self.gazetteer.names
        if defines_regions:
            self._define(records, by_axis)
        others = records.other_labels()
        join = Join(
            records, {label: self._match(label, others) for label in people.index}, people, others
        )
        self._find_sums(join, by_axis)
        if not self.has_boundaries and not defines_regions:
            self._admit_further(join)
        self._check_against(join, others)
        if not join.codes or (join.labelled(UNMATCHED) and not self.settings.drop_unmatched):
            join.faults.append(self._unmatched_message(join))
        return join

    def _define(self, records: Records, by_axis: dict[str, pd.Series]) -> None:
        """Make regions of a table's own labels."""
        axes = [
            [a for a in amounts.index if a and not self._special(a)] for amounts in by_axis.values()
        ]
        labels = [x for x in dict.fromkeys(chain(*axes)) if name_key(x) not in self._given]
        suspects: list[str] = []
        if len(axes) == 1 and "region" in by_axis:
            suspects = sums_within(by_axis["region"][labels])
        elif records.is_matrix:
            # On one axis only: a total under another name, or one region spelt two ways.
            lone = [
                [x for x in a if name_key(x) not in set(map(name_key, b))]
                for a, b in (axes, axes[::-1])
            ]
            for amounts, labels_here, alone in zip(by_axis.values(), axes, lone, strict=True):
                suspects += (
                    sums_among(amounts[labels_here], alone) if len(alone) < len(labels_here) else []
                )
            rows, columns = lone if records.plans[0].axes["origin"] else lone[::-1]
            spelt = Gazetteer()
            for label in rows:
                spelt.add(label, [label])
            suspects += [x for x in columns if rows and spelt.suggest(x)[0][2] >= _SIMILAR]
        seen: set[str] = set()
        others = records.other_labels().values()
        targets = [t for t in self._given.values() if f"[{t}]" not in SET_ASIDE]
        for label in [*labels, *targets]:
            is_alias = label in targets and self.gazetteer.recognise(label)
            if label not in suspects and name_key(label) not in seen and not is_alias:
                seen.add(name_key(label))
                names = [other[label] for other in others if not other.get(label, "0").isdigit()]
                self.gazetteer.add(label, [label, *unglued(label), *names])
        self._known_sums = suspects if "region" in by_axis else []

    def _special(self, label: str) -> Match | None:
        bare = min([vocab.without_footnote(label), *unglued(label)], key=len)
        if name_key(label) in self.abroad or vocab.ABROAD.found_in(bare):
            return Match(ABROAD, "its words")
        if vocab.NOT_STATED.found_in(bare) and len(bare) > 3:
            return Match(UNKNOWN, "its words")
        if bare in vocab.ELSEWHERE:
            return Match(ELSEWHERE, "its words")
        return Match(TOTAL, "its words") if vocab.is_total(bare) else None

    def _match(self, label: str, others: dict[str, dict[str, str]]) -> Match:
        if (target := self._given.get(name_key(label))) is not None:
            return Match(self._target(label, target), "given")
        if label and (match := self.gazetteer.match(label)):
            return match
        if name_key(label) in self._to_merge:
            return Match(self._to_merge[name_key(label)], "given")
        for other in others.values():
            beside = other.get(label, "0")
            if not beside.isdigit() and (match := self.gazetteer.match(beside)):
                return Match(match.code, f"'{beside}' beside it")
        if match := self._special(label):
            return match
        if label in self._known_sums:
            return Match(TOTAL, "its sum")
        country = atlas.country_names().match(label) if self.country and len(label) > 2 else None
        # Georgia is a country too, but not where it is a slip for a region's name.
        if (country and country.how != "code") or (country and country.code == self.country):
            if country.code == self.country:
                return Match(TOTAL, "the country's name")
            if self.gazetteer.suggest(label)[0][2] < 90:
                return Match(ABROAD, "a country's name")
        return Match(UNMATCHED, "")

    def _target(self, label: str, target: str) -> str:
        if match := self.gazetteer.match(target):
            return match.code
        if f"[{target}]" in SET_ASIDE[:-1]:
            return f"[{target}]"
        if name_key(target) in self._to_merge:
            return self._to_merge[name_key(target)]
        near = ", ".join(f"{code} ({name})" for code, name, _ in self.gazetteer.suggest(target))
        raise InputError(
            f"--name {label}={target}: '{target}' is no region. Nearest: {near}. It may also be "
            "one of total, abroad, unknown, elsewhere and ignore."
        )

    def _find_sums(self, join: Join, by_axis: dict[str, pd.Series]) -> None:
        present = set(join.codes)
        unmatched = join.labelled(UNMATCHED)
        if len(unmatched) > _MOST_LISTED or not present:
            return
        suspects = [
            label
            for label in unmatched
            if not any(
                s >= _SIMILAR and c not in present for c, _, s in self.gazetteer.suggest(label)
            )
        ]
        for amounts in by_axis.values():
            here = [label for label in suspects if label in amounts.index]
            kept = [x for x in amounts.index if x in here or join.matches[x].code in present]
            for label in sums_among(amounts[kept], here) if here else []:
                join.matches[label] = Match(TOTAL, "its sum")

    def _admit_further(self, join: Join) -> None:
        """Without boundaries a later table may add regions, once it has all the earlier ones."""
        if join.records.account.source.role == "population" and set(self.gazetteer.names) <= set(
            join.codes
        ):
            for label in filter(None, join.labelled(UNMATCHED)):
                self.gazetteer.add(label, [label])
                join.matches[label] = Match(label, "name")

    def _check_against(self, join: Join, others: dict[str, dict[str, str]]) -> None:
        """A code and a name side by side must be the same region."""
        for title, other in others.items():
            pairs = [
                (label, beside, self.gazetteer.match(beside))
                for label, beside in other.items()
                if not beside.isdigit()
                and label in join.matches
                and join.matches[label].how != "given"
            ]
            known = [(label, beside, match) for label, beside, match in pairs if match]
            clashes = [
                (a, b)
                for a, b, match in known
                if join.matches[a].code not in (match.code, *SET_ASIDE)
            ]
            if clashes and len(clashes) < len(known) / 2:
                join.faults.append(
                    f"{join.records.account.source.name}: "
                    + listed(f"'{label}' stands beside '{beside}'" for label, beside in clashes)
                    + (
                        f" in column '{title}', which is another region. Correct one, or "
                        "settle it with --name."
                    )
                )

    def _unmatched_message(self, join: Join) -> str:
        records, labels = join.records, join.labelled(UNMATCHED)
        name = records.account.source.name
        lines = [f"{name}: {len(labels):,} of {len(join.matches):,} labels match no region."]
        if len(labels) > len(join.matches) / 2 and self.has_boundaries:
            other = atlas.likeliest_country(labels)
            if other and other != self.country:
                country = atlas.countries()[other].name
                lines.append(f"  They look like regions of {country}: try --boundaries {other}.")
            else:
                lines.append("  The boundaries may be of another country, or of another level.")
        for label in sorted(labels, key=lambda x: -join.people[x])[:_MOST_LISTED]:
            axis = next(a for a in records.axes if label in records.frame[a].cat.categories)
            rows = records.frame.index[np.asarray(records.frame[axis] == label)]
            place = records.place(int(rows[0]), axis).removeprefix(f"{name}, ")
            lines.append(f"  '{label}' ({join.people[label]:,.0f} people; {place})")
            if label and (near := self.gazetteer.suggest(label)):
                code = near[0][0]
                lines.append(
                    "      nearest: "
                    f"{', '.join(dict.fromkeys(f'{n} ({c})' if n != c else n for c, n, _ in near))}"
                )
                if near[0][2] >= 50:
                    toml = f"{toml_text(label)} = {toml_text(code)}"
                    lines.append(
                        f"      if the first: --name {shell_text(f'{label}={code}')}   "
                        f"or under [names]: {toml}"
                    )
        if len(labels) > _MOST_LISTED:
            lines.append(f"  and {len(labels) - _MOST_LISTED:,} more; `geodemog check` lists all.")
        lines.append(
            "  Say what each is with --name LABEL=CODE, or leave them out with --drop-unmatched."
        )
        return "\n".join(lines)


def toml_text(text: str) -> str:
    escaped = (
        f"\\u{ord(c):04x}" if c < " " or c == "\x7f" else "\\" + c if c in '\\"' else c
        for c in text
    )
    return f'"{"".join(escaped)}"'


def shell_text(text: str) -> str:
    """Double quotes work in every shell, Windows too, unless the text holds their specials."""
    return shlex.quote(text) if set(text) & set('"$`\\!') else f'"{text}"'


def _people(records: Records) -> tuple[pd.Series, dict[str, pd.Series]]:
    """The people that each label carries, and its plain sum on each axis in the file's order."""
    frame = records.frame
    values = frame["value"].to_numpy() if "value" in frame else np.zeros(len(frame))
    values = np.nan_to_num(values) if np.isnan(values).any() else values

    def sums(axis: str, weights: np.ndarray) -> pd.Series:
        labels = frame[axis].array
        totals = np.zeros(len(labels.categories))
        np.add.at(totals, labels.codes, weights)
        order = pd.unique(labels.codes)
        return pd.Series(totals[order], labels.categories[order])

    by_axis = {axis: sums(axis, values) for axis in records.axes}
    # People are counted once: not in totals as well as parts, nor at every census.
    once = np.ones(len(frame), bool)
    for name in ("sex", "age"):
        if name in frame and "all" in frame[name].cat.categories:
            once &= np.asarray(frame[name] == "all")
    if len(records.axes) == 2:
        for axis in records.axes:
            totals = [label for label in by_axis[axis].index if vocab.is_total(label)]
            once &= ~np.asarray(frame[axis].isin(totals)) if totals else True
        same = frame["destination"].cat.categories.get_indexer(frame["origin"].cat.categories)
        once &= (
            same.astype(np.int32)[frame["origin"].array.codes] != frame["destination"].array.codes
        )
    parts = [
        sums(axis, np.where(once, values, 0) if not once.all() else values) for axis in records.axes
    ]
    people = (
        pd.concat(parts).groupby(level=0, sort=False).sum() if parts else pd.Series(dtype=float)
    )
    if records.axes == ["region"] and "period" in frame:
        dated = frame[once].groupby(["region", "period"], observed=True)["value"].sum()
        people.update(dated.groupby(level=0, observed=True).last())
    return people, by_axis
