"""English text that remembers what it was made of, so that it can be given in another language.

The messages are in language/faults. Beside a message `x` there may be `x_flags`, the sentences
that follow it and say what to type, and `x_no_flags`, which takes their place where nothing is
typed. `{n:0}` is an amount; any other value is written as it is.
"""

import string
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

JOINED, LISTED, FLAGS_ONLY = "(joined)", "(listed)", "(flags only)"  # keys that are no messages


class Said(str):
    """A string in English, with the `key` of its message and the `values` put into it.

    A value may itself be a Said. `str` and `+` keep all that; an f-string keeps only the English.
    """

    key: str
    values: Mapping[str, Any]

    def __new__(cls, english: str, key: str, values: Mapping[str, Any]) -> "Said":
        self = super().__new__(cls, english)
        self.key, self.values = key, values
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Said, (str.__str__(self), self.key, self.values)

    def __str__(self) -> "Said":
        return self

    def __add__(self, other: str) -> "Said":
        return joined([self, other], "") if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Said":
        return joined([other, self], "") if isinstance(other, str) else NotImplemented


@cache
def _english() -> dict[str, str]:
    files = (Path(__file__).parents[1] / "language" / "faults").glob("**/en.toml")
    tables = [tomllib.loads(file.read_text(encoding="utf-8"))["fault"] for file in files]
    return {key: message for table in tables for key, message in table.items()}


def said(key: str, /, **values: object) -> Said:
    """The message `key` of language/faults, with its values."""
    kept = {name: v if isinstance(v, Real) else str(v) for name, v in values.items()}
    message = " ".join(filter(None, (_english()[key], _english().get(f"{key}_flags"))))
    pieces = []
    for literal, name, spec, conversion in string.Formatter().parse(message):
        pieces.append(literal)
        if name is not None:
            value = repr(kept[name]) if conversion else kept[name]
            pieces.append(format(value, ",.0f" if spec else ""))
    return Said("".join(pieces), key, kept)


def joined(parts: Iterable[str], separator: str = " ") -> Said:
    """Several texts as one. Those that are empty are passed over."""
    kept = tuple(filter(None, parts))
    return Said(separator.join(kept), JOINED, {"parts": kept, "separator": separator})


def listed(items: Iterable[object], most: int = 8) -> Said:
    """Name the first few items of a list that may be long, for an error message."""
    names = [str(item) for item in items]
    first = Said(", ".join(names[:most]), LISTED, {"parts": tuple(names[:most])})
    return said("and_more", items=first, more=len(names) - most) if len(names) > most else first


def either(choices: Sequence[str]) -> str:
    """The choices with "or" between them."""
    first, *rest = choices
    return said("either", first=first, second=either(rest)) if rest else first


def flags_only(text: str) -> Said:
    """Mark a text as telling which flag or line of study.toml to type."""
    return Said(text, FLAGS_ONLY, {"text": text})


def flag_aside(flag: str) -> Said:
    """The flag that gives an input, in brackets after the input's name."""
    return flags_only(" " + said("aside", text=flag))


def as_said(text: object) -> Said:
    """A text or an exception's message. One that was written as a plain string stays English."""
    message = str(text)
    return message if isinstance(message, Said) else joined([message])
