"""Where a study's regions are, and how far apart."""

from functools import cached_property

import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog.migration._indices import listed_distances
from geodemog.migration._sparse import SparseFlows
from geodemog.population._arrays import Floats
from geodemog.population._points import Points
from geodemog.study.distances import distances_between, points_for_distances
from geodemog.study.lacking import PLACES
from geodemog.study.selection.flows import FlowViews


class PlaceViews(FlowViews):
    """The part of a `Selection` that gives its points and distances."""

    @property
    def points(self) -> pd.DataFrame:
        """The longitude and latitude of every region."""
        if "longitude" not in self.regions:
            raise UnavailableError(PLACES)
        return self.regions[["longitude", "latitude"]]

    @property
    def distances(self) -> pd.DataFrame:
        """Kilometres between the regions with flows, as a matrix. Prefer `distances_of`."""
        return self.distances_among(self.codes)

    @cached_property
    def distance_points(self) -> Points | None:
        """The points of the regions with flows, or None if the user gives distances."""
        return points_for_distances(self.inputs, self.codes)

    def distances_of(self, pairs: SparseFlows) -> Floats:
        """Kilometres for each flow of a list among `codes`, with no matrix if points serve."""
        if self.distance_points is None:
            return listed_distances(self.distances, pairs)
        return self.distance_points.between(pairs.origin, pairs.destination)

    def distances_among(self, regions: pd.Index) -> pd.DataFrame:
        """Kilometres between any of the study's regions, as a matrix."""
        key = ("distances", *regions.tolist())
        return self.once(key, lambda: distances_between(self.inputs, regions), for_study=True)
