"""Read the labels of one row, column or name under the role that a layout gives it."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from geodemog import vocabulary as vocab
from geodemog._labels.ages import parse_age
from geodemog._labels.periods import find_periods, parse_period, series_labels
from geodemog.reading.grid import Grid, Rows
from geodemog.reading.labels import Labels
from geodemog.reading.layout import AXES, DIMENSIONS, IGNORE, PERIOD, SEX, Layout, Role
from geodemog.reading.meanings import (
    may_be_the_other_sex,
    meaning_of,
    sex_or_age,
    split_joined,
    without_affixes,
)
from geodemog.reading.source import Source

NOT_UNDERSTOOD = "\0"  # before a label that is no sex or age, in a column that holds only those


def filled_columns(columns: Mapping[int, Labels]) -> dict[int, Labels]:
    """Fill blanks from above, outermost column first. A new outer label ends an inner one."""
    filled: dict[int, Labels] = {}
    starts: NDArray[np.bool_] | None = None
    for column, labels in columns.items():
        is_written = labels.where(bool)
        starts = is_written if starts is None else starts | is_written
        filled[column] = labels.taken(
            np.maximum.accumulate(np.where(starts, np.arange(len(labels)), 0))
        )
    return filled


def heading_of(
    grid: Grid, row: int, label_columns: Sequence[int], columns: range
) -> tuple[int, str]:
    """The column and text of a heading: the first name among its labels, else its first cell."""
    for wanted in (label_columns, columns):
        written = [(c, text) for c, text in zip(wanted, grid.row(row, wanted), strict=True) if text]
        if written:
            return next(((c, text) for c, text in written if not text.isdecimal()), written[0])
    return columns[0], ""


def labels_under_headings(levels: Sequence[Mapping[int, str]], rows: Rows) -> list[Labels]:
    """For each level of headings, outermost first, the heading that holds for each row."""
    all_levels: list[Labels] = []
    outer: dict[int, str] = {}
    for headings in levels:
        texts = outer | dict(headings)
        at = sorted(texts)
        latest = np.searchsorted(at, rows, side="right")
        all_levels.append(Labels.decoded(latest, ["", *(texts[row] for row in at)].__getitem__))
        outer = dict.fromkeys(texts, "")
    return all_levels


def _false_totals(meanings: Mapping[str, str], dimension: str) -> list[str]:
    """The headers that name no sex or age, and yet cannot be taken for the total of the others.

    Such are "Infants" among ages, and "Ladies" beside "Male".
    """
    silent = [text for text, meaning in meanings.items() if not meaning]
    if dimension == SEX:
        sexed = {text: sex for text, sex in meanings.items() if sex in ("male", "female")}
        if len(set(sexed.values())) != 1:
            return []
        return [text for text in silent if may_be_the_other_sex(text, list(sexed))]
    if not any(map(parse_age, meanings.values())):
        return []
    return [text for text in silent if not vocab.POPULATION.found_in(text)]


class LineReader:
    """Reads lines for one layout. In what it gives, a blank means that the line does not say."""

    def __init__(self, layout: Layout, source: Source) -> None:
        self.layout, self.source = layout, source

    def read(self, labels: Labels, role: Role, *, is_header: bool) -> dict[str, Labels]:
        """The labels for each part of the role."""
        return {
            part: labels.renamed(self._spellings(labels.texts, part, role, is_header))
            for part in role.parts
        }

    def _spellings(
        self, texts: Sequence[str], part: str, role: Role, is_header: bool
    ) -> dict[str, str]:
        """Map each label to what it says about one part of the role."""
        given = self.layout.read_as.get(part, {})
        respelt = {text: given.get(text, self.source.read_as.get(text, text)) for text in texts}
        if part not in DIMENSIONS:
            return {
                text: given.get(text) or self._name(respelt[text], part, role) for text in texts
            }
        found = {IGNORE: IGNORE, "": ""}
        # These labels give this part and no other, so they need no splitting.
        alone = [new for text, new in respelt.items() if text in given or len(role.parts) == 1]
        alone = [text for text in dict.fromkeys(alone) if text not in found]
        if part == PERIOD:
            found |= self._periods(alone, is_header)
        else:
            meanings = {text: self._sex_or_age(text, part, is_header) for text in alone}
            found |= meanings | {x: NOT_UNDERSTOOD + x for x in _false_totals(meanings, part)}
        return {
            text: found[new] if new in found else self._joined(new, part, role)
            for text, new in respelt.items()
        }

    def _name(self, text: str, part: str, role: Role) -> str:
        """A region's name, or another label, without the words and facets that stand round it."""
        if part not in AXES and role.axis:  # beside a region, the words that `remove` lists
            return " ".join(affix for affix in self.layout.remove if affix in text)
        affixes = self.layout.remove if part in AXES else ()
        if role.dimensions:
            text = split_joined(without_affixes(text, affixes), role.dimensions)[0]
        return without_affixes(text, affixes)

    def _joined(self, text: str, dimension: str, role: Role) -> str:
        """One dimension's value, from a label that gives several things."""
        if role.dimensions == role.parts:
            return meaning_of(text, role.dimensions, True).get(dimension)
        text = without_affixes(text, self.layout.remove)
        return split_joined(text, role.dimensions)[1].get(dimension)

    @staticmethod
    def _sex_or_age(text: str, dimension: str, is_header: bool) -> str:
        if is_header:
            return meaning_of(text, (dimension,), True).get(dimension) or sex_or_age(
                text, dimension
            )
        return sex_or_age(text, dimension) or NOT_UNDERSTOOD + text

    def _periods(self, texts: list[str], is_header: bool) -> dict[str, str]:
        """One spelling for each date of a line. A header with no date gives a blank."""
        labels = series_labels(texts, of_days=self.source.is_of_days)
        for text, label in labels.items():
            if is_header and not parse_period(label):  # other words may stand round the date
                found = find_periods(text)[0]
                labels[text] = found[0].label if len(found) == 1 else ""
            elif text in vocab.TOTAL:
                labels[text] = "total"
        return labels
