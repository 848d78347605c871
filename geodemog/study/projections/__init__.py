"""Projections of the population by region, sex and age."""

from geodemog.study.projections import cohort
from geodemog.study.projections.projection import Projection
from geodemog.study.selection import Selection, middle

__all__ = ["Projection", "projection_of"]


def projection_of(
    study: Selection,
    *,
    year: int | str | None = None,
    method: str | None = None,
    scenario: str | None = None,
) -> Projection:
    """The study's projection, computed once."""
    last_year = int(year or middle(study.year) + 20)
    key = ("projection", last_year, method, scenario)
    return study.once(key, lambda: cohort.project(study, last_year))
