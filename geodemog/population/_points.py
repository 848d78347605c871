"""Distances between points, for some pairs or a block at a time, never all at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, combinations_with_replacement

import numpy as np
import pandas as pd

from geodemog.population._arrays import Floats, Ints, blocks
from geodemog.population._centres import _degrees, _kilometres, _unit_vectors, arc_km

Precision = type[np.float32] | type[np.float64]

_TILE = 192  # points a side; a few arrays of this square stay in the processor's cache
_FEW_PAIRS = 500_000  # these are all measured sooner than a search tree is imported


@dataclass(frozen=True, eq=False)
class Points:
    """Points on the globe. `vectors` has a column for each, on the unit sphere.

    Every distance is the same, to the last bit, as in `distance_matrix`.
    """

    vectors: Floats

    @classmethod
    def checked(cls, longitude: pd.Series, latitude: pd.Series) -> "Points":
        """Refuses a point that is missing or off the globe."""
        return cls(_unit_vectors(*_degrees(longitude, latitude, longitude.index)))

    @classmethod
    def of(cls, degrees: Floats) -> "Points":
        """From rows of longitude and latitude, which may be NaN."""
        return cls(_unit_vectors(degrees[:, 0], degrees[:, 1]))

    def __len__(self) -> int:
        return int(self.vectors.shape[1])

    def between(self, starts: Ints, ends: Ints) -> Floats:
        """Kilometres for each pair of positions."""
        squares, halves = np.zeros(len(starts)), self.vectors / 2
        for part in blocks(len(starts), 1):
            for axis in halves:
                squares[part] += np.square(axis[starts[part]] - axis[ends[part]])
        return arc_km(squares)

    def block(self, starts: Ints | slice, ends: Ints | slice) -> Floats:
        """Kilometres from each of some points to each of some others."""
        return _kilometres(self.vectors[:, starts], self.vectors[:, ends])

    def tiles(self) -> Iterator[tuple[slice, slice, Floats]]:
        """The rows, columns and kilometres of the squares on and above the matrix's diagonal."""
        for rows, columns in self._squares():
            yield rows, columns, self.block(rows, columns)

    def quick_tiles(self, precision: Precision) -> Iterator[tuple[slice, slice, Floats]]:
        """`tiles` to about eight digits, or as many as the precision has, several times sooner."""
        # |p - q|² = p·p + q·q - 2 p·q, which one product of matrices gives for a whole tile.
        halves = (self.vectors - self.vectors.mean(axis=1, keepdims=True)) / 2
        lengths, ones = np.square(halves).sum(axis=0), np.ones(len(self))
        starts = np.column_stack([-2 * halves.T, lengths, ones])
        ends = np.vstack([halves, ones, lengths])
        too_near = 1e-8 * lengths.max()  # below this the subtraction loses too many digits
        for rows, columns in self._squares():
            squares = starts[rows] @ ends[:, columns]
            if squares.min() <= too_near:
                yield rows, columns, self.block(rows, columns).astype(precision, copy=False)
            else:
                yield rows, columns, arc_km(squares.astype(precision, copy=False))

    def _squares(self) -> Iterator[tuple[slice, slice]]:
        cuts = [slice(start, start + _TILE) for start in range(0, len(self), _TILE)]
        return combinations_with_replacement(cuts, 2)

    def nearest(self, some: Ints, count: int, among: Ints | None = None) -> tuple[Ints, Ints]:
        """Pairs of each of `some` with the `count` points nearest to it, and any just as near.

        A point is nearest to itself. Pairs come by their first point, then by distance. A point
        with no place is in none.
        """
        is_placed = np.isfinite(self.vectors.sum(axis=0))
        among = np.flatnonzero(is_placed) if among is None else among[is_placed[among]]
        some, count = some[is_placed[some]], min(count, len(among))
        if not (len(some) and count):
            return some[:0], some[:0]
        found = self._candidates(some, count, among)
        sizes = np.array([len(points) for points in found])
        own, other = np.repeat(some, sizes), among[np.fromiter(chain(*found), np.intp)]
        km = self.between(own, other)
        order = np.lexsort((other, km, np.repeat(np.arange(len(some)), sizes)))
        # Each point's candidates now run from near to far, and the `count`th sets its limit.
        limits = km[order][sizes.cumsum() - sizes + count - 1]
        is_near = km[order] <= np.repeat(limits, sizes)
        return own[order][is_near], other[order][is_near]

    def _candidates(self, some: Ints, count: int, among: Ints) -> list[Ints]:
        """For each of `some`, the places in `among` of its nearest points, and maybe a few more."""
        if len(some) * len(among) <= _FEW_PAIRS:
            km = self.block(some, among)
            return list(map(np.flatnonzero, km <= np.partition(km, count - 1)[:, [count - 1]]))
        from scipy.spatial import KDTree

        tree, asked = KDTree(self.vectors.T[among]), self.vectors.T[some]
        # The tree rounds in its own way, so it only proposes; the kilometres decide.
        return list(tree.query_ball_point(asked, tree.query(asked, [count])[0][:, 0] + 1e-12))
