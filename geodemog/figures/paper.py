"""The sizes that a figure can be asked for."""

import re
from dataclasses import dataclass

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.figures.scene import COLUMN_WIDTH, PAGE_WIDTH

PIXELS_PER_MM = 96 / 25.4
_SHORTEST_MM, _LONGEST_MM = 80, 2000
_FULL_DPI, _MOST_PIXELS = 300, 40e6  # A2 at 300 dpi, which takes 140 MB to draw
_MILLIMETRES = re.compile(r"(\d+(?:\.\d+)?) *(?:mm)? *[x×] *(\d+(?:\.\d+)?) *(?:mm)?")


@dataclass(frozen=True)
class Paper:
    """A sheet, in millimetres. One that `turns` may lie on its side, to suit what it shows."""

    width: float
    height: float
    turns: bool = False

    @property
    def pixels(self) -> tuple[float, float]:
        return self.width * PIXELS_PER_MM, self.height * PIXELS_PER_MM

    @property
    def dpi(self) -> int:
        """The resolution of its PNG."""
        square_inches = self.width * self.height / 25.4**2
        return min(_FULL_DPI, int((_MOST_PIXELS / square_inches) ** 0.5))

    def turned(self) -> "Paper":
        return Paper(self.height, self.width)


A4 = Paper(210, 297, turns=True)
_NAMED: dict[str, Paper | float] = {
    "page": PAGE_WIDTH,
    "column": COLUMN_WIDTH,
    "a4": A4,
    "a3": Paper(297, 420, turns=True),
    "slide": Paper(25.4 * 40 / 3, 190.5),  # 13⅓ by 7½ inches
}


def read_size(size: str) -> Paper | float:
    """A sheet; or a width in pixels, for a figure that takes the height that it needs."""
    text = str(size).strip().lower()
    if text in _NAMED:
        return _NAMED[text]
    found = _MILLIMETRES.fullmatch(text)
    if not found:
        raise InputError(
            said("bad_size", names=", ".join(_NAMED), example="210x297", given=repr(size))
        )
    sides = [float(side) for side in found.groups()]
    if min(sides) < _SHORTEST_MM or max(sides) > _LONGEST_MM:
        raise InputError(
            said(
                "sheet_out_of_range",
                given=repr(size),
                least=_SHORTEST_MM,
                most=_LONGEST_MM,
                example="210x297",
            )
        )
    return Paper(sides[0], sides[1])
