"""An account of how each input was read and joined."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from geodemog._errors import GeodemogError
from geodemog.study.inputs import Inputs
from geodemog.study.labels import SET_ASIDE, UNMATCHED, Join
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import largest_flows


def account_of(inputs: Inputs) -> list[dict[str, Any]]:
    """One record for each input, then one for the study with its notes and faults."""
    records: list[dict[str, Any]] = []
    if inputs.geography:
        file = inputs.settings.option("boundaries", "file")
        name = (
            "the atlas" if file is None else str(file) if isinstance(file, Path) else "a data frame"
        )
        records.append({"input": "boundaries", "file": name, **inputs.geography.choices})
    faults = list(inputs.faults)
    inputs.note_defects()
    totals: dict[str, dict[str, Any]] = {}
    try:
        totals = (
            {}
            if faults
            else _totals(Selection(inputs, inputs.settings.period, inputs.settings.sex))
        )
    except GeodemogError as error:
        faults.append(str(error))
    for role, join in inputs.joins.items():
        account = join.records.account
        records.append(
            {
                "input": role,
                "file": account.source.name,
                **account.choices,
                **totals.get(role, {}),
                "labels": _labels(join, inputs),
            }
        )
    records.append(
        {
            "input": "study",
            "notes": inputs.told(warning=False),
            "warnings": inputs.told(warning=True),
            "faults": faults,
        }
    )
    return records


def _labels(join: Join, inputs: Inputs) -> list[dict[str, Any]]:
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
    totals: dict[str, dict[str, Any]] = {}
    for role, counts in study.inputs.counts.items():
        sums = counts.totals(counts.sexes[0]).sum()
        totals[role] = {
            "sexes": counts.sexes,
            "totals": {year or "undated": float(n) for year, n in sums.items()},
        }
    with suppress(GeodemogError):
        flows, names = study.flows, study.regions["name"]
        sums = {
            p or "undated": float(np.nansum(study.at(p).all_flows.to_numpy()))
            for p in flows.periods
        }
        totals["flows"] = {
            "sexes": flows.sexes,
            "ages": flows.ages,
            "absent": flows.absent,
            "totals": sums,
        }
        for origin, destination, flow in largest_flows(study.matrix, 1).to_numpy():
            back = study.matrix.at[destination, origin]
            totals["flows"]["largest_flow"] = (
                f"{flow:,.0f} people moved from {names[origin]} to {names[destination]}"
                + (f" ({study.period})" if study.period else "")
                + ("." if np.isnan(back) else f", and {back:,.0f} the other way.")
            )
    return totals
