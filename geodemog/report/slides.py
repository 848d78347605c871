"""Write a report as slides: key numbers, a finding and its figure to a slide, then the sources."""

import copy
import io
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import MSO_CONNECTOR
from pptx.enum.text import PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Pt

from geodemog.figures.drawing import MARGIN, Drawing
from geodemog.figures.fitting import fitted
from geodemog.figures.fonts import text_width, wrap
from geodemog.figures.printing import to_png
from geodemog.figures.scene import Group, Scene
from geodemog.report.body import pictures_in
from geodemog.report.content import Picture, Report, Story
from geodemog.report.office import runs_of, saved
from geodemog.report.pdf import headline_of, small_print
from geodemog.report.slide_master import (
    ASIDE,
    BOXES,
    COVER,
    FIGURE,
    FOOTER,
    MAIN,
    NUMBER,
    TEXT,
    TITLE,
    Box,
    place,
    presentation,
)
from geodemog.vocabulary.text import xml_safe

_ZOOM, _ZOOM_ACROSS = 1.3, 1.6  # a figure's labels are read from across a room
_PIXELS_PER_POINT = 96 / 72
_LEAST_POINTS, _LEAST_FIGURES = 8, 3
_KEY_NUMBERS = Box(56, 470, 1168, 170)
_INK, _DARK, _MUTED = MSO_THEME_COLOR.TEXT_1, MSO_THEME_COLOR.TEXT_2, MSO_THEME_COLOR.ACCENT_3


class _Words(NamedTuple):
    """A paragraph. Its size and the space before it are in points."""

    text: str
    size: float
    bold: bool = False
    colour: MSO_THEME_COLOR = _INK
    before: float = 0


def write(report: Report) -> bytes:
    """The .pptx file."""
    slides = _Slides(report)
    slides.cover()
    shown = _add_findings(slides, report)
    if len(shown) < _LEAST_FIGURES:
        for heading, text, picture in _section_figures(report):
            if picture.caption not in shown:
                slides.finding(heading, [] if text in report.findings else [text], picture.drawing)
    else:  # estimates make no findings, so their figures would be missed
        for section in (section for section in report.sections if section.key == "estimated"):
            for picture in pictures_in(section.lead):
                slides.finding(picture.drawing.title, [], picture.drawing)
    own_notes = map(report.say.own_text, report.study.inputs.settings.report.get("notes", []))
    cautions = list(dict.fromkeys([*report.cautions, *own_notes]))
    ending = "brief.sources_and_cautions" if cautions else "report.sources"
    slides.bullets(report.say(ending), [*report.sources, *cautions], 16)
    return saved(slides.deck, report)


def _add_findings(slides: "_Slides", report: Report) -> set[tuple[str, str]]:
    """Add a slide for each finding's figure, then list the others. Return the figures' captions."""
    shown: dict[tuple[str, str], tuple[Picture, list[Story]]] = {}
    plain = []
    for story in report.stories:
        if story.headline and story.picture:
            shown.setdefault(story.picture.caption, (story.picture, []))[1].append(story)
        else:
            plain.append(story)
    for picture, stories in shown.values():  # findings that rest on one figure share its slide
        slides.finding(stories[0].headline, [story.sentence for story in stories], picture.drawing)
    title = report.say("brief.more_findings" if shown else "section.findings")
    if len(plain) == 1:
        title = plain[0].headline or title
    slides.bullets(title, [story.sentence for story in plain], 22)
    return set(shown)


def _section_figures(report: Report) -> Iterator[tuple[str, str, Picture]]:
    """For a report with few findings: each figure, with its section's heading and first words."""
    if report.lead:
        yield report.lead.drawing.title, "", report.lead
    for section in report.sections:
        text = next((block for block in section.lead if isinstance(block, str)), "")
        for at, picture in enumerate(pictures_in(section.lead)):
            if at == 0:
                yield section.heading or picture.drawing.title, text, picture
            else:
                yield picture.drawing.title, "", picture


class _Slides:
    def __init__(self, report: Report) -> None:
        self.report, self.say, self.deck = report, report.say, presentation(report)

    def _slide(self, name: str, title: str) -> Any:
        layout = self.deck.slide_layouts.get_by_name(name)
        slide = self.deck.slides.add_slide(layout)
        words = _Words(title, 40 if name == COVER else 26, True, _DARK)
        self._fill(slide.shapes.title, [words], BOXES[name][TITLE])
        for model in layout.placeholders:
            if model.placeholder_format.idx in (FOOTER, NUMBER):
                slide.shapes.clone_placeholder(model)
        if name != COVER:
            footer = _Words(self.say.joined([self.report.title, self.report.subtitle]), 11)
            self._fill_foot(slide, FOOTER, footer)
            self._number(slide, layout)
        return slide

    def _fill_foot(self, slide: Any, index: int, words: _Words) -> None:
        self._fill(slide.placeholders[index], [words._replace(colour=_MUTED)], BOXES[TEXT][index])

    def _number(self, slide: Any, layout: Any) -> None:
        number = self.say.number(len(self.deck.slides))
        if not number.isascii():  # a field would show Western digits
            self._fill_foot(slide, NUMBER, _Words(number, 11))
            return
        field = copy.deepcopy(layout.element.find(f".//{qn('a:fld')}[@type='slidenum']"))
        field.find(qn("a:t")).text = number
        slide.placeholders[NUMBER].text_frame.paragraphs[0]._p.append(field)

    def cover(self) -> None:
        """Add the first slide: the title, the headline and the key numbers."""
        report, rtl = self.report, self.say.rtl
        slide = self._slide(COVER, report.title)
        words = [
            _Words(report.subtitle, 20, colour=_MUTED),
            _Words(report.organisation, 20, colour=_MUTED, before=2),
            _Words(headline_of(report), 26, True, before=22),
        ]
        self._fill(slide.placeholders[MAIN], words, BOXES[COVER][MAIN])
        if not (numbers := report.key_numbers):
            return
        step = (_KEY_NUMBERS.width + 28) / len(numbers)
        widest = _PIXELS_PER_POINT * max(1, *(text_width(n.value, 1, True) for n in numbers))
        size = min(36, 0.7 * (step - 28) / widest)
        for at, number in enumerate(numbers):
            box = _KEY_NUMBERS._replace(start=_KEY_NUMBERS.start + at * step, width=step - 28)
            left, top, width, height = box.emu(rtl)
            rule = slide.shapes.add_connector(MSO_CONNECTOR.STRAIGHT, left, top, left + width, top)
            rule.shadow.inherit = False
            shape = slide.shapes.add_textbox(left, top, width, height)
            frame = shape.text_frame
            frame.word_wrap, frame.margin_left, frame.margin_right = True, 0, 0
            label = _Words(number.label, 15, colour=_MUTED, before=2)
            self._fill(shape, [_Words(number.value, size, True, _DARK), label], box)

    def finding(self, headline: str, sentences: Sequence[str], drawing: Drawing) -> None:
        """Add a slide with a figure, and its words beside it or over it."""
        slide = self._slide(FIGURE, headline)
        words = [
            *(_Words(sentence, 18, before=10) for sentence in sentences),
            _Words("" if drawing.title == headline else drawing.title, 13, True, before=22),
            _Words(drawing.subtitle, 12, colour=_MUTED, before=2),
            _Words(small_print(drawing), 10, colour=_MUTED, before=6),
        ]
        aside, box = BOXES[FIGURE][ASIDE], BOXES[FIGURE][MAIN]
        scene = self._scene(drawing, box, _ZOOM)
        if _ZOOM * scene.height < box.height / 2:  # a low chart goes across, under the words
            whole = BOXES[TEXT][MAIN]
            aside = whole._replace(height=min(self._height(words, whole.width), whole.height / 2))
            box = whole._replace(top=whole.top + aside.height, height=whole.height - aside.height)
            place(slide.placeholders[ASIDE], aside, self.say.rtl)
            scene = self._scene(drawing, box, _ZOOM_ACROSS)
        self._fill(slide.placeholders[ASIDE], words, aside)
        picture = slide.placeholders[MAIN].insert_picture(io.BytesIO(to_png(scene)))
        # python-pptx crops a picture to its placeholder; here the frame takes the picture's shape.
        picture.crop_left = picture.crop_right = picture.crop_top = picture.crop_bottom = 0
        place(picture, box._replace(height=box.width * scene.height / scene.width), self.say.rtl)
        description = f"{drawing.title}. {drawing.subtitle}"
        picture.element.nvPicPr.cNvPr.set("descr", xml_safe(description))

    def _scene(self, drawing: Drawing, box: Box, zoom: float) -> Scene:
        width, height = box.width / zoom, box.height / zoom
        body = fitted(drawing.body, width - 2 * MARGIN, height - 2 * MARGIN)
        items = [Group(body.items, MARGIN, MARGIN)]
        return Scene(items, width, body.height + 2 * MARGIN, self.say.rtl)

    def bullets(self, title: str, texts: Sequence[str], size: float) -> None:
        """List the texts, on as many slides as they need."""
        box = BOXES[TEXT][MAIN]
        pages: list[list[_Words]] = []
        for text in texts:
            words = _Words(text, size, before=12)
            if not pages or self._height([*pages[-1], words], box.width) > box.height:
                pages.append([])
            pages[-1].append(words)
        for page in pages:
            self._fill(self._slide(TEXT, title).placeholders[MAIN], page, box)

    def _height(self, paragraphs: Sequence[_Words], width: float, scale: float = 1) -> float:
        """The paragraphs' height in pixels, allowing for a wider font than the one measured."""
        points = 0.0
        for words in paragraphs:
            size = words.size * scale
            lines = wrap(words.text, 0.9 * width, size * _PIXELS_PER_POINT, words.bold)
            points += 1.22 * size * len(lines) + words.before
        return points * _PIXELS_PER_POINT

    def _fill(self, shape: Any, paragraphs: Sequence[_Words], box: Box) -> None:
        """Write the paragraphs, smaller if the box would not hold them."""
        paragraphs, scale = [words for words in paragraphs if words.text], 1.0
        if not paragraphs:  # an empty placeholder shows a prompt to the editor
            shape.element.getparent().remove(shape.element)
        while scale > 0.4 and self._height(paragraphs, box.width, scale) > box.height:
            scale -= 0.05
        frame, say = shape.text_frame, self.say
        for at, words in enumerate(paragraphs):
            paragraph = frame.add_paragraph() if at else frame.paragraphs[0]
            paragraph.space_before = Pt(words.before if at else 0)
            if say.rtl:
                paragraph.alignment = PP_ALIGN.RIGHT
                paragraph._p.get_or_add_pPr().set("rtl", "1")
            for text, rtl in runs_of(" ".join(words.text.splitlines()), say.rtl):
                run = paragraph.add_run()
                run.text, font = text, run.font
                font.size, font.bold = Pt(max(round(words.size * scale), _LEAST_POINTS)), words.bold
                font.color.theme_color = words.colour
                font._element.set("lang", say("format.locale") if rtl == say.rtl else "en-GB")
