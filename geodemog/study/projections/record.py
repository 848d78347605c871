"""How cohort change would have done from the study's earlier dates, and the intervals it earns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from geodemog._feedback.errors import UnavailableError
from geodemog.models._projection_errors import LONGEST_MEASURED, Spread, Trial
from geodemog.study.projections.cohort import experience_of
from geodemog.study.projections.counts import Censuses
from geodemog.study.selection import Selection

_MOST_DATES = 10
_LEAST_GAP = 4.5  # years; yearly estimates would repeat one another's errors
# One launch shows only one surprise in the nation's births and migration.
_ENOUGH_LAUNCHES, _ENOUGH_TOTALS = 3, 50


@dataclass(frozen=True)
class Hindcast:
    launch: str
    date: str
    trial: Trial


def _spaced(censuses: Censuses) -> list[str]:
    """The latest dates with ages that are about five years apart, or more; oldest first."""
    dates: list[str] = []
    for date in reversed(censuses.dates):
        is_apart = not dates or censuses.gap(date, dates[0]) >= _LEAST_GAP
        if len(dates) < _MOST_DATES and is_apart and censuses.at(date):
            dates.insert(0, date)
    return dates


def _hindcasts(censuses: Censuses) -> Iterator[Hindcast]:
    """Project from each spaced date by cohort change, and set that beside each later count."""
    dates = _spaced(censuses)
    for at, (launch, _) in enumerate(pairwise(dates)):
        if not (base := censuses.base_of(launch)):
            continue
        experience = experience_of(base)
        for date in dates[at + 1 :]:
            if round(censuses.gap(launch, date)) > LONGEST_MEASURED:
                break
            if not (pair := censuses.pair(launch, date)):
                continue
            path = experience.carried_forward(base.later.people, [0, pair.years])
            start, end = (replace(base.later, people=x).like(pair.later) for x in path)
            actual = pair.later.like(end)
            arrays = (x.summed(pair.unit_of, pair.units) for x in (start, end, actual))
            yield Hindcast(launch, date, Trial(end.edges, pair.years, *arrays))


def hindcasts_of(study: Selection) -> list[Hindcast]:
    """Each earlier launch against each later count, up to 20 years on."""

    def make() -> list[Hindcast]:
        try:
            return list(_hindcasts(Censuses.of(study)))
        except UnavailableError:
            return []

    return study.once("projection hindcasts", make, for_study=True)


def spread_of(study: Selection, horizon: float) -> Spread:
    """The study's own errors set the intervals' width if there are enough. A note says which."""
    hindcasts, note = hindcasts_of(study), study.inputs.note
    launches = list(dict.fromkeys(past.launch for past in hindcasts))
    totals = sum(len(past.trial.actual) for past in hindcasts)
    spread, measured = Spread(), LONGEST_MEASURED
    if len(launches) >= _ENOUGH_LAUNCHES and totals >= _ENOUGH_TOTALS:
        spread = spread.scaled_to([past.trial for past in hindcasts])
        measured = int(np.round(max(past.trial.horizon for past in hindcasts)))
        note("cohort_own_errors", periods=launches)
    else:
        note("cohort_borrowed_errors")
    if horizon > measured:
        note("cohort_beyond", years=measured, warning=True)
    return spread
