"""Text with separators, as columns of cells."""

import csv
import io
import re
from collections import Counter

import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import joined, said
from geodemog.reading.source import Source

_SEPARATORS = (",", ";", "\t", "|", "،", "؛")
_SAMPLE_LINES = 300


def _regular_lines(lines: list[str], separator: str) -> tuple[int, bool]:
    """Rank a separator by how many lines it splits into the same number of cells."""
    try:
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0, False
    # Commas also occur inside numbers and names, so they lose a tie.
    return max(widths.values(), default=0), bool(widths) and separator not in ",،"


def _sample(text: str) -> list[str]:
    return [
        line for line in text[:2_000_000].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES] if line.strip()
    ]


def _find_separator(text: str) -> str:
    """The separator that splits the most lines into the same number of cells."""
    lines = _sample(text)
    return max(_SEPARATORS, key=lambda separator: _regular_lines(lines, separator))


def _unquoted(text: str) -> str:
    """Excel puts a whole line in quotes when it saves a file whose separator it did not know."""
    lines = _sample(text)
    whole_line = re.compile(r'^"((?:[^"\n]|"")*)"[,;]*$', re.MULTILINE)
    inner = [match[1].replace('""', '"') for match in map(whole_line.fullmatch, lines) if match]
    if len(inner) <= len(lines) / 2:
        return text
    if max(_regular_lines(inner, separator)[0] for separator in _SEPARATORS) < 0.8 * len(inner):
        return text
    return whole_line.sub(lambda match: match[1].replace('""', '"'), text)


def read_delimited(text: str, source: Source) -> tuple[pd.DataFrame, str]:
    """The cells as text, and the separator."""
    text = _unquoted(text.replace("\r\n", "\n").replace("\r", "\n"))
    if declared := re.match(r'"?sep=(.)"?\n', text):
        # The line stays, empty, so that rows keep their numbers.
        text = text[declared.end() - 1 :]
    found = separator = source.separator or (declared[1] if declared else _find_separator(text))
    if not separator.isascii():  # pandas's fast parser takes separators of one byte only
        text, separator = text.replace(separator, "\x1f"), "\x1f"
    if '"' in text:
        # After a space, a quotation mark would not open a quoted cell.
        text = re.sub(f'(?m)({re.escape(separator)}|^) +"', r'\1"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=False)
    try:
        widths = list(map(len, reader))
        cells = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            header=None,
            names=range(max([1, *widths])),
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
        )
    except (csv.Error, ValueError) as error:
        raise InputError(
            said("quote_not_closed", file=source.name, line=reader.line_num, error=error)
        ) from error
    _check_widths(widths, cells, text, source)
    if separator == "\t" and re.fullmatch(r"\w+(,\w+)*\\\w+", str(cells.iat[0, 0])):
        # Eurostat packs all the labels into the first column: "sex,age,geo\TIME_PERIOD".
        labels = cells[0].str.replace(r"\\\w+$", "", regex=True).str.split(",", expand=True)
        cells = pd.concat([labels.fillna(""), cells.iloc[:, 1:]], axis=1, ignore_index=True)
    return cells, found


def _check_widths(widths: list[int], cells: pd.DataFrame, text: str, source: Source) -> None:
    """In an otherwise regular file, a row of another width has lost or gained a separator."""
    several = Counter(width for width in widths if width > 1)
    if not several:
        raise InputError(said("one_column", file=source.name))
    usual, count = several.most_common(1)[0]
    first = widths.index(usual)
    # A short last line with no line break is a download cut short, unless it reads as a note.
    if len(widths) > 1 and widths[-1] < usual == widths[-2] and not text.endswith("\n"):
        last = str(cells.iat[-1, 0])
        is_like_a_row = cells.iloc[first:-1, 0].str.startswith(last).any()
        if is_like_a_row or (widths[-1] > 1 and len(" ".join(cells.iloc[-1]).split()) <= 2 * usual):
            raise InputError(
                said(
                    "last_row_short",
                    file=source.name,
                    row=len(widths),
                    cells=widths[-1],
                    usual=usual,
                )
            )
    if count <= len(widths) / 2:
        return
    long_rows = [
        row
        for row in range(first, len(widths))
        if widths[row] > usual and cells.iloc[row, usual:].str.fullmatch(r"\s*[\d.]+").any()
    ]
    if long_rows:
        raise InputError(
            joined(
                (
                    said(
                        "row_too_long",
                        file=source.name,
                        row=row + 1,
                        cells=widths[row],
                        usual=usual,
                    )
                    for row in long_rows[:10]
                ),
                "\n",
            )
        )
