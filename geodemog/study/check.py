"""An account of how each input was read and joined."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from geodemog._feedback.errors import GeodemogError
from geodemog._feedback.said import as_said
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import SET_ASIDE, UNMATCHED, Join
from geodemog.reading.addresses import Range
from geodemog.reading.layout import COUNT
from geodemog.reading.picture import drawn
from geodemog.reading.result import Description
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import largest_flows


def account_of(inputs: Inputs, lang: str = "en") -> list[dict[str, Any]]:
    """One record for each input, then one for the study with its notes and faults."""
    records: list[dict[str, Any]] = []
    if inputs.geography:
        name = _boundaries_name(inputs)
        records.append({"input": "boundaries", "file": name, **inputs.geography.choices})
    faults = list(inputs.faults)
    inputs.note_defects()
    totals: dict[str, dict[str, Any]] = {}
    try:
        if not faults:
            totals = _totals(Selection(inputs, inputs.settings.period, inputs.settings.sex))
    except GeodemogError as error:
        faults.append(as_said(error))
    for role, join in inputs.joins.items():
        records.append(
            {
                "input": role,
                "file": join.source.name,
                **_how_it_was_read(inputs.descriptions[role]),
                **totals.get(role, {}),
                "labels": _labels(join, inputs),
            }
        )
    records.append(
        {
            "input": "study",
            "notes": inputs.told(warning=False, lang=lang),
            "warnings": inputs.told(warning=True, lang=lang),
            "faults": faults,
        }
    )
    return records


def _boundaries_name(inputs: Inputs) -> str:
    file = inputs.settings.option("boundaries", "file")
    if file is None:
        return "the atlas"
    return str(file) if isinstance(file, Path) else "a data frame"


def _kind_of_layout(description: Description) -> str:
    """How a table of flows is laid out; nothing for any other table."""
    if description.source.is_of_pairs:
        return "matrix" if description.is_matrix else "list of pairs"
    return "totals by region" if description.source.is_of_totals else ""


def _how_it_was_read(description: Description) -> dict[str, Any]:
    """The facts of one table's reading. Those that are empty or false are left out."""
    source = description.source
    first, counts = source.layout[0], description.count_titles
    is_matrix = description.is_matrix and source.is_of_pairs
    ranges = []  # of the cells that hold the counts
    for layout in source.layout:
        columns = layout.columns_that(COUNT)
        if columns and not source.is_frame:
            rows = range(max(layout.header_rows, default=-1) + 1, layout.cells.rows.stop)
            ranges.append(Range(rows, range(columns[0], columns[-1] + 1)))
    facts = {
        "format": description.format,
        "encoding": description.encoding,
        "separator": description.separator,
        "sheet": list(description.sheets),
        "sheets_not_used": list(description.sheets_not_used),
        "layout": _kind_of_layout(description),
        "rows": first.first_side if is_matrix or source.rows else None,
        "direction_from": description.direction_from if source.is_of_pairs else None,
        "lifetime": description.is_lifetime,
        "shares": description.is_of_shares,
        "decimal": source.decimal,
        "scale": source.scale if source.scale != 1 else None,
        "marks": dict(source.marks),
        **{f"{name}_from_title": [label] for name, label in first.fixed.items()},
        "columns": {
            **description.column_titles,
            **({"value": counts[0]} if len(counts) == 1 else {}),
        },
        "cells": list(dict.fromkeys(map(str, ranges))),
        "other_columns": list(description.other_titles),
        "columns_not_used": list(dict.fromkeys(description.unused_titles)),
        "layouts": [layout.stored() for layout in source.layout],
        "pictures": [drawn(excerpt) for excerpt in description.excerpts],
    }
    return {key: value for key, value in facts.items() if value}


def _labels(join: Join, inputs: Inputs) -> list[dict[str, Any]]:
    """Each label of a table, with the region that it was taken for, and how."""
    gazetteer = inputs.joiner.gazetteer if inputs.joiner else None
    names = inputs.geography.regions["name"] if inputs.geography else {}
    return [
        {
            "label": label,
            "code": None if code in SET_ASIDE else code,
            "name": None if code in SET_ASIDE else names.get(code, code),
            "status": code.strip("[]") if code in SET_ASIDE else "region",
            "by": how,
            "people": float(join.people[label]),
            **(
                {"nearest": [c for c, _, _ in gazetteer.suggest(label)]}
                if code == UNMATCHED and gazetteer
                else {}
            ),
        }
        for label, (code, how) in join.matches.items()
    ]


def _totals(study: Selection) -> dict[str, dict[str, Any]]:
    """By input, the sums that a user can compare with their own; and the largest flow in words."""
    totals: dict[str, dict[str, Any]] = {}
    national = study.inputs.national_projection
    tables = study.inputs.counts | ({"national_projection": national} if national else {})
    for role, counts in tables.items():
        sums = counts.totals(counts.sexes[0]).sum()
        totals[role] = {
            "sexes": counts.sexes,
            "totals": {year or "undated": float(n) for year, n in sums.items()},
        }
    if given := study.inputs.totals:
        sums = {p or "undated": study.at(p).migrants for p in given.periods}
        known = {period: count for period, count in sums.items() if not np.isnan(count)}
        totals["flows"] = {"sexes": given.sexes, **({"totals": known} if known else {})}
    with suppress(GeodemogError):
        flows, names = study.flows, study.regions["name"]
        sums = {p or "undated": study.at(p).migrants for p in flows.periods}
        totals["flows"] = {
            "sexes": flows.sexes,
            "ages": flows.ages,
            "absent": flows.absent,
            **{name: value for name, value in asdict(study.inputs.counting).items() if value},
            "totals": sums,
        }
        for origin, destination, flow in largest_flows(study.pairs, 1).to_numpy():
            back = study.pairs.between(destination, origin)
            totals["flows"]["largest_flow"] = (
                f"{flow:,.0f} people moved from {names[origin]} to {names[destination]}"
                + (f" ({study.period})" if study.period else "")
                + ("." if np.isnan(back) else f", and {back:,.0f} the other way.")
            )
    return totals
