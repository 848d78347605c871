"""Groups of regions that exchange more migrants than their sizes explain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._errors import InputError
from geodemog._said import said
from geodemog.migration._matrix import flow_values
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
    regions, values = flow_values(flows)
    size = len(regions)
    names = [str(label) for label in regions]
    order = np.array(sorted(range(size), key=names.__getitem__))
    weights, places = np.zeros((size, size)), np.argsort(order)
    for rows in blocks(size, size):
        starts, ends = np.nonzero(values[rows] > 0)
        moved, starts, ends = values[rows][starts, ends], places[rows][starts], places[ends]
        weights[starts, ends] += moved
        weights[ends, starts] += moved
    links = weights > 0
    if not links.any():
        raise InputError(said("method_no_communities"))

    if np.count_nonzero(links) <= 2 * _MOST_LINKS:
        groups = _louvain(weights, links, seed)
    else:
        groups = _louvain(weights, links & _strongest(weights), seed)
        merged = _between(weights, groups)
        groups = _louvain(merged, merged > 0, seed)[groups]

    between = _between(weights, groups)
    between /= between.sum()
    modularity = float(between.trace() - (between.sum(axis=1) ** 2).sum())
    _, first, sizes = np.unique(groups, return_index=True, return_counts=True)
    numbers = np.argsort(np.lexsort((first, -sizes))) + 1
    membership = numbers[groups][places]
    return Communities(pd.Series(membership, index=regions, name="community"), modularity)


def _louvain(weights: Floats, links: Mask, seed: int) -> Ints:
    import networkx as nx

    rows, columns = np.nonzero(np.triu(links))
    # networkx counts a loop twice in a node's degree.
    strength = weights[rows, columns] / np.where(rows == columns, 2, 1)
    graph = nx.empty_graph(len(weights))
    graph.add_weighted_edges_from(
        zip(rows.tolist(), columns.tolist(), strength.tolist(), strict=True)
    )
    groups = np.empty(len(weights), dtype=np.intp)
    for number, members in enumerate(nx.community.louvain_communities(graph, seed=int(seed))):
        groups[list(members)] = number
    return groups


def _strongest(weights: Floats) -> Mask:
    size = len(weights)
    most = max(3, _MOST_LINKS // size)
    keep = np.zeros(weights.shape, dtype=bool)
    for rows in blocks(size, size):
        best = np.argpartition(-weights[rows], most, axis=1)[:, :most]
        np.put_along_axis(keep[rows], best, True, axis=1)
    return keep | keep.T


def _between(weights: Floats, groups: Ints) -> Floats:
    count = int(groups.max()) + 1
    sums = np.zeros((count, count))
    for group, row in zip(groups, weights, strict=True):
        sums[group] += np.bincount(groups, row, count)
    return sums
