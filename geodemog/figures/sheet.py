"""A figure on a sheet of fixed size, with a title block, the publisher and the source."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.figures.draw.legends import paragraph
from geodemog.figures.drawing import Drawing
from geodemog.figures.fitting import fitted
from geodemog.figures.fonts import text_width
from geodemog.figures.paper import A4, Paper
from geodemog.figures.room import on_a_sheet
from geodemog.figures.scene import (
    DARK_BLUE,
    MUTED,
    PAGE_WIDTH,
    RULE,
    Bitmap,
    Group,
    Panel,
    Scene,
    Shape,
    Text,
    box,
)
from geodemog.language import Language

_GAP = 14.0
_LEAST_PICTURE = 90.0
# Wider than this for its height, a picture would leave much of an upright sheet blank.
_WIDE_COUNTRY, _WIDE_CHART = 1.15, 1.1


@dataclass(frozen=True)
class Publisher:
    name: str = ""
    logo: Bitmap | None = None


def oriented(paper: Paper, drawing: Drawing, country_aspect: Callable[[], float]) -> Paper:
    """Upright or on its side: by the country's width over its height, or by a chart's."""
    if not paper.turns:
        return paper
    with on_a_sheet(PAGE_WIDTH) as room:
        height = drawing.body(PAGE_WIDTH).height
    if room.is_taken:
        is_wide = country_aspect() > _WIDE_COUNTRY
    else:
        is_wide = height < PAGE_WIDTH / _WIDE_CHART
    return paper.turned() if is_wide else paper


def sheet_scene(drawing: Drawing, paper: Paper, say: Language, publisher: Publisher) -> Scene:
    """The figure on exactly this paper."""
    # A larger sheet is read from further away, so its type grows, though slower than its sides.
    area = paper.width * paper.height / (A4.width * A4.height)
    zoom = max(area**0.36, 0.75)
    width, height = (side / zoom for side in paper.pixels)
    margin = min(40.0, 0.055 * min(width, height))
    width, height = width - 2 * margin, height - 2 * margin
    head = title_block(drawing.title, drawing.subtitle, width, say, publisher)
    foot = _foot(drawing, width, say)
    room = height - head.height - foot.height - 2 * _GAP
    if room < _LEAST_PICTURE:
        raise InputError(said("sheet_too_small", size=f"{paper.width:g}x{paper.height:g}"))
    picture = fitted(drawing.body, width, room, most_zoom=1.5)
    items = [
        *head.items,
        Group(picture.items, y=head.height + _GAP + (room - picture.height) / 2),
        Group(foot.items, y=height - foot.height),
    ]
    whole = Group(items, margin * zoom, margin * zoom, zoom)
    return Scene([whole], *paper.pixels, say.rtl, f"{drawing.title}. {drawing.subtitle}")


def title_block(
    title: str, subtitle: str, width: float, say: Language, publisher: Publisher
) -> Panel:
    """The title where lines start and the publisher where they end, over a rule."""
    mark, mark_width = _mark(publisher, 0.34 * width, say)
    words_width = width - mark_width - 2 * _GAP if mark_width else width
    size = 25 if width > 480 else 17
    words = paragraph(title, words_width, say, size=size, bold=True, colour=DARK_BLUE, leading=1.25)
    words.below(paragraph(subtitle, words_width, say, size=0.3 * size + 7, colour=MUTED), 3)
    height = max(words.height, mark.height)
    block = Panel(
        [
            Group(words.items, width - words_width if say.rtl else 0, height - words.height),
            Group(mark.items, 0 if say.rtl else width - mark_width, height - mark.height),
        ],
        height,
    )
    return block.below(Panel([Shape(box(0, 0, width, 2.5), DARK_BLUE)], 2.5), 9)


def _mark(publisher: Publisher, most: float, say: Language) -> tuple[Panel, float]:
    """The logo over the name, both against the sheet's edge; and the width that they take."""
    logo = publisher.logo
    name_width = text_width(publisher.name, 12, True) + 1 if publisher.name else 0
    width = min(most, max(name_width, logo.width if logo else 0))
    panel = Panel()
    if logo:
        scale = min(1, width / logo.width)
        left = 0 if say.rtl else width - scale * logo.width
        placed = replace(logo, x=left, y=0, width=scale * logo.width, height=scale * logo.height)
        panel = Panel([placed], placed.height)
    name = paragraph(publisher.name, width, say, size=12, bold=True, colour=MUTED)
    x, align = (0.0, "left") if say.rtl else (width, "right")
    name.items = [replace(t, x=x, align=align) for t in name.items if isinstance(t, Text)]
    return panel.below(name, 4), width


def _foot(drawing: Drawing, width: float, say: Language) -> Panel:
    size = 10 if width > 480 else 8.5
    foot = Panel([Shape(box(0, 0, width, 0.7), RULE)], 5)
    foot.below(paragraph(drawing.note, width, say, size=size, colour=MUTED), 1)
    return foot.below(paragraph(drawing.source, width, say, size=size, colour=MUTED), 1)
