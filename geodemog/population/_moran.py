"""Whether neighbouring regions are alike.

z are the standardised values, and a region's `lag` is the mean z of its neighbours.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._arrays import Floats, Ints, blocks, regions_of, values_for

_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Moran:
    """Whether neighbouring regions are alike, as `moran` returns it.

    Attributes
    ----------
    statistic : float
        The global Moran's I. Above `expected`, neighbours are alike; below it, they differ.
    expected : float
        Its mean where there is no pattern, -1 / (n - 1) for n regions.
    p_value : float
        The two-sided p-value of `statistic`.
    local : pandas.DataFrame
        By region: its `local_i`, `p_value` and `cluster`. The cluster is "high_high", "low_low",
        "high_low" or "low_high" (the region, then its neighbours) if p is 0.05 or less, and else
        "none".
    """

    statistic: float
    expected: float
    p_value: float
    local: pd.DataFrame = field(repr=False)


def moran(
    values: pd.Series, neighbours: pd.DataFrame, *, permutations: int = 999, seed: int = 0
) -> Moran:
    """Global and local Moran's I (Anselin 1995): whether neighbouring regions are alike.

    Parameters
    ----------
    values : pandas.Series
        Any measure, such as a net migration rate, indexed by region. At least four regions.
    neighbours : pandas.DataFrame
        Square, with the regions as rows and columns: true or positive where the column's region is
        a neighbour of the row's. The diagonal is ignored.
    permutations : int, default 999
        How many random shuffles the p-values rest on, at least 1.
    seed : int, default 0
        Fixes the shuffles, so that a result can be repeated.

    Returns
    -------
    Moran
        The global `statistic`, its `expected` value and `p_value`, and the `local` table by region.

    Raises
    ------
    InputError
        If there are fewer than four regions, a value is missing, all values are equal, a region has
        no neighbour, or `permutations` is below 1.

    Notes
    -----
    The weights are row-standardised. With z the standardised values, local I is z_i times the mean
    z of its neighbours, and the global I their mean. P-values are two-sided, by permutation
    (conditional for the local ones), and not corrected for the many tests.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from geodemog.population import moran
    >>> chain = pd.DataFrame(np.eye(4, k=1) + np.eye(4, k=-1))
    >>> round(moran(pd.Series([1, 2, 3, 4]), chain).statistic, 6)
    0.4
    """
    rows, columns = np.nonzero(neighbours.to_numpy() > 0)
    links = neighbours.index[rows], neighbours.columns[columns]
    return moran_of_links(values, links, permutations=permutations, seed=seed)


def moran_of_links(
    values: pd.Series, links: tuple[pd.Index, pd.Index], *, permutations: int = 999, seed: int = 0
) -> Moran:
    """`moran`, from the labels of each region and of one of its neighbours."""
    from scipy import sparse

    # In order of label, so that the order of the regions does not change the p-values.
    regions = pd.Index(sorted(regions_of(values, "values"), key=str))
    data, size = values_for(values, regions, "value", signed=True), len(regions)
    if size < 4 or not np.ptp(data) or permutations < 1:
        raise InputError(said("method_moran_needs"))
    own, other = (regions.get_indexer(labels) for labels in links)
    is_link = (own >= 0) & (other >= 0) & (own != other)
    touching = sparse.csr_array((is_link[is_link], (own[is_link], other[is_link])), (size, size))
    counts = touching.sum(axis=1)
    if not counts.all():
        raise InputError(said("method_no_neighbour", regions=listed(regions[counts == 0])))
    weights = sparse.csr_array(touching, dtype=float) / counts[:, None]
    z = (data - data.mean()) / data.std()
    lag = weights @ z
    statistic = float(z @ lag / size)
    random = np.random.default_rng(seed)
    # A few permutations at a time stay in the processor's cache, and are the same as all at once.
    by_chance = np.empty(permutations)
    for some in blocks(permutations, size):
        shuffled = random.permuted(np.tile(z, (len(by_chance[some]), 1)), axis=1).T.copy()
        by_chance[some] = np.einsum("ij,ij->j", shuffled, weights @ shuffled) / size
    chances = _local_p_values(z, lag, counts, permutations, random)
    quadrant = np.char.add(np.where(z > 0, "high_", "low_"), np.where(lag > 0, "high", "low"))
    cluster = np.where(chances <= _LEVEL, quadrant, "none")
    local = pd.DataFrame({"local_i": z * lag, "p_value": chances, "cluster": cluster}, regions)
    return Moran(
        statistic, -1 / (size - 1), _p_value(by_chance, statistic), local.reindex(values.index)
    )


def _local_p_values(
    z: Floats, lag: Floats, counts: Ints, permutations: int, random: "np.random.Generator"
) -> Floats:
    """Test each region's lag against the means of as many other regions, drawn at random.

    One set of draws serves every region, which takes as many of each as it has neighbours.
    """
    size = len(z)
    draws = np.array([random.choice(size - 1, counts.max(), False) for _ in range(permutations)])
    draws = draws.T.copy()  # so that the first few rows lie together in memory
    drawn, following = z[draws], z[draws + 1]
    chances = np.empty(size)
    for at, count in enumerate(counts.tolist()):
        # Any region but this one: a draw of it or of a later one stands for the next.
        others = np.where(draws[:count] < at, drawn[:count], following[:count])
        chances[at] = _p_value(others.sum(axis=0) / count, lag[at])
    return chances


def _p_value(by_chance: Floats, observed: float) -> float:
    # Ties count on both sides, so that equal values never look significant.
    above = int(np.count_nonzero(by_chance >= observed - 1e-12))
    below = int(np.count_nonzero(by_chance <= observed + 1e-12))
    return min(1.0, 2 * (min(above, below) + 1) / (len(by_chance) + 1))
