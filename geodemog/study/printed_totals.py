"""The totals that an office prints beside a matrix with suppressed cells."""

from itertools import product

import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog.joining.labels import ABROAD, ELSEWHERE, IGNORED, STAYERS, TOTAL, UNKNOWN, UNMATCHED
from geodemog.study.selection import Selection

_OUTSIDE = (ABROAD, UNKNOWN, IGNORED, STAYERS, UNMATCHED)
_ROUNDING, _ROUNDING_SHARE = 0.51, 0.001  # people, and of the line's known cells


def printed_totals(study: Selection) -> tuple[pd.Series, pd.Series]:
    """Departures and arrivals among the matrix's regions, suppressed cells included."""
    rows = study.inputs.printed_margins
    # The totals of merged regions would count the moves between their parts.
    if rows.empty or study.inputs.units:
        raise UnavailableError(said("estimate_need_printed"))
    rows = rows[(rows["sex"] == study.sex) & (rows["age"] == ALL)]
    rows = rows[rows["period"].isin([study.period, ""])]
    return _side(study, rows, "origin", "destination"), _side(study, rows, "destination", "origin")


def _side(study: Selection, rows: pd.DataFrame, side: str, other: str) -> pd.Series:
    """A total may count the diagonal and places outside, or not: the cells tell which."""
    regions, axis = study.codes, int(side == "origin")
    known, has_hidden = study.matrix.sum(axis=axis), study.matrix.isna().any(axis=axis)

    def lines(kind: str) -> "pd.api.typing.SeriesGroupBy":
        found = rows[rows[other] == kind]
        return found["value"].groupby(found[side].astype(object))

    totals = lines(TOTAL).max().reindex(regions)  # subtotals may stand beside the grand total
    if ELSEWHERE in study.all_flows:
        flows = study.all_flows if axis else study.all_flows.T
        totals -= flows[ELSEWHERE][regions]
    extras = [lines(kind).sum(min_count=1) for kind in _OUTSIDE]
    extras = [extra.reindex(regions, fill_value=0) for extra in extras if extra.any()]
    if (diagonal := study.flows.matrix(study.period, study.sex)[1][regions]).any():
        extras.append(diagonal)
    slack = _ROUNDING + _ROUNDING_SHARE * known
    fitting = []
    for counted in product((True, False), repeat=len(extras)):
        rest = totals - known - sum(x for x, is_in in zip(extras, counted, strict=True) if is_in)
        if not ((rest < -slack) | (~has_hidden & (rest > slack))).any():
            fitting.append(rest.clip(lower=0).where(has_hidden, 0))
    # Suppressed cells are small, so the reading that leaves the least for them is the right one.
    if not fitting or (rest := min(fitting, key=lambda rest: rest.sum())).isna().any():
        raise UnavailableError(said("estimate_need_printed"))
    return known + rest
