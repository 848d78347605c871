"""Write a brief as a Word document, with styles, real tables and captions that can be edited."""

import io
import re
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from geodemog._text import xml_safe
from geodemog.figures.printing import to_png
from geodemog.figures.scene import DARK_BLUE, INK, MUTED, PAGE_WIDTH
from geodemog.figures.style import current_style, recoloured
from geodemog.figures.typefaces import opened
from geodemog.language.direction import without_overrides
from geodemog.report.content import Block, Listing, Picture, Report

_FONT = "Arial"  # on every system, with Arabic and Persian letters
_TEXT_MM, _MM_PER_PIXEL = 168, 25.4 / 96
# Size in points, colour, bold, and points of space before and after.
_STYLES = {
    "Normal": (10, INK, False, 0, 6),
    "Title": (22, DARK_BLUE, True, 4, 4),
    "Subtitle": (12, MUTED, False, 0, 8),
    "Heading 1": (13.5, DARK_BLUE, True, 16, 4),
    "Heading 2": (10, DARK_BLUE, True, 12, 3),
    "Caption": (10.5, INK, True, 10, 2),
    "List Bullet": (10, INK, False, 0, 4),
    "Small": (8, MUTED, False, 0, 6),
    "Cell": (8.5, INK, False, 1.5, 1.5),
}
# Word takes direction from each run, so Latin words and signed Western numbers get their own.
_LEFT_TO_RIGHT = re.compile(
    "(\u200e[−+][\\d.,٬٫]*\\d|[A-Za-zÀ-ɏ](?:[A-Za-zÀ-ɏ0-9 ._'’-]*[A-Za-zÀ-ɏ0-9])?)"
)


def write(report: Report) -> bytes:
    writer = _Writer(report)
    if logo := report.logo:
        writer.picture(logo.content, logo.width * _MM_PER_PIXEL, report.organisation)
    writer.paragraph(report.organisation, "Subtitle")
    writer.paragraph(report.title, "Title")
    writer.paragraph(report.subtitle, "Subtitle")
    writer.paragraph(report.say("section.findings") * bool(report.findings), "Heading 1")
    for finding in report.findings:
        writer.paragraph(finding, "List Bullet")
    for text in (*report.introduction, *report.cautions):
        writer.paragraph(text)
    for section in report.sections:
        writer.paragraph(section.heading, "Heading 1")
        for block, following in zip(section.lead, [*section.lead[1:], None], strict=False):
            writer.block(block, keep=isinstance(following, Picture))
    for key, items in report.back_matter:
        writer.paragraph(report.say(key), "Heading 2")
        for item in items:
            writer.paragraph(item, "Small")
    buffer = io.BytesIO()
    writer.document.save(buffer)
    return buffer.getvalue()


def _fonts(rtl: bool) -> tuple[str, str]:
    """For Latin, and for complex scripts: the office's font, unless it lacks the Arabic needed."""
    if (office := current_style().font) is None:
        return _FONT, _FONT
    lacks_arabic = rtl and not opened(office.regular).get_char_index(ord("\N{ARABIC LETTER AIN}"))
    return xml_safe(office.name), _FONT if lacks_arabic else xml_safe(office.name)


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


class _Writer:
    def __init__(self, report: Report) -> None:
        self.say = report.say
        self.document: Any = docx.Document()
        about = self.document.core_properties
        about.title, about.author = (
            xml_safe(text)[:255] for text in (report.title, report.organisation)
        )
        about.comments, about.last_modified_by, about.language = "", "", self.say.code
        about.created = about.modified = datetime.now(UTC).replace(microsecond=0)
        page = self.document.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = Mm((210 - _TEXT_MM) / 2)
        page.top_margin = page.bottom_margin = Mm(20)
        for name, look in _STYLES.items():
            self._style(name, *look)
        footer = page.footer.paragraphs[0]
        footer.style, footer.alignment = "Small", WD_ALIGN_PARAGRAPH.CENTER
        footer._p.append(_element("w:fldSimple", instr="PAGE"))
        footer._p[-1].append(_element("w:r"))

    def _style(
        self, name: str, size: float, colour: str, bold: bool, before: float, after: float
    ) -> None:
        styles = self.document.styles
        style = styles[name] if name in styles else styles.add_style(name, 1)
        style.element.get_or_add_rPr().clear()  # the template's theme fonts would win over ours
        font, spacing = style.font, style.paragraph_format
        latin, complex_script = _fonts(self.say.rtl)
        font.name, font.size, font.bold, font.cs_bold = latin, Pt(size), bold, bold
        font.color.rgb = RGBColor.from_string(recoloured(colour)[1:].upper())
        properties = style.element.rPr
        properties.rFonts.set(qn("w:cs"), complex_script)
        properties.append(_element("w:szCs", val=round(2 * size) + self.say.rtl))
        properties.append(
            _element("w:lang", **{"bidi" if self.say.rtl else "val": self.say("format.locale")})
        )
        spacing.space_before, spacing.space_after, spacing.line_spacing = (
            Pt(before),
            Pt(after),
            1.0 if name == "Cell" else 1.12,
        )
        for joined in style.element.pPr.findall(qn("w:contextualSpacing")):
            style.element.pPr.remove(joined)

    def _fill(self, paragraph: Any, text: str, style: str, *, bold: bool = False) -> Any:
        paragraph.style = style
        text = without_overrides(xml_safe(text))
        if self.say.rtl:
            paragraph._p.get_or_add_pPr().append(_element("w:bidi"))
        for at, part in enumerate(_LEFT_TO_RIGHT.split(text) if self.say.rtl else [text]):
            if part:
                font = paragraph.add_run(part).font
                font.bold = font.cs_bold = bold or None
                font.rtl = (self.say.rtl and at % 2 == 0) or None
        return paragraph

    def paragraph(self, text: str, style: str = "Normal", *, keep: bool = False) -> None:
        if text:
            self._fill(
                self.document.add_paragraph(), text, style
            ).paragraph_format.keep_with_next = keep or None

    def picture(self, content: bytes, millimetres: float, description: str) -> None:
        paragraph = self._fill(self.document.add_paragraph(), "", "Normal")
        paragraph.paragraph_format.keep_with_next, paragraph.paragraph_format.line_spacing = True, 1
        shape = paragraph.add_run().add_picture(io.BytesIO(content), width=Mm(millimetres))
        shape._inline.docPr.set("descr", xml_safe(description))

    def block(self, block: Block, *, keep: bool) -> None:
        if isinstance(block, Picture):
            drawing = block.drawing
            scene = drawing.scene(PAGE_WIDTH, self.say, words=False)
            self.paragraph(drawing.title, "Caption", keep=True)
            self.paragraph(drawing.subtitle, "Small", keep=True)
            self.picture(
                to_png(scene), min(148, 112 * scene.width / scene.height), scene.description
            )
            self.paragraph(f"{drawing.note} {drawing.source}".strip(), "Small")
        elif isinstance(block, Listing):
            self.paragraph(block.title, "Caption", keep=True)
            self._table(block)
            self.paragraph(block.note or " ", "Small")
        else:
            self.paragraph(block, keep=keep)

    def _table(self, listing: Listing) -> None:
        table = self.document.add_table(0, len(listing.headers))
        table.autofit, table.table_direction = False, 1 if self.say.rtl else None
        widths = listing.column_widths(_TEXT_MM / _MM_PER_PIXEL, 11.5, 16)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Mm(width * _MM_PER_PIXEL)
        for number, texts in enumerate(
            [listing.headers, *([cell.text for cell in row] for row in listing.rows)]
        ):
            row = table.add_row()
            row._tr.get_or_add_trPr().append(_element("w:cantSplit"))
            if not number:
                row._tr.trPr.append(_element("w:tblHeader"))
            for cell, text, is_number in zip(row.cells, texts, listing.numeric, strict=True):
                borders = _element("w:tcBorders")
                borders.append(
                    _element("w:bottom", val="single", sz=4, color="DDE2E6" if number else INK[1:])
                )
                cell._tc.get_or_add_tcPr().append(borders)
                cell.vertical_alignment = 3  # at the bottom
                paragraph = self._fill(cell.paragraphs[0], text, "Cell", bold=not number)
                paragraph.paragraph_format.keep_with_next = number < 4 or None
                if is_number and not self.say.rtl:  # right-to-left lines start at the right already
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
