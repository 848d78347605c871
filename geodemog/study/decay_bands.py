"""Observed and fitted flows, summed over the known pairs in each band of distance.

The columns are distance_km, pairs, migrants, expected (by the effects of the first fit alone,
up to a factor) and one for each fit.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog.models import GravityFit
from geodemog.models._open_cells import closed_cells
from geodemog.models._sparse_gravity import SparseFit
from geodemog.population._arrays import Floats
from geodemog.study.selection import Selection

_SAMPLE = 200_000  # pairs, at most, that set the bands' edges


def _edges(sample: Floats) -> Floats:
    # A band ends at every so many pairs, fewer at short range, where the curve is steep.
    return np.unique(np.quantile(sample, np.linspace(0, 1, 13)[1:-1] ** 2.5))


def _band(edges: Floats, km: Floats) -> NDArray[np.uint8]:
    band = np.zeros(km.shape, np.uint8)
    for edge in edges:  # with so few edges, this is several times quicker than a search
        band += (km > edge).view(np.uint8)
    return band


def bands_of(km: Floats) -> NDArray[np.uint8]:
    """The number of each distance's band, with edges set by these distances."""
    return _band(_edges(km[:: 1 + len(km) // _SAMPLE]), km)


def sums_by_band(study: Selection, fits: Sequence[GravityFit]) -> pd.DataFrame:
    """The sums by band, from the matrices of distances, flows and fitted flows."""
    known = ~np.isnan(fits[0].fitted.to_numpy())
    km, migrants = study.distances.to_numpy()[known], study.matrix.to_numpy()[known]
    return _sums(km, migrants, fits, [fit.fitted.to_numpy()[known] for fit in fits])


def sums_without_matrices(study: Selection, fits: Sequence[SparseFit]) -> pd.DataFrame:
    """The sums by band, from the listed pairs if only they are known, and else from tiles."""
    pairs, is_open = study.pairs, fits[0].is_open
    if is_open is None:
        return _sums_in_tiles(study, fits)
    km, used = study.distances_of(pairs), pairs.where(is_open)
    fitted = np.zeros((len(fits), len(km)))
    fitted[:, is_open] = [fit.on(used, km[is_open]) for fit in fits]
    return _sums(km, pairs.flow, fits, list(fitted))


def _sums(
    km: Floats, migrants: Floats, fits: Sequence[GravityFit | SparseFit], fitted: list[Floats]
) -> pd.DataFrame:
    """The sums by band, from arrays that have a value for each known pair."""
    band, slope = bands_of(km), fits[0].coefficients.at["distance", "estimate"]
    fade = slope * (np.log(km) if fits[0].decay == "power" else km)
    sums = {
        "distance_km": np.bincount(band, km),
        "pairs": np.bincount(band),
        "migrants": np.bincount(band, migrants),
        "expected": np.bincount(band, fitted[0] * np.exp(fade.min() - fade)),
    }
    for fit, flows in zip(fits, fitted, strict=True):
        sums[f"{fit.decay}_ratio"] = np.bincount(band, flows)
    return pd.DataFrame(sums)


def _sums_in_tiles(study: Selection, fits: Sequence[SparseFit]) -> pd.DataFrame:
    """The sums by band over all pairs, a tile at a time, less those of the unknown pairs."""
    pairs, points, size = study.pairs, study.distance_points, len(study.codes)
    assert points is not None  # a sparse fit is made from them
    closed = np.sort(np.ravel_multi_index(closed_cells(pairs), (size, size)))
    known = size**2 - len(closed)
    # Sample the same known cells as `bands_of` would, by stepping over the closed ones.
    ranks = np.arange(0, known, 1 + known // _SAMPLE)
    sample = ranks + np.searchsorted(closed - np.arange(len(closed)), ranks, "right")
    edges = _edges(points.between(*np.divmod(sample, size)))
    count = len(edges) + 1

    def summed(km: Floats, effects: list[Floats], ways: int) -> Floats:
        band = _band(edges, km).astype(np.intp)
        fitted = (both * x.deterrence(km) for x, both in zip(fits, effects, strict=True))
        sums = np.array([np.bincount(band, w, count) for w in (km, None, effects[0], *fitted)])
        sums[:2] *= ways
        return sums.astype(float)

    unknown = pairs.where(np.isnan(pairs.flow))
    effects = [x.a[unknown.origin] * x.b[unknown.destination] for x in fits]
    sums = -summed(study.distances_of(unknown), effects, 1)
    ends = [(np.column_stack([x.a, x.b]), np.array([x.b, x.a])) for x in fits]
    for rows, columns, km in points.tiles():
        # Each pair of regions is met once, with the effects of its two directions added.
        cells = np.triu(np.ones(km.shape, bool), 1).ravel() if rows == columns else slice(None)
        effects = [(start[rows] @ end[:, columns]).ravel()[cells] for start, end in ends]
        sums += summed(km.ravel()[cells], effects, 2)
    names = ["distance_km", "pairs", "expected", *(f"{x.decay}_ratio" for x in fits)]
    table = pd.DataFrame(sums.T, columns=names).astype({"pairs": np.intp})
    band = _band(edges, study.distances_of(pairs.positive))
    table.insert(2, "migrants", np.bincount(band, pairs.positive.flow, count))
    return table[table["pairs"] > 0]
