"""Find the titles, headers and bodies in a sheet that was laid out for people."""

import itertools
import re
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from geodemog._errors import InputError
from geodemog._periods import find_periods, parse_period
from geodemog._text import fold
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column, NoTableError, frame_block, kinds_of, label_of
from geodemog.reading.direction import first_side, side_of
from geodemog.reading.files import Sheet
from geodemog.reading.numbers import Kind
from geodemog.reading.source import Source

_STUB_WORDS = (
    *(vocab.REGION, vocab.NAME, vocab.CODE, vocab.ORIGIN, vocab.DESTINATION),
    *(vocab.PERIOD, vocab.AGE, vocab.SEX),
)


def find_blocks(sheet: Sheet, source: Source, recognise: Callable[[str], bool]) -> list[Block]:
    where = source.name + (f", sheet '{sheet.name}'" if sheet.name else "")
    if sheet.has_header:
        blocks = [frame_block(sheet.cells)] if sheet.cells.size else []
    else:
        blocks = list(_Layout(sheet, source, where, recognise).blocks())
    if not blocks and source.role == "attributes" and len(sheet.cells) > 1:  # it may be all text
        rows = sheet.cells[(sheet.cells != "").sum(axis=1) > 1]
        blocks = (
            [frame_block(rows.iloc[1:].set_axis(rows.iloc[0].tolist(), axis=1))]
            if len(rows) > 1
            else []
        )
    if not blocks:
        raise NoTableError(
            f"{where} has no rows of numbers under a header. Check that it is whole."
        )
    for block in blocks:  # a table continued under a repeated header has its notes at the end
        block.footnotes = block.footnotes or blocks[-1].footnotes
    return blocks


def _cropped(sheet: Sheet, source: Source) -> pd.DataFrame:
    cells = sheet.cells
    for (top, left), (bottom, right) in sheet.merged:
        if top < len(cells) and left < cells.shape[1]:
            value = cells.iat[top, left]
            # A number is spread only if it is a year: a merged count would count twice.
            if kinds_of(pd.Series([value]))[0] == Kind.TEXT or parse_period(label_of(value)):
                cells.iloc[top : bottom + 1, left : right + 1] = value
    if source.cells is None:
        return cells
    match = re.fullmatch(r"([A-Z]{1,3})([1-9]\d*):([A-Z]{1,3})([1-9]\d*)", source.cells.upper())
    if not match:
        raise InputError(
            f"""{source.name}: cells = "{source.cells}" is no range such as "A3:K40"."""
        )
    left, right = (
        sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(match[at])))
        for at in (1, 3)
    )
    return cells.iloc[int(match[2]) - 1 : int(match[4]), left - 1 : right]


class _Layout:
    def __init__(
        self, sheet: Sheet, source: Source, where: str, recognise: Callable[[str], bool]
    ) -> None:
        self.sheet, self.where, self.recognise = sheet.name, where, recognise
        cells = _cropped(sheet, source)
        kinds = np.zeros(cells.shape, np.int8)
        for at, (_, column) in enumerate(cells.items()):
            kinds[:, at] = kinds_of(column)
        keep = np.flatnonzero(kinds.any(axis=0))
        is_text = kinds[:, keep] == Kind.TEXT
        valued = (kinds[:, keep] != Kind.BLANK) & ~is_text
        in_body = valued.any(axis=1)
        numeric = valued[in_body].sum(axis=0) > is_text[in_body].sum(axis=0)
        # Labels on the right and numbers on the left: a sheet typed right to left.
        self.mirrored = bool(len(keep) > 2 and numeric[0] and numeric[1] and not numeric[-1])
        order = slice(None, None, -1 if self.mirrored else 1)
        self.cells = cells.iloc[:, keep[order]]
        self.kinds, self.numeric = kinds[:, keep[order]], numeric[order]
        self.has_values = np.asarray(valued[:, numeric].any(axis=1))
        self._move_headings_to_stub()
        self.filled = (self.kinds != Kind.BLANK).sum(axis=1)
        self.texts_in_values = (self.kinds[:, self.numeric] == Kind.TEXT).sum(axis=1)

    def row(self, at: int) -> list[str]:
        return [label_of(_divided(cell)) for cell in self.cells.iloc[at].tolist()]

    def _move_headings_to_stub(self) -> None:
        """Headings such as "Males", centred over each part of the body."""
        if not self.kinds.size or self.numeric[0]:
            return
        is_bare = np.asarray(~self.kinds[:, ~self.numeric].any(axis=1) & self.kinds.any(axis=1))
        headings = {}
        for at in np.flatnonzero(is_bare[:-1] & ~is_bare[1:] & self.has_values[1:])[:200]:
            text, *more = _said(self.row(at))
            if not more and (vocab.sex_of(text) or parse_period(text)):
                headings[at] = text
        if len(set(headings.values())) > 1:
            self.cells = self.cells.astype(object)
            for at, text in headings.items():
                self.cells.iloc[at] = [text] + [""] * (self.cells.shape[1] - 1)
                self.kinds[at], self.has_values[at] = Kind.BLANK, False
                self.kinds[at, 0] = Kind.TEXT

    def blocks(self) -> Iterator[Block]:
        start = 0
        earlier: list[str] = []
        while start < len(self.cells) and self.has_values[start:].any():
            titles, header, first = self._read_head(start)
            if not header or first >= len(self.cells):
                return
            start = self._end_of_body(header, first)
            body = first + np.flatnonzero(self.filled[first:start])
            yield from self._panels(header, body, titles or earlier)
            earlier = titles or earlier

    def _read_head(self, start: int) -> tuple[list[str], list[int], int]:
        """The titles and header rows from `start` on, and the first row of the body."""
        titles: list[str] = []
        header: list[int] = []
        for at in range(start, len(self.cells)):
            if not self.filled[at]:
                continue
            row = self.row(at)
            if header and not self._continues_header(at, header):
                if not self._is_preamble(header, at):
                    return titles, header, at
                titles += [cell for line in header for cell in self.row(line) if cell]
                header = []
            if not header and self._is_title(at, row):
                titles.append(" ".join(_said(row)))
            elif not header and self.has_values[at] and self._names_region(row):
                raise NoTableError(
                    f"{self.where}, row {self.cells.index[at] + 1}: the numbers start before any "
                    "header. Add a row that names the columns."
                )
            else:
                header.append(at)
        return titles, header, len(self.cells)

    def _names_region(self, row: list[str]) -> bool:
        stub = [cell for cell, numeric in zip(row, self.numeric, strict=True) if not numeric]
        return any(self.recognise(cell) for cell in stub if cell)

    def _is_title(self, at: int, row: list[str]) -> bool:
        said = _said(row)
        if row[0].startswith("#") and len(row[0]) > 1 and not all(row):
            return True
        if len(said) == 1:
            at_margin = self.mirrored and row[-1] and not row[-2] and len(said[0].split()) > 4
            in_stub = not any(cell for cell, n in zip(row, self.numeric, strict=True) if n)
            return bool(row[0] or at_margin or in_stub)
        only_stub = not self.kinds[at, self.numeric].any()
        return said[0].endswith(":") or (only_stub and not self._says_direction(row))

    @staticmethod
    def _says_direction(row: list[str]) -> bool:
        return any(cell in vocab.ORIGIN or cell in vocab.DESTINATION for cell in row)

    def _is_preamble(self, header: list[int], at: int) -> bool:
        """Whether what looked like a header was a note, since the real one is still to come."""
        for later in range(at, min(at + 12, len(self.cells))):
            if self.filled[later] > max(self.filled[header]):
                return bool(self.texts_in_values[later] and not self.has_values[later]) or (
                    self._is_years(later) and not self._names_region(self.row(later))
                )
        return False

    def _is_years(self, at: int) -> bool:
        cells = [c for c, numeric in zip(self.row(at), self.numeric, strict=True) if c and numeric]
        return len(cells) > 1 and all(map(parse_period, cells))

    def _continues_header(self, at: int, header: list[int]) -> bool:
        row, above = self.row(at), self.row(header[-1])
        if not self.kinds[at, self.numeric].any():
            said = list(filter(None, row))
            is_caption = len(said) == 1 and (
                said[0] in vocab.REGION or vocab.RESIDENCE.found_in(said[0])
            )
            follows = (
                at == header[-1] + 1 and any(map(side_of, above)) and not self._names_region(row)
            )
            return (
                self._says_direction(row)
                or (is_caption and follows)
                or row[:1] == above[:1] != [""]
            )
        if at > header[-1] + 1 and self.filled[at] > max(self.filled[header]) and any(above[:1]):
            return False
        stub = [c for c, numeric in zip(row, self.numeric, strict=True) if not numeric] or row[:1]
        stub_is_header = all(
            not cell or cell in above or any(terms.found_in(cell) for terms in _STUB_WORDS)
            for cell in stub
        ) and not self._names_region(row)
        numbers = [c for c, kind in zip(row, self.kinds[at], strict=True) if kind == Kind.NUMBER]
        if not self.has_values[at]:
            lacks_stub = not any(self.row(line)[0] for line in header)
            many = self.texts_in_values[at] > 1
            return stub_is_header or ((many or lacks_stub) and not self._names_region(row))
        if _is_numbering(row):
            return stub_is_header or (all(above[1:]) and row[0].strip("()") == "1")
        if not numbers or (all(above[i] for i in range(len(row))) and len(set(above)) == len(row)):
            return False
        is_years = all(map(parse_period, numbers))
        if is_years and len(numbers) > 1 and not self._names_region(row):
            return True
        codes = {label_of(cell) for cell in self.cells.iloc[at + 1 : at + 5000, :2].to_numpy().flat}
        codes |= {code.partition(" ")[0].rstrip(".)") for code in codes}
        is_ages = len(numbers) > 4 and numbers[:5] == ["0", "1", "2", "3", "4"]
        return stub_is_header and (is_years or is_ages or set(numbers) <= codes)

    def _end_of_body(self, header: list[int], first: int) -> int:
        """The row at which another table, or this one's header, starts again."""
        known = {fold(" ".join(self.row(at))) for at in header}
        after_gap = np.concatenate([[False], ~self.has_values[:-1]])
        suspects = (self.texts_in_values > 0) | (after_gap & self.has_values)
        if self.has_values[header[-1]]:  # a header of years or codes may come again too
            same = self.cells.iloc[:, -1] == self.cells.iat[header[-1], -1]
            suspects |= same.to_numpy(bool)
        for at in map(int, first + 1 + np.flatnonzero(suspects[first + 1 :])):
            row = self.row(at)
            is_new_header = (
                after_gap[at]
                and not self._names_region(row)
                and len(set(row) - {""}) > 1
                and (
                    self._is_years(at) or (self.texts_in_values[at] > 1 and not self.has_values[at])
                )
            )
            if fold(" ".join(row)) in known or is_new_header:
                while at - 1 > first and not self.has_values[at - 1]:
                    # A region without figures ends this table; after a blank it heads the next.
                    if self._names_region(self.row(at - 1)) and self.filled[at - 2]:
                        break
                    at -= 1
                return int(at)
        return len(self.cells)

    def _panels(self, header: list[int], body: np.ndarray, titles: list[str]) -> Iterator[Block]:
        """One block, or several where the label column comes again further across."""
        rows = [self.row(at) for at in header]
        rows = rows[:1] + [row for row in rows[1:] if not _is_numbering(row)]
        body, footer = np.split(body, [self._start_of_footer(body)])
        footnotes = [" ".join(_said(self.row(at))) for at in footer]
        cells = self.cells.iloc[body]
        columns = [
            Column(int(index), written, written, cells[index], bool(numeric))
            for index, written, numeric, used in zip(
                cells.columns,
                zip(*rows, strict=True),
                self.numeric,
                self.kinds[body].any(axis=0),
                strict=True,
            )
            if used or any(written)
        ]
        panels: list[list[Column]] = [[]]
        for column in columns:
            panel = panels[-1]
            if (
                any(other.numeric for other in panel)
                and not column.numeric
                and column.title == panel[0].title
                and column.distinct
                and (column.title or column.distinct == panel[0].distinct)
            ):
                panels.append([])
            panels[-1].append(column)
        for panel in panels:
            if len(body) and any(column.numeric for column in panel):
                span = _fill_spans([column for column in panel if column.numeric])
                yield Block(self.sheet, cells.index.to_numpy(), panel, titles, span, footnotes)

    def _start_of_footer(self, body: np.ndarray) -> int:
        """Where the closing notes begin. They may spill into the columns of numbers."""
        end = len(body)
        while end:
            at = body[end - 1]
            row = self.row(at)
            said = _said(row)
            is_note = len(said) == 1 or said[0].endswith(":") or said[0].startswith(("#", "*"))
            is_note = is_note or (self.filled[at - 1] == 0 and not self.has_values[at])
            is_unlabelled = self.has_values[at] and len(said) == 1
            if (
                self._names_region(row)
                or is_unlabelled
                or not (is_note or vocab.is_footnote(row[0]))
            ):
                break
            end -= 1
        return end


def _said(row: list[str]) -> list[str]:
    """What a row says, without its blanks or the copies of a merged cell."""
    return list(dict.fromkeys(filter(None, row)))


def _divided(cell: object) -> object:
    """A corner typed round a diagonal line, with the columns' caption pushed to the upper right."""
    match = re.fullmatch(r" {3,}(\S.*)\n\s*(\S.*)\s*", cell) if isinstance(cell, str) else None
    is_corner = match and side_of(match[1]) and side_of(match[2]) and first_side(match[1], match[2])
    return f"{match[2]} \\ {match[1]}" if match and is_corner else cell


def _is_numbering(row: list[str]) -> bool:
    """A row of column numbers: (1) (2) (3)."""
    numbers = [cell.strip("()") for cell in row if cell]
    is_marked = any(cell.startswith("(") for cell in row) or all(row)
    return (
        is_marked
        and len(numbers) > 2
        and numbers in ([str(n) for n in range(start, start + len(numbers))] for start in (1, 2))
        and (row[0].strip("()") in ("", "1"))
    )


def _fill_spans(columns: list[Column]) -> list[str]:
    """Spread each upper header cell over the blanks beside it. Returns the cells over all."""
    depth = len(columns[0].written)
    filled = [list(column.written) for column in columns]
    span = []
    for level in range(depth - 1):
        cells = [column.written[level] for column in columns]
        said = set(cells) - {""}
        if len(said) == 1 and not any(column.written[level + 1 :] == ("",) for column in columns):
            text = next(iter(said))
            if cells[0] or (not find_periods(text)[0] and len(text.split()) > 2):
                span.append(text)
        order = list(range(len(columns)))
        if cells[-1] and not cells[0] and len(said) > 1:
            order.reverse()
        for before, at in itertools.pairwise(order):
            if not filled[at][level] and filled[at][:level] == filled[before][:level]:
                filled[at][level] = filled[before][level]
    for column, header in zip(columns, filled, strict=True):
        column.header = tuple(header)
    return span
