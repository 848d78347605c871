"""Which cells of a matrix a model with row and column effects can fill."""

import numpy as np

from geodemog.population._arrays import Ints, Mask, blocks


def linked_groups(cells: Mask) -> tuple[int, Ints, Ints]:
    """Count and number the groups of rows and columns that the cells join. Empty ones get -1."""
    row_group = np.full(cells.shape[0], -1, dtype=np.intp)
    column_group = np.full(cells.shape[1], -1, dtype=np.intp)
    waiting = np.flatnonzero(cells.any(axis=1))
    count = 0
    while len(waiting):  # a breadth-first search from each row that has no group yet
        rows, waiting = waiting[:1], waiting[1:]
        while len(rows):
            row_group[rows] = count
            columns = cells[rows].any(axis=0) & (column_group < 0)
            column_group[columns] = count
            # A long chain of regions adds few columns a round; a dense matrix, nearly all.
            touching = (
                cells[np.ix_(waiting, np.flatnonzero(columns))]
                if np.count_nonzero(columns) < 32
                else cells[waiting] & columns
            )
            joined = touching.any(axis=1)
            rows, waiting = waiting[joined], waiting[~joined]
        count += 1
    return count, row_group, column_group


def fillable(known: Mask, positive: Mask) -> tuple[Mask, int]:
    """The known cells that are positive in some matrix with the observed margins.

    The other cells have a fitted value of exactly zero, which scaling would approach for
    ever: those of a region without migrants, or those between the spokes when every move
    touches one hub. Also returns the number of free row and column effects.
    """
    count, row_group, column_group = linked_groups(positive)
    cells = known.copy(order="K")
    cells[row_group < 0] = False
    cells[:, column_group < 0] = False
    if count > 1:
        from scipy.sparse.csgraph import connected_components

        # Migrants can be shifted into an empty cell only around a cycle of groups.
        leads = np.zeros((count, count), dtype=bool)
        for row in np.flatnonzero(row_group >= 0):
            leads[row_group[row], column_group[cells[row]]] = True
        count, cycle = connected_components(leads, connection="strong")
        for rows in blocks(*cells.shape):
            cells[rows] &= cycle[row_group[rows], None] == cycle[column_group]
    return cells, int((row_group >= 0).sum() + (column_group >= 0).sum() - count)
