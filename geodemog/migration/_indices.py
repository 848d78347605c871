"""Indices of a whole migration system. M is a flow, and N the number of known pairs."""

import math

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.migration._matrix import distance_values
from geodemog.migration._sparse import SparseFlows, as_sparse
from geodemog.migration._streams import field_ginis
from geodemog.population._arrays import Floats, blocks, values_for

_DISTANCE_BINS = 4096


def system_indices(
    flows: pd.DataFrame,
    population: pd.Series | None = None,
    distances: pd.DataFrame | None = None,
) -> pd.Series:
    """Indices of a whole country's migration: how much, how one-sided, how far and how focused.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    population : pandas.Series, optional
        People, indexed by region. It adds `intensity` and `aggregate_net_rate`.
    distances : pandas.DataFrame, optional
        Distances between regions, in any one unit. Either square, with the regions as rows and
        columns, or long, with the columns `origin`, `destination` and `distance`, where one
        direction serves for both unless both are given. It adds `mean_distance` and
        `median_distance`, in that unit.

    Returns
    -------
    pandas.Series
        The indices that the arguments allow, by name. M is a flow, T the total, O and D a region's
        out- and in-migrants, N the number of pairs whose flow is known, and P the population of the
        regions that appear in the flows.

        - `migrants`: T
        - `intensity`: 100 T / P, the per cent who moved
        - `effectiveness`: 50 Σ|D - O| / T, from 0 (all moves cancel) to 100
        - `aggregate_net_rate`: 50 Σ|D - O| / P
        - `mean_distance`: Σ M d / T
        - `median_distance`: the shortest distance within which half of the moves fall
        - `connectivity`: the share of the N pairs that have migrants, from 0 to 1
        - `inequality`: ½ Σ|M/T - 1/N|
        - `coefficient_of_variation`: √(Σ(M - T/N)² / N) / (T/N)
        - `flow_gini`: Σ Σ|M_a - M_b| / (2 (N - 1) T)
        - `out_field_gini`, `in_field_gini`: the means of `field_ginis`, weighted by O and by D

        Indices that divide by T are NaN if nobody moved, as is the Gini of a single pair.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`) or has no known flow; a
        population is missing or negative, or all are zero; or a pair with migrants has no usable
        distance.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import system_indices
    >>> flows = pd.DataFrame({"origin": ["A", "B"], "destination": ["B", "A"], "flow": [30, 10]})
    >>> indices = system_indices(flows, pd.Series({"A": 1000, "B": 3000}))
    >>> indices[["migrants", "intensity", "effectiveness"]].tolist()
    [40.0, 1.0, 50.0]
    """
    pairs = as_sparse(flows)
    lengths = None if distances is None else listed_distances(distances, pairs.positive)
    return indices_of(pairs, population, lengths, field_ginis(pairs))


def listed_distances(distances: pd.DataFrame, pairs: SparseFlows) -> Floats:
    """The checked distance of each listed pair."""
    needed = np.zeros((len(pairs), len(pairs)), bool)
    needed[pairs.origin, pairs.destination] = True
    return distance_values(distances, pairs.regions, needed)[needed]


def overall_indices(flows: SparseFlows, population: pd.Series | None) -> dict[str, float]:
    """The indices that need only each region's arrivals and departures."""
    left, came = flows.margins()
    total = float(left.sum())
    # Each net move is one region's gain and another's loss, so half their sum, in per cent.
    shifted = 50 * float(np.abs(came - left).sum())
    people = None
    if population is not None:
        people = float(values_for(population, flows.regions, "population").sum())
        if not people:
            raise InputError(said("method_no_people"))

    indices = {"migrants": total}
    if people:
        indices["intensity"] = 100 * total / people
    indices["effectiveness"] = shifted / total if total else math.nan
    if people:
        indices["aggregate_net_rate"] = shifted / people
    return indices


def indices_of(
    flows: SparseFlows, population: pd.Series | None, lengths: Floats | None, fields: pd.DataFrame
) -> pd.Series:
    """`system_indices`, given a distance for each pair of `flows.positive`, and `field_ginis`."""
    pairs = int(flows.known_counts()[0].sum())
    if not pairs:
        raise InputError(said("method_no_known_flow"))
    indices = overall_indices(flows, population)
    moved = flows.positive.flow
    if lengths is not None:
        indices["mean_distance"], indices["median_distance"] = (
            _typical_distances(moved, lengths) if flows.total else (math.nan, math.nan)
        )
    indices |= _spread(moved.copy(), pairs)
    for name, weights in zip(("out", "in"), flows.margins(), strict=True):
        ginis = fields[f"{name}_field_gini"].to_numpy()
        weight = weights[~np.isnan(ginis)].sum()
        indices[f"{name}_field_gini"] = np.nansum(ginis * weights) / weight if weight else math.nan
    return pd.Series(indices, name="value").rename_axis("index")


def _typical_distances(flows: Floats, lengths: Floats) -> tuple[float, float]:
    """The mean and the median length of a move."""
    # A histogram finds the bin of the median, so that only that bin needs sorting.
    bins_per_length = (_DISTANCE_BINS - 1) / (float(lengths.max()) or 1)
    bins = np.empty(len(lengths), np.intp)
    np.multiply(lengths, bins_per_length, out=bins, casting="unsafe")  # spares a copy in floats
    within = np.bincount(bins, flows, _DISTANCE_BINS).cumsum()
    middle = int(np.searchsorted(within, within[-1] / 2))
    people, length = flows[bins == middle], lengths[bins == middle]
    order = np.argsort(length)
    reached = (within[middle - 1] if middle else 0) + people[order].cumsum()
    place = min(int(np.searchsorted(reached, within[-1] / 2)), len(order) - 1)
    return float(flows @ lengths / within[-1]), float(length[order[place]])


def _spread(streams: Floats, pairs: int) -> dict[str, float]:
    """Indices over all known pairs, from the positive flows alone. Sorts them in place."""
    streams.sort()
    total = float(streams.sum())
    mean, zeros = total / pairs, pairs - len(streams)
    absolute, squared, ranked = zeros * mean, zeros * mean**2, 0.0
    for part in blocks(len(streams), 1):
        gap = streams[part] - mean
        absolute += float(np.abs(gap).sum())
        squared += float((gap * gap).sum())
        # With values in rising order, Σ Σ|M_a - M_b| / 2 is Σ (2 rank + 1 - N) M, ranks from 0.
        ranks = zeros + np.arange(part.start, part.stop)
        ranked += float(((2 * ranks + 1 - pairs) * streams[part]).sum())
    return {
        "connectivity": len(streams) / pairs,
        "inequality": absolute / (2 * total) if total else math.nan,
        "coefficient_of_variation": math.sqrt(squared / pairs) / mean if total else math.nan,
        "flow_gini": max(ranked, 0) / ((pairs - 1) * total) if total and pairs > 1 else math.nan,
    }
