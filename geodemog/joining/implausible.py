"""Attributes that cannot be what they say: codes for a missing value, and misplaced points."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from geodemog.geo.points import left_at_zero, lie_far_outside

Noter = Callable[..., None]  # takes a note's key and its values

# The US Census Bureau's annotations, -222222222 to -999999999; the least 32-bit integer.
_CERTAIN = (*(-111_111_111 * digit for digit in (2, 3, 5, 6, 8, 9)), -(2**31), 1 - 2**31)
_LARGEST = 1e30  # beyond it lie the "no data" of rasters and shapefiles, such as -3.4e38
# As surveys and GIS programs write them: -1, -99, 998, 9999, 999.9, -8888, -32768.
_USUAL = re.compile(r"-[1789]|-?9+[789]|-?9{2,}\.9+|-(?:77+|88+|6{3,})|7{4,}|8{4,}|-3276[78]|65535")
_FAR = 3  # times the range of the other values
_FEWEST_OTHERS = 3


def without_missing_codes(values: pd.Series, column: str, file: str, note: Noter) -> pd.Series:
    """Empty the cells that can only be codes, and warn of those that may be.

    A number such as -99 or 9999 may be real, so it is kept. It is doubted only if it stands apart.
    """
    if not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values):
        return values

    def warn(key: str, cells: pd.Series) -> None:
        for code, same in cells.groupby(cells):
            where = {"file": file, "column": column, "regions": list(same.index)}
            note(key, warning=True, value=f"{code:.12g}", **where)

    is_code = values.isin(_CERTAIN) | (values.abs() > _LARGEST)
    warn("missing_code", values[is_code])
    values = values.mask(is_code)
    warn("doubtful_code", _doubtful(values.dropna()))
    return values


def _doubtful(values: pd.Series) -> pd.Series:
    """The values that are usual codes for "missing", and stand apart from the others."""
    is_usual = values.isin([v for v in values.unique() if _USUAL.fullmatch(f"{v:.12g}")])
    usual, others = values[is_usual], values[~is_usual]
    if others.nunique() < _FEWEST_OTHERS:
        return usual[:0]
    low, high = others.min(), others.max()
    reach = _FAR * (high - low)
    is_far = (usual < low - reach) | (usual > high + reach)
    return usual[is_far | ((usual <= -99) & (low >= 0))]


def usable_points(points: pd.DataFrame, regions: pd.DataFrame, note: Noter) -> pd.DataFrame:
    """A table's longitudes and latitudes, less any left at 0,0. Far ones only get a warning."""
    is_zero = left_at_zero(points.to_numpy(float))
    if is_zero.any():
        note("points_at_zero", regions=list(points.index[is_zero]), warning=True)
    points = points[~is_zero]
    if "outline" in regions:
        outlines = regions.loc[points.index, "outline"].to_numpy()
        if len(far := points.index[lie_far_outside(np.array(points, float), outlines)]):
            note("points_far", regions=list(far), warning=True)
    return points
