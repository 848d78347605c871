"""Shades from a palette. With no palette they are the office's, or ours."""

import numpy as np
from numpy.typing import ArrayLike

from geodemog.figures.scene import BLUE, ORANGE
from geodemog.figures.style import current_style
from geodemog.figures.tints import along, channels, is_warm, luminance, shades_of, tint
from geodemog.joining.colours import PALETTES, SAMPLES, Palette, Stops, stops_of


def _stops(palette: Palette | None) -> tuple[Stops, bool]:
    """A palette's colours, and whether it is of our kind, with ends too light and dark to use."""
    style = current_style()
    stops = style.palette if palette is None or palette == "" else stops_of(palette)
    if stops is None or len(stops) == 1:
        return shades_of(stops[0]) if stops else style.main, True
    return stops, stops in PALETTES.values()


def _shades(stops: Stops, positions: ArrayLike) -> list[str]:
    # In capitals, a shade that happens to be one of our colours is not exchanged for the office's.
    exchanged = current_style().in_place_of
    return [shade.upper() if shade in exchanged else shade for shade in along(stops, positions)]


def ramp(palette: Palette | None, positions: ArrayLike) -> list[str]:
    return _shades(_stops(palette)[0], positions)


def unsigned_shades(palette: Palette | None, count: int) -> list[str]:
    """From low to high. A list with a colour for each class is used as it is."""
    stops, is_ours = _stops(palette)
    if is_ours:
        low, high = 0.12, 0.88
    elif len(stops) == SAMPLES:  # sampled from a named colour map
        low, high = 0.08, 0.92
    else:
        low, high = 0, 1
    return _shades(stops, np.linspace(low, high, count))


def _has_two_sides(stops: Stops) -> bool:
    """Whether it turns in the middle, as RdBu does, and has ends that can be told apart."""
    if np.abs(np.subtract(*channels([stops[0], stops[-1]]))).sum() < 60:
        return False
    if len(stops) == 2:
        return bool(luminance(stops).max() < 0.7)  # else it runs from a pale colour
    first, middle, last = luminance(along(stops, [0, 0.5, 1]))
    return not min(first, last) <= middle <= max(first, last)


def _side(stops: Stops, count: int) -> list[str]:
    """One half of a palette, from its middle outwards."""
    if len(stops) == 1:
        return _shades((tint(stops[0], 0.25), stops[0]), np.linspace(0, 1, count))
    low, high = (0.15, 0.8) if len(stops) == SAMPLES // 2 else (0, 1)
    return _shades(stops, np.linspace(low, high, count))


def _for_losses(gains: list[str], palette: Palette | None) -> Stops:
    """A hue that the gains do not have."""
    style = current_style()
    if palette == "grey" or (palette is None and style.palette == PALETTES["grey"]):
        return PALETTES["grey"]
    if not palette and not style.palette:
        return style.second
    if not any(map(is_warm, gains)):
        return PALETTES["orange"]
    return PALETTES["purple" if is_warm(gains[-1]) else "grey"]


def loss_ramp(palette: Palette | None, positions: ArrayLike) -> list[str]:
    """Shades that contrast with those of `ramp`."""
    return _shades(_for_losses(ramp(palette, [0.18, 0.5, 0.85]), palette), positions)


def signed_shades(palette: Palette | None, count: int) -> tuple[list[str], list[str]]:
    """The shades of losses and the shades of gains, each from zero outwards.

    A palette with two sides is split at its middle. Any other shades the gains, light to dark.
    """
    stops, is_ours = _stops(palette)
    positions = np.linspace(0.12, 0.7, count)
    if is_ours:
        gains = _shades(stops, positions)
    elif _has_two_sides(stops):
        half = len(stops) // 2
        return _side(stops[:half][::-1], count), _side(stops[-half:], count)
    else:
        first, last = luminance([stops[0], stops[-1]])
        low, high = (0.15, 0.8) if len(stops) == SAMPLES else (0, 1)
        gains = _shades(stops if first >= last else stops[::-1], np.linspace(low, high, count))
    return _shades(_for_losses(gains, palette), positions), gains


def sign_colours(palette: Palette | None) -> tuple[str, str]:
    """One colour for a loss and one for a gain, as for circles and bars."""
    if not palette and not current_style().palette:
        return ORANGE, BLUE
    losses, gains = signed_shades(palette, 2)
    if losses == gains:  # both are grey
        return tint(losses[-1], 0.45), gains[-1]
    return losses[-1], gains[-1]
