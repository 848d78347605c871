"""Colours and palettes as users write them. Each leaves here as #rrggbb, or is refused."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import listed, said

Palette = str | Sequence[str]
Stops = tuple[str, ...]

# Light to dark, so that each reads in greyscale too.
PALETTES = {
    "blue": ("#e1edf6", "#7fb2d9", "#2a6ea6", "#0d3356"),
    "orange": ("#fdebd6", "#f5b56f", "#d9731f", "#8a3c08"),
    "green": ("#edf5dc", "#97cc9a", "#2f8f6b", "#0b4a40"),
    "purple": ("#efeaf5", "#b4a3d3", "#74519f", "#371a5c"),
    "grey": ("#efefef", "#b5b5b5", "#707070", "#282828"),
}
SAMPLES = 33  # of a continuous colormap; an odd number, so that one is its centre


def _as_hex(colour: object) -> str | None:
    text = colour.strip().lower() if isinstance(colour, str) else ""
    if re.fullmatch("#[0-9a-f]{6}", text):
        return text
    if re.fullmatch("#[0-9a-f]{3}", text):
        return "#" + "".join(2 * digit for digit in text[1:])
    from matplotlib.colors import CSS4_COLORS, TABLEAU_COLORS, to_hex

    if isinstance(colour, tuple) and len(colour) in (3, 4):  # as matplotlib and seaborn give them
        is_colour = all(isinstance(part, int | float) and 0 <= part <= 1 for part in colour)
        return to_hex(colour) if is_colour else None
    named = CSS4_COLORS.get(text) or TABLEAU_COLORS.get(text)
    return to_hex(named) if named else None


def colours_in(given: object) -> Stops:
    """From a sequence of colours, or a text with commas between them."""
    parts = given.split(",") if isinstance(given, str) else given
    colours = []
    for part in (list(parts) if isinstance(parts, Iterable) else []) or [given]:
        if (colour := _as_hex(part)) is None:
            raise InputError(said("no_colour", given=repr(part), code="#1f6f5c", name="teal"))
        colours.append(colour)
    return tuple(colours)


def stops_of(palette: Palette) -> Stops:
    """The colours along a palette: one of ours, a matplotlib colormap, or the user's list."""
    if not isinstance(palette, str) or "," in palette or palette.startswith("#"):
        return colours_in(palette)
    if palette in PALETTES:
        return PALETTES[palette]
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    if palette in colormaps:
        colormap = colormaps[palette]
        count = min(colormap.N, SAMPLES)
        return tuple(to_hex(colormap(at / max(count - 1, 1))) for at in range(count))
    if colour := _as_hex(palette):
        return (colour,)
    by_lower_case = {name.lower(): name for name in (*colormaps, *PALETTES)}
    near = [by_lower_case[name] for name in get_close_matches(palette.lower(), by_lower_case, 1)]
    raise InputError(
        said(
            "unknown_palette",
            name=palette,
            names=listed(PALETTES),
            library="matplotlib",
            near=near[0] if near and near[0] not in PALETTES else "viridis",
            example="#f1eef6,#045a8d",
        )
    )
