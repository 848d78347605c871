"""The first pages of a map book: its title, an index map and the contents."""

import math
from collections.abc import Sequence

from geodemog.figures import captions
from geodemog.figures.draw.legends import paragraph
from geodemog.figures.fitting import fitted
from geodemog.figures.fonts import shorten
from geodemog.figures.scene import GRID, MUTED, Item, Panel, Shape, Text, line
from geodemog.figures.sheet import title_block
from geodemog.language import Language
from geodemog.report.book.maps import index_map
from geodemog.report.logo import publisher_of
from geodemog.report.pdf import HEIGHT, WIDTH, Pages
from geodemog.study.selection import Selection

_COLUMNS, _ROW, _GUTTER = 3, 18.0, 24.0
_MOST_ON_THE_COVER, _MOST_ON_A_PAGE = 54, 150


class Cover:
    """`numbers` gives the first page of each region, in the order of `codes`."""

    def __init__(
        self, study: Selection, say: Language, title: str, codes: list[str], alerts: list[str]
    ) -> None:
        self._study, self._say, self._title, self._alerts = study, say, title, alerts
        lists = 0 if len(codes) <= _MOST_ON_THE_COVER else math.ceil(len(codes) / _MOST_ON_A_PAGE)
        # An even number of them, so that each region's two pages face each other.
        self._list_pages = lists + lists % 2
        self.numbers = {code: self._list_pages + 2 + 2 * at for at, code in enumerate(codes)}

    def pages(self) -> list[Panel]:
        codes = list(self.numbers)
        if not self._list_pages:
            return [self._front(self._contents(codes))]
        each = math.ceil(len(codes) / self._list_pages)
        lists = [self._contents(codes[at : at + each]) for at in range(0, len(codes), each)]
        return [self._front(Panel()), *lists]

    def _front(self, contents: Panel) -> Panel:
        study, say = self._study, self._say
        subtitle = say.joined([say("book.name"), captions.overall_when(study, say)])
        page = title_block(self._title, subtitle, WIDTH, say, publisher_of(study, say))
        for alert in self._alerts[:3]:  # all are among the notes at the end
            page.below(Pages(say).alert(alert), 8)
        note = captions.map_note(study, say, say("book.index"))
        rest = paragraph(note, WIDTH, say, size=10, colour=MUTED).below(contents, 16)
        room = max(HEIGHT - page.height - rest.height - 24, 150)
        picture = fitted(lambda width: index_map(study, say, self.numbers, width), WIDTH, room)
        return page.below(picture, 16).below(rest, 8)

    def _contents(self, codes: Sequence[str]) -> Panel:
        """The regions and their pages, in columns that are read downwards."""
        say, rows = self._say, math.ceil(len(codes) / _COLUMNS)
        width = (WIDTH - _GUTTER * (_COLUMNS - 1)) / _COLUMNS
        items: list[Item] = []
        for at, code in enumerate(codes):
            start, y = at // rows * (width + _GUTTER), (at % rows + 0.5) * _ROW
            ends = [(start, "left"), (start + width, "right")]
            if say.rtl:
                ends = [(WIDTH - start, "right"), (WIDTH - start - width, "left")]
            (near, near_side), (far, far_side) = ends
            items += [
                Text(near, y, shorten(say.region(code), width - 28, 11), 11, near_side),
                Text(far, y, say.number(self.numbers[code]), 11, far_side, bold=True),
                Shape(line((near, y + _ROW / 2), (far, y + _ROW / 2)), None, GRID, 0.7),
            ]
        heading = paragraph(say("report.contents"), WIDTH, say, size=15, bold=True)
        return heading.below(Panel(items, rows * _ROW), 4)
