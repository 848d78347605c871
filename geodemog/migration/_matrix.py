"""Long or square tables of pairs, as checked square matrices."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._arrays import Floats, Ints, Mask, as_floats, blocks, check_unique
from geodemog.population._words import named


def flow_matrix(flows: pd.DataFrame) -> pd.DataFrame:
    """Check flows, and give them as a square table with origins in rows.

    Parameters
    ----------
    flows : pandas.DataFrame
        People who moved between regions. Either long, with the columns `origin`, `destination` and
        `flow` (an absent pair is zero), or square, with origins as rows and destinations as
        columns. NaN is an unknown flow. The diagonal is ignored.

    Returns
    -------
    pandas.DataFrame
        Floats, with the regions as rows (`origin`) and columns (`destination`), and zeros on the
        diagonal. NaN (unknown or suppressed) stays NaN. From a long frame, regions come in order of
        appearance, origins first. A square frame keeps the order of its rows, and shares its memory
        with the result if nothing needs changing.

    Raises
    ------
    InputError
        If `flows` has neither form, a row lacks its origin or destination, a pair or a region is
        repeated, a flow is negative, infinite or not a number, or there are fewer than two regions.

    Examples
    --------
    >>> import pandas as pd
    >>> from geodemog.migration import flow_matrix
    >>> long = pd.DataFrame({"origin": ["A", "A"], "destination": ["A", "B"], "flow": [90, 7]})
    >>> flow_matrix(long).to_numpy().tolist()
    [[0.0, 7.0], [0.0, 0.0]]
    """
    shared = False
    if _is_long(flows, "flows", "flow"):
        regions, origins, destinations = _pairs(flows, "flows")
        values = np.zeros((len(regions), len(regions)))
        values[origins, destinations] = as_floats(flows["flow"], "flows")
        np.fill_diagonal(values, 0)
    else:
        regions = flows.index
        odd = [
            *regions.difference(flows.columns, sort=False),
            *flows.columns.difference(regions, sort=False),
        ]
        if odd:
            raise InputError(
                "Flows need the columns origin, destination and flow, or the same regions in "
                f"rows and columns. Found on one side only: {listed(odd)}."
            )
        values = square_values(flows, regions, "flows")
        shared = values.size > 0 and np.may_share_memory(values, flows.iloc[:, 0].to_numpy())
        if values.diagonal().any():
            values = values.copy(order="K")
            np.fill_diagonal(values, 0)
            shared = False
    if len(regions) < 2:
        raise InputError(said("method_two_regions"))
    # fmin and fmax pass over NaN, and make no array as large as the matrix.
    if np.fmin.reduce(values, axis=None) < 0 or np.fmax.reduce(values, axis=None) == np.inf:
        wrong = (values < 0) | np.isinf(values)
        raise InputError(said("method_negative_flows", pairs=name_pairs(wrong, regions)))
    if not shared:
        return square_frame(values, regions)
    # A shallow copy lets pandas copy on write, should either frame be changed later.
    matrix = flows.copy(deep=False)
    matrix.index, matrix.columns = regions.rename("origin"), regions.rename("destination")
    return matrix


def flow_values(flows: pd.DataFrame) -> tuple[pd.Index, Floats]:
    """The regions and the array of `flow_matrix`. The array may be the caller's own."""
    matrix = flow_matrix(flows)
    return matrix.index.rename("region"), matrix.to_numpy()


def square_frame(values: Floats, regions: pd.Index) -> pd.DataFrame:
    """Label a matrix without copying it."""
    return pd.DataFrame(
        values, index=regions.rename("origin"), columns=regions.rename("destination"), copy=False
    )


def square_values(frame: pd.DataFrame, regions: pd.Index, what: str) -> Floats:
    """The cells of a square frame for these regions, by label."""
    values = as_floats(frame, what)
    if frame.index.equals(regions) and frame.columns.equals(regions):
        return values
    return values[
        np.ix_(_places(frame.index, regions, what), _places(frame.columns, regions, what))
    ]


def distance_values(distances: pd.DataFrame, regions: pd.Index, needed: Mask) -> Floats:
    """Distances between these regions, checked where they are needed.

    In a long frame, a pair that is given in one direction only holds for both.
    """
    if _is_long(distances, "distances", "distance"):
        labels, origins, destinations = _pairs(distances, "distances")
        given = as_floats(distances["distance"], "distances")
        places = regions.get_indexer(labels)
        origins, destinations = places[origins], places[destinations]
        keep = (origins >= 0) & (destinations >= 0) & ~np.isnan(given)
        origins, destinations, given = origins[keep], destinations[keep], given[keep]
        values = np.full(needed.shape, np.nan)
        # The reverse is written first, so that a direction that is given overwrites it.
        values[destinations, origins] = given
        values[origins, destinations] = given
    else:
        values = square_values(distances, regions, "distances")
    if not (values.min() >= 0 and values.max() < np.inf):
        wrong = needed & ~((values >= 0) & (values < np.inf))
        if wrong.any():
            raise InputError(said("method_bad_distances", pairs=name_pairs(wrong, regions)))
    return values


def margins(values: Floats) -> tuple[Floats, Floats]:
    """Row and column sums over the known cells."""
    rows, columns = values.sum(axis=1), values.sum(axis=0)
    if np.isnan(rows).any():
        columns[:] = 0
        for band in blocks(*values.shape):
            known = np.fmax(values[band], 0)  # flows are never negative, so only NaN changes
            rows[band] = known.sum(axis=1)
            columns += known.sum(axis=0)
    return rows, columns


def known_pairs(values: Floats) -> Mask:
    """The cells off the diagonal whose flow is known."""
    known: Mask = np.isnan(values)
    np.logical_not(known, out=known)
    np.fill_diagonal(known, False)
    return known


def name_pairs(cells: Mask, regions: pd.Index, most: int = 5) -> str:
    """Name the first few of the marked pairs, for an error message."""
    rows = np.flatnonzero(cells.any(axis=1))[:most]
    origins, destinations = np.nonzero(cells[rows])
    return name_listed_pairs(
        rows[origins], destinations, regions, most, int(np.count_nonzero(cells))
    )


def name_listed_pairs(
    origins: Ints, destinations: Ints, regions: pd.Index, most: int = 5, count: int = 0
) -> str:
    """Name the first few of these pairs, or of `count` that begin with them."""
    names = [
        said("method_pair", origin=regions[row], destination=regions[column])
        for row, column in zip(origins[:most], destinations[:most], strict=True)
    ]
    rest = (count or len(origins)) - len(names)
    first = listed(names, most)
    return said("and_more", items=first, more=rest) if rest else first


def _is_long(frame: pd.DataFrame, what: str, column: str) -> bool:
    """Whether a frame has a row for each pair. Refuses one that can be neither long nor square."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"Give the {what} as a pandas DataFrame: square, or with the columns origin, "
            f"destination and {column}."
        )
    check_unique(frame.columns, f"columns of the {what}")
    if "origin" not in frame.columns or "destination" not in frame.columns:
        check_unique(frame.index, f"rows of the {what}")
        return False
    if column not in frame.columns:
        raise InputError(f"The {what} have no column {column!r}. Rename the column of values.")
    return True


def _pairs(frame: pd.DataFrame, what: str) -> tuple[pd.Index, Ints, Ints]:
    """A long frame's regions, and the positions among them of each row's two ends."""
    origins, senders = pd.factorize(frame["origin"])
    destinations, receivers = pd.factorize(frame["destination"])
    blank = (origins < 0) | (destinations < 0)
    if blank.any():
        raise InputError(
            f"The {what} lack an origin or a destination in rows {listed(frame.index[blank])}. "
            "Fill in or drop these rows."
        )
    regions = pd.Index(list(dict.fromkeys([*senders, *receivers])), tupleize_cols=False)
    destinations = regions.get_indexer(list(receivers))[destinations]
    seen = np.zeros((len(regions), len(regions)), dtype=bool)
    seen[origins, destinations] = True
    if np.count_nonzero(seen) < len(frame):
        again = frame.duplicated(["origin", "destination"]).to_numpy()
        seen[:] = False
        seen[origins[again], destinations[again]] = True
        raise InputError(
            said("method_repeated_pairs", what=named(what), pairs=name_pairs(seen, regions))
        )
    return regions, origins, destinations


def _places(labels: pd.Index, regions: pd.Index, what: str) -> Ints:
    check_unique(labels, what)
    places: Ints = labels.get_indexer(regions)
    if (places < 0).any():
        raise InputError(
            said(
                "method_missing_from_matrix", what=named(what), regions=listed(regions[places < 0])
            )
        )
    return places
