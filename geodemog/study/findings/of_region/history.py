"""Whether a region's gain or loss has lasted, or has changed sign."""

from itertools import groupby
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geodemog.study.findings.of_region.moves import totals
from geodemog.study.findings.of_region.remark import Passages, Remark, is_tiny
from geodemog.study.neighbours import neighbours_of
from geodemog.study.selection import Selection

_LEAST_RUN = 3  # periods
_LONGEST_PAUSE = 3  # periods with no clear sign, between a gain and a loss
_MOSTLY = 0.8


class _Run(NamedTuple):
    sign: int  # 1 for gains, -1 for losses, 0 for periods with no clear sign
    length: int


def runs(study: Selection) -> Passages:
    """Each region's latest run of gains or losses, within its present boundaries."""
    # Lifetime migrants pile up, so their balance would last whatever happened since.
    if study.period not in study.periods[_LEAST_RUN - 1 :] or study.is_lifetime:
        return
    periods = study.periods[: study.periods.index(study.period) + 1]
    tables = [totals(study.at(period)) for period in periods]
    signs = np.column_stack([table["sign"] for table in tables])
    is_present = np.column_stack([table["gross"] > 0 for table in tables])
    starts = _same_bounds_since(study, is_present)
    for at in np.flatnonzero(~is_tiny(study)):
        start = starts[at]
        if remark := _latest_run(signs[at, start:].tolist(), periods[start:]):
            passage = [remark]
            if is_present[at, :start].any() and periods[start] in remark.values.values():
                passage.append(Remark("bounds", {"first": periods[start]}))
            yield study.regions.index[at], passage


def _same_bounds_since(study: Selection, is_present: NDArray[np.bool_]) -> NDArray[np.int_]:
    """The last period in which each region or a neighbour entered or left the data, else 0.

    A new region was cut from those around it, whose earlier figures are then for other land.
    """
    neighbours = neighbours_of(study)
    starts = np.zeros(len(is_present), int)
    for at in range(1, is_present.shape[1]):
        changed = is_present[:, at] != is_present[:, at - 1]
        if (changed & (neighbours.counts == 0)).any():  # nothing shows whose land it was
            starts[:] = at
        starts[changed] = at
        starts[neighbours.own[changed[neighbours.other]]] = at
        starts[neighbours.other[changed[neighbours.own]]] = at
    return starts


def _latest_run(signs: list[int], periods: list[str]) -> Remark | None:
    """What the last run of gains or of losses shows: a first one, a turn, or that it has lasted."""
    earlier_runs = [_Run(sign, len(list(run))) for sign, run in groupby(signs)]
    sign, length = earlier_runs.pop()
    if not sign:
        return None
    way = "gain" if sign > 0 else "loss"
    dates = {"since": periods[-length], "last": periods[-1]}
    end = len(periods) - length  # of the run before, once any short pause is passed over
    if earlier_runs and not earlier_runs[-1].sign and earlier_runs[-1].length <= _LONGEST_PAUSE:
        end -= earlier_runs.pop().length
    previous = earlier_runs[-1] if earlier_runs else _Run(0, 0)
    if previous.sign == -sign and previous.length >= _LEAST_RUN:
        if length == 1:
            dates |= {"first": periods[end - previous.length], "until": periods[end - 1]}
            return Remark(f"first_{way}", dates, 0.5)
        before = [earlier == -sign for earlier in signs[:end]]
        # The longest stretch that was mostly the other way: an odd year does not end an era.
        start = next(at for at in range(end) if before[at] and fmean(before[at:]) >= _MOSTLY)
        dates |= {"first": periods[start], "until": periods[end - 1]}
        tally = {"times": sum(before[start:]), "periods": end - start}
        return Remark(f"turn_to_{way}", dates | tally, 0.88)
    if length < _LEAST_RUN:
        return None
    return Remark(f"lasting_{way}", dates, min(0.7, 0.35 + 0.025 * length))
