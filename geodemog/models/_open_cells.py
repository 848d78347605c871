"""The cells that a model with row and column effects fills, found without a matrix.

Where an absent pair is zero they are all but a few, and where it is unknown they are on the list.
a and b are the factors of the rows and the columns.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geodemog.migration._sparse import SparseFlows
from geodemog.models._balancing import Operator, balance_factors
from geodemog.population._arrays import Floats, Ints, Mask


def closed_cells(flows: SparseFlows) -> tuple[Ints, Ints]:
    """The diagonal and the unknown pairs, of flows whose absent pairs are zero."""
    unknown, diagonal = flows.where(np.isnan(flows.flow)), np.arange(len(flows))
    return np.append(diagonal, unknown.origin), np.append(diagonal, unknown.destination)


def is_all_open(flows: SparseFlows) -> bool:
    """Whether `fillable` is sure to keep every known pair from a sender to a receiver.

    It is, if each group that the flows link has a known pair to the largest group and one back.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    moved, size = flows.positive, len(flows)
    if flows.absent != 0 or not len(moved.flow):
        return False
    # The nodes are the rows, and after them the columns.
    links = coo_array((moved.flow, (moved.origin, size + moved.destination)), (2 * size, 2 * size))
    count, group = connected_components(links, directed=False)
    of_row, of_column = group[:size], group[size:]
    rows, columns = (np.bincount(of, minlength=count) for of in (of_row, of_column))
    main = np.argmax(rows * columns)
    origins, destinations = closed_cells(flows)
    starts, ends = of_row[origins], of_column[destinations]
    # Two groups have a known pair if there are more pairs between them than closed ones.
    leads_there = rows * columns[main] > np.bincount(starts[ends == main], minlength=count)
    leads_back = rows[main] * columns > np.bincount(ends[starts == main], minlength=count)
    return bool((leads_there & leads_back)[rows * columns > 0].all())


def open_among_listed(flows: SparseFlows) -> tuple[Mask, int]:
    """`fillable` for flows whose absent pairs are unknown: which listed ones, and the effects."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # Rows and columns are the nodes. A known cell can gain migrants, which leads from its row to
    # its column, and one that has some can lose them, which leads back. A gain needs a cycle.
    size, moved = len(flows), flows.positive
    starts = np.append(flows.origin, size + moved.destination)
    ends = np.append(size + flows.destination, moved.origin)
    leads = coo_array((np.ones(len(starts)), (starts, ends)), (2 * size, 2 * size))
    cycles, cycle = connected_components(leads, connection="strong")
    return cycle[flows.origin] == cycle[size + flows.destination], int(2 * size - cycles)


def listed_operator(flows: SparseFlows, cells: Floats) -> Operator:
    """The matrix that has `cells` on the listed pairs, and zeros elsewhere."""
    from scipy.sparse import csr_array

    row_starts = np.searchsorted(flows.origin, np.arange(len(flows) + 1))
    matrix = csr_array((cells, flows.destination, row_starts), (len(flows), len(flows)))
    return Operator(matrix.dot, matrix.T.dot)


def independent_flows(flows: SparseFlows) -> Callable[[Ints, Ints], Floats] | None:
    """The products a_i b_j that meet the margins, as a function of some known pairs' positions.

    None where a matrix is the better way to them, or the only one.
    """
    if flows.absent != 0:
        if flows.is_dense or not flows.total:
            return None
        is_open = open_among_listed(flows)[0].astype(float)
        a, b = balance_factors(listed_operator(flows, is_open), *flows.margins())
        return replace(flows, flow=is_open * a[flows.origin] * b[flows.destination]).at
    if not is_all_open(flows):
        return None
    origins, destinations = closed_cells(flows)
    # A matrix of ones, less the closed cells.
    ones = Operator(
        lambda b: b.sum() - np.bincount(origins, b[destinations]),
        lambda a: a.sum() - np.bincount(destinations, a[origins]),
    )
    a, b = balance_factors(ones, *flows.margins())
    return lambda rows, columns: a[rows] * b[columns]
