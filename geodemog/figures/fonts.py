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
def _advances(bold: bool) -> dict[int, float]:
    """The width of each character that the font has, in ems."""
    from fontTools.ttLib import TTFont

    font = TTFont(font_file(bold), lazy=True)
    widths, em = font["hmtx"].metrics, font["head"].unitsPerEm
    return {code: widths[glyph][0] / em for code, glyph in font.getBestCmap().items()}


@cache
def _shaper(bold: bool) -> Any:
    from matplotlib.ft2font import FT2Font

    font = FT2Font(str(font_file(bold)))
    font.set_size(100, 72)
    return font


def _is_joining(char: str) -> bool:
    return unicodedata.bidirectional(char) == "AL"


@lru_cache(maxsize=65536)
def _word_width(word: str, bold: bool) -> float:
    known = _advances(bold)
    # Letters from other fonts are measured as one of ours of about their width.
    measured = "".join(
        char if ord(char) in known else "W" if unicodedata.east_asian_width(char) == "W" else "n"
        for char in word
        if unicodedata.category(char) not in ("Cf", "Cc", "Mn") or char == "\u200c"
    )
    if not any(map(_is_joining, measured)):
        return sum(known[ord(char)] for char in measured)
    from matplotlib.ft2font import LoadFlags

    _shaper(bold).set_text(measured, 0, flags=LoadFlags.NO_HINTING)
    return float(_shaper(bold).get_width_height()[0]) / 6400 + 0.08


def _em_width(text: str, bold: bool) -> float:
    words = text.split(" ")
    return sum(_word_width(word, bold) for word in words) + (len(words) - 1) * _advances(bold)[32]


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
        f"src:url(data:font/woff;base64,{_subset(characters & frozenset(_advances(bold)), bold)})}}"
        for bold in (False, True)
    )


@lru_cache(maxsize=8)
def _subset(characters: frozenset[int], bold: bool) -> str:
    from fontTools import subset
    from fontTools.ttLib import TTFont

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    options = subset.Options(hinting=False, name_IDs=[0, 13, 14])
    font = TTFont(font_file(bold), recalcTimestamp=False, recalcBBoxes=False)
    if not any(map(_is_joining, map(chr, characters))):
        for table in ("GSUB", "GPOS", "GDEF"):  # most of the time goes into these
            del font[table]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=characters)
    subsetter.subset(font)
    font.flavor = "woff"
    buffer = io.BytesIO()
    font.save(buffer)
    return base64.b64encode(buffer.getvalue()).decode()
