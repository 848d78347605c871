"""What Word documents and slides share: fonts, runs of one direction, and the archive."""

import io
import re
import zipfile
from typing import Any

from geodemog.figures.style import current_style, recoloured
from geodemog.figures.typefaces import opened
from geodemog.language.direction import without_overrides
from geodemog.report.content import Report
from geodemog.vocabulary.text import xml_safe

_FONT = "Arial"  # on every system, with Arabic and Persian letters
# Direction is taken from each run, so Latin words and signed Western numbers get their own.
_LEFT_TO_RIGHT = re.compile(
    "(\u200e[−+][\\d.,٬٫]*\\d|[A-Za-zÀ-ɏ](?:[A-Za-zÀ-ɏ0-9 ._'’-]*[A-Za-zÀ-ɏ0-9])?)"
)
_DATES = re.compile(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", re.DOTALL)


def font_names(rtl: bool) -> tuple[str, str]:
    """The fonts for Latin and for complex scripts: the office's, unless it lacks Arabic."""
    if (office := current_style().font) is None:
        return _FONT, _FONT
    lacks_arabic = rtl and not opened(office.regular).get_char_index(ord("\N{ARABIC LETTER AIN}"))
    return xml_safe(office.name), _FONT if lacks_arabic else xml_safe(office.name)


def hex_of(colour: str) -> str:
    """One of our colours, or the office's in its place, as six hexadecimal digits."""
    return recoloured(colour)[1:].upper()


def runs_of(text: str, rtl: bool) -> list[tuple[str, bool]]:
    """The parts of a text, each with whether it runs from right to left."""
    text = without_overrides(xml_safe(text))
    parts = _LEFT_TO_RIGHT.split(text) if rtl else [text]
    # The split puts the left-to-right parts at the odd positions.
    return [(part, rtl and at % 2 == 0) for at, part in enumerate(parts) if part]


def saved(document: Any, report: Report) -> bytes:
    """A document or a presentation, with no date in it, so that each run gives the same bytes."""
    about = document.core_properties
    about.title, about.author = (xml_safe(x)[:255] for x in (report.title, report.organisation))
    about.comments, about.last_modified_by, about.language = "", "", report.say.code
    package = document.part.package
    # python-docx makes the relations public, and python-pptx does not.
    relations = package.rels if hasattr(package, "rels") else package._rels
    for relation in list(relations.values()):
        if relation.reltype.endswith("/thumbnail"):  # of the library's template
            relations.pop(relation.rId)
    dated, undated = io.BytesIO(), io.BytesIO()
    document.save(dated)
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            content, entry = source.read(name), zipfile.ZipInfo(name)
            entry.create_system = 0
            if name == "docProps/core.xml":
                content = _DATES.sub(b"", content)
            target.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return undated.getvalue()
