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
EVENTS = ("births", "deaths", "immigration", "emigration")  # counted over some years
PROJECTED_CHANGES = ("fertility", "life_expectancy", "migration")
RATE_UNITS = ("share", "percent", "per_thousand")

# A rule is a tuple of allowed words, a type or types, a list of one rule, or a table of rules,
# where "*" stands for any key.
_TEXT = str
_LABEL = (str, int)
NUMBER, _SIGNED = (int, float), (float, int)
_NEEDED_KEYS = {
    "scenarios": ("name",),
    "schedules": ("schedule", "parameters"),
    "report.paragraphs": ("text",),
    **{f"{role}.layout": ("cells", "columns") for role in TABLES},
}
_LOCAL = said("text_by_language")
_ONE_OR_MORE = said("texts")
_ROWS, _DIAGONAL = ("origin", "destination"), ("stayers", "moves")
_ABSENT = ("zero", "suppressed", "unknown")
TABLE_RULES: dict[str, Any] = {
    "file": object,
    "source": _LOCAL,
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
        "source": _LOCAL,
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
            "name": _LOCAL,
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
            "source": _LOCAL,
        }
    ],
    "report": {
        **dict.fromkeys(("title", "organisation", "source"), _LOCAL),
        "logo": (str, Path),
        **dict.fromkeys(("colours", "palette"), _ONE_OR_MORE),
        "font": _TEXT,
        "lang": _TEXT,
        "digits": ("native", "western"),
        "solar_hijri": bool,
        "sections": [_TEXT],
        "paragraphs": [{"section": _TEXT, "text": _LOCAL}],
        "notes": [_LOCAL],
    },
}


def faults_of_scenario(entry: Mapping[str, Any], where: str) -> list[str]:
    """Keys that would do nothing, for want of the one that they go with."""
    has_projected = bool(entry.keys() & set(PROJECTED_CHANGES))
    if "change" not in entry and (entry.keys() & set(_ROWS) or not has_projected):
        keys = listed(PROJECTED_CHANGES)
        fault = said("each_needs", place=where, key="scenarios", k="change")
        return [fault + " " + said("planning_or_others", keys=keys, regions="regions")]
    if "regions" in entry and not has_projected:
        return [said("planning_regions_alone", place=where, key="regions", other="change")]
    return []


def faults_in(value: Any, rule: Any, where: str, key: str) -> list[str]:
    def wrong(expected: str) -> list[str]:
        return [said("must_be", place=where, key=key, expected=expected, given=repr(value))]

    if isinstance(rule, dict):
        if not isinstance(value, Mapping):
            return wrong(said("a_table"))
        faults: list[str] = [
            said("each_needs", place=where, key=key, k=k)
            for k in _NEEDED_KEYS.get(key, ())
            if k not in value
        ]
        faults += faults_of_scenario(value, where) if key == "scenarios" else []
        for name, inner in value.items():
            path = f"{key}.{name}".lstrip(".")
            if name in rule or "*" in rule:
                faults += faults_in(inner, rule.get(name, rule.get("*")), where, path)
            else:
                near = get_close_matches(str(name), list(rule), 1)
                hint = (
                    said("did_you_mean", near=near[0])
                    if near
                    else said("keys_here", keys=listed(rule, len(rule)))
                )
                faults.append(said("no_known_key", place=where, key=path, hint=hint))
        return faults
    if isinstance(rule, list):
        if not isinstance(value, list | tuple):
            return wrong(said("a_list"))
        return [fault for item in value for fault in faults_in(item, rule[0], where, key)]
    if isinstance(rule, str):
        holder = Mapping if rule == _LOCAL else list
        items = (
            (value.values() if isinstance(value, Mapping) else value)
            if isinstance(value, holder)
            else [value]
        )
        return [] if items and all(isinstance(item, str) for item in items) else wrong(rule)
    if isinstance(rule, tuple) and isinstance(rule[0], str):
        return (
            []
            if isinstance(value, str) and value in rule
            else wrong(either([repr(choice) for choice in rule]))
        )
    names = {
        str: said("text"),
        int: said("a_whole_number"),
        float: said("a_number"),
        bool: said("true_or_false", yes="true", no="false"),
    }
    if not isinstance(value, rule) or (isinstance(value, bool) and rule not in (bool, object)):
        return wrong(names.get(float if rule in (NUMBER, _SIGNED) else rule, names[str]))
    if rule is NUMBER and not 0 < value < 1e15:
        return wrong(said("above_zero"))
    if rule is _SIGNED and not abs(value) < 1e15:
        return wrong(said("finite"))
    return []
