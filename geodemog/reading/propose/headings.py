"""Rows whose label holds for the rows below: a region over its ages, a sex over regions."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from geodemog import vocabulary as vocab
from geodemog._labels.ages import parse_age
from geodemog._labels.periods import parse_period
from geodemog.reading.cells import Kind
from geodemog.reading.labels import Labels, count_repeats
from geodemog.reading.layout import AGE, PERIOD, SEX
from geodemog.reading.lines import labels_under_headings
from geodemog.reading.meanings import meaning_of
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.propose.row_kinds import distinct_texts
from geodemog.reading.unpivot import TOTAL_LABEL

_NAME, _TOTAL = "name", "total"
_MOST_LABELS = 20_000
_MOST_HEADINGS = 5000
_MOST_ROWS = 500_000
Mask = NDArray[np.bool_]


def find_headings(draft: Draft) -> None:
    """Add a line for each level of headings, and stop using the rows without figures."""
    has_figures = draft.has_figures(draft.number_lines)
    stub = next(filter(_has_words, draft.label_lines), None)
    if stub and len(stub.body_labels.texts) <= _MOST_LABELS and len(has_figures) <= _MOST_ROWS:
        has_figures = _Outline(draft, stub, has_figures).take_headings()
    if draft.number_lines:
        draft.use_only(has_figures)


def _has_words(line: Line) -> bool:
    """A column of years under the names of regions is mostly numbers."""
    return not line.is_numeric or any(map(str.isalpha, "".join(line.body_labels.texts[:50])))


def _kind_of(label: str, draft: Draft, are_digits_ages: bool) -> str:
    """Whether a label is a period, a sex, an age or a total. Anything else is a name."""
    if draft.known.names(label):
        return _NAME
    if parse_period(label):
        return PERIOD
    if parse_age(label) and (are_digits_ages or not label.isdecimal()):
        return AGE
    if vocab.is_only_total(label) or label in vocab.NOT_STATED:
        return _TOTAL
    meaning = meaning_of(label, (PERIOD, SEX, AGE))
    if meaning.facets and not meaning.rest and not label.isdecimal():
        return meaning.facets[0][0]
    return _NAME


class _Outline:
    """The first column of labels, read as an outline.

    Each kind of label is tried as a level of headings, and kept if it explains why the others
    repeat.
    """

    def __init__(self, draft: Draft, stub: Line, has_figures: Mask) -> None:
        self.draft, self.stub, self.has_figures = draft, stub, has_figures.copy()
        self.labels = self._with_centred_headings()
        digits = sorted(
            int(text) for text in self.labels.texts if text.isdecimal() and len(text) < 4
        )
        are_digits_ages = len(digits) > 4 and digits[0] == 0
        kinds = [
            _kind_of(text, draft, are_digits_ages) if text else "" for text in self.labels.texts
        ]
        self.kinds = np.array(kinds, object)[self.labels.codes]
        assert stub.column is not None
        # A label that was only filled down into a row with no figures heads nothing.
        is_ditto = (draft.grid.kinds_in(stub.column, draft.block.body) == Kind.BLANK) & ~has_figures
        self.kinds[is_ditto] = ""
        self.others = [line.body_labels for line in draft.label_lines if line is not stub]

    def _with_centred_headings(self) -> Labels:
        """The stub's labels, and the lone texts that stand over the figures, or across them."""
        draft, body, labels = self.draft, self.draft.block.body, self.stub.body_labels
        is_bare = ~draft.has_figures(draft.label_lines)
        is_across = np.zeros(len(body), bool)
        for line in draft.number_lines[:1]:
            is_across = draft.grid.kinds_in(line.column or 0, body) == Kind.TEXT
        suspects = np.flatnonzero((is_bare & self.has_figures) | is_across)[:_MOST_HEADINGS]
        texts, codes = list(labels.texts), labels.codes.astype(np.int32)
        for at in suspects.tolist():
            text, *more = distinct_texts(draft.grid.row(body[at], draft.block.columns))
            if not more and (sum(map(str.isalpha, text)) > 2 or parse_period(text)):
                codes[at], self.has_figures[at] = len(texts), False
                texts.append(text)
        return Labels.decoded(codes, texts.__getitem__)

    def _groups(self) -> list[Mask]:
        """The sets of rows that could each be one level of headings, outermost first."""
        groups = [self.kinds == kind for kind in (PERIOD, SEX, AGE)]
        is_name = self.kinds == _NAME
        counts = np.bincount(
            self.labels.codes[is_name & self.has_figures], minlength=len(self.labels.texts)
        )
        # A region stands once, over classes such as "urban" that stand under every region.
        is_rare = (counts <= counts.max() / 2)[self.labels.codes]
        is_empty = is_name & ~self.has_figures & self._is_followed()
        groups += [
            is_empty,
            is_name & self.has_figures & is_rare,
            is_name & self.has_figures & ~is_rare,
        ]
        return [group for group in groups if group.any()]

    def _is_followed(self) -> Mask:
        """Whether figures come within three rows after each row."""
        padded = np.append(self.has_figures, [False] * 3)
        return np.asarray(padded[1:-2] | padded[2:-1] | padded[3:])

    def _with_its_totals(self, group: Mask) -> Mask:
        """Add to a group the totals that act as its labels do.

        They lack figures as those do, or are followed by the same label.
        """
        is_total = self.kinds == _TOTAL
        if not self.has_figures[group].any():
            return np.asarray(group | (is_total & ~self.has_figures))
        written = np.flatnonzero(self.kinds != "")
        following = np.full(len(group), -1)
        following[written[:-1]] = self.labels.codes[written[1:]]
        usual = Counter(following[group].tolist()).most_common(1)[0][0]
        return np.asarray(group | (is_total & (following == usual)))

    def _repeats(self, levels: list[Mask], records: Mask) -> int:
        """How many of the records would repeat another, under these levels of headings."""
        keys = [self.labels, *self.others, *self._under(levels)]
        return count_repeats([key.taken(records) for key in keys], int(records.sum()))

    def _under(self, levels: list[Mask]) -> list[Labels]:
        """For each level, the heading that holds for each row."""
        texts = [{at: self.labels[at] for at in np.flatnonzero(level).tolist()} for level in levels]
        return labels_under_headings(texts, range(len(self.labels)))

    def _levels(self) -> list[Mask]:
        """The levels of headings, outermost first: that is, in the order in which they start."""
        levels: list[Mask] = []
        is_heading = np.zeros(len(self.labels), bool)
        for group in sorted(map(self._with_its_totals, self._groups()), key=np.argmax):
            group &= ~is_heading
            if self._is_a_level(group, levels, self.has_figures & ~is_heading):
                levels.append(group)
                is_heading |= group
        return levels

    def _is_a_level(self, group: Mask, outer: list[Mask], records: Mask) -> bool:
        """Whether some rows, taken as headings, tell apart records that would else repeat."""
        inner, is_empty = records & ~group, not self.has_figures[group].any()
        if not group.any() or inner.sum() < max(1, 0.45 * records.sum()):
            return False
        if is_empty and group.sum() > 1 and set(self.kinds[group]) <= {PERIOD, SEX, _TOTAL}:
            return True
        # A line with figures that comes after the records is their subtotal, and no heading.
        if not is_empty and group.argmax() > inner.argmax() + 3:
            return False
        before, after = self._repeats(outer, inner), self._repeats([*outer, group], inner)
        return after < before and before - after >= 0.3 * (before if is_empty else inner.sum())

    def take_headings(self) -> Mask:
        """Add a line to the draft for each level, and return which rows have figures."""
        draft, body = self.draft, self.draft.block.body
        levels = self._levels()
        is_heading = np.any([*levels, np.zeros(len(body), bool)], axis=0)
        first = int(self.has_figures.argmax())
        # Any other text above the first figures says as much as a title does.
        draft.titles += [
            self.labels[at]
            for at in range(first)
            if self.labels[at] and not is_heading[at] and not draft.known.names(self.labels[at])
        ]
        if not levels:
            return self.has_figures
        for level, labels in zip(levels, self._under(levels), strict=True):
            line = Line(draft, None, heading_rows=tuple(body[at] for at in np.flatnonzero(level)))
            line.written = line.header = self.stub.header if _NAME in self.kinds[level] else ()
            line.relabel(labels)
            draft.label_lines.insert(draft.label_lines.index(self.stub), line)
        # The column's header was about the names, which now have lines of their own.
        if not (self.kinds[self.has_figures & ~is_heading] == _NAME).any():
            self.stub.written = self.stub.header = ("",) * len(self.stub.header)
        codes = np.where(is_heading, len(self.labels.texts), self.labels.codes)
        self.stub.relabel(Labels.decoded(codes, (*self.labels.texts, TOTAL_LABEL).__getitem__))
        self._drop_totals_said_twice(is_heading)
        return self.has_figures

    def _drop_totals_said_twice(self, is_heading: Mask) -> None:
        """Ignore a "Total" line under a heading that carries the same total itself."""
        is_total = self.stub.body_labels.where(
            lambda text: text in vocab.TOTAL | vocab.BOTH_SEXES | vocab.ALL_AGES
        )
        latest = np.maximum.accumulate(np.where(is_heading, np.arange(len(is_heading)), 0))
        again = is_total & ~is_heading & is_heading[latest] & self.has_figures[latest]
        self.draft.ignore(again)
        self.has_figures = self.has_figures[~again]
