"""Find the pairs whose flow is a sum of parts, of which too many are missing to call it whole."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._labels.ages import ALL

# Nearly every pair lacks some small cell, such as that of the oldest ages.
_MOST_MISSING = 0.05


def incomplete_pairs(rows: pd.DataFrame, *, absent_is_zero: bool) -> pd.MultiIndex:
    """Origins and destinations where the missing sexes, ages or parts would usually weigh much."""
    is_missing = rows["value"].isna().to_numpy()
    weights = _usual_shares(rows, "sex") * _usual_shares(rows, "age")
    sums = (
        pd.DataFrame({"known": weights * ~is_missing, "missing": weights * is_missing})
        .groupby([rows["origin"].to_numpy(), rows["destination"].to_numpy()])
        .sum()
    )
    missing = sums["missing"] if absent_is_zero else np.maximum(sums["missing"], 1 - sums["known"])
    is_short = (sums["known"] > 0) & (missing > _MOST_MISSING * (sums["known"] + missing))
    return sums.index[is_short]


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
