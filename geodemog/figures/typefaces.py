"""Font files: our own, and those installed, found by family or by a letter that they have."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import fontpkg_ibm_plex_sans_arabic as plex

# Parts of the file names of plain fonts for many scripts, on Linux, Windows and macOS. Only an
# order of search: any installed font will do.
_LIKELY = re.compile(
    "notosans|sourcehansans|malgun|msyh|yugoth|nirmala|leelaw|ebrima|applesdgothic|hiragino"
    "|thonburi|kohinoor|nanumgothic|lohit|arial ?uni"
)
_MOST_FAILURES = 3  # then a script is taken to have no font, and not sought letter by letter
_UPRIGHT = ("regular", "book", "roman", "normal", "medium")
_BOLD = ("semibold", "demibold", "bold")
_CJK = (
    "HANGUL",
    "CJK",
    "HIRAGANA",
    "KATAKANA",
    "BOPOMOFO",
    "IDEOGRAPHIC",
    "FULLWIDTH",
    "HALFWIDTH",
)


@dataclass(frozen=True)
class Face:
    """One font. `index` is its place in a file that holds several."""

    path: str
    index: int = 0


@dataclass(frozen=True)
class Family:
    name: str
    regular: Face
    bold: Face

    def face(self, bold: bool) -> Face:
        return self.bold if bold else self.regular


OURS = Family(
    "IBM Plex Sans Arabic",
    *(
        Face(str(Path(plex.ROOT) / "files" / f"IBMPlexSansArabic-{weight}.ttf"))
        for weight in ("Regular", "SemiBold")
    ),
)


@cache
def opened(face: Face) -> Any:
    """The face in FreeType, at 100 pixels to the em."""
    from matplotlib.ft2font import FT2Font

    font = FT2Font(face.path, face_index=face.index)
    font.set_size(100, 72)
    return font


def installed_files() -> list[str]:
    """Ask the system for its font files, as matplotlib's own list misses those installed later."""
    from matplotlib.font_manager import findSystemFonts

    return findSystemFonts()


@cache
def _files() -> list[str]:
    def order(path: str) -> tuple[bool, bool, str]:
        name = Path(path).name.lower()
        return not _LIKELY.search(name), "regular" not in name, name

    return sorted(installed_files(), key=order)


def _fonts_in(path: str) -> Iterator[tuple[Face, Any]]:
    """A file's fonts that can be drawn at any size. A file that is no font yields none."""
    from matplotlib.ft2font import FaceFlags, FT2Font

    try:
        for index in range(FT2Font(path).num_faces):
            font = FT2Font(path, face_index=index)
            if font.scalable and FaceFlags.COLOR not in font.face_flags:
                yield Face(path, index), font
    except (OSError, RuntimeError):
        return


@cache
def _names_in(path: str) -> list[tuple[str, str, Face]]:
    return [(f.family_name, _folded(f.style_name), face) for face, f in _fonts_in(path)]


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def _family(name: str, files: list[str]) -> Family | None:
    found = [row for path in files for row in _names_in(path) if _folded(row[0]) == _folded(name)]
    if not found:
        return None
    styles = {style: face for _, style, face in reversed(found)}
    regular = next((styles[style] for style in _UPRIGHT if style in styles), found[0][2])
    return Family(found[0][0], regular, next((styles[s] for s in _BOLD if s in styles), regular))


@cache
def installed_family(name: str) -> Family | None:
    return OURS if _folded(name) == _folded(OURS.name) else _family(name, _files())


@cache
def _bundled() -> Family:
    """matplotlib's own font, for Greek, Cyrillic, Hebrew and symbols."""
    from matplotlib import get_data_path

    folder = Path(get_data_path()) / "fonts" / "ttf"
    return Family("DejaVu Sans", *(Face(str(folder / f"DejaVuSans{w}.ttf")) for w in ("", "-Bold")))


@cache
def _found_for(script: str) -> list[Family]:
    """The families that have served for a script, so that a name is not set in several."""
    return [_bundled()]


@cache
def family_with(letter: str) -> Family | None:
    """A family that has a letter which ours lacks."""
    code, script = ord(letter), font_to_install(letter)
    known = _found_for(script)
    for family in known:
        if opened(family.regular).get_char_index(code):
            return family
    if len(known) == 1 and _failures()[script] >= _MOST_FAILURES:
        return None
    for path in _files():
        for _, font in _fonts_in(path):
            if font.get_char_index(code) and "lastresort" not in _folded(font.family_name):
                alike = [file for file in _files() if Path(file).name[:4] == Path(path).name[:4]]
                found = _family(font.family_name, alike)
                if found and opened(found.regular).get_char_index(code):
                    known.append(found)
                    return found
    _failures()[script] += 1
    return None


@cache
def _failures() -> Counter[str]:
    return Counter()


def font_to_install(letter: str) -> str:
    """The free Noto font for a letter's script, which Unicode's name for the letter begins with."""
    script = re.split("[ -]", unicodedata.name(letter, "LATIN"))[0]
    if script in _CJK:
        return "Noto Sans CJK"
    if unicodedata.category(letter)[0] == "S":
        return "Noto Emoji" if ord(letter) >= 0x1F300 else "Noto Sans Symbols"
    if script in ("LATIN", "GREEK", "CYRILLIC", "COMBINING", "MODIFIER"):
        return "Noto Sans"
    return f"Noto Sans {script.title()}"
