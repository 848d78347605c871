"""Sums over the known pairs of regions, of a function of their distance, without a matrix.

With x the term of distance and K = exp(slope x), a gravity fit needs the products of vectors with
the three "moments" K, K x and K x². There is a class here for each meaning of an absent pair.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from geodemog.migration._sparse import SparseFlows
from geodemog.models._balancing import Operator
from geodemog.models._open_cells import closed_cells, listed_operator
from geodemog.population._arrays import Floats
from geodemog.population._points import Points, Precision

Term = Callable[[Floats], Floats]  # from kilometres to x


class AllButTheUnknown:
    """The sums for flows whose absent pairs are zero.

    Exact sums take a pass over all distances, and so are dear.
    """

    def __init__(self, flows: SparseFlows, points: Points, term: Term) -> None:
        from geodemog.models._sketch import Sketch

        self._points, self._term = points, term
        self._unknown = flows.where(np.isnan(flows.flow))
        self._sketch = Sketch(points, closed_cells(flows), term)

    def rough_moments(self, slope: float, precision: Precision = np.float64) -> list[Operator]:
        """The three moments, from a sketch of the distances."""
        return self._sketch.matrices(partial(_moments, slope), precision)

    def products(
        self, slope: float, right: Floats, left: Floats, precision: Precision = np.float64
    ) -> tuple[Floats, Floats]:
        """The exact products of the moments with vectors, laid out as by `products_with`.

        Distance is symmetric, so each tile serves twice.
        """
        vectors = np.hstack([right, left]).astype(precision)
        sums = np.zeros((3, *vectors.shape))
        for rows, columns, km in self._points.quick_tiles(precision):
            x = self._term(km)
            cells = np.exp(float(slope) * x)
            if rows == columns:
                np.fill_diagonal(x, 0)
                np.fill_diagonal(cells, 0)
            for power in range(3):
                if power:
                    cells *= x
                sums[power, rows] += cells @ vectors[columns]
                if rows != columns:
                    sums[power, columns] += cells.T @ vectors[rows]
        by_row, by_column = np.split(sums, [right.shape[1]], axis=2)
        # The tiles covered every pair, so the unknown ones are taken out again.
        origins, destinations = self._unknown.origin, self._unknown.destination
        x = self._term(self._points.between(origins, destinations))
        for power, cells in enumerate(_moments(slope, x[:, None])):
            np.subtract.at(by_row[power], origins, cells * right[destinations])
            np.subtract.at(by_column[power], destinations, cells * left[origins])
        return by_row, by_column


class OnlyTheListed:
    """The sums for flows whose absent pairs are unknown.

    The exact sums are so cheap that they serve as the rough ones too.
    """

    def __init__(self, flows: SparseFlows, points: Points, term: Term) -> None:
        self._flows = flows
        self._x = term(points.between(flows.origin, flows.destination))

    def rough_moments(self, slope: float, precision: Precision = np.float64) -> list[Operator]:
        """The three moments, which here are exact at any precision."""
        return [listed_operator(self._flows, cells) for cells in _moments(slope, self._x)]

    def products(
        self, slope: float, right: Floats, left: Floats, precision: Precision = np.float64
    ) -> tuple[Floats, Floats]:
        """The products of the moments with vectors, laid out as by `products_with`."""
        return products_with(self.rough_moments(slope), right, left)


def products_with(moments: list[Operator], right: Floats, left: Floats) -> tuple[Floats, Floats]:
    """Each moment times each column of `right`, and each column of `left` times each moment.

    Both results are arrays of moments by regions by vectors.
    """
    by_row, by_column = (np.empty((len(moments), *side.shape)) for side in (right, left))
    for power, moment in enumerate(moments):
        for at, vector in enumerate(right.T):
            by_row[power, :, at] = moment @ vector
        for at, vector in enumerate(left.T):
            by_column[power, :, at] = vector @ moment
    return by_row, by_column


def _moments(slope: float, x: Floats) -> list[Floats]:
    kernel = np.exp(float(slope) * x)  # numpy's own float would raise the precision
    return [kernel, kernel * x, kernel * x * x]
