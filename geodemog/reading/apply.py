"""Apply layouts to grids. Nothing is guessed here."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog.reading.grid import Grid
from geodemog.reading.labels import Labels
from geodemog.reading.layout import (
    AXES,
    DIMENSIONS,
    IGNORE,
    MEASURE,
    PERIOD,
    Layout,
)
from geodemog.reading.places import PlaceRegister
from geodemog.reading.records import EXTRA, Records
from geodemog.reading.source import Source
from geodemog.reading.unpivot import Piece, Unpivot


def apply(grids: Sequence[Grid], source: Source) -> Records:
    """The records that `source.layout` describes."""
    register = PlaceRegister()
    pieces = [
        Unpivot(grid, layout, source, register).piece()
        for layout in source.layout
        for grid in grids_of(layout, grids, source)
    ]
    pieces = [piece for piece in pieces if len(piece.provenance)]
    if not pieces:
        raise InputError(said("no_numbers", file=source.name))
    starts = tuple(accumulate((len(piece.provenance) for piece in pieces), initial=0))
    labels = {name: _stacked_labels(pieces, name) for name in _names(p.labels for p in pieces)}
    numbers = {name: _stacked_numbers(pieces, name) for name in _names(p.numbers for p in pieces)}
    origins = tuple(piece.provenance for piece in pieces)
    axes = tuple(axis for axis in AXES if axis in labels)
    records = Records(source, pd.DataFrame(), axes, {}, origins, starts)
    has_cohorts = any(name.removeprefix(EXTRA) in vocab.BESIDE["cohort"] for name in numbers)
    labels |= register.with_namesakes_apart(labels, has_cohorts, records)
    labels = {name: run for name, run in labels.items() if not name.startswith("code of ")}
    frame = pd.DataFrame(
        {name: run.categorical() for name, run in labels.items()} | numbers, copy=False
    )
    for name in (name for name in (*axes, *DIMENSIONS, MEASURE) if name in labels):
        if IGNORE in labels[name].texts:
            frame = frame[frame[name] != IGNORE]
    if len(frame) < starts[-1]:
        categorical = frame.select_dtypes("category").items()
        frame = frame.assign(**{name: c.cat.remove_unused_categories() for name, c in categorical})
    return Records(source, frame, axes, register.places(), origins, starts)


def grids_of(layout: Layout, grids: Sequence[Grid], source: Source) -> list[Grid]:
    """The sheets that a layout is for. Raises InputError if the file lacks one."""
    found = [grid for grid in grids if not layout.sheets or grid.name in layout.sheets]
    if len(found) < len(layout.sheets):
        raise InputError(
            said(
                "layout_sheet_missing",
                file=source.name,
                missing=listed(map(repr, layout.sheets)),
                sheets=listed(repr(grid.name) for grid in grids),
            )
        )
    return found


def _names(mappings: Iterator[dict[str, Labels] | dict[str, NDArray[np.generic]]]) -> list[str]:
    return list(dict.fromkeys(name for mapping in mappings for name in mapping))


def _stacked_labels(pieces: list[Piece], name: str) -> Labels:
    """One label of all the pieces. A piece that gives no sex or age is for all of them."""
    unsaid = ALL if name in DIMENSIONS and name != PERIOD else ""
    return Labels.stacked(
        [p.labels.get(name) or Labels.constant(unsaid, len(p.provenance)) for p in pieces]
    )


def _stacked_numbers(pieces: list[Piece], name: str) -> NDArray[np.generic]:
    if len(pieces) == 1:
        return pieces[0].numbers[name]
    return np.concatenate([p.numbers.get(name, np.full(len(p.provenance), np.nan)) for p in pieces])
