"""Projections of the population by region, sex and age."""

from collections.abc import Callable
from dataclasses import replace

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.models._cohort_change import check_year
from geodemog.models._cohort_steps import LONGEST_STEP
from geodemog.study.catalogue import choose
from geodemog.study.projections import cohort, multiregional
from geodemog.study.projections.counts import Censuses
from geodemog.study.projections.national import held_to_national
from geodemog.study.projections.projection import Projection
from geodemog.study.projections.record import spread_of
from geodemog.study.projections.scenarios import Changes, changes_of
from geodemog.study.selection import Selection, middle

__all__ = ["METHODS", "Projection", "projection_of"]

METHODS: dict[str, Callable[[Selection, int, Changes], Projection]] = {
    "cohort_change": cohort.project,
    "multiregional": multiregional.project,
}
_YEARS_AHEAD = 20


def _in_order_of_merit(study: Selection) -> list[str]:
    """Two counts take in moves abroad, which the multiregional method misses unless given them."""
    has_moves_abroad = {"immigration", "emigration"} <= study.inputs.counts.keys()
    return list(reversed(METHODS) if has_moves_abroad else METHODS)


def _by_first_possible(
    study: Selection, methods: list[str], year: int, changes: Changes
) -> Projection:
    """The projection by the first of the methods that the inputs allow."""
    needs = {}
    for method in methods:
        notes = list(study.inputs.notes)
        try:
            return METHODS[method](study, year, changes)
        except UnavailableError as error:
            study.inputs.notes[:] = notes  # they are about a projection that was not made
            needs[method] = error
    is_nearer = "births" in study.inputs.counts and study.inputs.flows and "multiregional" in needs
    if is_nearer:  # with births and flows, the user is nearer to meeting this method's needs
        raise needs["multiregional"]
    raise needs.get("cohort_change", needs[methods[0]])


def projection_of(
    study: Selection,
    *,
    year: int | str | None = None,
    method: str | None = None,
    scenario: str | None = None,
) -> Projection:
    """The study's projection, computed once. Callers must not change it.

    The default year is 20 after the last count, and the default method the best that the inputs
    and the scenario allow. Raises UnavailableError if they allow none.
    """
    methods = choose("method", method, tuple(METHODS)) if method else _in_order_of_merit(study)
    if not (latest := Censuses.of(study).latest):
        raise UnavailableError(said("cohort_need_two_counts", most=LONGEST_STEP))
    launch = int(middle(latest))
    last_year = launch + _YEARS_AHEAD if year is None else check_year(year, launch)

    def make() -> Projection:
        found = _by_first_possible(study, list(methods), last_year, changes_of(study, scenario))
        if found.method == "multiregional":
            study.inputs.note("cohort_by_components")
        found = replace(found, spread=spread_of(study, last_year - found.years[0]))
        return held_to_national(study, found)

    return study.once(("population projection", last_year, *methods, scenario), make)
