"""Flows between pairs of regions, estimated from each region's arrivals and departures."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import distance_values, flow_matrix, square_frame, square_values
from geodemog.models._proportional import proportional_fit
from geodemog.population._arrays import Floats, regions_of, values_for

# The same for every country, and not tuned to any.
DECAY = -0.7
NEIGHBOUR_FACTOR = 2.0


def seed_values(
    regions: pd.Index,
    distances: pd.DataFrame | None,
    neighbours: pd.DataFrame | None,
    seed: pd.DataFrame | None = None,
) -> Floats:
    """The pattern that an estimate starts from: the product of whichever parts are given."""
    if len(regions) < 2:
        raise InputError(said("method_two_regions"))
    pairs = ~np.eye(len(regions), dtype=bool)
    values = pairs.astype(np.float64)
    if distances is not None:
        km = distance_values(distances, regions, pairs)
        # A city and the province around it can share a point: they count as the nearest pair.
        apart = pairs & (km > 0)
        if apart.any():
            values *= np.where(apart, km, km[apart].min()) ** DECAY
    if neighbours is not None:
        values[square_values(neighbours, regions, "neighbours") > 0] *= NEIGHBOUR_FACTOR
    if seed is not None:
        values *= np.nan_to_num(square_values(flow_matrix(seed), regions, "seed"))
    return values


def flows_from_totals(
    out_migrants: pd.Series,
    in_migrants: pd.Series,
    *,
    distances: pd.DataFrame | None = None,
    neighbours: pd.DataFrame | None = None,
    seed: pd.DataFrame | None = None,
    total: float | None = None,
) -> pd.DataFrame:
    """Estimate the flows between regions from each one's departures and arrivals.

    A starting pattern is scaled until it meets both totals. It is the product of those given
    of distance to the power -0.7, a factor of 2 for neighbours, and `seed`.

    Parameters
    ----------
    out_migrants, in_migrants : pandas.Series
        By region, the people who left for, and came from, the other regions.
    distances : pandas.DataFrame, optional
        Square, or long with the columns origin, destination and distance. Any unit will do.
    neighbours : pandas.DataFrame, optional
        Square, and true where two regions share a border.
    seed : pandas.DataFrame, optional
        An earlier matrix, long or square, usually in place of distances and neighbours.
        A pair that is zero or NaN in it stays empty.
    total : float, optional
        The number of migrants, above 0. Both totals are scaled to it, so they need not agree.

    Returns
    -------
    pandas.DataFrame
        Square, with origins in rows and zeros on the diagonal.

    Raises
    ------
    InputError
        If a figure is missing or negative, or the two sums differ and `total` is not given.
    FitError
        If no flows have these totals, as when one region sends more than the others receive.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import flows_from_totals
    >>> left, came = pd.Series({"A": 60, "B": 0, "C": 30}), pd.Series({"A": 10, "B": 50, "C": 30})
    >>> flows_from_totals(left, came).round().loc["C"].tolist()
    [10.0, 20.0, 0.0]
    """
    regions = regions_of(out_migrants, "number of out migrants")
    regions = regions.union(regions_of(in_migrants, "number of in migrants"), sort=False)
    sides = [
        values_for(out_migrants, regions, "number of out migrants"),
        values_for(in_migrants, regions, "number of in migrants"),
    ]
    if total is not None:
        check_total(total)
        if not all(side.sum() > 0 for side in sides):
            raise InputError(said("method_margin_totals", totals=listed(map(sum, sides))))
        sides = [side * (total / side.sum()) for side in sides]
    start = square_frame(seed_values(regions, distances, neighbours, seed), regions)
    return pd.DataFrame(proportional_fit(start, *(pd.Series(side, regions) for side in sides)))


def check_total(total: float) -> None:
    if not (isinstance(total, int | float | np.number) and 0 < total < np.inf):
        raise InputError(said("estimate_bad_total", given=repr(total)))
