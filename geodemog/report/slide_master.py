"""An empty 16:9 presentation whose theme and layouts hold the office's colours, font and logo.

So a slide that the user adds looks like ours. Lengths are in CSS pixels.
"""

import io
from typing import Any, NamedTuple

import pptx
from lxml import etree
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn

from geodemog.figures.scene import BLUE, DARK_BLUE, INK, LAND, MUTED, ORANGE, PALE_BLUE, RULE
from geodemog.report.content import Report
from geodemog.report.office import font_names, hex_of
from geodemog.vocabulary.text import xml_safe

WIDTH, HEIGHT, EMU_PER_PIXEL = 1280, 720, 9525
COVER, TEXT, FIGURE = "Title Slide", "Title and Content", "Picture with Caption"
# Placeholders, by their index in a layout.
TITLE, MAIN, ASIDE, FOOTER, NUMBER = 0, 1, 2, 11, 12


class Box(NamedTuple):
    """`start` is measured from the side where lines start."""

    start: float
    top: float
    width: float
    height: float

    def emu(self, rtl: bool) -> list[int]:
        left = WIDTH - self.start - self.width if rtl else self.start
        return [round(EMU_PER_PIXEL * x) for x in (left, self.top, self.width, self.height)]


_FRAME = {
    TITLE: Box(56, 26, 1168, 92),
    FOOTER: Box(116, 676, 900, 28),
    NUMBER: Box(56, 676, 56, 28),
}
BOXES = {
    COVER: {TITLE: Box(56, 96, 1168, 130), MAIN: Box(56, 236, 1168, 200)},
    TEXT: _FRAME | {MAIN: Box(56, 136, 1168, 520)},
    FIGURE: _FRAME | {MAIN: Box(456, 130, 768, 532), ASIDE: Box(56, 136, 372, 526)},
}
_THEME = {
    **{"dk1": INK, "dk2": DARK_BLUE, "lt2": LAND, "accent1": BLUE, "accent2": ORANGE},
    **{"accent3": MUTED, "accent4": PALE_BLUE, "accent5": DARK_BLUE, "accent6": RULE},
}


def presentation(report: Report) -> Any:
    """python-pptx's own template, cut down to three layouts and restyled."""
    deck: Any = pptx.Presentation()
    rtl, master = report.say.rtl, deck.slide_master
    deck.slide_width, deck.slide_height = WIDTH * EMU_PER_PIXEL, HEIGHT * EMU_PER_PIXEL
    del deck.element.sldSz.attrib["type"]
    if rtl:
        deck.element.set("rtl", "1")
    _theme(master.part.part_related_by(RELATIONSHIP_TYPE.THEME), rtl)
    for layout in list(deck.slide_layouts):
        if layout.name in BOXES:
            _arrange(layout, BOXES[layout.name], rtl)
        else:
            deck.slide_layouts.remove(layout)
    frame = BOXES[TEXT]
    # The master numbers its footer and its slide number 3 and 4, unlike the layouts.
    _arrange(
        master, {TITLE: frame[TITLE], MAIN: frame[MAIN], 3: frame[FOOTER], 4: frame[NUMBER]}, rtl
    )
    for level in master.element.xpath("p:txStyles/*/*[@algn]"):
        level.attrib.update({"algn": "r" if rtl else "l", "rtl": str(int(rtl))})
    if logo := report.logo:
        _, relation = master.part.get_or_add_image_part(io.BytesIO(logo.content))
        width, height = 0.8 * logo.width, 0.8 * logo.height
        place = Box(WIDTH - 56 - width, 690 - height / 2, width, height).emu(rtl)
        picture = master.shapes._spTree.add_pic(100, "Logo", "", relation, *place)
        picture.nvPicPr.cNvPr.set(
            "descr", xml_safe(report.organisation or report.say("brief.logo"))
        )
    return deck


def place(shape: Any, box: Box, rtl: bool) -> None:
    shape.left, shape.top, shape.width, shape.height = box.emu(rtl)


def _theme(part: Any, rtl: bool) -> None:
    theme = etree.fromstring(part.blob)
    for name, colour in _THEME.items():
        slot = theme.find(f".//{qn('a:clrScheme')}/{qn(f'a:{name}')}")
        slot[:] = [etree.Element(qn("a:srgbClr"), val=hex_of(colour))]
    latin, complex_script = font_names(rtl)
    for fonts in theme.iter(qn("a:majorFont"), qn("a:minorFont")):
        fonts.find(qn("a:latin")).set("typeface", latin)
        for font in (fonts.find(qn("a:cs")), fonts.find("*[@script='Arab']")):
            font.set("typeface", complex_script)
    part.blob = etree.tostring(theme, xml_declaration=True, encoding="UTF-8", standalone=True)


def _look(index: int, *, is_cover: bool) -> tuple[str, int, str]:
    """A placeholder's vertical anchor, its size in points, and its colour in the theme."""
    if index == TITLE:
        return ("b", 40, "tx2") if is_cover else ("ctr", 26, "tx2")
    if index in (MAIN, ASIDE):
        return "t", 20, "tx1"
    return "ctr", 11, "accent3"  # the footer and the slide's number


def _arrange(layout: Any, boxes: dict[int, Box], rtl: bool) -> None:
    """Place and style the placeholders that `boxes` has, and remove the others."""
    for shape in list(layout.placeholders):
        index = shape.placeholder_format.idx
        if index not in boxes:
            shape.element.getparent().remove(shape.element)
            continue
        place(shape, boxes[index], rtl)
        words = shape.text_frame
        words.margin_left = words.margin_right = words.margin_top = words.margin_bottom = 0
        anchor, points, colour = _look(index, is_cover=layout.name == COVER)
        words._txBody.bodyPr.set("anchor", anchor)
        bulleted = index == MAIN and layout.name not in (COVER, FIGURE)
        indent, bullet = ("", "") if bulleted else ('marL="0" indent="0"', "<a:buNone/>")
        words._txBody.find(qn("a:lstStyle"))[:] = [
            parse_xml(
                f'<a:lvl1pPr {nsdecls("a")} {indent} algn="{"r" if rtl else "l"}" rtl="{rtl:d}">'
                f'{bullet}<a:defRPr sz="{points}00" b="{index == TITLE:d}">'
                f'<a:solidFill><a:schemeClr val="{colour}"/></a:solidFill></a:defRPr></a:lvl1pPr>'
            )
        ]
