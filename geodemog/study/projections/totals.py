"""A projection summed over a band of ages, and the past counts that lead up to it."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, AgeGroup
from geodemog.joining.counts import WHOLE
from geodemog.models._cohort_steps import aged_between
from geodemog.models._projection_errors import Spread
from geodemog.population._age_groups import AgeGroups
from geodemog.study.catalogue import choose
from geodemog.study.constant_units import population_units
from geodemog.study.demography import people_by_age
from geodemog.study.lacking import term
from geodemog.study.projections import uses
from geodemog.study.projections.projection import Projection
from geodemog.study.selection import Selection, middle

_MOST_PAST_COUNTS, _YEARS_BACK = 8, 35


@dataclass(frozen=True, eq=False)
class Totals:
    """One band's people, of the study's sex. Each table has years down, and regions and WHOLE."""

    band: str
    ages: AgeGroup
    people: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame

    @property
    def ends(self) -> pd.DataFrame:
        """By region: the launch, the last year with its interval, and the change in per cent."""
        before, after = self.people.iloc[0], self.people.iloc[-1]
        columns = {"before": before, "after": after}
        columns |= {"lower": self.lower.iloc[-1], "upper": self.upper.iloc[-1]}
        return pd.DataFrame(columns | {"change": 100 * (after / before.where(before > 0) - 1)})


def _ages_of(study: Selection, projection: Projection) -> dict[str, AgeGroup]:
    """The user's levels of school count as one band, as far as they follow one another."""
    school, *levels = sorted(uses.school_ages(study))
    for level in levels:
        if level.start <= school.stop:
            school = AgeGroup(school.start, max(school.stop, level.stop))
    everyone = AgeGroup(int(projection.edges[0]), projection.edges[-1])
    return {ALL: everyone, **uses.BANDS, "school_age": school}


def bands_of(study: Selection, projection: Projection) -> list[str]:
    """All ages, and the named bands that the projection's age groups can tell."""
    ages = _ages_of(study, projection)
    return [band for band in ages if not uses.cuts_open_group(projection, [ages[band]])]


def totals_of(study: Selection, projection: Projection, band: str = ALL) -> Totals:
    (band,) = choose("band", band, (ALL, *uses.BANDS))
    return study.once(("totals", projection, band), partial(_totals, study, projection, band))


def _totals(study: Selection, projection: Projection, band: str) -> Totals:
    """Sum the projection over a band's ages, for each region and for the whole."""
    ages = _ages_of(study, projection)[band]
    if band not in bands_of(study, projection):
        raise UnavailableError(said("future_need_band", ages=ages.label))
    if study.sex != ALL and study.sex not in projection.sexes:
        raise UnavailableError(said("need_populations_of_sex", sex=term(study.sex)))
    sexes = list(projection.sexes) if study.sex == ALL else [study.sex]
    regions, whole = (uses.people_in(projection, [ages], sexes, whole=x) for x in (False, True))
    tables = (
        pd.DataFrame(np.hstack(parts), list(projection.years), [*projection.codes, WHOLE])
        for parts in zip(regions, whole, strict=True)
    )
    # A table with no regions has the whole as its only one.
    return Totals(band, ages, *(each.loc[:, ~each.columns.duplicated()] for each in tables))


def has_own_errors(projection: Projection) -> bool:
    """Whether its intervals are scaled to the study's own past errors."""
    return projection.spread != Spread()


def place_in(study: Selection, projection: Projection, region: str | None) -> str:
    """The code of the region that the user names, or WHOLE."""
    code = study.inputs.find_region(region, or_whole=True) if region else WHOLE
    if code != WHOLE and code not in projection.codes:
        raise UnavailableError(said("need_figures_for", region=region))
    return code


def left_out_of(study: Selection, projection: Projection) -> list[str]:
    """The regions that have people but no projection."""
    people = study.population
    return list(people.index[people > 0].difference(list(projection.codes), sort=False))


def past_counts(study: Selection, totals: Totals, code: str) -> pd.Series:
    """By year, up to the launch: the counts that are of the same territory and the same ages."""
    launch = int(totals.people.index[0])
    parts = totals.people.columns.drop(WHOLE)
    codes = parts if code == WHOLE and len(parts) else pd.Index([code])
    counts = {float(launch): totals.people.at[launch, code]}
    for year, (date, members) in _comparable_dates(study, codes, launch).items():
        with suppress(UnavailableError):
            people = _counted(study, totals, date).reindex(members)
            counts[year] = people.sum(skipna=False)
    return pd.Series(counts).dropna().sort_index()


def _comparable_dates(
    study: Selection, codes: pd.Index, launch: int
) -> dict[float, tuple[str, pd.Index]]:
    """By year: an earlier date, and the regions that then made up the territory of `codes`."""
    units = population_units(study)
    last = units.dates[-1]
    if not abs(middle(last) - launch) < 1:
        return {}
    is_present = units.sizes[units.dates].notna()
    own_units = units.unit_of.reindex(codes).dropna()
    related = units.unit_of.index[units.unit_of.isin(own_units)].union(codes)
    is_present = is_present.reindex(related, fill_value=False)
    # Whole units keep their territory through a split; a part of one does not.
    are_whole = len(own_units) and related[is_present[last]].isin(codes).all()
    dates = [
        date
        for date in units.dates[:-1]
        if middle(date) >= launch - _YEARS_BACK
        and (are_whole or is_present[date].equals(is_present[last]))
    ]
    every = math.ceil(len(dates) / _MOST_PAST_COUNTS) or 1
    return {
        launch + middle(date) - middle(last): (
            date,
            related[is_present[date]] if are_whole else codes,
        )
        for date in dates[-every::-every]
    }


def _counted(study: Selection, totals: Totals, date: str) -> pd.Series:
    """Each region's people of the band's ages, as counted at an earlier date."""
    if totals.ages == AgeGroup(0, np.inf):
        return study.populations[date]
    table = study.once(("by age", date), partial(people_by_age, study, date, study.sex))
    edges, (start, stop) = AgeGroups.of(table.columns).edges, totals.ages
    if start < edges[0] or stop > edges[-1] or any(edges[-2] < x < np.inf for x in (start, stop)):
        raise UnavailableError(said("future_need_band", ages=totals.ages.label))
    people = aged_between(table.to_numpy(float), edges, np.array([start], float), np.array([stop]))
    return pd.Series(people[:, 0], table.index)
