"""Write a brief as a Word document, with styles, real tables and captions that can be edited."""

import io
from collections import Counter, deque
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_DIRECTION
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from geodemog.figures.drawing import MARGIN
from geodemog.figures.fonts import text_width
from geodemog.figures.printing import to_png
from geodemog.figures.scene import BLUE, DARK_BLUE, INK, MUTED, ORANGE, PAGE_WIDTH, Group, Scene
from geodemog.report.content import Block, Listing, Picture, Report
from geodemog.report.office import font_names, hex_of, runs_of, saved
from geodemog.report.pdf import Brief, headline_of, small_print
from geodemog.vocabulary.text import xml_safe

_TEXT_MM, _MM_PER_PIXEL = 168, 25.4 / 96
# Size in points, colour, bold, and points of space before and after.
_STYLES = {
    "Normal": (10, INK, False, 0, 6),
    "Title": (19, DARK_BLUE, True, 0, 2),
    "Subtitle": (11, MUTED, False, 0, 4),
    "Headline": (15, INK, True, 6, 8),
    "Key Number": (16, DARK_BLUE, True, 3, 0),
    "Key Label": (8, MUTED, False, 0, 0),
    "Heading 1": (13, DARK_BLUE, True, 13, 4),
    "Heading 2": (10, DARK_BLUE, True, 10, 3),
    "Caption": (10, INK, True, 10, 2),
    "Figure": (8, MUTED, False, 0, 2),
    "List Bullet": (9.5, INK, False, 0, 4),
    "Caution": (8.5, INK, False, 2, 4),
    "Note": (8, INK, False, 0, 4),
    "Small": (7.5, MUTED, False, 0, 4),
    "Cell": (8.5, INK, False, 1.5, 1.5),
}
# Word refuses a file whose properties are out of the schema's order. These follow `w:bidi`.
_AFTER_BIDI = ("w:spacing", "w:ind", "w:contextualSpacing", "w:jc", "w:outlineLvl", "w:rPr")
_NUMBER = "\ufffc"  # stands for the field in a caption's wording


def write(report: Report) -> bytes:
    """The .docx file. Its first page and the sizes of its figures follow the PDF's layout."""
    say, plan = report.say, Brief(report)
    writer = _Writer(report, plan)
    if logo := report.logo:
        description = report.organisation or say("brief.logo")
        writer.picture(logo.content, logo.width * _MM_PER_PIXEL, description)
    writer.paragraph(report.organisation, "Subtitle")
    writer.paragraph(report.title, "Title")
    writer.paragraph(report.subtitle, "Subtitle")
    writer.paragraph(headline_of(report), "Headline")
    writer.key_numbers(report)
    if report.lead:
        writer.block(report.lead)
    writer.items("section.findings", report.findings[: plan.told], "List Bullet")
    for caution in report.cautions:
        writer.paragraph(caution, "Caution")
    writer.paragraph(" ".join(report.sources), "Small")
    opening = len(writer.document.paragraphs)
    writer.items("brief.more_findings", report.findings[plan.told :], "List Bullet")
    for text in report.introduction:
        writer.paragraph(text)
    for section in report.sections:
        writer.paragraph(section.heading, "Heading 1")
        for at, block in enumerate(section.lead):
            following = section.lead[at + 1 : at + 3]
            writer.block(block, keep=any(isinstance(later, Picture) for later in following))
    for key, items in report.back_matter:
        writer.items(key, items, "Note", "Heading 2")
    if plan.ends_early:
        for paragraph in writer.document.paragraphs[opening : opening + 1]:
            paragraph.paragraph_format.page_break_before = True
    return saved(writer.document, report)


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def _border(container: str, side: str, eighths: int, colour: str, space: int = 0) -> Any:
    """A border on one side. Word measures its width in eighths of a point."""
    borders = _element(container)
    borders.append(_element(side, val="single", sz=eighths, space=space, color=colour))
    return borders


class _Writer:
    def __init__(self, report: Report, plan: Brief) -> None:
        self.say, self._pictures = report.say, deque(plan.pictures)
        self._numbers: Counter[str] = Counter()
        self.document: Any = docx.Document()
        page = self.document.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = Mm((210 - _TEXT_MM) / 2)
        page.top_margin = page.bottom_margin = Mm(18)
        page.footer_distance = Mm(9)
        if self.say.rtl:
            page._sectPr.insert_element_before(_element("w:bidi"), "w:docGrid")
        for name, look in _STYLES.items():
            self._style(name, *look)
        styles = self.document.styles
        for name in ("Title", "Subtitle", "Headline", "Caption"):
            styles[name].paragraph_format.keep_with_next = True
        styles["Caution"].element.pPr.insert(
            0, _border("w:pBdr", "w:right" if self.say.rtl else "w:left", 18, hex_of(ORANGE), 6)
        )
        footer = page.footer.paragraphs[0]
        footer.style, footer.alignment = "Small", WD_ALIGN_PARAGRAPH.CENTER
        footer._p.append(_element("w:fldSimple", instr="PAGE"))
        footer._p[-1].append(_element("w:r"))

    def _style(
        self, name: str, size: float, colour: str, bold: bool, before: float, after: float
    ) -> None:
        """Define a paragraph style, for Latin and for complex scripts, which Word keeps apart."""
        styles = self.document.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element.get_or_add_rPr().clear()  # the template's theme fonts would win over ours
        font, spacing = style.font, style.paragraph_format
        latin, complex_script = font_names(self.say.rtl)
        font.name, font.size, font.bold, font.cs_bold = latin, Pt(size), bold, bold
        font.color.rgb = RGBColor.from_string(hex_of(colour))
        properties = style.element.rPr
        properties.rFonts.set(qn("w:cs"), complex_script)
        half_points = round(2 * size) + (1 if self.say.rtl else 0)
        properties.append(_element("w:szCs", val=half_points))
        properties.append(
            _element("w:lang", **{"bidi" if self.say.rtl else "val": self.say("format.locale")})
        )
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1.12 if name in ("Normal", "List Bullet") else 1.0
        layout = style.element.pPr
        for unwanted in layout.xpath("w:contextualSpacing | w:pBdr"):
            layout.remove(unwanted)
        if self.say.rtl:  # in the style too, for the paragraphs that an editor adds
            layout.insert_element_before(_element("w:bidi"), *_AFTER_BIDI)

    def _fill(self, paragraph: Any, text: str, style: str, *, bold: bool = False) -> Any:
        paragraph.style = style
        if self.say.rtl:
            paragraph._p.get_or_add_pPr().append(_element("w:bidi"))
        self._write(paragraph, text, bold=bold)
        return paragraph

    def _write(self, paragraph: Any, text: str, *, bold: bool = False) -> None:
        for part, rtl in runs_of(text, self.say.rtl):
            font = paragraph.add_run(part).font
            font.bold = font.cs_bold = bold or None
            font.rtl = rtl or None

    def items(self, key: str, texts: list[str], style: str, heading: str = "Heading 1") -> None:
        if texts:
            self.paragraph(self.say(key), heading)
        for text in texts:
            self.paragraph(text, style)

    def key_numbers(self, report: Report) -> None:
        """Write them as one row of a table, in smaller type if the longest would not fit."""
        if not (numbers := report.key_numbers):
            return
        table = self.document.add_table(1, len(numbers))
        table.table_direction = WD_TABLE_DIRECTION.RTL if self.say.rtl else None
        room = _TEXT_MM / _MM_PER_PIXEL / len(numbers) - 24
        points = int(0.75 * room / max(1, *(text_width(n.value, 1, True) for n in numbers)))
        if points < _STYLES["Key Number"][0]:
            style = self.document.styles["Key Number"]
            style.font.size = Pt(points)
            style.element.rPr.find(qn("w:szCs")).set(qn("w:val"), str(2 * points))
        for cell, number in zip(table.rows[0].cells, numbers, strict=True):
            cell._tc.get_or_add_tcPr().append(_border("w:tcBorders", "w:top", 12, hex_of(BLUE)))
            self._fill(cell.paragraphs[0], number.value, "Key Number")
            self._fill(cell.add_paragraph(), number.label, "Key Label")

    def _caption(self, kind: str, title: str) -> None:
        """Numbered by a field, from which Word makes cross-references and a list of figures."""
        self._numbers[kind] += 1
        number = self.say.number(self._numbers[kind])
        before, after = self.say(f"brief.{kind}", number=_NUMBER, title=title).split(_NUMBER, 1)
        paragraph = self._fill(self.document.add_paragraph(), before, "Caption")
        # No field can count in Arabic or Persian digits, so those are text, before a hidden field.
        is_hidden = not number.isascii()
        code = _element("w:instrText")
        code.text = f"SEQ {before.strip()} " + (r"\h" if is_hidden else r"\* ARABIC")
        if is_hidden:
            self._write(paragraph, number)
        begin, separate, end = (
            _element("w:fldChar", fldCharType=mark) for mark in ("begin", "separate", "end")
        )
        result = _element("w:t")
        result.text = "" if is_hidden else number
        for part in (begin, code, separate, result, end):
            run = paragraph.add_run()
            run.font.hidden = is_hidden or None
            run._r.append(part)
        self._write(paragraph, after)

    def paragraph(self, text: str, style: str = "Normal", *, keep: bool = False) -> None:
        if text:
            paragraph = self._fill(self.document.add_paragraph(), text, style)
            paragraph.paragraph_format.keep_with_next = keep or None  # None leaves it to the style

    def picture(self, content: bytes, millimetres: float, description: str, over: str = "") -> None:
        """The words `over` it share its paragraph, or LibreOffice may leave the caption behind."""
        paragraph = self._fill(self.document.add_paragraph(), f"{over}\n" if over else "", "Figure")
        paragraph.paragraph_format.keep_with_next = paragraph.paragraph_format.keep_together = True
        shape = paragraph.add_run().add_picture(io.BytesIO(content), width=Mm(millimetres))
        shape._inline.docPr.set("descr", xml_safe(description))

    def block(self, block: Block, *, keep: bool = False) -> None:
        """Write a figure, a table or a text. With `keep`, a text stays with the next figure."""
        if isinstance(block, Picture):
            drawing, body = block.drawing, self._pictures.popleft().body
            items = [Group(body.items, MARGIN, MARGIN)]
            scene = Scene(items, PAGE_WIDTH, round(body.height + 2 * MARGIN), self.say.rtl)
            self._caption("figure", drawing.title)
            description = f"{drawing.title}. {drawing.subtitle}"
            # A little under the plan's size, as each word processor breaks lines in its own way.
            self.picture(to_png(scene), 0.95 * _TEXT_MM, description, drawing.subtitle)
            self.paragraph(small_print(drawing) or " ", "Small")
        elif isinstance(block, Listing):
            self._caption("table", block.title)
            self._table(block)
            self.paragraph(block.note or " ", "Small")
        else:
            self.paragraph(block, keep=keep and not self._pictures[0].opens_page)

    def _table(self, listing: Listing) -> None:
        table = self.document.add_table(0, len(listing.headers))
        table.autofit = False
        table.table_direction = WD_TABLE_DIRECTION.RTL if self.say.rtl else None
        widths = listing.column_widths(_TEXT_MM / _MM_PER_PIXEL, 11.5, 16)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Mm(width * _MM_PER_PIXEL)
        body = [[cell.text for cell in row] for row in listing.rows]
        for number, texts in enumerate([listing.headers, *body]):
            is_header = number == 0
            # A short table stays whole; of a long one, the first rows and the last.
            rows_left = len(listing.rows) - number
            is_kept = rows_left > 0 and (len(listing.rows) <= 12 or min(number, rows_left) < 4)
            row = table.add_row()
            row._tr.get_or_add_trPr().append(_element("w:cantSplit"))
            if is_header:
                row._tr.trPr.append(_element("w:tblHeader"))
            for cell, text, is_number in zip(row.cells, texts, listing.numeric, strict=True):
                rule = _border("w:tcBorders", "w:bottom", 4, INK[1:] if is_header else "DDE2E6")
                cell._tc.get_or_add_tcPr().append(rule)
                cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
                paragraph = self._fill(cell.paragraphs[0], text, "Cell", bold=is_header)
                paragraph.paragraph_format.keep_with_next = is_kept or None
                if is_number and not self.say.rtl:  # right-to-left lines start at the right already
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
