"""Gather what a table says about each of its regions, and tell namesakes apart."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog.reading.labels import Labels, combined, count_repeats
from geodemog.reading.layout import AXES, DIMENSIONS, REGION
from geodemog.reading.records import PART, Place, Records

SAMPLE_OF_PAIRS = 500_000  # records enough to meet every region with the labels beside it


def pair_counts(first: Labels, second: Labels) -> dict[tuple[str, str], int]:
    """How often each two labels stand side by side."""
    size = len(second.texts)
    keys = first.codes[:SAMPLE_OF_PAIRS].astype(np.int64) * size + second.codes[:SAMPLE_OF_PAIRS]
    pairs, counts = np.unique(keys, return_counts=True)
    return {
        (first.texts[pair // size], second.texts[pair % size]): count
        for pair, count in zip(pairs.tolist(), counts.tolist(), strict=True)
    }


def _keys(labels: Mapping[str, Labels]) -> list[Labels]:
    return [labels[name] for name in (*AXES, *DIMENSIONS, PART) if name in labels]


def _have_repeats(labels: Mapping[str, Labels]) -> bool:
    keys = _keys(labels)
    return count_repeats(keys, len(keys[0])) > 0


class PlaceRegister:
    """Collects the places of every layout of one input."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}
        self._identities: dict[str, str] = {}
        self._written: dict[str, str] = {}
        self._beside: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
        self._parents: dict[str, dict[str, None]] = defaultdict(dict)

    def entered(
        self, labels: Labels, written: Labels, about: list[tuple[str, str, Labels]]
    ) -> Labels:
        """Note a line of regions. `about` has the lines beside it: "code" or "parent", and title.

        Returns the labels, with the parent added to each name that has several.
        """
        for what, _, other in about:
            if what == "code" and "" in labels.texts:
                labels = labels.joined(other, lambda name, code: name or code)
        for what, _, other in about:
            if what == "parent":
                labels = self._under_parents(labels, other)
        if written.codes is labels.codes:
            self._written |= dict(zip(labels.texts, written.texts, strict=True))
        else:
            self._written |= dict(pair_counts(labels, written).keys())
        for label in labels.texts:
            self._names.setdefault(label, label)
        for what, title, other in about:
            if what == "code":
                for (label, text), count in pair_counts(labels, other).items():
                    self._beside[label][title][text] += count
        return labels

    def _under_parents(self, labels: Labels, parents: Labels) -> Labels:
        """Note each name's parents, and write "Name, Parent" for the names that have several."""
        pairs = [(name, parent) for name, parent in pair_counts(labels, parents) if parent]
        parents_by_name = Counter(name for name, _ in pairs)
        # A name that was told apart on the other axis must be so here too.
        shared = {name for name, count in parents_by_name.items() if count > 1}
        shared |= {name for label, name in self._names.items() if label != name}

        def label_of(name: str, parent: str) -> str:
            return f"{name}, {parent}" if name in shared and parent else name

        for name, parent in pairs:
            self._names[label_of(name, parent)] = self._names.get(name, name)
            self._parents[label_of(name, parent)][parent] = None
        return labels.joined(parents, label_of)

    def with_namesakes_apart(
        self, labels: Mapping[str, Labels], has_cohorts: bool, records: Records
    ) -> dict[str, Labels]:
        """New labels for the axes, where records would repeat under the names alone."""
        labels = {**labels, **self._same_on_both_axes(labels, records.axes)}
        if has_cohorts or records.source.role == "attributes" or not records.axes:
            return {axis: labels[axis] for axis in records.axes}
        coded = [axis for axis in records.axes if f"code of {axis}" in labels]
        if coded and _have_repeats(labels):
            labels |= {
                axis: self._with_codes(labels[axis], labels[f"code of {axis}"]) for axis in coded
            }
        if REGION in labels and _have_repeats(labels):
            labels[REGION] = self._with_repeats_marked(labels, records)
        return {axis: labels[axis] for axis in records.axes}

    def _with_codes(self, names: Labels, codes: Labels) -> Labels:
        """Write "Name (code)" for the names that have several codes."""
        pairs = [pair for pair in pair_counts(names, codes) if all(pair)]
        counts = Counter(name for name, _ in pairs)
        labels = {
            (name, code): f"{name} ({code})"
            for name, code in pairs
            if counts[name] > 1 and not name.isdecimal()
        }
        for (name, code), label in labels.items():
            self._names[label] = self._names[name]
            self._written[label] = self._written.get(name, name)
            self._beside[label]["code"][code] += 1
        return names.joined(codes, lambda name, code: labels.get((name, code), name))

    def _with_repeats_marked(self, labels: Mapping[str, Labels], records: Records) -> Labels:
        """A name that comes again is marked with its cell.

        It may be a part named like its whole, or a mistake: joining finds out which.
        """
        regions = labels[REGION]
        keys = pd.Series(combined(_keys(labels), len(regions)))
        occurrence = keys.groupby(keys).cumcount().to_numpy()
        codes = pd.factorize(regions.codes.astype(np.int64) * len(keys) + occurrence)[0]
        texts = []
        for position in pd.Series(codes).drop_duplicates().index:
            label = first = regions[position]
            if occurrence[position]:
                label = f"{first} ({records.address(position, REGION)})".strip()
                self._names[label], self._identities[label] = self._names[first], first
                self._written[label] = self._written.get(first, first)
            texts.append(label)
        return Labels.decoded(codes, texts.__getitem__)

    def _same_on_both_axes(
        self, labels: Mapping[str, Labels], axes: tuple[str, ...]
    ) -> dict[str, Labels]:
        """A name with one parent among the origins may have two among the destinations."""
        qualified = {label for label, name in self._names.items() if label != name}
        shared = {self._names[label] for label in qualified}
        new = {
            name: f"{name}, {next(iter(parents))}"
            for name, parents in self._parents.items()
            if name in shared and len(parents) == 1
        }
        self._names |= {label: name for name, label in new.items()}
        return {axis: labels[axis].renamed(new) for axis in axes} if new else {}

    def places(self) -> dict[str, Place]:
        return {
            label: Place(
                name,
                self._identities.get(label, label),
                self._written.get(label, label),
                tuple(self._usual_texts(label)),
                tuple(self._parents.get(label, ())),
            )
            for label, name in self._names.items()
        }

    def _usual_texts(self, label: str) -> list[tuple[str, str]]:
        """In each column beside a label, the text that stands there most of the time."""
        usual = []
        for title, texts in self._beside.get(label, {}).items():
            text, count = texts.most_common(1)[0]
            is_usual = count > texts.total() / 2 or all(map(vocab.TOTAL_WORD.found_in, texts))
            usual += [(title, text)] if text and is_usual else []
        return usual
