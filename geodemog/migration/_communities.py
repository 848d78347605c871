"""Groups of regions that exchange more migrants than their sizes explain.

M is the matrix of flows. The links are the cells of W = M + Mᵀ that are above zero.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.migration._sparse import SparseFlows, as_sparse, is_among_largest
from geodemog.population._arrays import Floats, Ints, Mask, blocks

# networkx spends Python objects, and time, on every link.
_MOST_LINKS = 15_000


@dataclass(frozen=True, eq=False)
class Communities:
    """Groups of regions that exchange many migrants, as `communities` returns them.

    Attributes
    ----------
    membership : pandas.Series
        Each region's community, numbered from 1, with the one that has the most regions first.
    modularity : float
        The share of migrants who move within a community, less the share expected by chance. Near
        0, the groups mean little.
    """

    membership: pd.Series
    modularity: float


class _Links(NamedTuple):
    """Cells above zero of a symmetric matrix of `size` rows, listed row by row."""

    rows: NDArray[np.integer]  # of 32 bits where links are many
    columns: NDArray[np.integer]
    weights: Floats
    size: int

    def where(self, is_kept: Mask | slice) -> "_Links":
        return _Links(self.rows[is_kept], self.columns[is_kept], self.weights[is_kept], self.size)

    def bands(self) -> Iterator["_Links"]:
        """A few whole rows at a time. There may be millions of links, too many to copy at once."""
        starts = np.searchsorted(self.rows, np.arange(self.size + 1, dtype=self.rows.dtype))
        for band in blocks(self.size, len(self.rows) // self.size):
            yield self.where(slice(starts[band.start], starts[band.stop]))


def communities(flows: pd.DataFrame, *, seed: int = 0) -> Communities:
    """Groups of regions that exchange more migrants than their sizes explain.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    seed : int, default 0
        Fixes the search. Another seed may give other groups, but another order of the regions does
        not.

    Returns
    -------
    Communities
        Each region's `membership`, and the `modularity`. A region without migrants is a community
        of its own.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), or nobody moved.

    Notes
    -----
    The search is the Louvain method, a heuristic, on W = M + Mᵀ, with M the flows. Modularity is Σ
    (W_ij/S - k_i k_j/S²) over the pairs within a community, with k the row sums of W and S its
    total. Unknown flows are no link.

    Above 15,000 links, the search starts on each region's 15,000 / n strongest links, and then
    merges the groups that it found using all flows. The modularity is always that of all flows.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import communities
    >>> flows = pd.DataFrame(
    ...     {"origin": list("ABCD"), "destination": list("BCDE"), "flow": [50, 1, 40, 40]}
    ... )
    >>> communities(flows).membership.to_dict()
    {'A': 2, 'B': 2, 'C': 1, 'D': 1, 'E': 1}
    """
    pairs = as_sparse(flows)
    if not len(pairs.positive.flow):
        raise InputError(said("method_no_communities"))
    regions = pairs.regions.rename("region")
    # The search runs in order of label, so that the order of the regions cannot change it.
    names = [str(label) for label in regions]
    order = np.array(sorted(range(len(regions)), key=names.__getitem__))
    links = _both_ways(pairs, order)

    if len(links.weights) <= 2 * _MOST_LINKS:  # each is listed both ways
        groups = _louvain(links, seed)
    else:
        groups = _louvain(_strongest(links), seed)
        groups = _louvain(_between_groups(links, groups), seed)[groups]

    _, first, sizes = np.unique(groups, return_index=True, return_counts=True)
    numbers = np.argsort(np.lexsort((first, -sizes))) + 1
    membership = pd.Series(numbers[groups][np.argsort(order)], index=regions, name="community")
    return Communities(membership, _modularity(_between_groups(links, groups)))


def _both_ways(flows: SparseFlows, order: Ints) -> _Links:
    """The links, with the regions in this order."""
    from scipy.sparse import csr_array

    if flows.is_dense:
        return _both_ways_of_square(flows.square, order)
    moved, places, size = flows.positive, np.argsort(order).astype(np.int32), len(flows)
    ends = places[moved.origin], places[moved.destination]
    one_way = csr_array((moved.flow, ends), (size, size))
    cells = (one_way + one_way.T).tocoo(copy=False)
    return _Links(cells.row, cells.col, cells.data, size)


def _both_ways_of_square(flows: Floats, order: Ints) -> _Links:
    """`_both_ways` for dense flows, where a sum of sparse matrices takes over twice the memory."""
    has_migrants = (flows > 0)[order][:, order]
    is_link = has_migrants | has_migrants.T
    places = np.arange(len(order), dtype=np.int32)
    rows = np.repeat(places, is_link.sum(axis=1))
    columns = np.broadcast_to(places, is_link.shape)[is_link]
    weights = np.empty(len(rows))
    for part in blocks(len(rows), 1):
        one, other = order[rows[part]], order[columns[part]]
        # fmax turns an unknown flow into zero.
        weights[part] = np.fmax(flows[one, other], 0) + np.fmax(flows[other, one], 0)
    return _Links(rows, columns, weights, len(order))


def _joined(parts: Iterable[_Links]) -> _Links:
    rows, columns, weights, sizes = zip(*parts, strict=True)
    return _Links(np.concatenate(rows), np.concatenate(columns), np.concatenate(weights), sizes[0])


def _between_groups(links: _Links, groups: Ints) -> _Links:
    """The links summed by the groups of their two regions."""
    count = int(groups.max()) + 1
    by_band = (
        _summed(_Links(groups[band.rows], groups[band.columns], band.weights, count))
        for band in links.bands()
    )
    return _summed(_joined(by_band))


def _summed(links: _Links) -> _Links:
    """Add up the weights of any cell that is listed more than once."""
    from scipy.sparse import coo_array

    rows, columns, weights, size = links
    cells = coo_array((weights, (rows, columns)), (size, size)).tocsr().tocoo()
    return _Links(cells.row, cells.col, cells.data, size)


def _modularity(between_groups: _Links) -> float:
    shares = between_groups.weights / between_groups.weights.sum()
    inside = shares[between_groups.rows == between_groups.columns].sum()
    return float(inside - (np.bincount(between_groups.rows, shares) ** 2).sum())


def _louvain(links: _Links, seed: int) -> Ints:
    """Each row's group, numbered from 0. Only the links on and above the diagonal are read."""
    import networkx as nx

    rows, columns, weights, size = links.where(links.rows <= links.columns)
    # networkx counts a loop twice in a node's degree.
    strength = weights / np.where(rows == columns, 2, 1)
    graph = nx.empty_graph(size)
    graph.add_weighted_edges_from(
        zip(rows.tolist(), columns.tolist(), strength.tolist(), strict=True)
    )
    groups = np.empty(size, dtype=np.intp)
    for number, members in enumerate(nx.community.louvain_communities(graph, seed=int(seed))):
        groups[list(members)] = number
    return groups


def _strongest(links: _Links) -> _Links:
    """The links that are among the strongest of either of their regions, above the diagonal."""
    size = links.size
    most = max(3, _MOST_LINKS // size)
    kept = _joined(
        band.where(is_among_largest(band.rows, band.columns, band.weights, most, size))
        for band in links.bands()
    )
    upper = np.minimum(kept.rows, kept.columns), np.maximum(kept.rows, kept.columns)
    _, once = np.unique(np.ravel_multi_index(upper, (size, size)), return_index=True)
    return _Links(upper[0][once], upper[1][once], kept.weights[once], size)
