"""The typeface: measuring text in it, and subsetting it for pages and SVG."""

import base64
import io
import logging
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import fontpkg_ibm_plex_sans_arabic as plex

FAMILY = "IBM Plex Sans Arabic"
CSS_FAMILY = "'Geodemog Sans','IBM Plex Sans Arabic','Segoe UI',Tahoma,'DejaVu Sans',sans-serif"


def font_file(bold: bool) -> Path:
    return Path(plex.ROOT) / "files" / f"IBMPlexSansArabic-{'SemiBold' if bold else 'Regular'}.ttf"


@cache
def _font(bold: bool) -> tuple[Any, frozenset[int]]:
    from matplotlib.ft2font import FT2Font

    font = FT2Font(str(font_file(bold)))
    font.set_size(100, 72)
    return font, frozenset(font.get_charmap())


@lru_cache(maxsize=65536)
def _em_width(text: str, bold: bool) -> float:
    from matplotlib.ft2font import LoadFlags

    font, known = _font(bold)
    # Letters from other fonts are measured as one of ours of about their width.
    measured = "".join(
        char if ord(char) in known else "W" if unicodedata.east_asian_width(char) == "W" else "n"
        for char in text
        if ord(char) in known or unicodedata.category(char) not in ("Cf", "Cc", "Mn")
    )
    if not measured.strip():
        return 0.25 * len(measured)
    font.set_text(measured, 0, flags=LoadFlags.NO_HINTING)
    return float(font.get_width_height()[0]) / 6400 + 0.08


def text_width(text: str, size: float, bold: bool = False) -> float:
    return _em_width(text, bold) * size


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for word in filter(None, text.replace("\n", " ").split(" ")):
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def shorten(text: str, width: float, size: float) -> str:
    if text_width(text, size) <= width + 0.01:
        return text
    text = text[:200]
    while len(text) > 1 and text_width(f"{text}…", size) > width:
        text = text[:-1].rstrip()
    return f"{text}…"


def font_faces(text: str) -> str:
    """CSS that embeds the glyphs of a text. The licence reserves the font's name, hence ours."""
    characters = frozenset(map(ord, text))
    return "".join(
        f"@font-face{{font-family:'Geodemog Sans';font-weight:{600 if bold else 400};"
        f"src:url(data:font/woff;base64,{_subset(characters & _font(bold)[1], bold)})}}"
        for bold in (False, True)
    )


@lru_cache(maxsize=8)
def _subset(characters: frozenset[int], bold: bool) -> str:
    from fontTools import subset
    from fontTools.ttLib import TTFont

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    options = subset.Options(hinting=False, name_IDs=[0, 13, 14])
    font = TTFont(font_file(bold), recalcTimestamp=False, recalcBBoxes=False)
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=characters)
    subsetter.subset(font)
    font.flavor = "woff"
    buffer = io.BytesIO()
    font.save(buffer)
    return base64.b64encode(buffer.getvalue()).decode()
