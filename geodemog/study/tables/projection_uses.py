"""A projection put to use: the ages that planners ask about, their own rates, and scenarios."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, AgeGroup
from geodemog.joining.counts import WHOLE
from geodemog.population._arrays import Floats, ratio
from geodemog.study.catalogue import TABLES
from geodemog.study.lacking import need_of, term
from geodemog.study.projections import Projection, projection_of, uses
from geodemog.study.scenarios import every_scenario, find_any_scenario
from geodemog.study.selection import Selection
from geodemog.vocabulary.senses import Sense

_EVERYONE = AgeGroup(0, math.inf)
_ROUNDING = 1e-11  # relative; a hundredth of a person in a thousand million
_COUNTED_BY = {"households": "headship", "pupils": "enrolment", "labour_force": "participation"}


def _sexes(study: Selection, projection: Projection) -> list[str]:
    """The projection's sexes that add up to the one chosen."""
    if study.sex not in (ALL, *projection.sexes):
        raise UnavailableError(said("planning_need_sex", sex=term(study.sex)))
    return list(projection.sexes) if study.sex == ALL else [study.sex]


def _focus(study: Selection, projection: Projection, region: str | None) -> str | None:
    """The code of the region that the user names, WHOLE for the total, or None for all."""
    code = study.inputs.find_region(region, or_whole=True) if region else None
    if code not in (None, WHOLE, *projection.codes):
        raise UnavailableError(said("planning_need_region", region=region))
    return code


def _rows(
    projection: Projection, focus: str | None, labels: dict[str, str], **columns: Floats
) -> pd.DataFrame:
    """Arrays of [year, region] as rows, indexed by region."""
    codes = [WHOLE] if focus == WHOLE else projection.codes
    index = pd.MultiIndex.from_product([codes, projection.years], names=["code", "year"])
    table = pd.DataFrame(labels | {name: a.T.ravel() for name, a in columns.items()}, index)
    return table.reset_index("year").loc[[focus] if focus else slice(None)]


def _bands(study: Selection, projection: Projection) -> list[tuple[str, AgeGroup]]:
    """The named bands of age that the projection's groups can tell. The others are noted."""
    bands = [("school_age", band) for band in uses.school_ages(study)]
    bands += [(name, band) for name, band in uses.BANDS.items() if name != "school_age"]
    known = [(name, band) for name, band in bands if not uses.cuts_open_group(projection, [band])]
    if left_out := [band.label for name, band in bands if (name, band) not in known]:
        study.inputs.note(
            "planning_open_group", ages=projection.ages[-1], bands=left_out, warning=True
        )
    if split := [band.label for _, band in known if not set(band) <= set(projection.edges)]:
        study.inputs.note("planning_groups_split", bands=split)
    return known


def _together(
    study: Selection,
    tables: Sequence[pd.DataFrame],
    failures: Sequence[tuple[str, UnavailableError]] = (),
) -> pd.DataFrame:
    """The tables as one, by region and year. Failures are noted, or raised if no table is left."""
    if not tables:
        raise failures[0][1]
    for name, error in failures:
        study.inputs.note("planning_left_out", name=name, reason=need_of(error), warning=True)
    table = pd.concat(tables)
    order = np.lexsort((table["year"], pd.factorize(table.index)[0]))
    return study.named(table.iloc[order])


@TABLES.add("age_band_projection", "ages")
def age_band_projection(
    study: Selection,
    *,
    year: int | str | None = None,
    method: str | None = None,
    scenario: str | None = None,
    region: str | None = None,
) -> pd.DataFrame:
    """People of school age, of working age and old, and dependency ratios, with 80% intervals."""
    projection = projection_of(study, year=year, method=method, scenario=scenario)
    sexes, focus = _sexes(study, projection), _focus(study, projection, region)
    bands, whole = _bands(study, projection), focus == WHOLE
    if not bands:
        raise UnavailableError(said("need_ages"))
    found = [
        (name, [band], uses.people_in(projection, [band], sexes, whole=whole))
        for name, band in bands
    ]
    if "working_age" in dict(bands):
        young, old = [uses.CHILDREN], [uses.BANDS["old_age"]]
        ratios = {"child_dependency": young, "old_age_dependency": old, "dependency": young + old}
        found += [
            (name, ages, uses.dependency(projection, ages, sexes, whole=whole))
            for name, ages in ratios.items()
        ]
    tables = []
    for name, ages, estimate in found:
        labels = {"measure": name, "ages": ", ".join(band.label for band in ages)}
        tables.append(_rows(projection, focus, labels, **estimate._asdict()))
    return _together(study, tables)


@TABLES.add("rate_projection", "ages", "age rates")
def rate_projection(
    study: Selection,
    *,
    year: int | str | None = None,
    method: str | None = None,
    scenario: str | None = None,
    region: str | None = None,
) -> pd.DataFrame:
    """Households, pupils or the labour force: the projected people times your rates by age."""
    projection = projection_of(study, year=year, method=method, scenario=scenario)
    sexes, focus = _sexes(study, projection), _focus(study, projection, region)
    tables, failures = [], []
    for name in study.inputs.age_rates:
        try:
            covered, ages, estimate = uses.from_rates(
                study, projection, name, sexes, whole=focus == WHOLE
            )
        except UnavailableError as error:
            failures.append((name, error))
            continue
        kinds = [kind for kind, sense in _COUNTED_BY.items() if Sense(sense).found_in(name)]
        labels = {
            "measure": kinds[0] if len(kinds) == 1 else "people",
            "rate": name,
            "sex": covered[0] if len(covered) == 1 else ALL,
            "ages": ages.label,
        }
        tables.append(_rows(projection, focus, labels, **estimate._asdict()))
    return _together(study, tables, failures)


@TABLES.add("scenario_projection", "ages", "scenarios")
def scenario_projection(
    study: Selection,
    *,
    year: int | str | None = None,
    method: str | None = None,
    scenario: str | None = None,
    region: str | None = None,
) -> pd.DataFrame:
    """Each scenario's projection against the baseline's: everyone, and by band of age."""
    tables, failures = [], []
    for name in [find_any_scenario(study, scenario)] if scenario else every_scenario(study):
        try:
            changed = projection_of(study, year=year, method=method, scenario=name)
        except UnavailableError as error:
            failures.append((name, error))
            continue
        # By the scenario's method, or the difference would be one between methods.
        baseline = projection_of(study, year=year, method=changed.method)
        sexes, focus = _sexes(study, baseline), _focus(study, baseline, region)
        for measure, band in [("population", _EVERYONE), *_bands(study, baseline)]:
            before, after = (
                uses.people_in(each, [band], sexes, whole=focus == WHOLE).value
                for each in (baseline, changed)
            )
            # A band is a difference of running sums over the ages, so a change to the young
            # leaves a rounding error in the old.
            after = np.where(np.isclose(after, before, rtol=_ROUNDING, atol=0), before, after)
            gap = after - before
            columns = {"baseline": before, "population": after, "difference": gap}
            columns["percent"] = 100 * ratio(gap, before, otherwise=np.nan)
            labels = {"scenario": name, "method": changed.method, "measure": measure}
            tables.append(_rows(baseline, focus, labels | {"ages": band.label}, **columns))
    return _together(study, tables, failures)
