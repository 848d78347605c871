"""The commented study.toml that `geodemog init` writes."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from geodemog._storage.toml import toml_key, toml_text, toml_value
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import UNMATCHED
from geodemog.joining.settings import FORMAT

_COMMENTS = {
    "encoding": "Such as utf-8, utf-16, cp1256 or cp1252.",
    "separator": "What separates the cells.",
    "decimal": 'The decimal mark: "." or ",".',
    "scale": "What one unit in the file stands for, such as 1000.",
    "marks": 'What a mark among the counts stands for: "zero", "missing" or "suppressed".',
    "diagonal": 'What the diagonal holds: "stayers", or "moves" within a region.',
    "absent": 'A pair that is not listed is "zero", "suppressed" or "unknown".',
    "kind": 'What is counted: "moves", "transitions" (residence some years ago) or "lifetime".',
    "interval": "The years that the flows of each date cover.",
    "dates": "The day of each count, for exact rates of growth.",
    "unit": 'What the rates are in: "share", "percent" or "per_thousand".',
    "dash": 'A dash in a cell is "zero" or "missing".',
    "period": "The period or year, if the file does not give it.",
    "source": "The credit printed under figures.",
    "key": "The column of the boundary file that gives each region's code.",
    "name": "The column that gives its name.",
}
_EXAMPLES = {
    "marks": {"N": "suppressed"},
    "dash": "zero",
    "period": "2016",
    "source": "Statistics office, census 2016",
}
_EXAMPLES_BY_ROLE: dict[str, dict[str, Any]] = {
    "flows": {"diagonal": "stayers", "kind": "transitions", "interval": 5},
    "population": {"dates": ["2006-11-21", "2017-04-18"]},
    "age_rates": {"unit": "percent"},
}
_STYLE = {
    "colours": '["#00594c", "#b5482a"]  # The main colour, and one for losses.',
    "font": '"Arial"  # A family that is installed.',
}
# A layout, and the keys that guide the finding of one. Writing a layout out replaces them all.
IN_THE_LAYOUT = ("sheet", "cells", "rows", "columns", "select", "add", "layout")
_ABOUT_LAYOUTS = """\
# Where the table lies. Rows with no role hold the records; columns with none are not used.
# Roles: origin, destination, region, period, sex, age, count, add, choose, attribute, ignore.
# Remove the layout to have one found again, as when the file has changed."""


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()


def _found(role: str, inputs: Inputs) -> dict[str, Any]:
    """The choices that reading made, as settings."""
    if role == "boundaries":
        choices = inputs.geography.choices if inputs.geography else {}
        return {key: choices[key] for key in ("division", "key", "name", "layer") if key in choices}
    description = inputs.descriptions[role]
    source = description.source
    found: dict[str, Any] = {
        "encoding": description.encoding,
        "separator": description.separator,
        "decimal": source.decimal,
        "scale": source.scale,
        "marks": source.marks,
    }
    if role == "flows" and inputs.flows:
        found |= {"absent": inputs.flows.absent, **asdict(inputs.counting)}
    return {key: value for key, value in found.items() if value}


def _input_lines(role: str, inputs: Inputs, folder: Path) -> Iterator[str]:
    """One input's table: what was given or found, examples as comments, and its layouts."""
    given = {
        k: v for k, v in inputs.settings.inputs[role].items() if k not in (*IN_THE_LAYOUT, "marks")
    }
    options = (
        {k: given[k] for k in ("file", "country") if k in given} | _found(role, inputs) | given
    )
    if "file" in options:
        options["file"] = _relative(options["file"], folder)
    examples: dict[str, Any] = {} if role == "boundaries" else dict(_EXAMPLES)
    examples |= _EXAMPLES_BY_ROLE.get(role, {})
    yield from ("", f"[{role}]")
    for key, value in (options | {k: v for k, v in examples.items() if k not in options}).items():
        comment = f"  # {_COMMENTS[key]}" if key in _COMMENTS else ""
        yield f"{'' if key in options else '# '}{key} = {toml_value(value)}{comment}"
    if role == "boundaries":
        return
    for at, layout in enumerate(inputs.descriptions[role].source.layout):
        yield ""
        if at == 0:
            yield _ABOUT_LAYOUTS
        yield f"[[{role}.layout]]"
        yield from _layout_lines(layout.stored())


def _layout_lines(stored: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """A line for each role, so that each is easily changed."""
    for key, value in stored.items():
        if isinstance(value, Mapping):
            yield from _layout_lines(value, f"{prefix}{toml_key(key)}.")
        else:
            yield f"{prefix}{toml_key(key)} = {toml_value(value)}"


def _name_lines(inputs: Inputs) -> Iterator[str]:
    yield "# A label and its region's code, or one of total, abroad, unknown, elsewhere, ignore."
    yield "[names]"
    for label, code in inputs.settings.names.items():
        yield f"{toml_text(label)} = {toml_text(code)}"
    unmatched = {
        label: join.suggestions.get(label, "ignore")
        for join in inputs.joins.values()
        for label in join.labelled(UNMATCHED)
    }
    for label, code in unmatched.items():
        yield f"# {toml_text(label)} = {toml_text(code)}  # unmatched: check"


def study_toml(inputs: Inputs, folder: Path) -> str:
    """The text of a study.toml that repeats these inputs, to be stored in `folder`."""
    settings = inputs.settings
    lines = [
        "# A geodemog study. Run it with: geodemog report study.toml -o report.html",
        "# Files are found from this file's folder. Remove a leading # to use a line.",
        f"format = {FORMAT}",
    ]
    examples = {"period": "2016", "sex": "female", "drop_unmatched": True, "group_by": "zone"}
    examples["estimate_flows"] = True
    for key, example in examples.items():
        value = getattr(settings, key)
        lines.append(
            f"{key} = {toml_value(value)}" if value else f"# {key} = {toml_value(example)}"
        )
    ages = toml_value(list(settings.school_ages or ("6-11", "12-17")))
    lines.append(f"{'' if settings.school_ages else '# '}school_ages = {ages}")
    for role in settings.inputs:
        lines += _input_lines(role, inputs, folder)
    lines += ["", *_name_lines(inputs)]
    lines += ["", "# Regions that split or merged between dates, as constant units.", "[merge]"]
    lines += [f"{toml_text(u)} = {toml_value(p)}" for u, p in settings.merge.items()] or [
        '# "Tehran" = ["Tehran", "Alborz"]'
    ]
    for name in ("scenarios", "schedules"):
        for entry in getattr(settings, name):
            lines += ["", f"[[{name}]]", *(f"{k} = {toml_value(v)}" for k, v in entry.items())]
    lines += ["", "[report]"]
    lines += [
        f"{k} = {toml_value(_relative(v, folder) if isinstance(v, Path) else v)}"
        for k, v in settings.report.items()
    ] or ['# title = "Internal migration"']
    lines += [f"# {key} = {rest}" for key, rest in _STYLE.items() if key not in settings.report]
    return "\n".join(lines) + "\n"
