"""Centres of gravity and great-circle distances."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._arrays import (
    Floats,
    blocks,
    regions_of,
    same_regions,
    shares,
    values_for,
)

_EARTH_RADIUS_KM = 6371.0088  # the mean radius of the WGS 84 ellipsoid


@dataclass(frozen=True)
class Centre:
    """A population's centre of gravity, as `centre_of_gravity` returns it.

    Attributes
    ----------
    longitude : float
        Degrees east.
    latitude : float
        Degrees north.
    standard_distance_km : float
        How spread out people are: the root mean square of their distances from the centre, in km.
    """

    longitude: float
    latitude: float
    standard_distance_km: float


@dataclass(frozen=True)
class Shift:
    """A move along a great circle, as `centre_shift` returns it.

    Attributes
    ----------
    distance_km : float
        The length of the move, in km.
    bearing : float
        The direction at its start, in degrees clockwise from north (90 is east). NaN if nothing
        moved.
    """

    distance_km: float
    bearing: float


def centre_of_gravity(
    population: pd.Series, longitude: pd.Series, latitude: pd.Series, *, spherical: bool = True
) -> Centre:
    """The mean of the regions' points, weighted by population.

    Parameters
    ----------
    population : pandas.Series
        People, indexed by region.
    longitude, latitude : pandas.Series
        Each region's point in degrees east (-180 to 360) and north (-90 to 90), indexed by region.
    spherical : bool, default True
        Take the mean on the globe. With False, take the weighted mean of the degrees, as textbooks
        do.

    Returns
    -------
    Centre
        The centre's `longitude` and `latitude`, and the `standard_distance_km` of people from it.

    Raises
    ------
    InputError
        If a value is missing or out of range, or the population sums to zero. Also if people are
        spread so evenly round the globe that there is no centre or, with ``spherical=False``, over
        more than 180 degrees of longitude.

    Notes
    -----
    On the sphere the centre is the direction of Σ P_i v_i, with P_i a region's population and v_i
    the unit vector of its point. The standard distance is √(Σ P_i d_i² / P), with d_i the
    great-circle km to the centre.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import centre_of_gravity
    >>> centre = centre_of_gravity(pd.Series([5, 5]), pd.Series([30, 32]), pd.Series([0, 0]))
    >>> round(centre.longitude, 6), round(centre.standard_distance_km, 1)
    (31.0, 111.2)
    """
    regions = regions_of(population, "population")
    weights = shares(values_for(population, regions, "population"), "population")
    east, north = _degrees(longitude, latitude, regions)
    points = _unit_vectors(east, north)
    if spherical:
        x, y, z = points @ weights
        if math.hypot(x, y, z) < 1e-9:
            raise InputError(said("method_no_centre"))
        lon, lat = math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))
    else:
        if np.ptp(east[weights > 0]) > 180:
            raise InputError(said("method_wide_longitudes", option="spherical=True"))
        lon, lat = float(east @ weights), float(north @ weights)
    away = _kilometres(_unit_vectors(np.array([lon]), np.array([lat])), points)[0]
    return Centre(lon, lat, math.sqrt(weights @ away**2))


def centre_shift(a: Centre, b: Centre) -> Shift:
    """The great-circle distance and the bearing from centre `a` to centre `b`.

    Parameters
    ----------
    a, b : Centre
        The earlier and the later centre, from `centre_of_gravity`.

    Returns
    -------
    Shift
        `distance_km`, and `bearing` in degrees clockwise from north (NaN if nothing moved).

    Raises
    ------
    InputError
        If a longitude or latitude is missing or out of range.

    Notes
    -----
    With φ the latitude and λ the longitude, the bearing is atan2(sin Δλ cos φ_b, cos φ_a sin φ_b -
    sin φ_a cos φ_b cos Δλ).

    Examples
    --------
    >>> from geodemog.population import Centre, centre_shift
    >>> shift = centre_shift(Centre(31, 0, 0), Centre(30, 0, 0))
    >>> round(shift.distance_km, 1), shift.bearing
    (111.2, 270.0)
    """
    east, north = _degrees(
        pd.Series({"centre a": a.longitude, "centre b": b.longitude}),
        pd.Series({"centre a": a.latitude, "centre b": b.latitude}),
        pd.Index(["centre a", "centre b"]),
    )
    points = _unit_vectors(east, north)
    distance = float(_kilometres(points, points)[0, 1])
    if distance < 1e-9:  # rounding alone, whose direction means nothing
        return Shift(0.0, math.nan)
    start, end = np.radians(north)
    turn = math.radians(b.longitude - a.longitude)
    bearing = math.atan2(
        math.sin(turn) * math.cos(end),
        math.cos(start) * math.sin(end) - math.sin(start) * math.cos(end) * math.cos(turn),
    )
    return Shift(distance, (math.degrees(bearing) + 360) % 360)


def distance_matrix(longitude: pd.Series, latitude: pd.Series) -> pd.DataFrame:
    """Great-circle distances in km between all the regions' points.

    Parameters
    ----------
    longitude, latitude : pandas.Series
        Each region's point in degrees east (-180 to 360) and north (-90 to 90), indexed by the same
        regions.

    Returns
    -------
    pandas.DataFrame
        Kilometres, with the regions as rows (`origin`) and columns (`destination`). It is exactly
        symmetric, with a diagonal of zeros.

    Raises
    ------
    InputError
        If the two Series have different regions, or a value is missing or out of range.

    Notes
    -----
    The distance is 2 R asin(c / 2), with c the chord of the unit sphere and R = 6,371.0088 km.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.population import distance_matrix
    >>> km = distance_matrix(pd.Series({"A": 30, "B": 30}), pd.Series({"A": 20, "B": 21}))
    >>> km.loc["A"].round(1).to_dict()
    {'A': 0.0, 'B': 111.2}
    """
    regions = same_regions(longitude, latitude, ("longitude", "latitude"))
    points = _unit_vectors(*_degrees(longitude, latitude, regions))
    size = len(regions)
    distances = np.empty((size, size))
    for rows in blocks(size, size):
        upper = _kilometres(points[:, rows], points[:, rows.start :])
        distances[rows, rows.start :], distances[rows.start :, rows] = upper, upper.T
    return pd.DataFrame(
        distances, index=regions.rename("origin"), columns=regions.rename("destination"), copy=False
    )


def _degrees(longitude: pd.Series, latitude: pd.Series, regions: pd.Index) -> tuple[Floats, Floats]:
    east = values_for(longitude, regions, "longitude", signed=True)
    north = values_for(latitude, regions, "latitude", signed=True)
    outside = (east < -180) | (east > 360) | (np.abs(north) > 90)
    if outside.any():
        raise InputError(said("method_off_the_globe", regions=listed(regions[outside])))
    return east, north


def _unit_vectors(east: Floats, north: Floats) -> Floats:
    lon, lat = np.radians(east), np.radians(north)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _kilometres(starts: Floats, ends: Floats) -> Floats:
    # Differences keep their precision at short range, where a dot product loses it.
    arc = np.zeros((starts.shape[1], ends.shape[1]))
    gap = np.empty_like(arc)
    for start, end in zip(starts / 2, ends / 2, strict=True):
        np.subtract(start[:, None], end, out=gap)
        gap *= gap
        arc += gap
    return arc_km(arc)


def arc_km(arc: Floats) -> Floats:
    """Turn squared half chords of the unit sphere into kilometres, in place."""
    np.arcsin(np.sqrt(np.minimum(arc, 1, out=arc), out=arc), out=arc)
    arc *= 2 * _EARTH_RADIUS_KM
    return arc
