"""Short display names and aliases that point to one unit only."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from functools import cache

from rapidfuzz import fuzz

from boundaries.sources import LANGUAGES, BuildError, Subdivision, Unit

_LETTERS = str.maketrans("يىكةۀıłøđħə", "ییکههilodha")
_KINDS = (
    "governorate|province|prefecture|department|district|region|county|municipality|parish|"
    "oblast|voivodeship|canton|division|krai|state|emirate"
)
_GENERIC = re.compile(
    rf"\b(?:{_KINDS}|city|republic|autonomous|of|the|and|de|al|el|provincia|departamento)\b"
)
_AFFIXES = {
    "en": re.compile(rf"^(?:{_KINDS}) of (?:the )?| (?:autonomous )?(?:{_KINDS})$", re.IGNORECASE),
    "ar": re.compile(
        r"^(?:محافظة|ولاية|مقاطعة|إقليم|منطقة|بلدية|إدارة|أوبلاست|أوبليس|كانتون|جهة|أبرشية|"
        r"شعبية|إمارة|مديرية) "
    ),
    "fa": re.compile(
        r"^(?:استان|ایالت|ولایت|شهرستان|منطقه|ناحیه|بخش|شهرداری|کانتون|دپارتمان|پریش) "
    ),
    "fr": re.compile(
        r"^(?:(?i:gouvernorat|province|préfecture|département|district|région|comté|municipalité|"
        r"commune|paroisse|oblast|voïvodie|canton|wilaya|état|kraï|raïon|comitat|județ) )?"
        r"(?:de la |de l['’]|des |du |de |d['’])"
    ),
}
# Without its generic word, "Free State" or "Federal District" would be no name at all.
_NOT_A_NAME = {"Free", "Federal", "Capital", "National Capital", "Distrito", "العاصمة"}


@cache
def name_key(name: str) -> str:
    """Reduce a name to its letters, without case, accents or variant Arabic forms."""
    return "".join(filter(str.isalnum, _fold(name)))


@cache
def bare_key(name: str) -> str:
    """Reduce a name as `name_key` does, and drop words such as "Province" too."""
    return name_key(_GENERIC.sub("", _fold(name))) or name_key(name)


def _fold(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold())
    return "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Lm")).translate(
        _LETTERS
    )


def shorten(name: str, language: str) -> str:
    """Remove "Governorate", "محافظة", "استان", "Province de" and their kin."""
    short = _AFFIXES[language].sub("", name).strip()
    return name if not short or short in _NOT_A_NAME else short


def assign_names(units: list[Unit], iso: dict[str, Subdivision]) -> None:
    """Name the units of a country that no table has named, uniquely in each language."""
    long = {unit.key: _source_names(unit, iso.get(unit.code)) for unit in units if not unit.names}
    fresh = [unit for unit in units if unit.key in long]
    for language in LANGUAGES:
        for unit in fresh:
            unit.names[language] = shorten(long[unit.key][language], language)
        for unit in _clashing(units, fresh, language):
            unit.names[language] = long[unit.key][language]
        if language != "en":
            for unit in _clashing(units, fresh, language):
                unit.names[language] = ""
    for unit in _clashing(units, fresh, "en"):
        unit.names["en"] = iso[unit.code].name if unit.code in iso else unit.source["name"]
    for unit in _clashing(units, fresh, "en"):
        unit.names["en"] += f" ({unit.code})"
    for language in LANGUAGES:
        if repeated := _clashing(units, units, language):
            raise BuildError(f"names repeat in {language}: {[unit.key for unit in repeated]}")


def _source_names(unit: Unit, entry: Subdivision | None) -> dict[str, str]:
    """Return Natural Earth's four names, unless they seem to be those of another place."""
    source = unit.source
    names = {
        language: " ".join((source[f"name_{language}"] or "").split()) for language in LANGUAGES
    }
    known = [source["name"], source["gn_name"], *(source["name_alt"] or "").split("|")]
    if entry:
        known = [source["name"], entry.name, *entry.other_names]
    # The translations came through a link to Wikidata, which now and then is to the wrong item.
    english, french = (
        any(fuzz.ratio(bare_key(names[language]), bare_key(name)) >= 70 for name in known if name)
        for language in ("en", "fr")
    )
    if not english:
        names = {**names, "en": ""} if french else dict.fromkeys(LANGUAGES, "")
    for language in ("ar", "fa"):
        if re.search("[A-Za-z]", names[language]):
            names[language] = ""
    names["en"] = names["en"] or source["name"] or source["admin"]
    return names


def _clashing(units: list[Unit], among: list[Unit], language: str) -> list[Unit]:
    counts = Counter(name_key(unit.names[language]) for unit in units)
    return [u for u in among if u.names[language] and counts[name_key(u.names[language])] > 1]


def _is_nickname(name: str, unit: Unit) -> bool:
    """Tell "Land of Temples" from "Free State of Bavaria": the ISO package lists both kinds."""
    if not name.isascii() or len(name.split()) < 3:
        return False
    own = (unit.names["en"], unit.source["name"])
    return all(fuzz.partial_ratio(bare_key(name), bare_key(other)) < 75 for other in own)


def assign_aliases(
    units: list[Unit], iso: dict[str, Subdivision], *, renamed: set[str], checked: bool
) -> None:
    """Add ISO's and Natural Earth's names as aliases, but none that another unit bears."""
    offered = {}
    for unit in units:
        entry = iso.get(unit.code)
        found = [entry.name] if entry else []
        if entry and not checked:
            found += [name for name in entry.other_names if not _is_nickname(name, unit)]
        if unit.key not in renamed:
            found.append(unit.source["name"] or "")
        offered[unit.key] = found
    bearers: dict[str, set[str]] = defaultdict(set)
    for unit in units:
        for name in (*unit.names.values(), *unit.aliases, *offered[unit.key]):
            bearers[name_key(name)].add(unit.key)
    for unit in units:
        if shared := [name for name in unit.aliases if len(bearers[name_key(name)]) > 1]:
            raise BuildError(f"{unit.key}: another unit bears the alias {', '.join(shared)}")
        # A subdivision with no outline must fail to match, not fall to a namesake's alias.
        own = name_key(iso[unit.code].name) if unit.code in iso else ""
        elsewhere = {name_key(entry.name) for entry in iso.values()} - {own}
        kept = [
            name
            for name in offered[unit.key]
            if len(bearers[name_key(name)]) == 1 and name_key(name) not in elsewhere
        ]
        unit.aliases = sorted({*unit.aliases, *kept} - {"", *unit.names.values()})
