"""Open a file of any supported format as sheets of cells."""

import csv
import datetime
import io
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

import pandas as pd

from geodemog._errors import InputError, listed
from geodemog._text import fold
from geodemog.reading.archives import unpack
from geodemog.reading.encodings import decode
from geodemog.reading.source import Account

Merged = tuple[tuple[int, int], tuple[int, int]]
_SEPARATORS = (",", ";", "\t", "|", "،", "؛")


@dataclass
class Sheet:
    """Cells as text or numbers. `has_header` means that the column names are the header."""

    name: str
    cells: pd.DataFrame
    has_header: bool = False
    merged: list[Merged] = field(default_factory=list)


def open_sheets(account: Account, recognise: Callable[[str], bool]) -> list[Sheet]:
    source = account.source
    if isinstance(source.file, pd.DataFrame):
        account.choices["format"] = "data frame"
        return [Sheet("", source.file, has_header=True)]
    sheets: list[Sheet] = []
    members = unpack(Path(source.file))
    for member, content in members.items():
        for sheet in _sheets(content, account, recognise):
            if len(members) > 1:
                sheet.name = f"{PurePosixPath(member).stem} {sheet.name}".strip()
            sheets.append(sheet)
    if source.sheet is None or [sheet.name for sheet in sheets] == [""]:
        return sheets
    wanted = [source.sheet] if isinstance(source.sheet, str) else source.sheet
    chosen = [sheet for sheet in sheets if fold(sheet.name) in map(fold, wanted)]
    if len(chosen) < len(wanted):
        raise InputError(
            f"{source.name} has no sheet {listed(map(repr, wanted))}. "
            f"Choose among {listed(repr(sheet.name) for sheet in sheets)}."
        )
    return chosen


def _sheets(content: bytes, account: Account, recognise: Callable[[str], bool]) -> list[Sheet]:
    name = account.source.name
    if not content.strip():
        raise InputError(f"{name} is empty. Save or download the table again.")
    if content.startswith(b"PAR1"):
        account.choices["format"] = "Parquet"
        try:
            return [Sheet("", _parquet(content), has_header=True)]
        except (OSError, ValueError, NotImplementedError) as error:
            raise InputError(f"{name} is truncated or damaged ({error}). Save it again.") from error
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        account.choices["format"] = "workbook"
        return _workbook(content, name)
    if (
        content.lstrip(b"\xef\xbb\xbf \r\n")[:9]
        .lower()
        .startswith((b"%pdf", b"<html", b"<!doctype", b"<?xml", b"<table", b"{"))
    ):
        raise InputError(
            f"{name} is a document, a web page or JSON, not a table. Open it in a spreadsheet "
            "program and save the table as xlsx or CSV."
        )
    account.choices["format"] = "text"
    return [Sheet("", _delimited(decode(content, account, recognise), account))]


def _parquet(content: bytes) -> pd.DataFrame:
    import pyarrow
    from pyarrow import parquet

    # Column by column, and handing memory back, for lists of ten million pairs.
    table = parquet.ParquetFile(pyarrow.BufferReader(content)).read(use_threads=False)
    pyarrow.default_memory_pool().release_unused()
    return table.to_pandas(split_blocks=True, self_destruct=True, use_threads=False)


def _workbook(content: bytes, name: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    def cell(value: object) -> object:
        if isinstance(value, datetime.date):
            return f"{value:%Y-%m-%d}"
        return value if type(value) in (int, float, str) else str(value)

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            Sheet(
                sheet.name,
                pd.DataFrame(
                    [[cell(value) for value in row] for row in sheet.to_python(False)], dtype=object
                ),
                merged=list(sheet.merged_cell_ranges or []),
            )
            for sheet in map(workbook.get_sheet_by_name, workbook.sheet_names)
            if sheet.height
        ]
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # on some damage the Rust reader panics, which is no Exception
        raise InputError(
            f"{name} is truncated, damaged or locked with a password ({error}). "
            "Open it in a spreadsheet program and save it again as xlsx."
        ) from error


def _find_separator(text: str) -> str:
    """The separator that splits the most lines into the same number of cells."""
    lines = [line for line in text[:2_000_000].split("\n")[:200] if line.strip()]

    def regular_lines(separator: str) -> tuple[int, bool]:
        try:
            rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
            widths = Counter(len(row) for row in rows if len(row) > 1)
        except csv.Error:
            return 0, False
        # Commas also occur inside numbers and names, so they lose a tie.
        return max(widths.values(), default=0), bool(widths) and separator not in ",،"

    return max(_SEPARATORS, key=regular_lines)


def _delimited(text: str, account: Account) -> pd.DataFrame:
    source = account.source
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    separator = source.separator or (declared[1] if declared else _find_separator(text))
    account.choices["separator"] = separator
    if not separator.isascii():
        text, separator = text.replace(separator, "\x1f"), "\x1f"
    if '"' in text:
        text = re.sub(f'(?m)({re.escape(separator)}|^) +"', r'\1"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=False)
    try:
        widths = [len(row) for row in reader]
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
            f"{source.name}, line {reader.line_num}: a quotation mark is never closed, so the file "
            f"is cut short or damaged ({error}). Save or download it again."
        ) from error
    _check_widths(widths, cells, text, account)
    if separator == "\t" and re.fullmatch(r"\w+(,\w+)+\\\w+", str(cells.iat[0, 0])):
        # Eurostat packs all the labels into the first column: "sex,age,geo\TIME_PERIOD".
        labels = cells[0].str.replace(r"\\\w+$", "", regex=True).str.split(",", expand=True)
        cells = pd.concat([labels.fillna(""), cells.iloc[:, 1:]], axis=1, ignore_index=True)
    return cells


def _check_widths(widths: list[int], cells: pd.DataFrame, text: str, account: Account) -> None:
    """In an otherwise regular file, a row of another width has lost or gained a separator."""
    usual, count = (
        Counter(width for width in widths if width > 1).most_common(1)[0]
        if max(widths, default=0) > 1
        else (1, 0)
    )
    if usual == 1:
        raise InputError(
            f"{account.source.name} has only one column. Separate the cells with commas, "
            f"""semicolons or tabs, or {account.source.setting('separator = "..."')}."""
        )
    first = widths.index(usual)
    if len(widths) > 1 and widths[-1] < usual == widths[-2] and not text.endswith("\n"):
        last = str(cells.iat[-1, 0])
        if widths[-1] > 1 or cells.iloc[first:-1, 0].str.startswith(last).any():
            raise InputError(
                f"{account.source.name}, row {len(widths)}: the last row has {widths[-1]} of "
                f"{usual} cells, so the file is cut short. Save or download it again."
            )
    if count > len(widths) / 2:
        long_rows = [
            row
            for row in range(first, len(widths))
            if widths[row] > usual and cells.iloc[row, usual:].str.fullmatch(r"\s*[\d.]+").any()
        ]
        faults = [
            f"{account.source.name}, row {row + 1}: {widths[row]} cells where other rows have "
            f"{usual}. Put quotation marks round any number or name that holds the separator."
            for row in long_rows[:10]
        ]
        if faults:
            raise InputError("\n".join(faults))
