"""Algeria's three sets of wilayas and its daïras, from OpenStreetMap."""

from __future__ import annotations

from boundaries.levels import Country, Level
from boundaries.outlines import District, read_algeria, simplify

# The wilaya that each of 2019 was part of before.
_CARVED_FROM = {49: 1, 50: 1, 51: 7, 52: 8, 53: 11, 54: 11, 55: 30, 56: 33, 57: 39, 58: 47}


def algerian_levels(country: Country) -> list[Level]:
    """The 69, 58 and 48 wilayas, and the daïras.

    The statistical office's number of a commune still begins with that of its wilaya of 58.
    """
    communes, dairas = read_algeria("communes"), read_algeria("dairas")
    named = {int(unit.source["code"]): unit.source for unit in read_algeria("wilayas")}
    earlier = {
        int(unit.source["wilaya_code"]): int(unit.source["ons_code"][:2])
        for unit in communes
        if unit.source["ons_code"] and int(unit.source["wilaya_code"]) > 58
    }
    wilayas, levels = read_algeria("wilayas"), []
    for foldings in ([], [earlier], [earlier, _CARVED_FROM]):
        for wilaya in wilayas:
            number = int(wilaya.source["code"])
            for folding in foldings:
                number = folding.get(number, number)
            wilaya.parent = f"DZ-{number:02}"
        units = country.dissolved(wilayas)
        for unit in units:
            _name(unit, named[int(unit.code[3:])])
        simplify(units, finest=0.003, steps=80)
        levels.append(
            Level(1, units, "districts", is_tried_first=len(foldings) == 2, kind="wilaya")
        )
    for daira in dairas:
        daira.code, daira.parent = f"DZ~{daira.key}", f"DZ-{int(daira.source['wilaya_code']):02}"
        _name(daira, daira.source)
    simplify(dairas, finest=0.0005, steps=30)
    return [*levels, Level(2, dairas, "districts")]


def _name(unit: District, properties: dict[str, str]) -> None:
    given = {language: properties[f"name_{language}"] or "" for language in ("en", "ar", "fr")}
    given["en"] = given["en"] or given["fr"]
    unit.aliases += given.values()
    unit.names = given | {language: name for language, name in unit.names.items() if name}
