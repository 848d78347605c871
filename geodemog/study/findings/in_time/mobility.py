"""How much people move, over all the comparable periods."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from geodemog.joining.counting import TRANSITIONS
from geodemog.study.catalogue import table
from geodemog.study.constant_units import flow_units
from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_time import series
from geodemog.study.selection import Selection, middle

_LEAST_CHANGE = 0.08  # in logarithms, like the next
_GREAT_CHANGE = 0.45

_finding = partial(Finding, section="trends", table="long_run", figure="long_run")


def _history(study: Selection) -> tuple[pd.DataFrame, float]:
    """The periods with migrants, and the relative error of a count by chance or sampling."""
    periods = series.observed_periods(study)
    rows = table(study, "long_run").set_index("period").loc[periods]
    rows = rows[rows["migrants"] > 0]
    # One region's moves are not the country's.
    if study.has_pairs and study.sole_known_region:
        rows = rows[:0]
    sampling = rows.get("migrants_moe", 0) / series.MARGIN_IN_ERRORS / rows["migrants"]
    return rows, float(np.maximum(sampling, rows["migrants"] ** -0.5).max())


def _counted(study: Selection) -> dict[str, str]:
    """The messages for what is counted, and for why the total may be below a single year's."""
    are_people = study.inputs.counting.kind == TRANSITIONS
    return {
        "what": "finding.migrants" if are_people else "finding.moves",
        "basis": "finding.on_constant_units" if flow_units(study).merged else "finding.as_given",
    }


def long_run(study: Selection) -> Iterator[Finding]:
    """The change in the rate where there are populations, and the course of the count."""
    rows, error = _history(study)
    if len(rows) < 2:
        return
    counts, rates, what = rows["migrants"], rows["intensity"].dropna(), _counted(study)
    has_rates = len(rates) > 1
    if has_rates:
        yield from _change("mobility", rates, error, what, weight=0.85)
    # A count that only kept pace with the population is no story, so the rate has the last word.
    is_rated = len(rates) >= len(counts) / 2
    turns = list(_turn(counts, error, what, "turn of mobility" if has_rates else "mobility"))
    yield from turns
    if not turns and not (has_rates and is_rated):
        yield from _change("moves", counts, error, what, weight=0.45)


def _change(
    kind: str, values: pd.Series, error: float, what: dict[str, str], weight: float
) -> Iterator[Finding]:
    """A rise or fall from the first period to the last, if it is large and sure enough."""
    logs, (first, last) = np.log(values), values.index[[0, -1]]
    change = logs.iloc[-1] - logs.iloc[0]
    if abs(change) < _LEAST_CHANGE or not (sure := series.sureness_of_change(logs, error)):
        return
    yield _finding(
        f"{kind}_{'rose' if change > 0 else 'fell'}",
        {
            **{"first": first, "last": last, "before": values[first], "after": values[last]},
            **{"share": 100 * abs(np.expm1(change)), **what},
        },
        size=weight * (0.5 + 0.5 * series.share_of(middle(last) - middle(first), 20)),
        surprise=series.share_of(change, _GREAT_CHANGE),
        certainty=sure,
        first=first,
        last=last,
        topics=("mobility",),
    )


def _turn(counts: pd.Series, error: float, what: dict[str, str], topic: str) -> Iterator[Finding]:
    """A peak or a trough with a clear slope on both sides, which is more than one odd period."""
    logs = np.log(counts)
    # The difference of two medians of three wobbles about as much as one period does.
    noise = max(series.wobble(logs) * 1.1, np.sqrt(2) * error)
    for kind, signed in (("moves_peaked", logs), ("moves_recovered", -logs)):
        at, steady = signed.idxmax(), series.smoothed(signed)
        rise, fall = (min(x[at] - x.iloc[end] for x in (signed, steady)) for end in (0, -1))
        sure = min(series.sureness(fall / noise), series.sureness(1.5 * rise / noise))
        if min(rise, fall) < _LEAST_CHANGE or not sure or len(counts) < 4:
            continue
        first, last = counts.index[[0, -1]]
        yield _finding(
            kind,
            {
                **{"first": first, "last": last, "before": counts[first], "after": counts[last]},
                **{"turn": at, "extreme": counts[at], **what},
                "share": 100 * abs(counts[last] / counts[at] - 1),
            },
            size=0.45 if kind == "moves_peaked" else 0.35,
            surprise=series.share_of(fall, _GREAT_CHANGE),
            certainty=sure * (1 if len(counts) >= series.LEAST_FOR_NOISE else 0.8),
            first=first,
            last=last,
            topics=(topic,),
        )


def latest_break(study: Selection) -> Iterator[Finding]:
    """A last step larger than any before. A new way of counting looks the same, so it is unsure."""
    rows, error = _history(study)
    counts = rows["migrants"]
    if not (sure := series.sureness_of_break(np.log(counts), error)):
        return
    first, previous, last = counts.index[[0, -2, -1]]
    change = counts[last] / counts[previous] - 1
    if abs(change) >= _LEAST_CHANGE:
        yield _finding(
            "moves_jumped" if change > 0 else "moves_dropped",
            {
                **{"first": first, "previous": previous, "last": last, **_counted(study)},
                **{"before": counts[previous], "after": counts[last], "share": 100 * abs(change)},
            },
            size=0.9,
            surprise=series.share_of(change, 0.25),
            certainty=0.75 * sure,
            first=previous,
            last=last,
            topics=("break in mobility",),
        )
