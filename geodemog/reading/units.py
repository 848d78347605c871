"""What a table's figures are in: persons, thousands or millions."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from geodemog._errors import InputError
from geodemog._text import Terms, plain
from geodemog.reading import vocabulary as vocab
from geodemog.reading.blocks import Block, Column
from geodemog.reading.shares import refuse_rates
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
    if scales <= {1}:
        scales = {_round_the_table(block, numbers, account)}
    account.scales |= scales
    if len(account.scales) > 1:
        raise InputError(
            f"{source.name}: its figures seem to be in different units. Use one unit, or "
            f"{source.setting('scale = 1000')} if all are in thousands."
        )
    (scale,) = scales
    if scale != 1:
        account.choices["scale"] = scale
        account.note("scaled", scale=scale)
    else:
        refuse_rates(block, heads, numbers, account)
    return scale


def _round_the_table(block: Block, numbers: NDArray[np.float64], account: Account) -> float:
    """A title or footnote may be about another column, so the figures must bear it out."""
    stub = [column.full_title for column in block.columns if not column.numeric]
    for text in (*block.titles, *stub, *block.footnotes):
        if (scale := _of_counts(text)) == 1:
            continue
        known = numbers[~np.isnan(numbers)]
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
