"""Groups of regions that exchange more migrants than their sizes explain."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.migration._sparse import SparseFlows, as_sparse, is_among_largest
from geodemog.population._arrays import Floats, Ints, Mask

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
    """The cells above zero of a symmetric matrix of `size` rows, or its upper half, row by row."""

    rows: Ints
    columns: Ints
    weights: Floats
    size: int

    def where(self, is_kept: Mask) -> "_Links":
        return _Links(self.rows[is_kept], self.columns[is_kept], self.weights[is_kept], self.size)

    def between(self, groups: Ints) -> "_Links":
        narrow = groups.astype(np.int32)  # links may be millions
        return _summed(narrow[self.rows], narrow[self.columns], self.weights, int(groups.max()) + 1)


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
    moved = as_sparse(flows).positive
    regions = moved.regions.rename("region")
    size = len(regions)
    names = [str(label) for label in regions]
    order = np.array(sorted(range(size), key=names.__getitem__))
    if not len(moved.flow):
        raise InputError(said("method_no_communities"))
    places = np.argsort(order)
    links = _both_ways(moved, places.astype(np.int32))

    if len(links.weights) <= 2 * _MOST_LINKS:
        groups = _louvain(links, seed)
    else:
        groups = _louvain(_strongest(links), seed)
        groups = _louvain(links.between(groups), seed)[groups]

    between = links.between(groups)
    shares = between.weights / between.weights.sum()
    inside = shares[between.rows == between.columns].sum()
    modularity = float(inside - (np.bincount(between.rows, shares) ** 2).sum())
    _, first, sizes = np.unique(groups, return_index=True, return_counts=True)
    numbers = np.argsort(np.lexsort((first, -sizes))) + 1
    membership = numbers[groups][places]
    return Communities(pd.Series(membership, index=regions, name="community"), modularity)


def _both_ways(moved: SparseFlows, places: NDArray[np.int32]) -> _Links:
    """M + Mᵀ, with each region at its new place."""
    from scipy.sparse import csr_array

    size = len(moved)
    there = csr_array((moved.flow, (places[moved.origin], places[moved.destination])), (size, size))
    cells = (there + there.T).tocoo(copy=False)
    return _Links(cells.row, cells.col, cells.data, size)


def _summed(
    rows: NDArray[np.int32], columns: NDArray[np.int32], weights: Floats, size: int
) -> _Links:
    from scipy.sparse import coo_array

    cells = coo_array((weights, (rows, columns)), (size, size)).tocsr().tocoo()
    return _Links(cells.row, cells.col, cells.data, size)


def _louvain(links: _Links, seed: int) -> Ints:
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
    """Each region's strongest links, and those of the others to it."""
    most = max(3, _MOST_LINKS // links.size)
    kept = links.where(is_among_largest(links.rows, links.columns, links.weights, most, links.size))
    upper = np.minimum(kept.rows, kept.columns), np.maximum(kept.rows, kept.columns)
    _, once = np.unique(np.ravel_multi_index(upper, (links.size, links.size)), return_index=True)
    return _Links(upper[0][once], upper[1][once], kept.weights[once], links.size)
