"""Tell tables of rates and shares from tables of counts."""

import numpy as np

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import listed
from geodemog._feedback.said import said
from geodemog.reading.layout import COUNT
from geodemog.reading.propose.draft import Draft
from geodemog.reading.questions import Answer, DoubtError, doubt

_ANY_COUNT = vocab.COUNT | vocab.POPULATION | vocab.MIGRANTS | vocab.BIRTHS | vocab.DEATHS
_LINES = {"rows": said("its_rows"), "columns": said("its_columns"), "cells": said("its_cells")}


def is_in_per_cent(draft: Draft) -> bool:
    """Whether a table is said to be in per cent, and its figures bear that out."""
    texts = [*draft.titles[-1:], *draft.spans, draft.grid.sheet]
    return any(map(vocab.says_per_cent, texts)) and not any(
        (line.figures > 100.5).any() for line in draft.lines_that(COUNT)
    )


def _unless_counts(draft: Draft, text: str) -> DoubtError:
    return doubt(
        draft.source,
        said("not_counts", place=draft.where, text=text),
        [Answer("scale", 1)],
    )


def refuse_shares(draft: Draft) -> None:
    """Ask, if a matrix's rows, columns or cells add up to 100 or to 1."""
    lines = draft.lines_that(COUNT)
    if min(len(lines), draft.in_use.sum()) < 3 or np.nansum(lines[0].figures) > 1e4:
        return
    cells = np.array([line.figures for line in lines])
    texts = [*draft.titles, *draft.spans, *(line.full_title for line in draft.label_lines)]
    is_said = any(map(vocab.says_per_cent, texts))
    if not is_said and not (np.nan_to_num(cells) % 1).any():
        return
    sums = {"rows": np.nansum(cells, axis=0), "columns": np.nansum(cells, axis=1)}
    if is_said:
        sums["cells"] = np.nansum(cells).reshape(1)
    # Printed totals double a line, and make the whole four times as large.
    wholes = np.array([1, 2, 100, 200, 400] if is_said else [1, 2, 100, 200])
    found = [
        name
        for name, line in sums.items()
        if np.isclose(line[:, None], wholes, rtol=0.02).mean(axis=0).max() >= 0.75
    ]
    if found:
        raise _unless_counts(draft, said("shares", lines=listed(_LINES[name] for name in found)))


def refuse_rates(draft: Draft, heads: set[str]) -> None:
    """Ask, if small figures stand under a title of rates or shares, and no header of counts."""
    texts = [*draft.titles, *draft.spans]
    titles = [text for text in texts if vocab.DERIVED.found_in(text) or vocab.says_per_cent(text)]
    if (
        not titles
        or draft.source.role in ("migrants", "durations")
        or any(map(_ANY_COUNT.found_in, heads))
    ):
        return
    figures = np.concatenate([line.figures for line in draft.lines_that(COUNT)])
    known = figures[np.isfinite(figures)]
    is_fractional = (known % 1).any() and np.median(known) < 1000
    if is_fractional or (any(map(vocab.says_per_cent, titles)) and (known <= 100).all()):
        raise _unless_counts(draft, said("rates", title=titles[0]))
