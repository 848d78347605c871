"""A window on a sheet, with the role of each row and column; and changes to those roles."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from geodemog._feedback.errors import InputError
from geodemog.app import layout_edits as edits
from geodemog.app.label_meanings import LabelMeaning, label_meanings
from geodemog.app.tasks.check import grids_of, layouts_on, source_of
from geodemog.joining.settings import Settings
from geodemog.reading.addresses import column_letters
from geodemog.reading.grid import Grid
from geodemog.reading.layout import AXES, DIMENSIONS, IGNORE, Layout, Role, as_confidence

ROWS_SHOWN, COLUMNS_SHOWN = 40, 30
_LAST_ROWS, _LONGEST_CELL, _MOST_LABELS = 4, 80, 200
_FIGURE = re.compile(r"[-+–\d][\d\s.,'٬٫]*")
_LONG_DECIMALS = re.compile(r"^(-?\d+\.\d{4})\d{3,}$")


@dataclass(frozen=True)
class Place:
    """Where the user is looking. With no sheet, it is the first that is read."""

    sheet: int | None = None
    table: int = 0  # among those on the sheet
    row: int = 0
    column: int = 0


@dataclass(frozen=True)
class Cell:
    text: str
    tint: str
    is_number: bool


@dataclass(frozen=True)
class Window:
    place: Place
    sheets: list[tuple[str, bool]]  # each name, and whether it is read
    tables: list[str]  # their ranges
    height: int
    width: int
    layout: Layout | None
    columns: list[tuple[int, str, Role | None]]
    rows: list[tuple[int, Role | None, list[Cell]]]
    labels: Mapping[int, list[str]]  # of the columns to choose by
    meanings: dict[str, list[LabelMeaning]]  # by dimension
    is_archive: bool
    scale: float
    decimal: str


def _located(study: Path, role: str, place: Place) -> tuple[Place, Grid, list[Layout], int | None]:
    """The place made valid, its grid, all the layouts, and which of them is in view."""
    grids, layouts = grids_of(study, role), list(source_of(study, role).layout)
    sheet = place.sheet
    if sheet is None:
        chosen = source_of(study, role).sheet
        read = [at for at, grid in enumerate(grids) if layouts_on(grid, layouts)]
        named = [at for at, grid in enumerate(grids) if grid.name in chosen]
        sheet = (read or named or [0])[0]
    sheet = min(sheet, len(grids) - 1)
    on_sheet = layouts_on(grids[sheet], layouts)
    table = min(place.table, max(len(on_sheet) - 1, 0))
    in_view = on_sheet[table] if on_sheet else None
    return replace(place, sheet=sheet, table=table), grids[sheet], layouts, in_view


def window(study: Path, role: str, place: Place) -> Window | None:
    """The part of the sheet at `place`; or None if the file cannot be opened, as the faults say."""
    try:
        place, grid, layouts, in_view = _located(study, role, place)
    except InputError:
        return None
    layout = None if in_view is None else layouts[in_view]
    source = source_of(study, role)
    on_sheet = [layouts[at] for at in layouts_on(grid, layouts)]
    run = range(grid.width)[place.column : place.column + COLUMNS_SHOWN]
    columns = sorted({*run, *range(min(grid.width, 2))})  # labels stay in sight
    roles, to_choose_by = (layout.columns, layout.keep) if layout else ({}, {})
    rows = []
    for row in _rows_shown(grid, layout, place.row):
        # A row of another table on the sheet is tinted by that table's layout.
        around = (each for each in (layout, *on_sheet) if each and row in each.cells.rows)
        own = next(around, layout)
        rows.append((row, own.rows.get(row) if own else None, _cells(grid, own, row, columns)))
    return Window(
        place,
        sheets=[(each.name, bool(layouts_on(each, layouts))) for each in grids_of(study, role)],
        tables=[str(each.cells) for each in on_sheet],
        height=grid.height,
        width=grid.width,
        layout=layout,
        columns=[(at, column_letters(at), roles.get(at)) for at in columns],
        rows=rows,
        labels={
            at: edits.labels_in(layout, grid, at)[:_MOST_LABELS] for at in to_choose_by if layout
        },
        meanings=label_meanings(grid, layout, source) if layout else {},
        is_archive=bool(grid.member),
        scale=source.scale or 1,
        decimal=source.decimal or "",
    )


def _rows_shown(grid: Grid, layout: Layout | None, first: int) -> list[int]:
    """A run of rows, with the header above it and the end of the table below."""
    every = range(grid.height)
    end = layout.cells.rows.stop if layout else grid.height
    always = [*(layout.header_rows if layout else ()), *every[max(end - _LAST_ROWS, 0) : end + 1]]
    return sorted({*every[first : first + ROWS_SHOWN], *(row for row in always if row in every)})


def _cells(grid: Grid, layout: Layout | None, row: int, columns: Sequence[int]) -> list[Cell]:
    return [
        Cell(_shortened(text), _tint(layout, row, column), bool(_FIGURE.fullmatch(text)))
        for column, text in zip(columns, grid.row(row, columns), strict=True)
    ]


def _shortened(text: str) -> str:
    """Without the long tail of decimals that a formula leaves, or the end of a long note."""
    text = _LONG_DECIMALS.sub(r"\1…", text)
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 1]}…"


def _tint(layout: Layout | None, row: int, column: int) -> str:
    """The name of the role by which a cell is coloured. A row's role wins over a column's."""
    if layout is None:
        return ""
    of_row, of_column = layout.rows.get(row), layout.columns.get(column)
    if row not in layout.cells.rows or of_column is None or IGNORE in of_column:
        return IGNORE
    if of_row and IGNORE not in of_row and (of_row.is_heading != of_column.gives_labels):
        return "header"  # the corner, or the figures beside a heading
    return (of_row or of_column).parts[0].split()[-1]


def edited(study: Path, role: str, place: Place, form: Mapping[str, list[str]]) -> dict[str, Any]:
    """The table's settings, written out in full, after one change to the layout in view."""
    place, grid, layouts, in_view = _located(study, role, place)
    action, source = form["action"][0], source_of(study, role)
    if in_view is None:
        layouts, in_view = [*layouts, edits.blank(grid)], len(layouts)
    if action == "swap":
        layouts = [layout.turned() for layout in layouts]
    elif action == "drop":
        sheets = layouts[in_view].sheets or tuple(each.name for each in grids_of(study, role))
        others = tuple(name for name in sheets if name != grid.name)
        layouts[in_view : in_view + 1] = (
            [replace(layouts[in_view], sheets=others)] if others else []
        )
    elif action == "details":
        layouts[in_view] = _with_details(layouts[in_view], grid, form)
    else:
        in_view = _table_at(form, grid, layouts, in_view)
        layouts[in_view] = _with_roles(layouts[in_view], grid, action, form)
    found = {"scale": source.scale, "decimal": source.decimal, "marks": dict(source.marks)}
    stored = [layout.stored() for layout in layouts]
    Settings({role: {"file": source.file, "layout": stored}}).source(role)  # raises if unsound
    return {key: value for key, value in (found | {"layout": stored}).items() if value}


def _table_at(
    form: Mapping[str, list[str]], grid: Grid, layouts: list[Layout], in_view: int
) -> int:
    """A row that lies in another of the sheet's tables is changed there."""
    row = int(form.get("row", ["-1"])[0])
    candidates = (in_view, *layouts_on(grid, layouts))
    return next((at for at in candidates if row in layouts[at].cells.rows), in_view)


def _with_roles(layout: Layout, grid: Grid, action: str, form: Mapping[str, list[str]]) -> Layout:
    """Apply an `action`, such as "columns:origin" or "rows:first", to what the form names."""
    rows = [row for row in map(int, form.get("row", [])) if 0 <= row < grid.height]
    columns = [at for at in map(int, form.get("column", [])) if 0 <= at < grid.width]
    if columns and "onwards" in form:
        columns += range(max(columns) + 1, grid.width)
    side, _, name = action.partition(":")
    joins = "joins" in form
    if side == "columns" and columns:
        if name == "fill":
            return replace(layout, fill_down=layout.fill_down ^ frozenset(columns))
        return edits.with_columns(layout, columns, Role.parse(name, side), grid, joins=joins)
    if side != "rows" or not rows:
        return layout
    if name == "first":
        return edits.within_rows(layout, min(rows), max(layout.cells.rows.stop - 1, *rows))
    if name == "last":
        return edits.within_rows(layout, layout.cells.rows.start, max(rows))
    role = None if name == "records" else Role.parse(name, side)
    if role and role.gives_labels and "heading" in form:
        role = replace(role, is_heading=True)
    return edits.with_rows(layout, rows, role, joins=joins)


def _with_details(layout: Layout, grid: Grid, form: Mapping[str, list[str]]) -> Layout:
    """Apply the form of details: fixed labels, what labels mean, and the rows and sheets kept."""

    def entered(name: str) -> str:
        return form.get(name, [""])[0].strip()

    fixed = dict(layout.fixed) | {
        name: entered(name) for name in (*DIMENSIONS, *AXES) if name in form
    }
    read_as = {part: dict(labels) for part, labels in layout.read_as.items()}
    for part in DIMENSIONS:
        pairs = zip(form.get(f"{part}_label", []), form.get(f"{part}_meaning", []), strict=False)
        meanings = read_as.get(part, {}) | {label: meaning.strip() for label, meaning in pairs}
        read_as[part] = {label: meaning for label, meaning in meanings.items() if meaning}
    margin_rows = dict(layout.margin_rows) | {
        at: (entered(f"margin-{at}"),) for at in layout.keep if f"margin-{at}" in form
    }
    names = {
        key: Role.parse(entered(key), key) if entered(key) else None
        for key in ("sheet_name", "file_name")
        if key in form
    }
    layout = replace(
        layout,
        fixed={name: label for name, label in fixed.items() if label},
        keep={at: tuple(form.get(f"keep-{at}", kept)) for at, kept in layout.keep.items()},
        read_as=read_as,
        margin_rows={at: labels for at, labels in margin_rows.items() if any(labels)},
        remove=tuple(filter(None, map(str.strip, entered("remove").splitlines()))),
        sheet_name=names.get("sheet_name", layout.sheet_name),
        file_name=names.get("file_name", layout.file_name),
    )
    if "confidence" in form:
        layout = replace(layout, confidence=as_confidence(entered("confidence") or None))
    if "every_sheet" in form:
        return replace(layout, sheets=())
    return replace(layout, sheets=layout.sheets or (grid.name,)) if grid.name else layout
