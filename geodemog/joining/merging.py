"""Apply `merge` and `group_by` to a study's regions, and say what that cannot carry over."""

import pandas as pd

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.joining import regions as region_tools
from geodemog.joining.counts import Counts, counts_on
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import Join
from geodemog.joining.rules import PAIR_TABLES
from geodemog.reading.records import EXTRA


def merge(inputs: Inputs, frames: dict[str, pd.DataFrame], used: list[str]) -> None:
    """Replace the regions by their units. `used` is the codes that the tables have.

    The `frames` keep the parts' codes, but lose whatever describes only the parts.
    """
    units = _constant_units(inputs, used)
    if column := inputs.settings.group_by:
        units = _grouped(inputs, column, units, used)
    weights = pd.Series(dtype=float)
    if "population" in frames:
        counts, _ = counts_on(frames["population"], {})
        weights = counts.totals(counts.sexes[0]).iloc[:, -1]
        _note_absent_parts(inputs, counts, units)
    inputs.units = units
    inputs.regions = region_tools.merge_regions(inputs.regions, units, weights)
    if inputs.geography and inputs.settings.group_by:
        inputs.regions = region_tools.with_names_of(inputs.geography.parents, inputs.regions)
    if unplaced := sorted({units.get(code, code) for code in used} - set(inputs.regions.index)):
        raise InputError(
            said("unit_not_placed", units=listed(unplaced, len(unplaced)), key="merge")
        )
    _drop_what_describes_parts(inputs, frames)


def _constant_units(inputs: Inputs, used: list[str]) -> dict[str, str]:
    """The unit of each region that `merge` names, with a note for each unit."""
    assert inputs.joiner is not None
    units = region_tools.merged_units(inputs.settings.merge, inputs.joiner.gazetteer, set(used))
    names = inputs.regions["name"]
    for unit in dict.fromkeys(units.values()):
        parts = [
            names.get(code, code)
            for code in units
            if units[code] == unit and (code in used or code in names)
        ]
        inputs.note("merged", region=unit, parts=parts)
    return units


def _grouped(inputs: Inputs, column: str, units: dict[str, str], used: list[str]) -> dict[str, str]:
    """The group of each region. A part of a constant unit goes where its unit goes."""
    columns = inputs.attributes
    if inputs.geography:
        columns = columns.combine_first(inputs.geography.attributes.select_dtypes(exclude="float"))
    groups = region_tools.grouped_units(column, columns, [units.get(code, code) for code in used])
    inputs.note("grouped", column=column, count=len(set(groups.values())))
    return groups | {code: groups.get(unit, unit) for code, unit in units.items()}


def _drop_what_describes_parts(inputs: Inputs, frames: dict[str, pd.DataFrame]) -> None:
    """An attribute of a part, such as an index of development, is not that of the whole."""
    unmerged = [code for code in inputs.attributes.index if code not in inputs.units]
    inputs.attributes = inputs.attributes.loc[unmerged].reindex(inputs.regions.index)
    for role in PAIR_TABLES:
        if role in frames:
            extras = [column for column in frames[role] if column.startswith(EXTRA)]
            frames[role] = frames[role].drop(columns=extras)
    if frames.pop("distances", None) is not None:
        inputs.note("distances_merged", warning=True)


def _note_absent_parts(inputs: Inputs, counts: Counts, units: dict[str, str]) -> None:
    """Name the parts that lack a population at some date, as one does before it is split off."""
    parts = [code for code in units if code in inputs.regions.index]
    totals = counts.totals(counts.sexes[0]).reindex(parts)
    absent = [code for code, row in totals.iterrows() if row.isna().any() and units[code] != code]
    if absent:
        inputs.note("parts_absent", parts=list(inputs.regions.loc[absent, "name"]))


def note_uncounted_parts(inputs: Inputs, join: Join) -> None:
    """Warn if a unit's births, say, leave out a part whose people are in its population."""
    if "population" not in inputs.joins or join.source.role == "life_table":
        return
    units, counted = inputs.units, set(join.codes)
    counted_units = {units[code] for code in counted if code in units}
    people = inputs.joins["population"].codes
    lacking = [code for code in people if code not in counted and units.get(code) in counted_units]
    if lacking and inputs.joiner:
        parts = [(inputs.joiner.gazetteer.names.get(code) or [code])[0] for code in lacking]
        inputs.note("merged_part_lacking", file=join.source.short_name, parts=parts, warning=True)


def note_rates_of_a_part(inputs: Inputs, join: Join) -> None:
    """Warn if a unit has the code of one of its parts, and with it that part's rates."""
    other_parts = [code for code in join.codes if inputs.units.get(code, code) != code]
    units = {inputs.units[code] for code in other_parts}
    if regions := [code for code in join.codes if code in units]:
        file = join.source.short_name
        inputs.note("merged_rates_of_part", file=file, regions=regions, warning=True)
