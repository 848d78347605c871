"""Give each unit of a country the current ISO 3166-2 code that bears its name, if any."""

from __future__ import annotations

from collections import defaultdict

from rapidfuzz import fuzz

from boundaries.corrections import own_code
from boundaries.names import bare_key, name_key
from boundaries.sources import Subdivision, Unit

# Enough for two romanisations of one name. It only ever confirms a code the unit has already.
SIMILAR = 75
_TRANSLATIONS = ("name_en", "name_fr", "name_es", "name_de", "name_pt", "name_ru", "name_ar")


def assign_codes(units: list[Unit], iso: dict[str, Subdivision]) -> None:
    """Keep a code whose ISO name agrees, else recode by an equal name, else use an own code."""
    taken = {unit.code for unit in units}
    claims: dict[str, list[tuple[int, Unit]]] = defaultdict(list)
    for unit in units:
        if not unit.code and (claim := _claim(unit, iso)) and claim[0] not in taken:
            claims[claim[0]].append((claim[1], unit))
    for code, claimants in claims.items():
        best = max(strength for strength, _ in claimants)
        winners = [unit for strength, unit in claimants if strength == best]
        if len(winners) == 1:
            winners[0].code = code
    for unit in units:
        unit.code = unit.code or own_code(unit)


def _claim(unit: Unit, iso: dict[str, Subdivision]) -> tuple[str, int] | None:
    """Return the code that a unit's names point to, and how strongly."""
    source = unit.source
    given = iso.get(source["iso_3166_2"])
    main = {bare_key(unit.names.get("en") or source["name"] or "")} - {""}
    others = [source[column] or "" for column in _TRANSLATIONS]
    others += f"{source['name_alt']}|{source['name_local']}|{source['gn_name']}".split("|")
    every = main | {bare_key(name) for name in others} - {""}
    if given and main & _keys(given):
        return given.code, 4
    if named := _only([entry for entry in iso.values() if main & _keys(entry)], source["name"]):
        return named.code, 3
    if given and any(fuzz.ratio(a, b) >= SIMILAR for a in every for b in _keys(given)):
        return given.code, 2
    english = bare_key(source["name_en"] or "")
    if any(fuzz.ratio(english, name) >= SIMILAR for name in main):
        entries = [entry for entry in iso.values() if english in _keys(entry)]
        if named := _only(entries, source["name_en"]):
            return named.code, 1
    return None


def _only(entries: list[Subdivision], name: str) -> Subdivision | None:
    """Return the one entry meant, where a province may share its name with its region."""
    parents = {entry.parent for entry in entries}
    entries = [entry for entry in entries if entry.code not in parents]
    if len(entries) > 1:
        entries = [entry for entry in entries if name_key(entry.name) == name_key(name)]
    return entries[0] if len(entries) == 1 else None


def _keys(entry: Subdivision) -> set[str]:
    return {bare_key(name) for name in (entry.name, *entry.other_names)} - {""}
