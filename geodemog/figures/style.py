"""The colours and font in force: ours, or within `house_style` an office's.

Figures are laid out in our colours, and the writers exchange them for the office's.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from geodemog.figures.typefaces import Family
from geodemog.joining.colours import PALETTES, Stops


@dataclass(frozen=True)
class Style:
    """`main` and `second` shade gains and losses. `lacking` is told of letters in no font."""

    main: Stops = PALETTES["blue"]
    second: Stops = PALETTES["orange"]
    palette: Stops | None = None
    in_place_of: Mapping[str, str] = field(default_factory=dict)
    font: Family | None = None
    lacking: Callable[[set[str]], None] = lambda letters: None


_OURS = Style()
# Not an argument, as it would pass through everything that measures a word.
_STYLE: ContextVar[Style] = ContextVar("style", default=_OURS)


def current_style() -> Style:
    return _STYLE.get()


@contextmanager
def in_style(style: Style) -> Iterator[None]:
    token = _STYLE.set(style)
    try:
        yield
    finally:
        _STYLE.reset(token)


def recoloured(colour: str) -> str:
    return _STYLE.get().in_place_of.get(colour, colour)


def restyled(source: str) -> str:
    """One of our own style sheets or scripts, in the office's colours."""
    if not _STYLE.get().in_place_of:
        return source
    return re.sub(r"#[0-9a-f]{6}\b", lambda found: recoloured(found[0]), source)
