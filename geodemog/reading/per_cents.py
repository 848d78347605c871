"""Cells such as "45%", in a table of rates: the sign is taken off, and kept as a title."""

import re
from dataclasses import replace

from geodemog.reading.grid import Cells, Grid, Pool

PER_CENT = "%"
_WITH_SIGN = re.compile(r"\s*(?:([\d.,٫]+)\s*[%٪％]|[%٪]\s*([\d.,٫]+))\s*")


def _bare(cell: object) -> object:
    match = _WITH_SIGN.fullmatch(cell) if isinstance(cell, str) else None
    return (match[1] or match[2]) if match else cell


def without_per_cent_signs(grid: Grid) -> Grid:
    pools = {cells.pool for cells in grid.columns if cells.pool}
    bare = {pool: Pool(list(map(_bare, pool.cells))) for pool in pools}
    if all(bare[pool].cells == list(pool.cells) for pool in pools):
        return grid
    columns = tuple(Cells(x.values, x.pool and bare[x.pool]) for x in grid.columns)
    return replace(grid, columns=columns, titles=(*grid.titles, PER_CENT))
