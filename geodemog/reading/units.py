"""What a table's figures are in: persons, thousands or millions; and not shares."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from geodemog._errors import InputError, listed
from geodemog._text import Terms, plain
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column
from geodemog.reading.numbers import parse_number
from geodemog.reading.source import Account

_MOST_PEOPLE = 2e9
_PLURAL = {
    1e3: Terms(
        "thousands, in thousand, thousand persons, thousand people, ths, milliers, en miles,"
        "miles de, بالألف, بالآلاف, ألف نسمة, هزار نفر, به هزار"
    ),
    1e6: Terms("millions, in million, millones, بالمليون, مليون نسمة, میلیون نفر"),
}
# These are a unit only where they stand alone, as in "(million)"; "over 1 million" is none.
_SINGULAR = {1e3: Terms("thousand, mille, ألف, هزار"), 1e6: Terms("million, مليون, میلیون")}
_IN_FIGURES = re.compile(
    r"[(\['’]000s?\b|\b000s\b|[x×] ?1[ ,.]?000\b(?![ ,.]?\d)|"
    r"(?:[(\[:] ?|\bin |\ben )1[ ,.]?000(?: ?[)\]]|$| pe)"
)
_OF_OTHER_THINGS = re.compile(
    r"(?i)\b(?:per|pour|por|nearest|rounded to|arrondis? aux?|لكل|در هر) +(?:\d[\d ,.]*|\w+)|"
    r"\w+ +(?:of +|de +)?(?:km|sq|square|hectares|ha\b|كم|کیلومتر)"
)
_UNIT = Terms("unit, units, uom, scalar factor, unit of measure, unité, unidad, الوحدة, واحد")
_POWER_OF_TEN = Terms("unit mult, unit multiplier")
_MEASURE = re.compile(r"(?i)(?:sq|km|ha\b|hect|كم|کیلو).*")  # what follows "thousand" in an area
_KILOMETRES = Terms("km, sqkm, kilometre, kilometres, kilometer, kilometers, كم, كيلو, کیلومتر")
_LENGTHS = (
    (_KILOMETRES, 1.0),
    (Terms("mi, mile, miles, sqmi"), 1.609344),
    (Terms("m, sqm, metre, metres, meter, meters, metros, متر"), 0.001),
)
_SQUARE = Terms("square, sq, 2, carrés, cuadrados, مربع")
_AREAS = (
    (Terms("ha, hectare, hectares, hectáreas, هكتار"), 0.01),
    (Terms("acre, acres"), 0.00404686),
    (Terms("feddan, feddans, فدان"), 0.0042),
    (Terms("dunum, dunums, dunam, dunams, دونم"), 0.001),  # Iraq's is larger, hence the note
    *((terms, km**2) for terms, km in _LENGTHS),
)


def kilometres_in(header: str, titles: Iterable[str], *, square: bool = False) -> float | None:
    """How many km, or km², the unit that a header names is; else one in brackets in a title."""
    bracketed = re.findall(r"[(\[]([^()\[\]]+)[)\]]|\bin (.+)$", "\n".join(titles), re.M)
    for text in (header, *map("".join, bracketed)):
        for terms, size in _AREAS if square else _LENGTHS:
            # "in Ha Noi" and "(m)" in a title are about other things.
            is_alone = len(text) > 1 and not _SQUARE.removed_from(terms.removed_from(text))
            if terms.found_in(text) and (text is header or is_alone):
                return size * (scale_of(_MEASURE.sub(")", text)) if square else 1)
    return None


def scale_of(text: str) -> float:
    """The unit that a title or header gives its figures in."""
    clauses = re.split(r"[()\[\]:,،]", text)
    for scale, terms in _PLURAL.items():
        if terms.found_in(text) or any(clause in _SINGULAR[scale] for clause in clauses):
            return scale
    return 1e3 if _IN_FIGURES.search(plain(text)) else 1.0


def without_scale(text: str) -> str:
    text = _IN_FIGURES.sub(" ", text)
    for terms in (*_PLURAL.values(), *_SINGULAR.values()):
        text = terms.removed_from(text)
    return text


def _of_counts(text: str) -> float:
    is_spanish = re.search(r"(?i)\(miles\)", text) and not vocab.MEASURES["distance"].found_in(text)
    return 1e3 if is_spanish else scale_of(_OF_OTHER_THINGS.sub(" ", text))


def _in_unit_columns(others: Iterable[Column], keep: NDArray[np.bool_]) -> set[float]:
    scales: set[float] = set()
    for column in others:
        if column.title in _POWER_OF_TEN or _UNIT.found_in(column.title):
            for label in column.labels[keep].unique():
                is_power = column.title in _POWER_OF_TEN and label in tuple("0123456789")
                scales.add(10.0 ** int(label) if is_power else scale_of(label))
            if len(scales) > 1 or scales - {1}:
                return scales
    return set()


def find_scale(
    block: Block,
    heads: set[str],
    others: list[Column],
    numbers: NDArray[np.float64],
    keep: NDArray[np.bool_],
    account: Account,
) -> float:
    """From the headers of the counts, a column of units, or the text round the table."""
    source = account.source
    if source.scale is not None:
        return source.scale
    if source.role == "distances":
        return 1.0
    scales = _in_unit_columns(others, keep) or set(map(_of_counts, heads))
    if len(scales) > 1:
        raise InputError(f"{source.name}: its figures are in different units. Use one unit.")
    scale = max(scales, default=1.0)
    if scale == 1:
        scale = _round_the_table(block, numbers, account)
    if scale != 1:
        account.choices["scale"] = scale
        account.note("scaled", scale=scale)
    else:
        _refuse_rates(block, heads, numbers, account)
    return scale


def _refuse_rates(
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


def _round_the_table(block: Block, numbers: NDArray[np.float64], account: Account) -> float:
    """A title or footnote may be about another column, so the figures must bear it out."""
    stub = [column.full_title for column in block.columns[:1] if not column.numeric]
    for text in (*block.titles, *stub, *block.footnotes):
        scale = _of_counts(text)
        known = numbers[~np.isnan(numbers)] if scale != 1 else numbers[:0]
        if not len(known) or known.max() * scale > _MOST_PEOPLE:
            continue
        # In Arabic, one word is both "in thousands" and "per thousand".
        is_shared = vocab.AREA.found_in(text) or ("بال" in text and vocab.DERIVED.found_in(text))
        if (is_shared or text in block.footnotes) and not (known % 1).any():
            raise InputError(
                f"{account.source.name} says '{text}'. If that is the unit of the counts, "
                f"{account.source.setting(f'scale = {scale:.0f}')}; if not, scale = 1."
            )
        return scale
    return 1.0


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
