"""Write a page's long lists of numbers as text of half their size, which common.js reads back."""

from typing import Any

import numpy as np

from geodemog.report.story import DIGITS, packed

_BASE = len(DIGITS) // 2  # a digit of the lower half ends a number; one of the upper goes on
_SHORTEST = 400  # shorter lists gain little, and stay readable
_MOST_DECIMALS = 4
_LARGEST = 1e11  # so that the browser's doubles hold every step exactly


def with_lists_packed(data: Any) -> Any:
    """A copy of data for JSON, in which each long list of numbers and nulls is packed.

    >>> with_lists_packed({"rates": [1.5, None, -2] * 200})["rates"]["packed"][:3]
    'D!M'
    """
    if isinstance(data, dict):
        return {key: with_lists_packed(value) for key, value in data.items()}
    if not isinstance(data, list):
        return data
    kinds = set(map(type, data))
    if kinds <= {int, float, type(None)}:
        return _packed(data) if len(data) >= _SHORTEST else data
    return list(map(with_lists_packed, data))


def _packed(numbers: list[float | None]) -> Any:
    """Pack one list; or return it as it is, if packing would change any number."""
    values = np.array(numbers, float)
    is_known = np.array([number is not None for number in numbers])
    known = values[is_known]
    if not (np.abs(known) < _LARGEST).all():
        return numbers
    for scale in (10**decimals for decimals in range(_MOST_DECIMALS + 1)):
        whole = np.rint(known * scale).astype(np.int64)
        if (whole / scale == known).all():
            # Zero stands for null, odd codes for 0, 1, 2 ... and even ones for -1, -2 ...
            codes = np.zeros(len(values), np.int64)
            codes[is_known] = np.where(whole < 0, -2 * whole, 2 * whole + 1)
            return {"packed": _in_digits(codes), "scale": scale}
    return numbers


def _in_digits(codes: np.ndarray) -> str:
    """Each code in as few digits as it needs, the highest first."""
    width = 1
    while _BASE**width <= codes.max():
        width += 1
    leading = codes[:, None] // _BASE ** np.arange(width, dtype=np.int64)[::-1]
    goes_on = np.arange(width) < width - 1
    digits = (leading % _BASE + _BASE * goes_on)[(leading > 0) | ~goes_on]
    return packed(digits, 1)
