"""Find the titles, headers and bodies in a sheet that was laid out for people."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from geodemog import vocabulary as vocab
from geodemog._feedback.said import said
from geodemog.reading.addresses import Range
from geodemog.reading.grid import Grid
from geodemog.reading.headers import holds_text
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.propose.row_kinds import SheetRows, distinct_texts
from geodemog.reading.questions import NoTableError

_LONGEST_CAPTION = 9  # words; a longer text is a title


@dataclass(frozen=True, eq=False)
class Block:
    """One rectangle of a sheet: header rows over body rows."""

    grid: Grid
    header_rows: tuple[int, ...]
    body: range
    columns: range
    titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()
    title_row: int | None = None  # the first of its own titles

    @property
    def cells(self) -> Range:
        top = self.header_rows[0] if self.header_rows else self.body.start
        return Range(range(top, self.body.stop), self.columns)

    @property
    def cells_with_titles(self) -> Range:
        top = self.cells.rows.start if self.title_row is None else self.title_row
        return Range(range(top, self.body.stop), self.columns)


def find_blocks(grid: Grid, cells: Range | None, known: KnownPlaces, where: str) -> list[Block]:
    """The blocks of a sheet, or of the given range of it."""
    if grid.names:
        header, body = tuple(range(len(grid.names))), range(len(grid.names), grid.height)
        blocks = [Block(grid, header, body, range(grid.width), grid.titles)] if body else []
    else:
        blocks = list(_Finder(SheetRows(grid, cells, known), where).blocks())
    if not blocks:
        raise NoTableError(said("no_numbers_under_header", place=where))
    # A table continued under a repeated header has its notes at the end.
    return [replace(block, footnotes=block.footnotes or blocks[-1].footnotes) for block in blocks]


def block_of_text(grid: Grid) -> Block | None:
    """A table with no numbers at all, such as one that gives each region's zone."""
    rows = np.flatnonzero((grid.kinds > 0).sum(axis=1) > 1).tolist()
    if len(rows) < 2:
        return None
    return Block(grid, (rows[0],), range(rows[0] + 1, rows[-1] + 1), range(grid.width))


class _Finder:
    """Walks down a sheet, and cuts it into blocks."""

    def __init__(self, rows: SheetRows, where: str) -> None:
        self.rows, self.where = rows, where

    def blocks(self) -> Iterator[Block]:
        """Each table in turn: find its first row of data, look up for its header, then its end."""
        rows = self.rows
        start = search_from = rows.range.start
        earlier_titles: list[int] = []
        while (first := rows.first_data_row(search_from, start)) is not None:
            header, body_start = self._header_above(first, start)
            end = self._end_of_body(first, header)
            following = rows.first_data_row(end, end)
            search_from = end
            if following is not None and self._is_preamble(header, range(first, end), following):
                continue
            if not header:
                raise NoTableError(said("no_header", place=self.where, row=first + 1))
            own_titles = self._titles(range(start, header[0]))
            titles = own_titles or earlier_titles  # a table continued may not repeat them
            last = self._last_of_body(first, end)
            block = Block(
                rows.grid,
                tuple(header),
                range(body_start, last),
                rows.columns,
                footnotes=self._footnotes(last, end, is_last_table=following is None),
                title_row=min(own_titles, default=None),
            )
            yield from self._panels(block, titles)
            if following is None:
                return
            start, earlier_titles = last, titles

    def _footnotes(self, start: int, end: int, *, is_last_table: bool) -> tuple[str, ...]:
        """The lines under a table. Over another table, any but a plain note may be its title."""
        rows = self.rows
        if is_last_table:
            notes = rows.written_among(range(start, rows.range.stop))
        else:
            notes = list(filter(self._is_footnote, rows.written_among(range(start, end))))
        return tuple(" ".join(distinct_texts(rows.texts(row))) for row in notes)

    def _is_preamble(self, header: list[int], body: range, following: int) -> bool:
        """Whether some lines with numbers, such as "Year: 2020", only describe the next table."""
        rows = self.rows
        written = rows.written_among(body)
        if len(written) > 8 or any(map(rows.names_region, written)):
            return False
        return not header or max(map(rows.width_of, written)) < rows.width_of(following)

    def _titles(self, above: range) -> list[int]:
        """The lines over a header, but for the notes of the table before."""
        written = self.rows.written_among(above)
        if above.start == self.rows.range.start:
            return written
        notes = [row for row in written if self._is_footnote(row)]
        return [row for row in written if row > max(notes, default=-1)]

    def _is_footnote(self, row: int) -> bool:
        first = distinct_texts(self.rows.texts(row))[0]
        return vocab.FOOTNOTE.opens(first) or first.startswith(("#", "*", "©"))

    def _header_above(self, first: int, start: int) -> tuple[list[int], int]:
        """The header's rows, and the first row of the body, which may be a heading."""
        rows = self.rows
        written = rows.written_among(range(start, first))
        lowest = next(
            (row for row in reversed(written) if self._can_end_header(row, written)), None
        )
        if lowest is None:
            return [], first
        header = [lowest]
        for row in reversed([row for row in written if row < lowest]):
            if not self._continues_upwards(row, header):
                break
            header.insert(0, row)
        below = [row for row in written if row > lowest]
        if below[:1] == [lowest + 1] and self._is_corner_caption(below[0], lowest):
            header.append(below.pop(0))
        return header, below[0] if below else first

    def _can_end_header(self, row: int, written: list[int]) -> bool:
        """Whether a row could be a header's lowest, and not a heading or an empty record."""
        rows = self.rows
        if not rows.speaks_over_numbers(row):
            return False
        has_header_above = any(rows.speaks_over_numbers(r) for r in written if r < row)
        if not has_header_above:
            return True
        return not (rows.is_record_without_numbers(row) or rows.is_one_of_several_headings(row))

    def _continues_upwards(self, row: int, header: list[int]) -> bool:
        """Whether the next written row above a header is part of it, and not a title."""
        rows, below = self.rows, header[0]
        is_adjacent = row == below - 1
        if not rows.speaks_over_numbers(row):
            return is_adjacent and self._is_caption_over_labels(row, header)
        corner, texts = rows.texts(row)[0], distinct_texts(rows.texts(row))
        if len(corner.split()) > _LONGEST_CAPTION:
            return False
        names_a_side = any(map((vocab.ORIGIN | vocab.DESTINATION).found_in, texts))
        if not is_adjacent:
            if len(texts) > 1:
                return not rows.tells_columns_apart(header)
            return names_a_side and len(texts[0].split()) <= _LONGEST_CAPTION
        if corner == rows.texts(below)[0]:
            return True
        # Over a header that needs nothing more, "Unit | persons" describes the table.
        is_key_and_value = (
            len(texts) == rows.width_of(row) == 2 and bool(corner) and not names_a_side
        )
        is_complete = all(rows.stub(below)) and rows.tells_columns_apart(header)
        return not (is_key_and_value and is_complete)

    def _is_caption_over_labels(self, row: int, header: list[int]) -> bool:
        """Whether a row that starts over the labels is their caption, pushed up by one line."""
        texts = distinct_texts(self.rows.texts(row))
        if all(text in vocab.ORIGIN or text in vocab.DESTINATION for text in texts):
            return True
        lacks_corner = not any(any(self.rows.stub(line)) for line in header)
        return lacks_corner and (len(texts) > 1 or vocab.REGION.is_all_of(texts[0]))

    def _is_corner_caption(self, row: int, above: int) -> bool:
        """Whether a line under the names of the columns names the rows, as "Destination" does."""
        rows = self.rows
        if rows.speaks_over_numbers(row) or rows.names_region(row):
            return False
        corner = rows.texts(row)[0]
        if corner and corner == rows.texts(above)[0]:  # one cell, merged over both rows
            return True
        texts = distinct_texts(rows.texts(row))
        senses = vocab.ORIGIN | vocab.DESTINATION | vocab.RESIDENCE | vocab.REGION
        is_caption = any(senses.found_in(text) or text in vocab.FROM_OR_TO for text in texts)
        return is_caption and len(texts[0].split()) < 6 and not rows.is_one_of_several_headings(row)

    def _end_of_body(self, first: int, header: list[int]) -> int:
        """The row at which another table, or this one's header, starts again."""
        for row in self.rows.possible_headers(first, header):
            if self.rows.starts_a_header(row, header):
                return row
        return self.rows.range.stop

    def _last_of_body(self, first: int, end: int) -> int:
        """One past the last record. Notes under a table may spill into the columns of numbers."""
        rows = self.rows
        last = end
        while last > first + 1 and not self._is_surely_a_record(last - 1):
            last -= 1
        # Records with no figures may follow, but the line just over another header belongs to it.
        limit = end - 1 if end < rows.range.stop else end
        while last < limit and rows.is_record_without_numbers(last):
            last += 1
        return last

    def _is_surely_a_record(self, row: int) -> bool:
        """Whether a row has figures, and is not a note such as "Source: | 2017" or "1 | Text"."""
        rows = self.rows
        if not rows.has_values(row):
            return False
        if rows.names_region(row) or rows.width_of(row) > 3:
            return True
        first = distinct_texts(rows.texts(row))[0]
        is_numbered_note = rows.width_of(row) == 2 and len(rows.texts(row)[1].split()) > 7
        return not (self._is_footnote(row) or first.endswith(":") or is_numbered_note)

    def _panels(self, block: Block, titles: list[int]) -> Iterator[Block]:
        """One block, or several where the labels come again further across with other content."""
        grid = block.grid
        of_text = [c for c in block.columns if holds_text(grid, c, block.body)]
        starts = [self.rows.used_columns(block).start]
        if of_text and of_text[0] - starts[0] < 3:
            # Up to two columns of numbers, such as codes, may lead each panel's names.
            first, lead = of_text[0], of_text[0] - starts[0]
            again = [
                c
                for c in of_text
                if c - 1 not in of_text and self._repeats_label_column(block, first, c)
            ]
            starts += [column - lead for column in again[1:]]
        edges = [*starts, self.rows.used_columns(block).stop]
        spans = [range(left, right) for left, right in pairwise(edges)]
        # The same labels under the same title are repeated only to guide the eye across a wide
        # table.
        if len({self._content(block, span, titles) for span in spans}) == 1:
            spans = [range(edges[0], edges[-1])]
        for span in spans:
            over = span if len(spans) > 1 else self.rows.columns
            texts = self._texts(titles, over) or self._texts(titles, self.rows.columns)
            yield replace(block, columns=span, titles=texts)

    def _repeats_label_column(self, block: Block, first: int, column: int) -> bool:
        """Whether a column has the first one's header and, if that is blank, like labels."""
        headers = [{block.grid.row(r, [c])[0] for r in block.header_rows} for c in (first, column)]
        if headers[0] != headers[1]:
            return False
        labels = [set(block.grid.labels(c, block.body).written) for c in (first, column)]
        is_named = self.rows.known.names
        return headers[0] != {""} or labels[0] == labels[1] or all(map(is_named, labels[1]))

    def _content(self, block: Block, span: range, titles: list[int]) -> tuple[object, ...]:
        """What tells one panel from another: its labels, and its last short title."""
        stub = next((c for c in span if holds_text(block.grid, c, block.body)), span.start)
        short = [text for text in self._texts(titles, span) if len(text.split()) < 20]
        return block.grid.labels(stub, block.body).texts, tuple(short[-1:])

    def _texts(self, rows: list[int], columns: range) -> tuple[str, ...]:
        lines = (" ".join(distinct_texts(self.rows.grid.row(row, columns))) for row in rows)
        return tuple(filter(None, lines))
