"""From labelled, unchecked pandas objects to checked arrays, for all the methods."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.population._words import named

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Ints = NDArray[np.intp]

# A few temporaries of this many cells fit in the processor's cache.
_BLOCK_CELLS = 65_536


def blocks(rows: int, columns: int) -> Iterator[slice]:
    """Cut a matrix into bands of rows, so that no temporary is as large as the matrix."""
    height = max(1, _BLOCK_CELLS // max(1, columns))
    return (slice(start, min(start + height, rows)) for start in range(0, rows, height))


def check_choice(option: str, value: str, choices: Collection[str]) -> None:
    """Refuse an option that is not among the choices."""
    if value not in choices:
        raise InputError(
            said(
                "method_no_such_choice",
                option=named(option),
                given=repr(value),
                choices=listed(choices),
            )
        )


def check_unique(labels: pd.Index, what: str) -> None:
    """Refuse labels that cannot identify a region."""
    if not labels.is_unique:
        repeated = listed(labels[labels.duplicated()].unique())
        raise InputError(said("method_repeated_regions", what=named(what), regions=repeated))


def as_floats(data: pd.Series | pd.DataFrame, what: str) -> Floats:
    """The values as floats: a view where they are floats already, so never write to it."""
    kinds = set(data.dtypes) if isinstance(data, pd.DataFrame) else {data.dtype}
    try:
        if all(isinstance(kind, np.dtype) and kind.kind in "fiub" for kind in kinds):
            return np.asarray(data.to_numpy(dtype=np.float64))
        return np.asarray(data.astype("Float64").to_numpy(dtype=np.float64, na_value=np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The {what} must hold numbers only, with NaN for what is unknown ({error})."
        ) from None


def regions_of(series: pd.Series, what: str) -> pd.Index:
    """The index of a Series with one value a region."""
    if not isinstance(series, pd.Series):
        raise InputError(f"Give the {what} as a pandas Series indexed by region.")
    check_unique(series.index, what)
    return series.index


def same_regions(first: pd.Series, second: pd.Series, names: tuple[str, str]) -> pd.Index:
    """The regions of two Series that must cover the same territory."""
    one, other = regions_of(first, names[0]), regions_of(second, names[1])
    if one.equals(other):
        return one
    odd = [*one.difference(other, sort=False), *other.difference(one, sort=False)]
    if odd:
        raise InputError(
            said(
                "method_not_same_regions",
                first=named(names[0]),
                second=named(names[1]),
                regions=listed(odd),
            )
        )
    return one


def values_for(
    series: pd.Series,
    regions: pd.Index,
    what: str,
    *,
    signed: bool = False,
    unknown: bool = False,
) -> Floats:
    """The value of each region, by label. `signed` allows negatives, and `unknown` NaN."""
    places = regions_of(series, what).get_indexer(regions)
    if (places < 0).any():
        raise InputError(
            said("method_none_given_for", what=named(what), regions=listed(regions[places < 0]))
        )
    values: Floats = as_floats(series, what)[places]
    for wrong, fault in (
        (np.isinf(values), "infinite"),
        (np.isnan(values) & (not unknown), "missing"),
        ((values < 0) & (not signed), "negative"),
    ):
        if wrong.any():
            raise InputError(
                said(
                    "method_wrong_values",
                    what=named(what),
                    fault=named(fault),
                    regions=listed(regions[wrong]),
                )
            )
    return values


def aligned(signed: Collection[str] = (), **series: pd.Series) -> tuple[pd.Index, list[Floats]]:
    """The first one's regions, and the values of each on them. NaN is allowed, as unknown."""
    what = {name: name.replace("_", " ") for name in series}
    first = next(iter(series))
    regions = regions_of(series[first], what[first])
    return regions, [
        values_for(values, regions, what[name], signed=name in signed, unknown=True)
        for name, values in series.items()
    ]


def shares(values: Floats, what: str) -> Floats:
    """Each value over the total."""
    total = float(values.sum())
    if total <= 0:
        raise InputError(said("method_zero_total", what=named(what)))
    return values / total


def ratio(top: Floats, bottom: Floats, *, otherwise: float = np.nan) -> Floats:
    """Divide where the divisor is positive."""
    result = np.full(np.broadcast_shapes(top.shape, bottom.shape), otherwise, dtype=np.float64)
    np.divide(top, bottom, out=result, where=bottom > 0)
    return result


def widened(values: pd.Series, level: str) -> pd.DataFrame:
    """One of two levels as the columns, with both in their order of appearance.

    `unstack(sort=False)` is meant for this, but has put values under the wrong labels.
    """
    rows, columns = values.index.droplevel(level).unique(), values.index.unique(level)
    return values.unstack(level).reindex(index=rows, columns=columns)
