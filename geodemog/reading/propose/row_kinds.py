"""Tell a sheet's rows of data from its headers, by what they hold."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from geodemog import vocabulary as vocab
from geodemog._labels.ages import parse_age
from geodemog._labels.periods import parse_period
from geodemog.reading.addresses import Range
from geodemog.reading.cells import Kind
from geodemog.reading.grid import Grid
from geodemog.reading.known_places import KnownPlaces
from geodemog.vocabulary.text import fold

if TYPE_CHECKING:
    from geodemog.reading.propose.blocks import Block

_CORNER_WORDS = (vocab.REGION | vocab.NAME | vocab.CODE | vocab.ORIGIN | vocab.DESTINATION) | (
    vocab.PERIOD | vocab.AGE | vocab.SEX
)


def distinct_texts(row: list[str]) -> list[str]:
    """What a row says, without its blanks or the copies of a merged cell."""
    return list(dict.fromkeys(filter(None, row)))


def _whole_numbers(cells: list[str]) -> list[int] | None:
    """The cells as whole numbers, without brackets or dashes; None if any is not one."""
    bare = [cell.strip("()-[].") for cell in cells]
    return (
        [int(cell) for cell in bare] if all(c.isascii() and c.isdecimal() for c in bare) else None
    )


def is_numbering(row: list[str]) -> bool:
    """Whether a row numbers the columns: (1) (2) (3), which a spreadsheet may store as -1, -2."""
    # The columns of labels may be lettered instead: "A, B, 1, 2, 3".
    cells = [cell for cell in row if cell and not (len(cell) == 1 and cell.isalpha())]
    numbers = list(dict.fromkeys(_whole_numbers(cells) or ()))
    if not numbers or numbers[0] not in (1, 2, 3):
        return False
    is_run = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return is_run and (len(numbers) > 2 or numbers[0] == 1)


def _is_run_of_ages(cells: list[str]) -> bool:
    """Whether bare numbers mostly rise by one, or by five, and could all be ages."""
    numbers = _whole_numbers(cells) or []
    steps = [after - before for before, after in pairwise(numbers)]
    is_regular = max(steps.count(1), steps.count(5)) >= max(3, 0.8 * len(steps))
    return is_regular and max(numbers) <= 130


class SheetRows:
    """The rows of a sheet, or of a range of it. Rows are numbered as in the grid."""

    def __init__(self, grid: Grid, cells: Range | None, known: KnownPlaces) -> None:
        self.grid, self.known = grid, known
        rows, columns = cells or (range(grid.height), range(grid.width))
        self.range = range(min(rows.start, grid.height), min(rows.stop, grid.height))
        self.columns = range(min(columns.start, grid.width), min(columns.stop, grid.width))
        self._kinds = kinds = grid.kinds[: self.range.stop, self.columns.start : self.columns.stop]
        is_text = kinds == Kind.TEXT
        is_value = (kinds != Kind.BLANK) & ~is_text
        with_values = is_value.any(axis=1)
        with_values[: self.range.start] = False
        # A mask of the columns. The three arrays after it hold a count for each row.
        self._of_numbers = is_value[with_values].sum(axis=0) > is_text[with_values].sum(axis=0)
        self._values = is_value[:, self._of_numbers].sum(axis=1)
        self._texts_over_numbers = is_text[:, self._of_numbers].sum(axis=1)
        self._widths = (kinds != Kind.BLANK).sum(axis=1)
        self.texts = cache(self._texts)

    def _texts(self, row: int) -> list[str]:
        return self.grid.row(row, self.columns)

    def width_of(self, row: int) -> int:
        return int(self._widths[row])

    def has_values(self, row: int) -> bool:
        """Whether a row has a number, or a mark in place of one, in a column of numbers."""
        return bool(self._values[row])

    def written_among(self, rows: range) -> list[int]:
        """The rows of a range that are not empty."""
        written: list[int] = (
            np.flatnonzero(self._widths[rows.start : rows.stop]) + rows.start
        ).tolist()
        return written

    def used_columns(self, block: "Block") -> range:
        used = np.flatnonzero(self._kinds[block.cells.rows.start : block.body.stop].any(axis=0))
        return range(self.columns.start + int(used[0]), self.columns.start + int(used[-1]) + 1)

    def stub(self, row: int) -> list[str]:
        """The cells of a row in the columns of labels. With none, its first cell."""
        is_label = ~self._of_numbers & self._kinds[row : row + 200].any(axis=0)
        cells = [text for text, wanted in zip(self.texts(row), is_label, strict=True) if wanted]
        return cells or self.texts(row)[:1]

    def _over_numbers(self, row: int) -> list[str]:
        """The cells of a row in the columns of numbers, whatever they hold."""
        return [t for t, wanted in zip(self.texts(row), self._of_numbers, strict=True) if wanted]

    def _numbers(self, row: int) -> list[str]:
        """The cells of a row that are numbers, in the columns of numbers."""
        is_number = self._of_numbers & (self._kinds[row] == Kind.NUMBER)
        return [text for text, wanted in zip(self.texts(row), is_number, strict=True) if wanted]

    def names_region(self, row: int) -> bool:
        # Two letters may be the end of a region's code, and also a header such as "ID" or "NO".
        is_header_word = (vocab.CODE | vocab.SERIAL | vocab.REGION).__contains__
        return any(self.known.names(text) and not is_header_word(text) for text in self.stub(row))

    def speaks_over_numbers(self, row: int) -> bool:
        """Whether a row above the data could be a header: a title starts over the labels."""
        texts = self.texts(row)
        written = distinct_texts(texts)
        # A line that starts with "#" and does not fill the row is a comment.
        if not any(self._over_numbers(row)) or (written[0].startswith("#") and not all(texts)):
            return False
        if len(written) > 1:
            # "Year:" with one cell after it describes the table, and heads no column.
            return not written[0].endswith(":") or len(written) > 2
        is_first = bool(texts[int(np.argmax(self._kinds[row : row + 200].any(axis=0)))])
        is_over_labels = any(self.stub(row))
        if len(written[0].split()) > 12:
            return False
        # Typed right to left, the first column holds numbers, and the title may start in the last.
        return not (is_first or is_over_labels) or self._of_numbers.sum() == len(texts) == 1

    def tells_columns_apart(self, header: list[int]) -> bool:
        """Whether these rows give each column of numbers a header of its own."""
        titles = list(zip(*map(self._over_numbers, header), strict=True))
        titles = [title for title in titles if any(title)]
        return len(set(titles)) == len(titles)

    def is_record_without_numbers(self, row: int) -> bool:
        """Whether a row is a record whose figures are absent, or are short marks such as "N"."""
        stub, marks = self.stub(row), distinct_texts(self._over_numbers(row))
        if not any(stub) or self.has_values(row):
            return False
        if len(marks) > 1 and self.texts(row)[-1] in vocab.FROM_OR_TO:
            return False  # regions in a header, typed right to left
        if self.names_region(row) or (parse_age(stub[0]) and not marks and not stub[0].isdecimal()):
            return True
        are_marks = len(marks) < 2 and all(len(mark) < 3 for mark in marks)
        is_like_a_record = bool(marks) or len(distinct_texts(stub)) > 1
        is_short = all(len(text.split()) < 7 for text in stub)
        # Under a record, the same labels are no header: "B, A" may well follow "A, B".
        above = None if row and self.has_values(row - 1) and marks else row - 1
        return are_marks and is_like_a_record and is_short and not self._is_corner(row, above)

    def is_one_of_several_headings(self, row: int) -> bool:
        """Whether a lone text has others like it further down, each over rows of data."""
        if len(distinct_texts(self.texts(row))) != 1:
            return False
        column = int(np.argmax(self._kinds[row] > 0))
        below = np.arange(row + 1, self.range.stop - 1)
        is_alike = (self._widths[below] == self._widths[row]) & (self._kinds[below, column] > 0)
        is_alike &= (self._values[below] <= self._values[row]) & (self._values[below + 1] > 0)
        is_alike &= self._widths[below + 1] > self._widths[row]
        after_data = np.maximum.accumulate(self._widths[below - 1] > self._widths[row])
        others = below[is_alike & after_data]
        return any(
            self.texts(other)[column] != self.texts(row)[column] for other in others[:5].tolist()
        )

    def first_data_row(self, search_from: int, start: int) -> int | None:
        """The first row of data. The table's own titles and headers begin at `start`."""
        for row in (np.flatnonzero(self._values[search_from:]) + search_from).tolist():
            above = [
                r for r in self.written_among(range(start, row)) if self.speaks_over_numbers(r)
            ]
            if not self._is_header_with_numbers(row, above[-1] if above else None):
                return int(row)
        return None

    def _is_corner(self, row: int, above: int | None) -> bool:
        """Whether the labels of a row are blank or are headers themselves."""
        over = self.texts(above) if above is not None and above >= 0 else []
        return all(
            not text or text in over or _CORNER_WORDS.found_in(text) or text in vocab.FROM_OR_TO
            for text in self.stub(row)
        )

    def _is_header_with_numbers(self, row: int, above: int | None) -> bool:
        """Whether a row that holds numbers is still a title or a header, and not yet data.

        `above` is the nearest row over it that could be a header, if there is one.
        """
        numbers, written = self._numbers(row), distinct_texts(self.texts(row))
        if len(written) == 1 and (
            above is None or parse_period(written[0]) or is_numbering(written)
        ):
            return True
        if self.names_region(row):
            return False
        is_mostly_text = self._texts_over_numbers[row] > len(numbers)
        if is_mostly_text and (above is None or self._is_corner(row, above)):
            return True
        if not numbers:
            return above is None
        if above is not None:
            return self._is_lower_header_row(row, above)
        return (
            self._is_corner(row, None)
            or self._is_years(row)
            or _is_run_of_ages(numbers)
            or self._is_codes(row)
        )

    def _is_lower_header_row(self, row: int, above: int) -> bool:
        """Whether a row of numbers under a header holds years, ages, codes or column numbers."""
        if self._is_about_the_columns(row):
            return True
        if is_numbering(self.texts(row)):
            return self._numbers_the_columns(row, above)
        # A header that names every column once needs no more rows, so a new label starts the data.
        is_complete = len(distinct_texts(self.texts(above))) == len(self.texts(above))
        is_labelled = any(text and text not in self.stub(above) for text in self.stub(row))
        if is_complete and is_labelled and not _CORNER_WORDS.is_all_of(self.stub(row)[0]):
            return False
        numbers, is_corner = self._numbers(row), self._is_corner(row, above)
        if self._is_years(row):  # two such rows running are counts that look like years
            return not self._is_years(row + 1) and (is_corner or len(numbers) > 1)
        if _is_run_of_ages(numbers) and (is_corner or len(numbers) > 9):
            return True
        return is_corner and self._is_codes(row)

    def _numbers_the_columns(self, row: int, above: int) -> bool:
        """Whether 1, 2, 3 are the columns' numbers, and not the first counts of a table."""
        if self._is_corner(row, above) and not self._is_named_above(row, above):
            return True
        if all(len(text) < 2 for text in self.stub(row)) and len(self._numbers(row)) > 4:
            return True
        texts = self.texts(row)
        return all(texts) and texts[0].strip("()") == "1" and len(distinct_texts(texts)) > 2

    def _is_named_above(self, row: int, above: int) -> bool:
        """Whether a row's label also heads a column, as that of a matrix's first row does."""
        return not set(distinct_texts(self.stub(row))).isdisjoint(self._over_numbers(above))

    def _is_years(self, row: int) -> bool:
        numbers = self._numbers(row) if row < self.range.stop else []
        return bool(numbers) and all(map(parse_period, numbers))

    def _is_codes(self, row: int) -> bool:
        """Whether a row's numbers are the codes that stand down the side."""
        below = range(row + 1, min(row + 5000, self.range.stop))
        used = (
            np.flatnonzero(self._kinds[below.start : below.stop].any(axis=0))[:2]
            + self.columns.start
        )
        labels = {text for column in used for text in self.grid.labels(column, below).written}
        codes = {label.partition(" ")[0].rstrip(".)").lstrip("0") for label in labels}
        numbers = [number.lstrip("0") for number in self._numbers(row)]
        is_distinct = len(set(numbers)) > max(1, len(numbers) / 4)
        return is_distinct and sum(number in codes for number in numbers) >= 0.9 * len(numbers)

    def _is_about_the_columns(self, row: int) -> bool:
        """Whether a row repeats one number among rows of text: "Observations: 155, 155, 155"."""
        numbers = self._numbers(row)
        soon = slice(row + 1, row + 3)
        is_text = (self._texts_over_numbers[soon] >= len(numbers)) & (self._values[soon] == 0)
        return len(numbers) > 2 and len(set(numbers)) == 1 and bool(is_text.any())

    def possible_headers(self, first: int, header: list[int]) -> Iterator[int]:
        """The rows after the first of the data that are not plainly more of the same."""
        rows = np.arange(first + 1, self.range.stop)
        is_odd = (self._texts_over_numbers[rows] > 0) | (
            (self._values[rows] > 0) & (self._values[rows - 1] == 0)
        )
        if header and self.has_values(header[-1]):  # a header of years or codes may come again too
            column = int(np.flatnonzero(self._kinds[header[-1]])[-1])
            text = self.texts(header[-1])[column]
            labels = self.grid.labels(
                self.columns.start + column, range(first + 1, self.range.stop)
            )
            is_odd |= labels.where(text.__eq__)
        return map(int, rows[is_odd])

    def starts_a_header(self, row: int, header: list[int]) -> bool:
        """Whether a row among the data repeats this table's header, or begins another's."""
        texts = self.texts(row)
        if len(distinct_texts(texts)) == 1 or self.names_region(row):
            return False
        if any(fold(" ".join(texts)) == fold(" ".join(self.texts(known))) for known in header):
            return True
        follows_data = self.has_values(row - 1)
        if self._is_years(row) and len(self._numbers(row)) > self._texts_over_numbers[row]:
            is_plain = len(self._numbers(row)) > 1 or _CORNER_WORDS.found_in(texts[0])
            return not follows_data and is_plain and not self._is_years(row + 1)
        if self._texts_over_numbers[row] <= len(self._numbers(row)):
            return False
        if self.is_record_without_numbers(row):
            return False
        is_among_data = follows_data and row + 1 < self.range.stop and self.has_values(row + 1)
        is_last = follows_data and not self._values[row + 1 :].any()
        has_several = len(distinct_texts(self._over_numbers(row))) > 1
        # One text in a column of numbers, with data round it, is a bad cell and no header.
        return has_several or not (is_among_data or is_last) or self._is_corner(row, None)
