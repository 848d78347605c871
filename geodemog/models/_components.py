"""Multiplicative components of a flow matrix.

The flow M_ij is a total T, times components of its origin O_i, its destination D_j and their
interaction OD_ij. In the code, a and b are factors of rows and columns, and u and v their logs.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._feedback.errors import FitError, InputError
from geodemog._feedback.said import said
from geodemog.migration._matrix import flow_values, known_pairs, margins, square_frame
from geodemog.models._balancing import additive_effects, balance_factors
from geodemog.models._support import fillable, linked_groups
from geodemog.population._arrays import Floats, Mask, blocks, check_choice, ratio

_FOR_ZEROS = 0.5


@dataclass(frozen=True, eq=False)
class Components:
    """The parts of each flow, M_ij = T × O_i × D_j × OD_ij, as `components` returns them.

    Attributes
    ----------
    total : float
        T, the overall level. In "total" coding, the number of migrants.
    origin : pandas.Series
        O, by region. In "total" coding, its share of all out-migrants.
    destination : pandas.Series
        D, by region. In "total" coding, its share of all in-migrants.
    expected : pandas.DataFrame
        The flows expected without any interaction, with origins as rows and NaN on the diagonal.
    interaction : pandas.DataFrame
        OD, observed over `expected`, in the same form. Above 1 is a strong tie. It is also NaN
        where the flow is unknown or none is expected.
    added_to_zeros : float
        What stood in for each zero flow: 0.5 in "geometric" coding, or 0 if no flow was changed.
    """

    total: float
    origin: pd.Series
    destination: pd.Series
    expected: pd.DataFrame
    interaction: pd.DataFrame
    added_to_zeros: float = 0.0


def components(
    flows: pd.DataFrame, *, coding: str = "total", quasi_independence: bool = False
) -> Components:
    """Split each flow into a level, an origin, a destination and an interaction component.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.
    coding : {"total", "geometric"}, default "total"
        Whether the components are shares of the total, or ratios to geometric means. See Notes.
    quasi_independence : bool, default False
        In "total" coding, expect no migrants on the diagonal or on unknown pairs.

    Returns
    -------
    Components
        The `total` (T), `origin` (O), `destination` (D), `expected` flows, `interaction` and
        `added_to_zeros`. A region with no known flow out (or in) has NaN as its origin (or
        destination) component.

    Raises
    ------
    InputError
        If `flows` is malformed (see `geodemog.migration.flow_matrix`), nobody moved, or `coding` is
        unknown.
    FitError
        If, in "geometric" coding, the known pairs do not link all the origins and destinations, as
        with only two regions; or if a fit does not converge.

    Notes
    -----
    In "total" coding, T is the number of migrants, O and D are shares of T, and the expected flow
    is T O_i D_j. An interaction above 1 is a strong tie. That expectation puts some migrants on the
    diagonal. With `quasi_independence`, it is instead the a_i b_j that meets the margins on the
    known pairs alone (NaN on the others); T, O and D stay as they are.

    In "geometric" coding, log M = log T + log O_i + log D_j is fitted by least squares to the known
    pairs, with 0.5 for each zero flow. O and D each have a geometric mean of 1, as has every row
    and column of the interaction; with no unknown pair, T is the geometric mean of the flows. The
    diagonal is always left out, so `quasi_independence` changes nothing.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.models import components
    >>> flows = pd.DataFrame([[0, 30, 10], [20, 0, 20], [10, 10, 0]], list("ABC"), list("ABC"))
    >>> parts = components(flows)
    >>> parts.total, float(parts.origin["A"]), float(parts.interaction.loc["A", "B"])
    (100.0, 0.4, 1.875)
    """
    check_choice("coding", coding, ("total", "geometric"))
    regions, values = flow_values(flows)
    left, came = margins(values)
    total = float(left.sum())
    if not total:
        raise InputError(said("method_no_components"))
    known = known_pairs(values)
    added = 0.0
    if coding == "geometric":
        added = _FOR_ZEROS if (known & (values == 0)).any() else 0.0
        total, origin, destination = _geometric(values, known)
    else:
        origin, destination = left / total, came / total
    origin[~known.any(axis=1)] = np.nan
    destination[~known.any(axis=0)] = np.nan

    if coding == "total" and quasi_independence:
        expected = fillable(known, values > 0)[0].astype(np.float64)
        a, b = balance_factors(expected, left, came)
        expected *= a[:, None]
        expected *= b
        expected[~known] = np.nan
    else:
        expected = np.outer(total * origin, destination)
        np.fill_diagonal(expected, np.nan)
    interaction = np.empty(values.shape)
    for rows in blocks(*values.shape):
        observed = np.where(values[rows] == 0, added, values[rows]) if added else values[rows]
        interaction[rows] = ratio(observed, expected[rows])
    return Components(
        total=total,
        origin=pd.Series(origin, index=regions, name="origin"),
        destination=pd.Series(destination, index=regions, name="destination"),
        expected=square_frame(expected, regions),
        interaction=square_frame(interaction, regions),
        added_to_zeros=added,
    )


def _geometric(values: Floats, known: Mask) -> tuple[float, Floats, Floats]:
    """T, O and D in geometric coding, by least squares on the logs of the known flows."""
    if linked_groups(known)[0] > 1:
        raise FitError(said("method_geometric_coding", option='coding="total"'))
    size = len(values)
    row_sums, column_sums = np.zeros(size), np.zeros(size)
    for rows in blocks(size, size):
        observed = np.where(values[rows] == 0, _FOR_ZEROS, values[rows])
        logs = np.log(np.where(known[rows], observed, 1))
        row_sums[rows] = logs.sum(axis=1)
        column_sums += logs.sum(axis=0)
    weights = known.astype(np.float64)
    counts = margins(weights)
    goal = 1e-12 * float(np.sqrt(counts[0].sum()))
    ones = np.ones(size)
    u, v = additive_effects(weights, (ones, ones), counts, (row_sums, column_sums), goal)
    row_level, column_level = u[counts[0] > 0].mean(), v[counts[1] > 0].mean()
    return float(np.exp(row_level + column_level)), np.exp(u - row_level), np.exp(v - column_level)


def long_components(parts: Components) -> pd.DataFrame:
    """One row a component: total, origin, destination or interaction."""
    regions = parts.origin.index
    origins, destinations = np.nonzero(~np.eye(len(regions), dtype=bool))
    ties = {
        "origin": regions[origins],
        "destination": regions[destinations],
        "value": parts.interaction.to_numpy()[origins, destinations],
    }
    tables = [
        {"component": ["total"], "value": parts.total},
        {"component": "origin", "origin": regions, "value": parts.origin.to_numpy()},
        {"component": "destination", "destination": regions, "value": parts.destination.to_numpy()},
        {"component": "interaction", **ties},
    ]
    table = pd.concat(map(pd.DataFrame, tables), ignore_index=True)
    return table[["component", "origin", "destination", "value"]]
