"""Turn columns of cells into numbers, under one decimal convention for a table."""

import numpy as np
from numpy.typing import NDArray

from geodemog._errors import InputError
from geodemog.reading.blocks import Column, factorize, is_typed, kinds_of
from geodemog.reading.numbers import Kind, decimal_evidence, parse_number
from geodemog.reading.source import Account


def _evidence(columns: list[Column]) -> dict[str, str]:
    return decimal_evidence(
        cell
        for column in columns
        if not is_typed(column.cells)
        for cell in factorize(column.cells)[1]
    )


def find_decimal(
    counts: list[Column], others: list[Column], account: Account, *, whole: bool
) -> str:
    """The decimal mark. `whole` says that the counts are of people, so rarely fractional."""
    source = account.source
    if source.decimal:
        return source.decimal
    evidence = _evidence(counts)
    ambiguous = [form for form in ("1.234", "1,234") if form in evidence]
    sure = [mark for mark in ".," if mark in evidence] or [
        mark for mark in ".," if mark in _evidence(others)
    ]
    remedy = f"""Give --decimal . or --decimal , or {source.setting('decimal = ","')}."""
    if "." in evidence and "," in evidence:
        raise InputError(
            f"{source.name} mixes decimal marks: '{evidence['.']}' and '{evidence[',']}'. "
            f"Correct the cell that is wrong. To list such cells: {remedy}"
        )
    semicolons = account.choices.get("separator") == ";"
    if len(sure) == 1 and (sure[0] in evidence or not ambiguous):
        return sure[0]
    if not ambiguous or (ambiguous == ["1,234"] and whole and not semicolons):
        return "."
    if len(sure) == 1:
        return sure[0]
    if ambiguous == ["1.234"] and not whole and not semicolons:
        return "."
    if ambiguous == ["1.234"] and whole and semicolons:
        account.note("thousands_point", example=evidence["1.234"])
        return ","
    raise InputError(
        f"{source.name}: is the mark in '{evidence[ambiguous[0]]}' a decimal mark, or does it "
        f"separate thousands? Nothing in the file tells. {remedy}"
    )


def read_numbers(column: Column, decimal: str) -> tuple[NDArray[np.float64], NDArray[np.int8]]:
    """The numbers of a column, NaN where there is none, and the kind of each cell."""
    kinds = kinds_of(column.cells)
    if is_typed(column.cells):
        numbers = column.cells.to_numpy(dtype=float, na_value=np.nan)
        kinds[np.isinf(numbers)] = Kind.TEXT
        return numbers, kinds
    codes, cells = factorize(column.cells)
    parsed = [
        float(cell)
        if isinstance(cell, str) and cell.isascii() and cell.isdigit()
        else parse_number(cell, decimal)
        for cell in cells
    ]
    numbers = np.array(parsed, dtype=float)[codes]
    kinds[(kinds == Kind.NUMBER) & ~np.isfinite(numbers)] = Kind.TEXT
    return numbers, kinds
