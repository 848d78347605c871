"""What a study.toml may hold, and the faults of one that does not."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from geodemog._feedback.said import either, listed, said
from geodemog.joining.counting import KINDS
from geodemog.reading.layout import AXES, DIMENSIONS

TABLES = (
    "flows",
    "population",
    "distances",
    "attributes",
    "migrants",
    "durations",
    "births",
    "deaths",
    "life_table",
    "immigration",
    "emigration",
    "national_projection",
    "age_rates",
)
PAIR_TABLES = ("flows", "distances")  # by origin and destination
EVENTS = ("births", "deaths", "immigration", "emigration")  # counted over some years
PROJECTED_CHANGES = ("fertility", "life_expectancy", "migration")
RATE_UNITS = ("share", "percent", "per_thousand")

# A rule is a tuple of allowed words, a type or types, a list of one rule, or a table of rules,
# where "*" stands for any key. Two rules are the words that an error uses for them: _BY_LANGUAGE
# and _ONE_OR_MORE.
_TEXT = str
_LABEL = (str, int)
# NUMBER must be above zero. The two are told apart by identity.
NUMBER, _SIGNED = (int, float), (float, int)
_NEEDED_KEYS = {
    "scenarios": ("name",),
    "schedules": ("schedule", "parameters"),
    "report.paragraphs": ("text",),
    **{f"{role}.layout": ("cells", "columns") for role in TABLES},
}
_BY_LANGUAGE = said("text_by_language")
_ONE_OR_MORE = said("texts")
_ROWS, _DIAGONAL = ("origin", "destination"), ("stayers", "moves")
_ABSENT = ("zero", "suppressed", "unknown")
TABLE_RULES: dict[str, Any] = {
    "file": object,
    "source": _BY_LANGUAGE,
    "sheet": _ONE_OR_MORE,
    "cells": _TEXT,
    "encoding": _TEXT,
    "separator": (",", ";", "\t", "|", " ", ":", "،", "؛"),
    "decimal": (".", ","),
    "dash": ("zero", "missing"),
    "scale": NUMBER,
    "period": _LABEL,
    "columns": dict.fromkeys(
        ("region", "origin", "destination", "value", "period", "sex", "age"), _ONE_OR_MORE
    ),
    "select": {"*": _ONE_OR_MORE},
    "add": _ONE_OR_MORE,
    "marks": {"*": _ONE_OR_MORE},
    "read_as": {"*": _TEXT},
    "layout": [
        {
            **dict.fromkeys(("cells", "sheet_name", "file_name", "fill_down"), _TEXT),
            **dict.fromkeys(("sheets", "remove"), _ONE_OR_MORE),
            **{key: {"*": _TEXT} for key in ("rows", "columns")},
            "fixed": dict.fromkeys((*AXES, *DIMENSIONS), _LABEL),
            "keep": {"*": _ONE_OR_MORE},
            "read_as": {part: {"*": _TEXT} for part in (*AXES, *DIMENSIONS)},
        }
    ],
}
FLOW_RULES = {
    "rows": _ROWS,
    "diagonal": _DIAGONAL,
    "absent": _ABSENT,
    "kind": KINDS,
    "interval": NUMBER,
}
_MARGIN_RULES = {
    "columns": {**TABLE_RULES["columns"], "margin": _ONE_OR_MORE},
    "confidence": object,
    "layout": [
        {**TABLE_RULES["layout"][0], "margin_rows": {"*": _ONE_OR_MORE}, "confidence": object}
    ],
}
RULES: dict[str, Any] = {
    "format": int,
    **dict.fromkeys(TABLES, TABLE_RULES),
    "flows": {**TABLE_RULES, **FLOW_RULES, **_MARGIN_RULES, "projected": bool},
    "population": {**TABLE_RULES, "dates": _ONE_OR_MORE},
    **{role: {**TABLE_RULES, "years": NUMBER} for role in EVENTS},
    "age_rates": {**TABLE_RULES, "unit": RATE_UNITS},
    "boundaries": {
        "file": object,
        "source": _BY_LANGUAGE,
        "division": _LABEL,
        **dict.fromkeys(("country", "key", "name", "layer", "crs", "encoding"), _TEXT),
    },
    **FLOW_RULES,
    "period": _LABEL,
    "sex": _TEXT,
    "drop_unmatched": bool,
    "names": {"*": _LABEL},
    "merge": {"*": [_LABEL]},
    "division": _LABEL,
    "group_by": _TEXT,
    "estimate_flows": object,  # true, false or a method, which the study knows
    "scenarios": [
        {
            "name": _BY_LANGUAGE,
            **dict.fromkeys(("origin", "destination", "regions"), _ONE_OR_MORE),
            **dict.fromkeys(("change", *PROJECTED_CHANGES), _SIGNED),
        }
    ],
    "school_ages": _ONE_OR_MORE,
    "schedules": [
        {
            "schedule": _TEXT,
            "sex": ("all", "male", "female"),
            "position": ("midpoint", "lower"),
            "parameters": {"*": _SIGNED},
            "source": _BY_LANGUAGE,
        }
    ],
    "report": {
        **dict.fromkeys(("title", "organisation", "source"), _BY_LANGUAGE),
        "logo": (str, Path),
        **dict.fromkeys(("colours", "palette"), _ONE_OR_MORE),
        "font": _TEXT,
        "lang": _TEXT,
        "digits": ("native", "western"),
        "solar_hijri": bool,
        "sections": [_TEXT],
        "paragraphs": [{"section": _TEXT, "text": _BY_LANGUAGE}],
        "notes": [_BY_LANGUAGE],
    },
}


def faults_of_scenario(entry: Mapping[str, Any], where: str) -> list[str]:
    """The faults of a scenario whose keys would do nothing without one that it lacks."""
    has_projected = bool(entry.keys() & set(PROJECTED_CHANGES))
    if "change" not in entry and (entry.keys() & set(_ROWS) or not has_projected):
        keys = listed(PROJECTED_CHANGES)
        fault = said("each_needs", place=where, key="scenarios", k="change")
        return [fault + " " + said("planning_or_others", keys=keys, regions="regions")]
    if "regions" in entry and not has_projected:
        return [said("planning_regions_alone", place=where, key="regions", other="change")]
    return []


def faults_in(value: Any, rule: Any, where: str, key: str) -> list[str]:
    """The ways in which a value breaks its rule. `where` names the file, and `key` the value."""
    if isinstance(rule, dict) and isinstance(value, Mapping):
        return _faults_in_table(value, rule, where, key)
    if isinstance(rule, list) and isinstance(value, list | tuple):
        return [fault for item in value for fault in faults_in(item, rule[0], where, key)]
    if expected := _expected_instead(value, rule):
        return [said("must_be", place=where, key=key, expected=expected, given=repr(value))]
    return []


def _faults_in_table(
    table: Mapping[str, Any], rule: dict[str, Any], where: str, key: str
) -> list[str]:
    """The keys that a table lacks or should not have, and the faults of its values."""
    faults: list[str] = [
        said("each_needs", place=where, key=key, k=needed)
        for needed in _NEEDED_KEYS.get(key, ())
        if needed not in table
    ]
    if key == "scenarios":
        faults += faults_of_scenario(table, where)
    for name, value in table.items():
        path = f"{key}.{name}".lstrip(".")
        if name in rule or "*" in rule:
            faults += faults_in(value, rule.get(name, rule.get("*")), where, path)
            continue
        if near := get_close_matches(str(name), list(rule), 1):
            hint = said("did_you_mean", near=near[0])
        else:
            hint = said("keys_here", keys=listed(rule, len(rule)))
        faults.append(said("no_known_key", place=where, key=path, hint=hint))
    return faults


def _expected_instead(value: Any, rule: Any) -> str | None:
    """In words, what a value should have been; None if it is right."""
    if isinstance(rule, dict):
        return said("a_table")
    if isinstance(rule, list):
        return said("a_list")
    if isinstance(rule, str):
        return None if _is_texts(value, rule) else rule
    if isinstance(rule, tuple) and isinstance(rule[0], str):
        is_allowed = isinstance(value, str) and value in rule
        return None if is_allowed else either([repr(choice) for choice in rule])
    # To Python, true is also the whole number 1.
    if not isinstance(value, rule) or (isinstance(value, bool) and rule not in (bool, object)):
        return _name_of_type(rule)
    if rule is NUMBER and not 0 < value < 1e15:
        return said("above_zero")
    if rule is _SIGNED and not abs(value) < 1e15:
        return said("finite")
    return None


def _is_texts(value: Any, rule: str) -> bool:
    """Whether a value is a text, or several: in a table by language, or in a list."""
    if rule == _BY_LANGUAGE and isinstance(value, Mapping):
        items = list(value.values())
    elif rule == _ONE_OR_MORE and isinstance(value, list):
        items = value
    else:
        items = [value]
    return bool(items) and all(isinstance(item, str) for item in items)


def _name_of_type(rule: Any) -> str:
    if rule in (NUMBER, _SIGNED):
        return said("a_number")
    if rule is int:
        return said("a_whole_number")
    if rule is bool:
        return said("true_or_false", yes="true", no="false")
    return said("text")
