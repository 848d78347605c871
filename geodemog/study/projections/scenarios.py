"""What a scenario changes in a projection: fertility, life expectancy and migration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.study.scenarios import entries_of, find_any_scenario, flow_factors, regions_of
from geodemog.study.selection import Selection

Array = NDArray[np.float64]
_MOST_YEARS = 30  # of life expectancy; more is a level, and no change


@dataclass(frozen=True, eq=False)
class Changes:
    """One scenario's changes, which hold from the launch on. `Changes()` is the baseline.

    The mappings are by region's code, and leave out the regions that are unchanged.
    """

    name: str | None = None
    fertility: Mapping[str, float] = field(default_factory=dict)  # per cent
    life_expectancy: Mapping[str, float] = field(default_factory=dict)  # years, at birth
    migration: Mapping[str, float] = field(default_factory=dict)  # per cent; see `flow_factors`
    has_pairs: bool = False  # whether it also changes flows by origin or destination
    _study: Selection | None = None

    def fertility_factors(self, codes: Sequence[str]) -> Array:
        """What each region's birth rates are multiplied by."""
        return np.array([1 + self.fertility.get(code, 0) / 100 for code in codes])

    def years_gained(self, codes: Sequence[str]) -> Array:
        """What is added to each region's life expectancy at birth."""
        return np.array([self.life_expectancy.get(code, 0) for code in codes], dtype=float)

    def flow_factors(self, codes: Sequence[str]) -> Array:
        """What the moves between regions are multiplied by, as [origin, destination].

        It holds both `migration` and the changes by origin and destination. The diagonal is 1.
        """
        if self._study is None or self.name is None:
            return np.ones((len(codes), len(codes)))
        factors = flow_factors(self._study, self.name, pd.Index(codes))
        np.fill_diagonal(factors, 1)
        return factors


def changes_of(study: Selection, name: str | None) -> Changes:
    """A scenario's changes, or none for None. Its entries' per cents compound; their years add."""
    if name is None:
        return Changes()
    name = find_any_scenario(study, name)
    entries = entries_of(study, name)
    found: dict[str, dict[str, float]] = {"fertility": {}, "life_expectancy": {}, "migration": {}}
    for entry in entries:
        for key in found.keys() & entry.keys():
            if key != "life_expectancy" and entry[key] < -100:
                raise InputError(said("planning_falls_too_far", name=name, key=key))
            if not entry[key]:
                continue
            for code in regions_of(study, entry):
                earlier = found[key].get(code, 0)
                compounded = 0 if key == "life_expectancy" else earlier * entry[key] / 100
                found[key][code] = earlier + entry[key] + compounded
    if any(abs(years) > _MOST_YEARS for years in found["life_expectancy"].values()):
        raise InputError(said("planning_too_many_years", name=name, most=_MOST_YEARS))
    has_pairs = any(entry.get("change") for entry in entries)
    return Changes(name, **found, has_pairs=has_pairs, _study=study)
