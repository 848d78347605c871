"""What the study knows of the regions before a table is read: the reader's gazetteer."""

import math
from collections.abc import Callable
from dataclasses import dataclass

# The fastest that a country's population has kept changing over decades, a year.
_GROWTH, _DECLINE = 0.04, 0.015
_MARGIN = 1.25  # offices, and the source of the known figure, differ on who lives in a country
_RECENT_YEARS = 8  # either side of the known figure, for a table with no date


def _nothing(_: str) -> None:
    return None


@dataclass(frozen=True)
class KnownPlaces:
    """With no boundaries and no earlier table, nothing is known."""

    code_of: Callable[[str], str | None] = _nothing  # by a name, a code, or a bare number
    nearest_code: Callable[[str], str | None] = _nothing  # if the label is a likely misspelling
    is_the_country: Callable[[str], object] = _nothing
    count: int = 0
    population: tuple[int, float] | None = None  # the country's: a year, and its people then
    is_shared_name: Callable[[str], object] = _nothing  # that of several districts
    is_province: Callable[[str], object] = _nothing  # where the regions are districts

    def names(self, label: str) -> bool:
        """Whether a label surely names a region. A bare number is too easily something else."""
        if not label or label.isdecimal():
            return False
        return self.code_of(label) is not None or bool(self.is_shared_name(label))

    def plausible_totals(self, year: float | None) -> tuple[float, float] | None:
        """The least and the most people that the country can have had in a year."""
        if self.population is None:
            return None
        known_year, people = self.population
        gaps = (-_RECENT_YEARS, _RECENT_YEARS) if year is None else (year - known_year,)
        ends = [
            people * math.exp(rate * min(gap, 200)) for rate in (_GROWTH, -_DECLINE) for gap in gaps
        ]
        return min(ends) / _MARGIN, max(ends) * _MARGIN
