"""A cheap likeness of the distances between many points: exact nearby, by clusters further off."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from geodemog.models._balancing import Operator
from geodemog.population._arrays import Floats, Ints
from geodemog.population._points import Points, Precision

_CLUSTER = 12  # points at most
_NEAR = 2.0  # clusters are near within this many times the sum of their radii


class Sketch:
    """Holds `term` of the kilometres: by pair of points if near, and by pair of clusters if far.

    The `closed` pairs, if they are near, are left out.
    """

    def __init__(
        self, points: Points, closed: tuple[Ints, Ints], term: Callable[[Floats], Floats]
    ) -> None:
        size, clusters = len(points), _even_clusters(points.vectors)
        self._cluster = np.empty(size, np.intp)
        for number, members in enumerate(clusters):
            self._cluster[members] = number
        centres = np.array([np.bincount(self._cluster, axis) for axis in points.vectors], float)
        centres /= np.linalg.norm(centres, axis=0)
        both = Points(np.hstack([points.vectors, centres]))
        radii = np.zeros(len(clusters))
        np.maximum.at(radii, self._cluster, both.between(np.arange(size), size + self._cluster))
        km = Points(centres).block(slice(None), slice(None))
        self._is_far = km > _NEAR * (radii[:, None] + radii)
        self._far = term(km[self._is_far])

        members = csr_array((np.ones(size, bool), (np.arange(size), self._cluster)))
        near = members @ csr_array(~self._is_far) @ members.T
        is_closed = csr_array((np.ones(len(closed[0]), bool), closed), near.shape)
        self._near = (near > is_closed).tocsr()  # near and not closed
        origins = np.repeat(np.arange(size), np.diff(self._near.indptr))
        self._near.data = term(points.between(origins, self._near.indices))
        # A product's time goes into reading the matrix, so its positions are kept short.
        self._near.indices = self._near.indices.astype(np.int32)
        self._near.indptr = self._near.indptr.astype(np.int32)

    def matrices(
        self, cells: Callable[[Floats], list[Floats]], precision: Precision
    ) -> list[Operator]:
        """A matrix for each of the arrays that `cells` makes of the terms."""
        near_cells, far_cells = (cells(x.astype(precision)) for x in (self._near.data, self._far))
        both = zip(near_cells, far_cells, strict=True)
        return [self._matrix(near, far) for near, far in both]

    def _matrix(self, near_cells: Floats, far_cells: Floats) -> Operator:
        terms, cluster = self._near, self._cluster
        near = csr_array((near_cells, terms.indices, terms.indptr), terms.shape)
        transposed = near.T
        far = np.zeros(self._is_far.shape, far_cells.dtype)
        far[self._is_far] = far_cells

        def times(nearby: csr_array, vector: Floats) -> Floats:
            from_afar = far @ np.bincount(cluster, vector).astype(far.dtype)
            return np.asarray(nearby @ vector.astype(far.dtype) + from_afar[cluster], np.float64)

        return Operator(lambda v: times(near, v), lambda v: times(transposed, v))


def _even_clusters(vectors: Floats) -> list[Ints]:
    """Clusters of few points and of like width, as lists of their members.

    A wide cluster would stand badly for its points, so those in empty country are cut further.
    """
    clusters = _clusters(vectors, np.arange(vectors.shape[1]), np.inf)
    widest = 1.5 * np.quantile([np.ptp(vectors[:, x], axis=1).max() for x in clusters], 0.75)
    return [part for members in clusters for part in _clusters(vectors, members, float(widest))]


def _clusters(vectors: Floats, members: Ints, widest: float) -> list[Ints]:
    """Halve the widest extent, again and again, which gives remote islands their own clusters."""
    extents = np.ptp(vectors[:, members], axis=1)
    along = vectors[extents.argmax(), members]
    is_low = along <= (along.min() + along.max()) / 2
    if is_low.all() or (len(members) <= _CLUSTER and extents.max() <= widest):
        return [members]
    return [x for half in (is_low, ~is_low) for x in _clusters(vectors, members[half], widest)]
