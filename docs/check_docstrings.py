"""Fail unless help() explains every public argument, field and option. `make lint` runs this.

numpydoc's validator does most of it. It cannot tell which names are public, and knows nothing of
a dataclass's fields, of default values or of the catalogue's options.
"""

import ast
import dataclasses
import inspect
import sys
import tomllib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from numpydoc.docscrape import NumpyDocString, Parameter
from numpydoc.validate import validate

import geodemog
from geodemog.figures.entries import FIGURES
from geodemog.study.tables import TABLES

MODULES = (geodemog, geodemog.population, geodemog.migration, geodemog.models)
CATALOGUES = {"geodemog.Study.table": TABLES, "geodemog.Study.figure": FIGURES}
_PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
_NOT_CHECKED = set(_PROJECT["tool"]["numpydoc_validation"]["checks"]) - {"all"}


def public_names(module: Any) -> Iterator[tuple[str, Any]]:
    """The functions and classes in `__all__`, and the classes' methods and properties."""
    for name in module.__all__:
        path, thing = f"{module.__name__}.{name}", getattr(module, name)
        if callable(thing):
            yield path, thing
        for member, value in inspect.getmembers(thing) if inspect.isclass(thing) else ():
            is_code = inspect.isfunction(value) or inspect.ismethod(value)
            if member[0] != "_" and (is_code or isinstance(value, property | cached_property)):
                yield f"{path}.{member}", value


def faults_of(path: str, thing: Any) -> Iterator[str]:
    skipped = set(_NOT_CHECKED)
    if inspect.isclass(thing):
        skipped.add("PR01")  # users never call our classes, so constructors are not public
    if path in CATALOGUES:
        skipped.add("PR02")  # numpydoc takes the options for arguments that the signature lacks
    yield from (f"{code} {text}" for code, text in validate(path)["errors"] if code not in skipped)
    doc = NumpyDocString(inspect.getdoc(thing) or "")
    if dataclasses.is_dataclass(thing):
        fields = {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"}
        yield from _mismatches(fields, doc, "Attributes")
    if path in CATALOGUES:
        options = {option for entry in CATALOGUES[path] for option in entry.options}
        yield from _mismatches(options, doc, "Other Parameters")
        arguments = set(inspect.signature(thing).parameters) - {"self"}
        yield from _mismatches(arguments, doc, "Parameters")
    if inspect.isfunction(thing):
        yield from _wrong_defaults(thing, doc)
        if doc["Parameters"] and not doc["Raises"]:
            yield "No Raises section says which arguments are refused"


def _by_name(entries: list[Parameter]) -> dict[str, Parameter]:
    return {name.strip(" *"): entry for entry in entries for name in entry.name.split(",")}


def _mismatches(names: set[str], doc: NumpyDocString, section: str) -> Iterator[str]:
    documented = {name for name, entry in _by_name(doc[section]).items() if entry.desc}
    yield from (f"{name} is not described under {section}" for name in sorted(names - documented))
    yield from (f"{name} is under {section}, but is gone" for name in sorted(documented - names))


def _wrong_defaults(function: Any, doc: NumpyDocString) -> Iterator[str]:
    parameters = inspect.signature(function).parameters
    for name, entry in _by_name(doc["Parameters"]).items():
        if (
            name not in parameters
            or (default := parameters[name].default) is inspect.Signature.empty
        ):
            continue
        if default is None or default == ():
            if not entry.type.endswith("optional"):
                yield f'The type of {name} should end with "optional"'
        elif not _states(entry.type.partition(", default ")[2], default):
            yield f'The type of {name} should end with ", default {default!r}"'


def _states(text: str, default: object) -> bool:
    try:
        return bool(ast.literal_eval(text) == default)
    except (SyntaxError, ValueError):
        return bool(text)  # in words, or as a fraction


if __name__ == "__main__":
    names = [pair for module in MODULES for pair in public_names(module)]
    faults = [f"{path}: {fault}" for path, thing in names for fault in faults_of(path, thing)]
    print(*faults, f"{len(names)} public docstrings, {len(faults)} faults", sep="\n")
    sys.exit(bool(faults))
