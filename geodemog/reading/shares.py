"""Tell tables of rates and shares from tables of counts."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from geodemog._errors import InputError, listed
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block
from geodemog.reading.numbers import parse_number
from geodemog.reading.source import Account


def _says_shares(texts: Iterable[str]) -> bool:
    return any("%" in text or "٪" in text or vocab.SHARE.found_in(text) for text in texts)


def is_in_per_cent(block: Block) -> bool:
    cells = (cell for column in block.columns if column.numeric for cell in column.cells)
    return _says_shares(block.titles[-1:]) and all(
        (parse_number(cell) or parse_number(cell, ",") or 0) <= 100 for cell in cells
    )


def refuse_shares(block: Block, cells: NDArray[np.float64], account: Account) -> None:
    """A matrix whose rows, columns or cells add up to 100 or to 1 holds no counts."""
    if account.source.scale is not None or min(cells.shape) < 3 or np.nansum(cells[0]) > 1e4:
        return
    is_said = _says_shares([*block.titles, *block.span, block.columns[0].full_title])
    if not is_said and not (np.nan_to_num(cells) % 1).any():
        return
    lines = {"rows": np.nansum(cells, axis=0), "columns": np.nansum(cells, axis=1)}
    lines |= {"cells": np.nansum(cells).reshape(1)} if is_said else {}
    # Printed totals double a line, and make the whole four times as large.
    wholes = np.array([1, 2, 100, 200, 400] if is_said else [1, 2, 100, 200])
    found = [
        name
        for name, sums in lines.items()
        if np.isclose(sums[:, None], wholes, rtol=0.02).mean(axis=0).max() >= 0.75
    ]
    if found:
        raise InputError(
            f"{account.source.name} holds shares, not migrants: its {listed(found)} add up to a "
            f"whole. Give the counts; if these are counts, {account.source.setting('scale = 1')}."
        )


def refuse_rates(
    block: Block, heads: set[str], numbers: NDArray[np.float64], account: Account
) -> None:
    """Small figures under a title that speaks of rates or shares, and no header of counts."""
    titles = [t for t in block.titles if vocab.DERIVED.found_in(t) or _says_shares([t])]
    named = (vocab.COUNT, *vocab.MEASURES.values())
    if not titles or account.source.role in ("migrants", "durations"):
        return
    known = numbers[~np.isnan(numbers)]
    is_small = (known % 1).any() or (_says_shares(titles) and (known <= 100).all())
    if is_small and not any(terms.found_in(head) for head in heads for terms in named):
        raise InputError(
            f"{account.source.name} holds rates or shares, by its title '{titles[0]}'. Give the "
            f"counts; if these are counts, {account.source.setting('scale = 1')}."
        )
