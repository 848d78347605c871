"""JSON-stat 1.0 and 2.0, which Eurostat and the offices that run PxWeb publish.

Parsed here because pyjstat, last released in 2023, fetches URLs and drops the marks.
"""

import json
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog.reading.load.cubes import (
    MISSING,
    Cube,
    Dimension,
    build_cube,
    count_cells,
    damaged,
    distinct_names,
    number_or_mark,
    refuse_enormous,
    tidy,
    unit_titles,
)

_Object = dict[str, Any]


def read_jsonstat(text: str, file_name: str) -> list[Cube]:
    """A cube for each dataset that the file holds. Links to others are never followed."""
    document = _parse(text, file_name)
    found = list(_datasets(document))
    if not found:
        raise _no_dataset(document, file_name)
    names = distinct_names(tidy(name) for name, _ in found)
    described = []
    total_cells = 0
    for name, (_, dataset) in zip(names, found, strict=True):
        place = said("at_dataset", file=file_name, name=name) if len(found) > 1 else file_name
        dimensions = _dimensions(dataset, place)
        cells = count_cells(dimensions, place)
        total_cells += cells
        described.append((name, dataset, dimensions, cells, place))
    refuse_enormous(total_cells, file_name)
    return [
        build_cube(name, dimensions, _values(dataset, cells, place), _titles(dataset))
        for name, dataset, dimensions, cells, place in described
    ]


def _parse(text: str, file_name: str) -> object:
    try:
        return json.loads(text.lstrip("\ufeff"), strict=False)
    except json.JSONDecodeError as error:
        place = said("at_line_and_column", file=file_name, line=error.lineno, column=error.colno)
        raise damaged(place, said("json_damaged", error=error.msg)) from error
    except (RecursionError, ValueError) as error:
        raise damaged(file_name, said("json_too_deep")) from error


def _object(node: object, *path: str) -> _Object:
    """The object at the end of a path of keys; empty where anything else is found."""
    for key in path:
        node = node.get(key) if isinstance(node, dict) else None
    return node if isinstance(node, dict) else {}


def _text(node: object) -> str:
    """Some offices write years and codes as numbers."""
    return str(node) if type(node) in (str, int, float) else ""


def _is_dataset(node: object) -> bool:
    return "value" in _object(node) and bool(_object(node, "dimension"))


def _datasets(document: object) -> Iterator[tuple[str, _Object]]:
    """Each dataset with its name: the document, a collection's items or a bundle's members."""
    pending = [document]
    while pending:
        node = _object(pending.pop())
        items = _object(node, "link").get("item")
        if _is_dataset(node):
            yield _text(node.get("label")), node
        elif isinstance(items, list):
            pending.extend(reversed(items))
        else:
            yield from ((name, member) for name, member in node.items() if _is_dataset(member))


def _no_dataset(document: object, file_name: str) -> InputError:
    kind = _object(document).get("class")
    if kind in ("collection", "dataset", "dimension"):
        return InputError(said("json_without_figures", file=file_name, kind=kind))
    return InputError(said("json_not_stat", file=file_name, first='"dimension"', second='"value"'))


def _dimensions(dataset: _Object, place: str) -> list[Dimension]:
    """A dataset's dimensions in the order of its values, checked against "size"."""
    # Version 1.0 keeps "id" and "size" inside "dimension".
    layout = dataset if isinstance(dataset.get("id"), list) else dataset["dimension"]
    ids, sizes = layout.get("id"), layout.get("size")
    if not isinstance(ids, list) or len(set(map(_text, ids))) != len(ids):
        raise damaged(place, said("json_ids", field='"id"'))
    dimensions = [_dimension(dataset, _text(each), place) for each in ids]
    counts = [len(dimension.labels) for dimension in dimensions]
    if isinstance(sizes, list) and _above_one(sizes) != _above_one(counts):
        raise damaged(
            place,
            said(
                "json_sizes", sizes=listed(map(_text, sizes)), counts=listed(counts), field='"size"'
            ),
        )
    return dimensions


def _above_one(sizes: list[Any]) -> list[str]:
    """Dimensions of one value move no cell, and some offices leave them out of "size"."""
    return [text for size in sizes if (text := _text(size).removesuffix(".0")) != "1"]


def _dimension(dataset: _Object, identifier: str, place: str) -> Dimension:
    dimension = _object(dataset, "dimension", identifier)
    place = said("at_dimension", place=place, identifier=identifier)
    if not _object(dimension, "category"):
        raise damaged(place, said("json_no_categories"))
    codes = _codes(dimension["category"], place)
    label_by_code = _object(dimension, "category", "label")
    labels = [_text(label_by_code.get(code)) or code for code in codes]
    return Dimension(_text(dimension.get("label")).strip() or identifier, labels, codes)


def _codes(category: _Object, place: str) -> list[str]:
    """The codes of a dimension, in order. "index" may be a list, an object, or absent."""
    index = category.get("index")
    if isinstance(index, list):
        return [_text(code) for code in index]
    if not isinstance(index, dict):
        return list(_object(category, "label"))
    code_at = {_text(position): code for code, position in index.items()}
    positions = [str(position) for position in range(len(index))]
    if code_at.keys() != set(positions):
        raise damaged(place, said("json_index", last=len(index) - 1, field='"index"'))
    return [code_at[position] for position in positions]


def _values(dataset: _Object, cells: int, place: str) -> NDArray[np.object_]:
    given = dataset["value"]
    if not isinstance(given, list | dict):
        raise damaged(place, said("json_no_list", field='"value"'))
    if isinstance(given, list) and len(given) != cells:
        raise damaged(place, said("json_length", found=len(given), cells=cells, field='"value"'))
    values = _marks(dataset.get("status"), cells, place)
    for position, cell in _by_position(given, cells, f'{place}, "value"'):
        if cell is not None:
            values[position] = _value(cell, position, place)
    return values


def _marks(status: object, cells: int, place: str) -> NDArray[np.object_]:
    """What stands in each cell that turns out to have no value."""
    if isinstance(status, list) and len(status) == 1:
        status = status[0]
    if isinstance(status, list) and len(status) not in (0, cells):
        raise damaged(place, said("json_length", found=len(status), cells=cells, field='"status"'))
    marks = np.empty(cells, dtype=object)
    marks.fill(_mark(status))
    if isinstance(status, list | dict):
        for position, flag in _by_position(status, cells, f'{place}, "status"'):
            marks[position] = _mark(flag)
    return marks


def _mark(status: object) -> str:
    """A status such as "1" would be taken for a figure, so it only says "missing"."""
    mark = number_or_mark(status) if isinstance(status, str) else MISSING
    return mark if isinstance(mark, str) else MISSING


def _by_position(
    given: list[Any] | _Object, cells: int, place: str
) -> Iterator[tuple[int, object]]:
    if isinstance(given, list):
        yield from enumerate(given)
        return
    for key, cell in given.items():
        if not (key.isdecimal() and len(key) < 20 and int(key) < cells):
            raise damaged(place, said("json_position", key=key[:40], cells=cells))
        yield int(key), cell


def _value(cell: object, position: int, place: str) -> float | str:
    if isinstance(cell, str):
        return number_or_mark(cell)
    if (type(cell) is int or type(cell) is float) and abs(cell) <= sys.float_info.max:
        return float(cell)
    if isinstance(cell, float) and math.isnan(cell):
        return MISSING
    raise damaged(place, said("json_cell", position=position, field='"value"'))


def _titles(dataset: _Object) -> Iterator[str]:
    yield _text(dataset.get("label"))
    yield _text(_object(dataset, "extension", "px").get("contents"))
    # Only a metric dimension has units, and many files do not say which has that role.
    for dimension in dataset["dimension"].values():
        yield from unit_titles(_units(_object(dimension, "category")))
    for dimension in dataset["dimension"].values():
        yield from map(_text, _object(dimension, "extension", "refperiod").values())


def _units(category: _Object) -> dict[str, str]:
    labels = _object(category, "label")
    return {
        _text(labels.get(code)) or code: _text(unit) or _unit_name(_object(unit))
        for code, unit in _object(category, "unit").items()
    }


def _unit_name(unit: _Object) -> str:
    if label := _text(unit.get("label")):
        return label
    base = _text(unit.get("base")) or _text(unit.get("symbol"))
    power = unit.get("multiplier", unit.get("mult"))
    return f"{10**power:,} {base}" if type(power) is int and 0 < power <= 12 else base
