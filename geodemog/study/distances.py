"""Kilometres between regions."""

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import UnavailableError
from geodemog.joining.inputs import Inputs
from geodemog.population import distance_matrix
from geodemog.population._points import Points
from geodemog.reading.lengths import kilometres_in
from geodemog.study.lacking import DISTANCES

_EQUATOR_KM = 40_000  # a longer distance cannot be in kilometres


def points_for_distances(inputs: Inputs, regions: pd.Index) -> Points | None:
    """The regions' points, if `distances_between` can only come from them."""
    titles = inputs.flows.frame.columns if inputs.flows else ()
    if inputs.distances is not None or any(map(vocab.DISTANCE.found_in, titles)):
        return None
    if "longitude" not in inputs.regions:
        raise UnavailableError(DISTANCES)
    inputs.note("distances_points")
    return Points.checked(*(inputs.regions[c].reindex(regions) for c in ("longitude", "latitude")))


def distances_between(inputs: Inputs, regions: pd.Index) -> pd.DataFrame:
    """A matrix of km: from the user's table, else a column of the flows, else the points."""
    table, column = inputs.distances, "value"
    heads = inputs.descriptions["distances"].count_titles if table else ()
    title = heads[0] if len(heads) == 1 else ""
    if table is None and inputs.flows:
        titles = [c for c in inputs.flows.frame if vocab.DISTANCE.found_in(c)]
        if titles:
            table = inputs.flows
            column = title = titles[0]
    if table is not None:
        given = _in_km(table.pair_values(column, regions), title, inputs)
        # A list of flows has no row, and so no distance, for the pairs that nobody moved on.
        if (
            table is inputs.distances
            or "longitude" not in inputs.regions
            or not given.isna().any(axis=None)
        ):
            inputs.note("distances_given")
            return given
        inputs.note("distances_incomplete", warning=True)
    if "longitude" not in inputs.regions:
        raise UnavailableError(DISTANCES)
    inputs.note("distances_points")
    return distance_matrix(*(inputs.regions[c].reindex(regions) for c in ("longitude", "latitude")))


def _in_km(distances: pd.DataFrame, title: str, inputs: Inputs) -> pd.DataFrame:
    """Fill in a given matrix and convert it to kilometres, in place, as it may be large."""
    values = distances.to_numpy(copy=False)
    values.flags.writeable = True
    np.fill_diagonal(values, 0)
    if (unknown := np.isnan(values)).any():
        values[unknown] = values.T[unknown]  # one direction serves for both
    description = inputs.descriptions.get("distances")
    size = kilometres_in(title, description.titles if description else ())
    if size in (None, 1) and np.nanmax(values) > _EQUATOR_KM:
        inputs.note("distances_metres", warning=True)
        size = 0.001
    if size not in (None, 1):
        values *= size
    return distances
