"""What each click does to a layout."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from geodemog.reading.addresses import Range
from geodemog.reading.grid import Grid
from geodemog.reading.layout import ADD, AXES, CHOOSE, DIMENSIONS, IGNORE, Layout, Role

_JOINABLE = {*AXES, *DIMENSIONS, ADD}


def blank(grid: Grid) -> Layout:
    """The whole sheet, with no roles yet."""
    cells = Range(range(max(grid.height, 1)), range(max(grid.width, 1)))
    return Layout(cells, {}, {0: Role.of(IGNORE)}, (grid.name,) if grid.name else ())


def _with_role_at(
    roles: Mapping[int, Role], chosen: Collection[int], role: Role | None, *, joins: bool
) -> dict[int, Role]:
    """The `roles`, with `role` at the `chosen` positions. If it `joins`, it adds to theirs."""
    new = {at: old for at, old in roles.items() if at not in chosen}
    if role is None:
        return new
    for at in chosen:
        parts = (*roles[at].parts, *role.parts) if joins and at in roles else role.parts
        is_joinable = set(parts) <= _JOINABLE
        new[at] = replace(role, parts=tuple(dict.fromkeys(parts))) if is_joinable else role
    return new


def _spanning(span: range, more: Collection[int]) -> range:
    return range(min([span.start, *more]), max([span.stop - 1, *more]) + 1)


def with_rows(layout: Layout, rows: Collection[int], role: Role | None, *, joins: bool) -> Layout:
    """Give the rows a role; with none, they hold records.

    When a table gets its first header, what stands above that is left out of it.
    """
    had_header = bool(layout.header_rows)
    layout = replace(
        layout,
        cells=layout.cells._replace(rows=_spanning(layout.cells.rows, rows)),
        rows=_with_role_at(layout.rows, rows, role, joins=joins),
    )
    if layout.header_rows and not had_header:
        return within_rows(layout, layout.header_rows[0], layout.cells.rows.stop - 1)
    return layout


def with_columns(
    layout: Layout, columns: Collection[int], role: Role, grid: Grid, *, joins: bool
) -> Layout:
    """Give the columns a role. A column to choose by starts with its first label chosen."""
    keep = {column: kept for column, kept in layout.keep.items() if column not in columns}
    if CHOOSE in role:
        for column in columns:
            keep[column] = tuple(labels_in(layout, grid, column)[:1]) or ("",)
    return replace(
        layout,
        cells=layout.cells._replace(columns=_spanning(layout.cells.columns, columns)),
        columns=_with_role_at(layout.columns, columns, role, joins=joins),
        keep=keep,
        margin_rows={at: labels for at, labels in layout.margin_rows.items() if at in keep},
    )


def within_rows(layout: Layout, first: int, last: int) -> Layout:
    rows = range(min(first, last), last + 1)
    roles = {row: role for row, role in layout.rows.items() if row in rows}
    return replace(layout, cells=layout.cells._replace(rows=rows), rows=roles)


def labels_in(layout: Layout, grid: Grid, column: int) -> list[str]:
    if column >= grid.width:
        return []
    return grid.labels(column, layout.body(grid.height, len(grid.names))).written
