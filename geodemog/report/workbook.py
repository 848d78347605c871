"""Tables as a formatted Excel workbook."""

import io
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from geodemog.figures import captions
from geodemog.figures.scene import DARK_BLUE
from geodemog.language import Language
from geodemog.language.catalogue import fitting_decimals
from geodemog.report.cautions import study_notes
from geodemog.report.compose import sources_of
from geodemog.study.selection import Selection

_MOST_ROWS = 1_048_575  # Excel's limit, less the header; a longer table goes on in further sheets
_UNGROUPED = ("year", "cohort")  # columns whose digits are not grouped in thousands


def write_workbook(
    path: Path,
    tables: dict[str, pd.DataFrame],
    definitions: pd.DataFrame,
    study: Selection,
    say: Language,
) -> None:
    """Write a sheet of definitions, one of notes, and one for each table."""
    when = captions.overall_when(study, say)
    notes = [when, *sources_of(study, say), *map(say.note, study_notes(study))]
    sheets = {
        "definitions": definitions,
        "notes": pd.DataFrame({"note": list(filter(None, notes))}),
        **tables,
    }
    # Zipped in memory, since an archive that meets a full disk fails again when it is collected.
    # The sheets wait in the draft's folder, which is removed whatever happens.
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"constant_memory": True, "tmpdir": str(path.parent)})
    try:
        for name, rows in sheets.items():
            for part, start in enumerate(range(0, max(len(rows), 1), _MOST_ROWS), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                if say.rtl:
                    sheet.right_to_left()
                _fill(book, sheet, rows.iloc[start : start + _MOST_ROWS])
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError that it wraps
    finally:
        for sheet in book.worksheets():
            with suppress(OSError):
                sheet.row_data_fh.close()
    path.write_bytes(content.getvalue())


def _fill(book: Any, sheet: Any, rows: pd.DataFrame) -> None:
    """Write a table under a frozen header. Missing and infinite numbers are left blank."""
    header = book.add_format({"bold": True, "font_color": "white", "bg_color": DARK_BLUE})
    for at, (name, values) in enumerate(rows.items()):
        look: dict[str, object]
        if pd.api.types.is_numeric_dtype(values):
            width = 12
            look = {"num_format": "0" if name in _UNGROUPED else _number_format(values)}
        else:
            width = max([8, *(len(str(value)) for value in values.head(500))])
            look = {"text_wrap": True, "valign": "top"}
        sheet.set_column(at, at, min(max(width, len(name) + 2) + 2, 110), book.add_format(look))
        sheet.write_string(0, at, name, header)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), rows.shape[1] - 1)
    for row, cells in enumerate(rows.itertuples(index=False), 1):
        for at, cell in enumerate(cells):
            # Each by its own method: `write` would make a formula or a link of some texts.
            if isinstance(cell, str) and cell.startswith("<r>"):  # would go in as raw XML
                sheet.write_rich_string(row, at, cell[0], cell[1], cell[2:])
            elif isinstance(cell, str):
                sheet.write_string(row, at, cell)
            elif isinstance(cell, bool):
                sheet.write_boolean(row, at, cell)
            elif pd.notna(cell) and np.isfinite(cell):
                sheet.write_number(row, at, cell)


def _number_format(values: pd.Series) -> str:
    if not pd.api.types.is_float_dtype(values) or (values.dropna() % 1 == 0).all():
        return "#,##0"
    sizes = values.abs()[values != 0]
    if sizes.max() > 1e5 * sizes.min() and len(sizes) < 40:
        return "General"  # a short list of unlike measures
    typical = sizes.median()
    decimals = min(6, fitting_decimals(typical) + (1 if typical < 100 else 0))
    return "#,##0" + ("." + "0" * decimals if decimals else "")
