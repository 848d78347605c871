"""A table of several dimensions, as PC-Axis and JSON-stat files hold it."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said

MISSING = ".."
MOST_CELLS = 20_000_000
MOST_DIMENSIONS = 30


# Stricter than float(), which also takes "nan", "inf" and "1_000".
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")


@dataclass(frozen=True)
class Cube:
    """A long table in the file's order: the dimensions, their codes, and last "value"."""

    name: str
    frame: pd.DataFrame
    titles: tuple[str, ...]


@dataclass(frozen=True)
class Dimension:
    """One way in which a cube is divided, such as sex, with a label and a code for each value."""

    name: str
    labels: Sequence[str]
    codes: Sequence[str]


def damaged(place: str, fault: str) -> InputError:
    return InputError(said("cube_damaged", place=place, fault=fault))


def tidy(text: str) -> str:
    """With single spaces, and without the lone surrogates that pandas cannot store."""
    return " ".join(text.encode(errors="replace").decode().split())


def number_or_mark(text: str) -> float | str:
    text = tidy(text)
    if _NUMBER.fullmatch(text) and math.isfinite(number := float(text)):
        return number
    return text or MISSING


def count_cells(dimensions: Sequence[Dimension], place: str) -> int:
    """The size of a cube, refused before anything of that size is allocated."""
    if not 0 < len(dimensions) <= MOST_DIMENSIONS:
        raise damaged(place, said("cube_dimensions", dimensions=len(dimensions)))
    for dimension in dimensions:
        if not dimension.labels:
            raise InputError(said("cube_empty", place=place, name=dimension.name))
    cells = math.prod(len(dimension.labels) for dimension in dimensions)
    refuse_enormous(cells, place)
    return cells


def refuse_enormous(cells: int, place: str) -> None:
    if cells > MOST_CELLS:
        raise InputError(said("cube_too_large", place=place, cells=cells, most=MOST_CELLS))


def unit_titles(unit_by_measure: Mapping[str, str]) -> list[str]:
    """One title for a common unit. Units that differ each name their measure."""
    units = {measure: unit for measure, unit in unit_by_measure.items() if unit.strip()}
    if len(set(units.values())) == 1:
        return [f"Unit: {next(iter(units.values()))}"]
    return [f"Unit: {unit} ({measure})" for measure, unit in units.items()]


def distinct_names(names: Iterable[str]) -> list[str]:
    """The names, with a number after each that repeats an earlier one."""
    last_number: dict[str, int] = {}
    for name in names:
        candidate = name
        while candidate in last_number:
            last_number[name] += 1
            candidate = f"{name} {last_number[name]}".strip()
        last_number[candidate] = 1
    return list(last_number)


def build_cube(
    name: str, dimensions: Sequence[Dimension], values: NDArray[Any], titles: Iterable[str]
) -> Cube:
    """The cube of `values`, floats and marks in which the last dimension changes fastest."""
    headers, columns = [], []
    run = len(values)
    for dimension in dimensions:
        run //= len(dimension.labels)
        for header, texts in _labels_and_codes(dimension):
            headers.append(header)
            columns.append(_repeated(texts, run, len(values)))
    headers = distinct_names(["value", *headers])[1:]
    frame = pd.DataFrame(dict(zip(headers, columns, strict=True)))
    has_marks = str in set(map(type, values))
    frame["value"] = pd.Series(values, dtype=object if has_marks else float)
    return Cube(tidy(name), frame, tuple(dict.fromkeys(filter(None, map(tidy, titles)))))


def _labels_and_codes(dimension: Dimension) -> list[tuple[str, list[str]]]:
    name = tidy(dimension.name)
    labels, codes = list(map(tidy, dimension.labels)), list(map(tidy, dimension.codes))
    if codes == labels:
        return [(name, labels)]
    return [(name, labels), (f"{name} code", codes)]


def _repeated(texts: Sequence[str], run: int, length: int) -> pd.Categorical:
    """Each text `run` times, over and over. Namesakes share a category."""
    position = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    smallest_type = np.min_scalar_type(-len(position))
    once = np.array([position[text] for text in texts], dtype=smallest_type).repeat(run)
    return pd.Categorical.from_codes(np.tile(once, length // len(once)), list(position))
