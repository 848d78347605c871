"""Find the pairs whose flow is a sum of parts, of which too many are missing to call it whole."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._labels.ages import ALL

# Nearly every pair lacks some small cell, such as that of the oldest ages.
_MOST_MISSING = 0.05


def incomplete_pairs(rows: pd.DataFrame, *, absent_is_zero: bool) -> list[list[int]]:
    """Origins and destinations where the missing sexes, ages or parts would usually weigh much."""
    is_missing = rows["value"].isna().to_numpy()
    weights = _usual_shares(rows, "sex") * _usual_shares(rows, "age")
    origins, destinations = (rows[end].to_numpy(np.intp) for end in ("origin", "destination"))
    size = destinations.max(initial=0) + 1
    cells, cell_of = np.unique(origins * size + destinations, return_inverse=True)
    known = np.bincount(cell_of, weights * ~is_missing)
    missing = np.bincount(cell_of, weights * is_missing)
    if not absent_is_zero:  # the parts that are not listed are missing too
        missing = np.maximum(missing, 1 - known)
    is_short = (known > 0) & (missing > _MOST_MISSING * (known + missing))
    return list(np.column_stack(np.divmod(cells[is_short], size)).tolist())


def _usual_shares(rows: pd.DataFrame, dimension: str) -> NDArray[np.float64]:
    """For each record, the share that its sex or age has of all the migrants in these rows."""
    labels = rows[dimension].array
    sums = np.bincount(labels.codes, rows["value"].fillna(0), len(labels.categories))
    is_part = labels.categories != ALL
    # A class that is missing everywhere cannot be weighed, so it counts as an average one.
    is_known = np.bincount(labels.codes, rows["value"].notna(), len(sums)) > 0
    is_listed = np.bincount(labels.codes, minlength=len(sums)) > 0
    if (is_part & is_known).any():
        sums[is_part & is_listed & ~is_known] = sums[is_part & is_known].mean()
    shares = np.where(is_part, sums / (sums[is_part].sum() or 1), 1.0)
    return np.asarray(shares[labels.codes], float)
