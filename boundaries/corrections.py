"""Apply corrections.csv, checked.csv and defects.csv."""

from __future__ import annotations

from collections import Counter
from typing import Any

import shapely

from boundaries.sources import LANGUAGES, BuildError, Subdivision, Unit, iso_countries, read_table

DEFECTS = {row["key"]: row for row in read_table("defects.csv")}


def apply_corrections(
    units: dict[str, Unit], rows: list[dict[str, str]], iso: dict[str, dict[str, Subdivision]]
) -> None:
    """Apply each row in order, and raise once with every row that changes nothing."""
    faults = []
    labels = {key: unit.source for key, unit in units.items()}
    for line, row in enumerate(rows, start=2):
        try:
            if not row["reason"]:
                raise BuildError("no reason is given")
            for unit in _select(units, row["unit"]):
                _apply(unit, row["action"], row["value"], units, labels, iso)
        except BuildError as fault:
            faults.append(f"corrections.csv line {line} ({row['unit']} {row['action']}): {fault}")
    countries = iso_countries()
    faults += [f"{u.key} is in no ISO country" for u in units.values() if u.alpha2 not in countries]
    if faults:
        raise BuildError("\n".join(faults))


def _select(units: dict[str, Unit], pattern: str) -> list[Unit]:
    """Return the unit of that key, or for a pattern such as ``MAR-*`` all that start so."""
    found = [
        unit
        for key, unit in units.items()
        if key == pattern or (pattern.endswith("*") and key.startswith(pattern[:-1]))
    ]
    if not found:
        raise BuildError("no such unit")
    return found


def _apply(
    unit: Unit,
    action: str,
    value: str,
    units: dict[str, Unit],
    labels: dict[str, dict[str, Any]],
    iso: dict[str, dict[str, Subdivision]],
) -> None:
    """Apply one row of corrections.csv to a unit. A row that would change nothing is an error."""
    match action:
        case "drop":
            del units[unit.key]
        case "merge" if value in units and value != unit.key:
            units[value].geometry = shapely.union(units[value].geometry, unit.geometry)
            del units[unit.key]
        case "move":
            alpha2 = {entry.alpha_3: code for code, entry in iso_countries().items()}.get(value)
            if alpha2 is None or alpha2 == unit.alpha2:
                raise BuildError(f"{value} is not another country")
            unit.alpha2 = alpha2
        case "recode" if value == "none" and not unit.code:
            unit.code = own_code(unit)
        case "recode" if value in iso.get(unit.alpha2, {}) and not unit.code:
            unit.code = value
        case "rename" if value.count("|") == len(LANGUAGES) - 1 and not unit.names:
            unit.names = dict(zip(LANGUAGES, value.split("|"), strict=True))
        case "alias" if value and value not in unit.aliases:
            unit.aliases += value.split("|")
        case "relabel" if value in labels and value != unit.key:
            unit.source = labels[value]
        case "include" if value.isdigit():
            unit.included.add(int(value))
        case "exclude" if value.isdigit():
            unit.excluded.add(int(value))
        case "defect" if value == "none" and not unit.false_alarm:
            unit.false_alarm = True
        case "defect" if value in DEFECTS and not unit.defect:
            mark(unit, value)
        case _:
            raise BuildError(f"cannot apply {value!r}")


def own_code(unit: Unit) -> str:
    """Return a stable code that cannot be taken for an ISO one, such as ``MA~1445``."""
    territory, number = unit.key[:3], unit.key[4:].rstrip("?")
    # Units keyed like "GAZ+00?" have no serial number of their own.
    return f"{unit.alpha2}~{number if unit.key[3] == '-' else territory + number}"


def mark(unit: Unit, key: str, values: dict[str, dict[str, str]] | None = None) -> None:
    """Give a unit the defect `key`, unless it has one that is as grave already."""
    row = DEFECTS[key]
    wrong = row["outline_wrong"] == "yes"
    if not unit.defect or wrong > unit.outline_wrong:
        unit.outline_wrong = wrong
        unit.defect = {
            language: row[language].format(**(values[language] if values else {}))
            for language in LANGUAGES
        }


def apply_checked(units: list[Unit], checked: dict[str, dict[str, str]]) -> None:
    """Give the units of the checked countries their names; the table must list just these."""
    countries = {code[:2] for code in checked}
    units = [unit for unit in units if unit.alpha2 in countries]
    for unit in units:
        unit.code = unit.code or unit.source["iso_3166_2"]
    found, listed = Counter(unit.code for unit in units), Counter(checked.keys())
    if found != listed:
        odd = sorted((found - listed) + (listed - found))
        raise BuildError(f"checked.csv and the outlines disagree on {', '.join(odd)}")
    for unit in units:
        if unit.names:
            raise BuildError(f"{unit.key}: rename it in checked.csv, which has the last word")
        row = checked[unit.code]
        unit.names = {language: row[f"name_{language}"] for language in LANGUAGES}
        unit.aliases += filter(None, row["aliases"].split("|"))
