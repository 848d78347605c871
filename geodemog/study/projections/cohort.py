"""A study's projection by cohort change."""

from itertools import pairwise

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import AgeGroup
from geodemog.models._cohort_steps import Experience, Step, aged_between, years_up_to
from geodemog.population._arrays import Floats
from geodemog.study.projections.counts import Censuses, Pair
from geodemog.study.projections.projection import Projection
from geodemog.study.projections.scenarios import Changes
from geodemog.study.selection import Selection, middle

_SHORT_GAP, _LONG_GAP, _WIDE_GROUP = 4, 12, 10  # years


def experience_of(pair: Pair) -> Experience:
    """Each region takes its share of its constant unit's cohorts; with no unit, of the nation's."""
    places = pair.units.get_indexer(pd.Index(pair.unit_of.reindex(pair.later.codes)))
    sums = (count.summed(pair.unit_of, pair.units) for count in (pair.earlier, pair.later))
    # The nation comes last, where the place -1 finds it.
    earlier, later = (np.concatenate([x, x.sum(axis=0, keepdims=True)])[places] for x in sums)
    shares = (pair.later.totals.to_numpy() / later.sum(axis=(1, 2)))[:, None, None]
    return Experience(Step(pair.later.edges, pair.years), earlier * shares, later * shares)


def _components(people: Floats, edges: Floats, years: list[int]) -> dict[str, Floats]:
    """Two counts show only the children of a step who are there at its end, and the rest."""
    by_age = people.sum(axis=2)
    children = np.stack(
        [
            aged_between(end, edges, np.zeros(1), np.array([float(span)]))[:, 0]
            for end, span in zip(by_age[1:], np.diff(years), strict=True)
        ]
    )
    rest = np.diff(by_age.sum(axis=2), axis=0) - children
    return {"births": children, "deaths_and_migration": rest}


def _tell(study: Selection, pair: Pair) -> None:
    note, counts, codes = study.inputs.note, (pair.earlier, pair.later), pair.later.codes
    note("cohort_method", first=pair.earlier.date, last=pair.later.date)
    if any(count.has_unknown for count in counts):
        note("cohort_unknown")
    if any(count.was_closed for count in counts):
        note("cohort_closed", warning=True)
    if not _SHORT_GAP <= pair.years <= _LONG_GAP:
        note("cohort_gap", years=round(pair.years, 1), warning=True)
    if np.diff(pair.later.edges[:-1]).max() > _WIDE_GROUP:
        note("cohort_wide_ages", warning=True)
    latest = Censuses.of(study).at(pair.later.date)
    if latest and latest.people.shape != pair.later.people.shape:
        note("cohort_coarser")
    for count in counts:
        if count.estimated:
            note("cohort_estimated", year=count.date, regions=list(count.estimated), warning=True)
    units = pair.unit_of
    if len(split := codes.intersection(units.index[units.duplicated(keep=False)])):
        note("cohort_split", regions=list(split))
    if len(unfollowed := codes.difference(units.index)):
        note("cohort_unfollowed", regions=list(unfollowed), warning=True)
    listed = Censuses.of(study).listed_at(pair.later.date).union(pair.earlier.codes)
    if len(lacking := listed.difference(codes).difference(units.index)):
        note("cohort_left_out", year=pair.later.date, regions=list(lacking), warning=True)


def project(study: Selection, last_year: int, changes: Changes) -> Projection:
    """Raises UnavailableError without two counts, or for a change that they cannot show."""
    if changes.life_expectancy or changes.migration or changes.has_pairs:
        raise UnavailableError(said("cohort_need_components"))
    pair = Censuses.of(study).base
    launch, codes = pair.later, list(pair.later.codes)
    years = years_up_to(int(middle(launch.date)), last_year)
    people = experience_of(pair).carried_forward(
        launch.people,
        [year - years[0] for year in years],
        fertility=changes.fertility_factors(codes),
    )
    _tell(study, pair)
    ages = [AgeGroup(int(start), stop).label for start, stop in pairwise(launch.edges)]
    components = _components(people, launch.edges, years)
    return Projection("cohort_change", codes, launch.sexes, ages, years, people, components)
