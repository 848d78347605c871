"""The cells that a model with row and column effects fills, where they are all but a few."""

import numpy as np

from geodemog.migration._sparse import SparseFlows
from geodemog.models._balancing import Operator, balance_factors
from geodemog.population._arrays import Floats, Ints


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
    links = coo_array((moved.flow, (moved.origin, size + moved.destination)), (2 * size, 2 * size))
    count, group = connected_components(links, directed=False)
    of_row, of_column = group[:size], group[size:]
    rows, columns = (np.bincount(of, minlength=count) for of in (of_row, of_column))
    main, (origins, destinations) = np.argmax(rows * columns), closed_cells(flows)
    starts, ends = of_row[origins], of_column[destinations]
    leads_there = rows * columns[main] > np.bincount(starts[ends == main], minlength=count)
    leads_back = rows[main] * columns > np.bincount(ends[starts == main], minlength=count)
    return bool((leads_there & leads_back)[rows * columns > 0].all())


def independent_factors(flows: SparseFlows) -> tuple[Floats, Floats]:
    """The a and b whose products a_i b_j meet the margins on the known pairs, if `is_all_open`."""
    origins, destinations = closed_cells(flows)
    ones = Operator(
        lambda b: b.sum() - np.bincount(origins, b[destinations]),
        lambda a: a.sum() - np.bincount(destinations, a[origins]),
    )
    return balance_factors(ones, *flows.margins())
