"""The commented study.toml that `geodemog init` writes."""

import os
from pathlib import Path
from typing import Any

from geodemog.study.inputs import Inputs
from geodemog.study.labels import UNMATCHED
from geodemog.study.settings import FORMAT
from geodemog.study.unmatched import likely_code, toml_text

_COMMENTS = {
    "sheet": "The sheet to read, or a list of sheets that differ by year or sex.",
    "encoding": "Such as utf-8, utf-16, cp1256 or cp1252.",
    "separator": "What separates the cells.",
    "decimal": 'The decimal mark: "." or ",".',
    "scale": "What one unit in the file stands for, such as 1000.",
    "rows": 'What the rows of a matrix are: "origin" or "destination".',
    "diagonal": 'What the diagonal holds: "stayers", or "moves" within a region.',
    "absent": 'A pair that is not listed is "zero", "suppressed" or "unknown".',
    "dash": 'A dash in a cell is "zero" or "missing".',
    "cells": "The range to read, headers included, if the sheet holds more than the table.",
    "period": "The period or year, if the file does not give it.",
    "source": "The credit printed under figures.",
    "key": "The column of the boundary file that gives each region's code.",
    "name": "The column that gives its name.",
}
_EXAMPLES = {
    "dash": "zero",
    "cells": "A4:K40",
    "period": "2016",
    "source": "Statistics office, census 2016",
}


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_text(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return toml_text(value) if isinstance(value, str) else str(value)


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _found(role: str, inputs: Inputs) -> dict[str, Any]:
    """The choices that reading made, as settings."""
    if role == "boundaries":
        choices = inputs.geography.choices if inputs.geography else {}
        return {key: choices[key] for key in ("key", "name", "layer") if key in choices}
    choices = inputs.joins[role].records.account.choices if role in inputs.joins else {}
    found: dict[str, Any] = {
        k: choices[k]
        for k in ("sheet", "encoding", "separator", "decimal", "scale", "rows")
        if k in choices
    }
    if len(found.get("sheet", "")) == 1:
        found["sheet"] = found["sheet"][0]
    if columns := {
        k: v
        for k, v in choices.get("columns", {}).items()
        if v and choices.get("layout") != "matrix" and not v.startswith("(")
    }:
        found["columns"] = columns
    return found | ({"absent": inputs.flows.absent} if role == "flows" and inputs.flows else {})


def study_toml(inputs: Inputs, folder: Path) -> str:
    settings = inputs.settings
    lines = [
        "# A geodemog study. Run it with: geodemog report study.toml -o report.html",
        "# Files are found from this file's folder. Remove a leading # to use a line.",
        f"format = {FORMAT}",
    ]
    for key, example in (
        ("period", "2016"),
        ("sex", "female"),
        ("drop_unmatched", True),
        ("group_by", "zone"),
    ):
        value = getattr(settings, key)
        lines.append(f"{key} = {_toml(value)}" if value else f"# {key} = {_toml(example)}")
    for role, given in settings.inputs.items():
        options: dict[str, Any] = {
            **{k: given[k] for k in ("file", "country") if k in given},
            **_found(role, inputs),
            **given,
        }
        if "file" in options:
            options["file"] = _relative(options["file"], folder)
        lines += ["", f"[{role}]"]
        examples = {} if role == "boundaries" else dict(_EXAMPLES)
        examples |= {"rows": "origin", "diagonal": "stayers"} if role == "flows" else {}
        for key, value in (
            options | {k: v for k, v in examples.items() if k not in options}
        ).items():
            comment = f"  # {_COMMENTS[key]}" if key in _COMMENTS else ""
            lines.append(f"{'' if key in options else '# '}{key} = {_toml(value)}{comment}")
    lines += [
        "",
        "# A label and its region's code, or one of total, abroad, unknown, elsewhere, ignore.",
        "[names]",
    ]
    lines += [f"{toml_text(label)} = {toml_text(code)}" for label, code in settings.names.items()]
    for label in dict.fromkeys(
        x for join in inputs.joins.values() for x in join.labelled(UNMATCHED)
    ):
        code = likely_code(label, inputs.joiner.gazetteer) if inputs.joiner else None
        lines.append(f"# {toml_text(label)} = {toml_text(code or 'ignore')}  # unmatched: check")
    lines += ["", "# Regions that split or merged between dates, as constant units.", "[merge]"]
    lines += [f"{toml_text(u)} = {_toml(p)}" for u, p in settings.merge.items()] or [
        '# "Tehran" = ["Tehran", "Alborz"]'
    ]
    for name in ("scenarios", "schedules"):
        for entry in getattr(settings, name):
            lines += ["", f"[[{name}]]", *(f"{k} = {_toml(v)}" for k, v in entry.items())]
    lines += ["", "[report]"]
    lines += [
        f"{k} = {_toml(_relative(v, folder) if isinstance(v, Path) else v)}"
        for k, v in settings.report.items()
    ] or ['# title = "Internal migration"']
    return "\n".join(lines) + "\n"
