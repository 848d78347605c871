"""The flows as a weighted, directed network. Unknown flows are no link."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.migration._sparse import as_sparse
from geodemog.population._arrays import ratio

_DAMPING = 0.85


def network(flows: pd.DataFrame) -> pd.DataFrame:
    """Each region's place in the network of flows: its partners, PageRank and main destination.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.

    Returns
    -------
    pandas.DataFrame
        Indexed by `region`. An unknown flow is no link.

        - `in_strength`, `out_strength`: its in- and out-migrants
        - `in_degree`, `out_degree`: how many regions it receives from, and sends to
        - `pagerank`: its PageRank with damping 0.85; the column sums to 1
        - `dominant_destination`: the region that takes the most of its out-migrants; of equals, the
          first by label. Missing for a region that nobody left
        - `dominant_share`: the per cent of its out-migrants who go there

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`).

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import network
    >>> flows = pd.DataFrame([[0, 30, 10], [5, 0, 0], [0, 8, 0]], list("ABC"), list("ABC"))
    >>> network(flows)["dominant_destination"].tolist()
    ['B', 'A', 'B']
    """
    from scipy import sparse

    moved = as_sparse(flows).positive
    regions, size = moved.regions.rename("region"), len(moved)
    origins, destinations, weights = moved.origin, moved.destination, moved.flow
    left, came = moved.margins()
    steps = sparse.csr_array((weights / left[origins], (destinations, origins)), shape=(size, size))
    rank = np.full(size, 1 / size)
    for _ in range(200):  # 0.85 to this power is below rounding error
        rank = _DAMPING * (steps @ rank)
        # What is damped away, or sits in a region that nobody left, is shared by all.
        rank += (1 - rank.sum()) / size
    largest = np.zeros(size)
    np.maximum.at(largest, origins, weights)
    is_largest = weights == largest[origins]
    ties = zip(origins[is_largest], regions[destinations[is_largest]].tolist(), strict=True)
    # A dict keeps the last entry for each origin, hence the reverse order.
    first_by_label = dict(sorted(ties, key=lambda tie: str(tie[1]), reverse=True))
    dominant = [first_by_label.get(origin) for origin in np.arange(size)]
    return pd.DataFrame(
        {
            "in_strength": came,
            "out_strength": left,
            "in_degree": np.bincount(destinations, minlength=size),
            "out_degree": np.bincount(origins, minlength=size),
            "pagerank": rank,
            "dominant_destination": pd.Series(dominant, regions, object),
            "dominant_share": ratio(100 * largest, left),
        },
        regions,
    )


def backbone(flows: pd.DataFrame, *, level: float = 0.05) -> pd.DataFrame:
    """The flows that stand out among their origin's or their destination's, largest first.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    level : float, default 0.05
        Keep the flows whose p-value is below this: above 0, and at most 1. Lower keeps fewer.

    Returns
    -------
    pandas.DataFrame
        A row for each flow kept, with the columns `origin`, `destination`, `flow` and `p_value`.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), or `level` is out of range.

    Notes
    -----
    By the disparity filter (Serrano, Boguñá and Vespignani 2009), a flow that is the share s of a
    region's k positive flows has p = (1 - s)^(k - 1). Its p-value is the lower of its two ends'.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import backbone
    >>> backbone(pd.DataFrame([[0, 99, 1], [1, 0, 1], [1, 9, 0]])).round(6).to_numpy().tolist()
    [[0.0, 1.0, 99.0, 0.01]]
    """
    if not 0 < level <= 1:
        raise InputError(said("method_level", given=level))
    moved = as_sparse(flows).positive
    regions, ends, weights = moved.regions, (moved.origin, moved.destination), moved.flow
    chances = [
        np.maximum(1 - weights / totals[end], 0) ** (np.bincount(end)[end] - 1)
        for totals, end in zip(moved.margins(), ends, strict=True)
    ]
    table = pd.DataFrame(
        {
            "origin": regions[ends[0]],
            "destination": regions[ends[1]],
            "flow": weights,
            "p_value": np.minimum(*chances),
        }
    )
    kept = table[table["p_value"] < level]
    return kept.sort_values("flow", ascending=False, kind="stable", ignore_index=True)
