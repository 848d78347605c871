"""Iterative proportional fitting, in two dimensions and more.

In two, a and b are the factors of the rows and the columns.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError, listed
from geodemog._feedback.said import said
from geodemog.models._balancing import balance_factors
from geodemog.models._support import fillable
from geodemog.population._arrays import (
    Floats,
    Ints,
    Mask,
    as_floats,
    check_unique,
    ratio,
    values_for,
)
from geodemog.population._words import named

_SAME_TOTAL = 1e-9
_MOST_SWEEPS = 5000


def proportional_fit(
    seed: pd.DataFrame | pd.Series, *margins: pd.Series, tolerance: float = 1e-9
) -> pd.DataFrame | pd.Series:
    """Scale a table until it meets given totals (iterative proportional fitting).

    This is the log-linear model with the seed as offset.

    Parameters
    ----------
    seed : pandas.DataFrame or pandas.Series
        The pattern to keep: a table, or a Series with a MultiIndex whose levels are named. A cell
        that is zero, NaN or absent stays empty, so a flow matrix should have such a diagonal.
    *margins : pandas.Series
        The totals to meet, which must all have the same sum. A DataFrame takes two: its row sums,
        then its column sums. A Series takes one or more, each indexed by one or more of its levels,
        by name.
    tolerance : float, default 1e-9
        The relative error in the margins at which to stop.

    Returns
    -------
    pandas.DataFrame or pandas.Series
        The scaled table, with the type and labels of `seed`. Empty cells are zero.

    Raises
    ------
    InputError
        If the margins' sums differ, their number or labels do not match the seed, a total is
        missing, or a value is negative.
    FitError
        If the empty cells make the margins impossible to meet, or the fit does not converge.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import proportional_fit
    >>> seed = pd.DataFrame(1, index=list("AB"), columns=list("AB"))
    >>> rows, columns = pd.Series({"A": 10, "B": 30}), pd.Series({"A": 20, "B": 20})
    >>> proportional_fit(seed, rows, columns).round(6).to_numpy().tolist()
    [[5.0, 5.0], [15.0, 15.0]]
    """
    if isinstance(seed, pd.DataFrame) and len(margins) == 2:
        return _fit_matrix(seed, *margins, tolerance=tolerance)
    if isinstance(seed, pd.Series) and margins:
        return _fit_cells(seed, margins, tolerance)
    raise InputError(
        "Give a DataFrame with its row and column sums, or a Series with a MultiIndex and margins."
    )


def _seed_values(seed: pd.DataFrame | pd.Series) -> Floats:
    values = as_floats(seed, "seed")
    lowest = values.min(initial=0)
    if np.isnan(lowest):
        values = np.where(np.isnan(values), 0, values)
        lowest = values.min(initial=0)
    if lowest < 0 or not values.size:
        raise InputError(said("method_bad_seed"))
    return values


def _targets(margin: pd.Series, labels: pd.Index, what: str) -> Floats:
    values = values_for(margin, labels, what)
    if len(extra := margin[~margin.index.isin(labels) & (margin != 0)]):
        raise InputError(
            said("method_seed_lacks_cells", what=named(what), regions=listed(extra.index))
        )
    return values


def _check_totals(targets: Sequence[Floats]) -> None:
    totals = [float(target.sum()) for target in targets]
    if max(totals) - min(totals) > _SAME_TOTAL * max(totals):
        raise InputError(said("method_margin_totals", totals=listed(f"{t:,.10g}" for t in totals)))


def _fit_matrix(
    seed: pd.DataFrame, rows: pd.Series, columns: pd.Series, *, tolerance: float
) -> pd.DataFrame:
    """Scale a table to its row and column sums."""
    for labels in seed.axes:
        check_unique(labels, "seed")
    values = _seed_values(seed)
    left = _targets(rows, seed.index, "row total")
    came = _targets(columns, seed.columns, "column total")
    _check_totals([left, came])
    # The two sums may differ by rounding, and scaling would then never settle.
    came = came * (left.sum() / (came.sum() or 1))
    try:
        a, b = balance_factors(values, left, came, tolerance=tolerance)
    except FitError:
        if np.isinf(values).any():
            wrong = listed(seed.index[np.isinf(values).any(axis=1)])
            raise InputError(said("method_infinite_seed", rows=wrong)) from None
        # Margins can force a cell of the seed to zero, which scaling only approaches.
        values = values * _usable_cells(values > 0, left, came, seed.axes)
        a, b = balance_factors(values, left, came, tolerance=max(tolerance, 1e-8))
    # One pass and one new matrix: at thousands of regions this is most of the time taken.
    fitted = np.einsum("i,ij,j->ij", a, values, b)
    return pd.DataFrame(fitted, seed.index, seed.columns, copy=False)


def _usable_cells(cells: Mask, rows: Floats, columns: Floats, labels: list[pd.Index]) -> Mask:
    """The cells that the margins leave room for. A maximum flow tells, or names the shortage."""
    from scipy import sparse
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    height, width = cells.shape
    scale = 2**30 / rows.sum()  # capacities must be whole numbers
    supply, demand = np.floor(rows * scale), np.ceil(columns * scale)
    # People flow from a source to the rows, through the cells to the columns, and to a sink.
    source, sink = height + width, height + width + 1
    across, down = np.nonzero(cells)
    starts = np.concatenate([np.full(height, source), across, height + np.arange(width)])
    ends = np.concatenate([np.arange(height), height + down, np.full(width, sink)])
    capacity = np.concatenate([supply, np.full(len(across), 2**30 + 1), demand]).astype(np.int32)
    places = starts.astype(np.int32), ends.astype(np.int32)
    network = sparse.csr_array((capacity, places), shape=(sink + 1, sink + 1))
    result = maximum_flow(network, source, sink)
    if result.flow_value == supply.sum():
        # A flow of no more than one for each row and column may be only the rounding above.
        return fillable(cells, result.flow[:height, height:source].toarray() > source)[0]
    # The rows that the source still reaches need more than their columns can take. The shortage can
    # be told from either side, so the one with fewer names is.
    reached = np.zeros(sink + 1, bool)
    reached[breadth_first_order((network - result.flow) > 0, source)[0]] = True
    senders, takers = reached[:height], reached[height:source]
    shortages = [
        ("rows", labels[0][senders & (rows > 0)], rows[senders], columns[takers]),
        ("columns", labels[1][~takers & (columns > 0)], columns[~takers], rows[~senders]),
    ]
    side, names, needed, room = min(shortages, key=lambda shortage: len(shortage[1]))
    raise FitError(
        said(
            "method_impossible_margins",
            side=named(side),
            regions=listed(names),
            needed=f"{needed.sum():,.10g}",
            room=f"{room.sum():,.10g}",
        )
    ) from None


def _fit_cells(seed: pd.Series, margins: Sequence[pd.Series], tolerance: float) -> pd.Series:
    """Scale a Series of cells to margins over any of its levels."""
    check_unique(seed.index, "seed")
    groups, targets, labels = [], [], []
    for margin in margins:
        names = list(margin.index.names)
        if None in names or not set(names) <= set(seed.index.names):
            raise InputError(
                f"A margin is indexed by {listed(names)}, and the seed by "
                f"{listed(seed.index.names)}. Name each margin's levels as in the seed."
            )
        keys = seed.index.to_frame(index=False)[names]
        index = pd.MultiIndex.from_frame(keys) if len(names) > 1 else pd.Index(keys[names[0]])
        codes, found = index.factorize()
        groups.append(codes)
        labels.append(found)
        targets.append(_targets(margin, found, f"margin by {' and '.join(map(str, names))}"))
    _check_totals(targets)
    cells, errors = scale_cells(_seed_values(seed), groups, targets, tolerance)
    unmet = [
        x for found, error in zip(labels, errors, strict=True) for x in found[error > tolerance]
    ]
    if unmet:
        raise FitError(said("method_unmet_margins", places=listed(unmet)))
    return pd.Series(cells, seed.index, name=seed.name)


def scale_cells(
    seed: Floats, groups: Sequence[Ints], targets: Sequence[Floats], tolerance: float
) -> tuple[Floats, list[Floats]]:
    """Scale cells by each grouping in turn. Also returns each margin's relative errors."""
    cells = seed.copy()
    errors: list[Floats] = []
    for _ in range(_MOST_SWEEPS):
        errors = []
        for group, target in zip(groups, targets, strict=True):
            sums = np.asarray(np.bincount(group, cells, len(target)), float)
            errors.append(ratio(np.abs(sums - target), np.maximum(sums, target), otherwise=0))
            cells *= ratio(target, sums, otherwise=0)[group]
        if max(error.max() for error in errors) <= tolerance:
            break
    return cells, errors
