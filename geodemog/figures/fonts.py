"""Measuring text in the fonts that it will be set in, and subsetting them for pages and SVG."""

import base64
import io
import logging
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any

from geodemog.figures.style import current_style
from geodemog.figures.typefaces import OURS, Face, Family, family_with, opened

CSS_FAMILY = "'Geodemog Sans','IBM Plex Sans Arabic','Segoe UI',Tahoma,'DejaVu Sans',sans-serif"
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff]")
_COPYRIGHT_AND_LICENCE = {0, 13, 14}  # the only entries of a font's names that a subset keeps
_INVISIBLE = ("Cf", "Cc", "Zl", "Zp")


def font_file(bold: bool) -> Path:
    return Path(OURS.face(bold).path)


def _tables(face: Face, **options: bool) -> Any:
    from fontTools.ttLib import TTFont

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    return TTFont(face.path, fontNumber=face.index, **options)


@cache
def _advances(face: Face) -> dict[int, float]:
    """The width of each character that one of our fonts has, in ems."""
    with _tables(face, lazy=True) as font:
        widths, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {code: widths[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def _is_letter(char: str) -> bool:
    return unicodedata.category(char)[0] in "LMN"


def _is_joining(char: str) -> bool:
    return unicodedata.bidirectional(char) == "AL"


def _family_of(char: str, office: Family | None, *, symbols: bool = False) -> Family | None:
    """The office's font, else ours, else one installed. Symbols are sought only to print them."""
    if office and office != OURS and opened(office.regular).get_char_index(ord(char)):
        return office
    if ord(char) in _advances(OURS.regular):
        return OURS
    return family_with(char) if symbols or _is_letter(char) else None


def families_for(text: Iterable[str], *, symbols: bool) -> dict[Family, frozenset[int]]:
    """The characters of a text by their font, in order of choice. Reports those that have none."""
    style = current_style()
    found: dict[Family, set[int]] = {family: set() for family in (style.font, OURS) if family}
    lacking = set()
    for char in sorted(set(text)):
        if unicodedata.category(char) in _INVISIBLE:
            if ord(char) in _advances(OURS.regular):  # joiners, which shaping needs
                found[_family_of(char, style.font) or OURS].add(ord(char))
        elif family := _family_of(char, style.font, symbols=symbols):
            found.setdefault(family, set()).add(ord(char))
        elif symbols or _is_letter(char):
            lacking.add(char)
    if lacking:
        style.lacking(lacking)
    return {family: frozenset(codes) for family, codes in found.items()}


def _run_width(run: str, family: Family | None, bold: bool) -> float:
    """The width in ems of letters that share a font. Only joining ones and marks need shaping."""
    if family is None:  # as letters of ours of about their width
        run = "".join("W" if unicodedata.east_asian_width(c) == "W" else "n" for c in run)
        family = OURS
    face = family.face(bold)
    if family == OURS and not any(map(_is_joining, run)):
        return sum(_advances(face)[ord(char)] for char in run)
    from matplotlib.ft2font import LoadFlags

    font = opened(face)
    if not any(_is_joining(char) or unicodedata.category(char)[0] == "M" for char in run):
        glyphs = (font.get_char_index(ord(char)) for char in run)
        advances = (font.load_glyph(at, LoadFlags.NO_HINTING).linearHoriAdvance for at in glyphs)
        return float(sum(advances)) / 65536 / 100
    font.set_text(run, 0, flags=LoadFlags.NO_HINTING)
    return float(font.get_width_height()[0]) / 6400 + 0.08


@lru_cache(maxsize=65536)
def _word_width(word: str, bold: bool, office: Family | None) -> float:
    # Accents and Arabic vowels take no room; the marks of Indian scripts change their letters.
    visible = (
        char
        for char in word
        if (kind := unicodedata.category(char)) not in _INVISIBLE or char == "\u200c"
        if kind != "Mn" or (char >= "\u0900" and _family_of(char, office))
    )
    runs = groupby(visible, lambda char: _family_of(char, office))
    return sum(_run_width("".join(run), family, bold) for family, run in runs)


@lru_cache(maxsize=65536)
def _em_width(text: str, bold: bool, office: Family | None) -> float:
    words = text.split(" ")
    spaces = (len(words) - 1) * _word_width(" ", bold, office)
    return sum(_word_width(word, bold, office) for word in words) + spaces


def text_width(text: str, size: float, bold: bool = False) -> float:
    return _em_width(text, bold, current_style().font) * size


def wrap(text: str, width: float, size: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for word in filter(None, text.replace("\n", " ").split(" ")):
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
        else:
            lines += _broken(word, width, size, bold)
    return lines


def _broken(word: str, width: float, size: float, bold: bool) -> list[str]:
    """Chinese, Japanese and Thai have no spaces, so a "word" of theirs may fill several lines."""
    if not _UNSPACED.search(word):
        return [word]
    parts = [""]
    for char in word:
        may_begin = parts[-1] and unicodedata.category(char)[0] in "LN"
        if may_begin and text_width(parts[-1] + char, size, bold) > width - size:
            parts.append("")
        parts[-1] += char
    return parts if text_width(word, size, bold) > width else [word]


def shorten(text: str, width: float, size: float) -> str:
    if text_width(text, size) <= width + 0.01:
        return text
    text = text[:200]
    while len(text) > 1 and text_width(f"{text}…", size) > width:
        text = text[:-1].rstrip()
    return f"{text}…"


def font_faces(text: str) -> str:
    """CSS that embeds the glyphs of a text. Licences reserve fonts' names, hence ours.

    A font found for another script is only named, as its readers have one, and it is large.
    """
    office, rules = current_style().font, []
    for family, codes in families_for(text, symbols=False).items():
        # Faces of one name make one font, in which each has the characters of its range.
        ranges = "" if family == OURS and not office else f";unicode-range:{_ranges(codes)}"
        for bold in (False, True) if codes else ():
            face = family.face(bold)
            if family == OURS or (family == office and _may_embed(face)):
                source = f"url(data:font/woff;base64,{_subset(codes, face)})"
            else:
                source = f"local('{re.sub('[^A-Za-z0-9_-]', '', opened(face).postscript_name)}')"
            rules.append(
                f"@font-face{{font-family:'Geodemog Sans';font-weight:{600 if bold else 400};"
                f"src:{source}{ranges}}}"
            )
    return "".join(rules)


def _ranges(codes: frozenset[int]) -> str:
    return ",".join(f"U+{code:x}" for code in sorted(codes))


@cache
def _may_embed(face: Face) -> bool:
    """Unless the font's own flags forbid embedding, subsetting, or the embedding of outlines."""
    with _tables(face, lazy=True) as font:
        return "OS/2" not in font or not font["OS/2"].fsType & 0x0302


@lru_cache(maxsize=8)
def _subset(characters: frozenset[int], face: Face) -> str:
    """A font with only these characters, as WOFF in base64."""
    import uharfbuzz  # it subsets Arabic some forty times faster than fontTools
    from fontTools.ttLib import TTFont

    wanted = uharfbuzz.SubsetInput()
    wanted.unicode_set.update(set(characters))
    wanted.flags |= uharfbuzz.SubsetFlags.NO_HINTING
    wanted.name_id_set.clear()
    wanted.name_id_set.update(_COPYRIGHT_AND_LICENCE)
    if face in (OURS.regular, OURS.bold) and not any(map(_is_joining, map(chr, characters))):
        # Latin text is measured without kerning or ligatures, so it is set without them too.
        tags = (b"GSUB", b"GPOS", b"GDEF")
        wanted.drop_table_tag_set.update({int.from_bytes(tag) for tag in tags})
    whole = uharfbuzz.Face(Path(face.path).read_bytes(), face.index)
    subset = io.BytesIO(uharfbuzz.subset(whole, wanted).blob.data)
    font = TTFont(subset, recalcTimestamp=False, recalcBBoxes=False)
    font.flavor = "woff"
    buffer = io.BytesIO()
    font.save(buffer)
    return base64.b64encode(buffer.getvalue()).decode()
