"""Arithmetic on colours written as #rrggbb."""

import colorsys
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geodemog.figures.scene import WHITE
from geodemog.joining.colours import Stops

_BLACK = "#000000"


def channels(colours: Sequence[str]) -> NDArray[np.float64]:
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], float)


def along(stops: Sequence[str], positions: ArrayLike) -> list[str]:
    """The colours at positions from 0 to 1, between stops that are evenly spaced."""
    at = np.linspace(0, 1, len(stops))
    mixed = np.column_stack([np.interp(np.asarray(positions), at, c) for c in channels(stops).T])
    return ["#" + bytes(row.round().astype(np.uint8)).hex() for row in mixed]


def luminance(colours: Sequence[str]) -> NDArray[np.float64]:
    """Relative luminance, as WCAG defines it."""
    shares = channels(colours) / 255
    linear = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)
    return np.asarray(linear @ [0.2126, 0.7152, 0.0722])


def tint(colour: str, strength: float) -> str:
    return along([WHITE, colour], [strength])[0]


def darkened(colour: str, contrast: float) -> str:
    """The colour, darkened just enough to have this ratio of contrast with white."""
    darker = along([colour, _BLACK], np.linspace(0, 1, 51))
    return darker[int(np.argmax(1.05 / (luminance(darker) + 0.05) >= contrast))]


def shades_of(colour: str) -> Stops:
    """A palette from light to dark, like our own."""
    strong = darkened(colour, 3)
    return tint(colour, 0.13), tint(colour, 0.52), strong, along([strong, _BLACK], [0.5])[0]


def is_warm(colour: str) -> bool:
    """Whether it is a red, an orange, a brown or a yellow."""
    hue, saturation, _ = colorsys.rgb_to_hsv(*channels([colour])[0])
    return bool(saturation > 0.25 and not 65 < 360 * hue < 335)
