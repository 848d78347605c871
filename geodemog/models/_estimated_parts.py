"""Parts of flows that were not published: their ages and sexes, and their suppressed cells."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError, listed
from geodemog._feedback.said import said
from geodemog.migration._matrix import flow_matrix, square_frame
from geodemog.models._estimated import seed_values
from geodemog.models._proportional import proportional_fit
from geodemog.population._arrays import as_floats, check_unique, values_for


def spread_flows(flows: pd.DataFrame, profile: pd.Series) -> pd.DataFrame:
    """Divide each flow among ages, sexes or other groups, in the same shares for every pair.

    Parameters
    ----------
    flows : pandas.DataFrame
        Long, with the columns origin, destination and flow, or square, with origins in rows.
        An unknown (NaN) flow stays unknown.
    profile : pandas.Series
        Migrants, or their shares, by group: not rates. The index may have several levels, such
        as sex and age. An unnamed level is called "group".

    Returns
    -------
    pandas.DataFrame
        The columns origin, destination, one for each level of the profile, and flow.

    Raises
    ------
    InputError
        If a group is repeated, a figure of the profile is missing or negative, or all are zero.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import spread_flows
    >>> flows = pd.DataFrame([[0, 40], [8, 0]], list("AB"), list("AB"))
    >>> spread_flows(flows, pd.Series({"male": 3, "female": 1}))["flow"].tolist()
    [30.0, 10.0, 6.0, 2.0]
    """
    check_unique(profile.index, "value")
    weights = as_floats(profile, "value")
    if not ((weights >= 0).all() and 0 < weights.sum() < np.inf):
        raise InputError(said("estimate_bad_profile"))
    matrix = flow_matrix(flows)
    origins, destinations = np.nonzero(~np.eye(len(matrix), dtype=bool))
    pairs = pd.DataFrame(
        {"origin": matrix.index[origins], "destination": matrix.index[destinations]}
    )
    groups = profile.index.to_frame(index=False)
    groups.columns = [name or "group" for name in profile.index.names]
    parts = np.outer(matrix.to_numpy()[origins, destinations], weights / weights.sum())
    return pairs.merge(groups, how="cross").assign(flow=parts.ravel())


def fill_suppressed(
    flows: pd.DataFrame,
    out_migrants: pd.Series,
    in_migrants: pd.Series,
    *,
    distances: pd.DataFrame | None = None,
    neighbours: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Estimate the unknown cells of a matrix so that its totals hold. Known cells never change.

    Parameters
    ----------
    flows : pandas.DataFrame
        Long, with the columns origin, destination and flow, or square, with origins in rows.
        Each suppressed flow is NaN; a pair that is absent is zero.
    out_migrants, in_migrants : pandas.Series
        The printed totals by region, without the diagonal and without moves abroad.
    distances : pandas.DataFrame, optional
        Square, or long with the columns origin, destination and distance, in any unit. Among the
        fillings that the totals allow, nearer pairs then get more, as in `flows_from_totals`.
    neighbours : pandas.DataFrame, optional
        Square, and true where two regions share a border. Such pairs then get more.

    Returns
    -------
    pandas.DataFrame
        Square, with origins in rows and zeros on the diagonal.

    Raises
    ------
    InputError
        If a total is less than its known cells, or the two sets of totals have different sums.
    FitError
        If the suppressed cells cannot hold what the totals leave over.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import fill_suppressed
    >>> flows = pd.DataFrame([[0, None], [8, 0]], list("AB"), list("AB"))
    >>> left, came = pd.Series({"A": 3, "B": 8}), pd.Series({"A": 8, "B": 3})
    >>> fill_suppressed(flows, left, came).round(6).to_numpy().tolist()
    [[0.0, 3.0], [8.0, 0.0]]
    """
    matrix = flow_matrix(flows)
    regions, hidden, known = matrix.index, matrix.isna().to_numpy(), matrix.fillna(0).to_numpy()
    rests = []
    for totals, what, axis in (
        (out_migrants, "number of out migrants", 1),
        (in_migrants, "number of in migrants", 0),
    ):
        printed = values_for(totals, regions, what)
        rest = printed - known.sum(axis=axis)
        rest[np.abs(rest) <= 1e-12 * printed] = 0
        if (rest < 0).any():
            raise InputError(said("estimate_total_below_cells", regions=listed(regions[rest < 0])))
        if (no_room := (rest > 0) & ~hidden.any(axis=axis)).any():
            raise FitError(said("estimate_no_hidden_cell", regions=listed(regions[no_room])))
        rests.append(pd.Series(rest, regions))
    if not any(rest.any() for rest in rests):
        return square_frame(known.copy(), regions)
    seed = square_frame(seed_values(regions, distances, neighbours) * hidden, regions)
    return square_frame(known + proportional_fit(seed, *rests).to_numpy(), regions)
