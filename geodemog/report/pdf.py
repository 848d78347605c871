"""Write a brief as PDF: A4 pages of the same scenes that the figures are made of."""

from geodemog.figures.draw.legends import paragraph
from geodemog.figures.drawing import MARGIN
from geodemog.figures.fonts import wrap
from geodemog.figures.printing import to_pdf
from geodemog.figures.scene import (
    DARK_BLUE,
    GRID,
    INK,
    MUTED,
    ORANGE,
    PAGE_WIDTH,
    Bitmap,
    Group,
    Item,
    Panel,
    Scene,
    Shape,
    Text,
    box,
    circle,
    line,
)
from geodemog.language import Language
from geodemog.report.content import Block, Listing, Picture, Report, printed_lines

_PAPER = (793.7, 1122.5)
WIDTH = PAGE_WIDTH - 2 * MARGIN
_LEFT, _TOP, HEIGHT = (_PAPER[0] - WIDTH) / 2, 68.0, 980.0
_BODY, _SMALL, _CELL = 13.0, 10.5, 11.0


def write(report: Report) -> bytes:
    pages = Pages(report.say)
    pages.add(_masthead(report))
    if report.findings:
        pages.heading(report.say("section.findings"))
    for finding in report.findings:
        pages.add(pages.bullet(finding, _BODY), 6)
    for text in report.introduction:
        pages.block(text)
    for alert in report.cautions:
        pages.add(pages.alert(alert), 10)
    for section in report.sections:
        pages.heading(section.heading)
        for block in section.lead:
            pages.block(block)
    pages.back_matter(report.back_matter)
    numbered = enumerate(pages.finished(), 1)
    scenes = [page_scene(page, report.title, number, report.say) for number, page in numbered]
    return to_pdf(scenes, report.title)


def _masthead(report: Report) -> Panel:
    say, panel = report.say, Panel()
    if logo := report.logo:
        panel = Panel(
            [
                Bitmap(
                    logo.content, WIDTH - logo.width if say.rtl else 0, 0, logo.width, logo.height
                )
            ],
            logo.height,
        )
    panel.below(paragraph(report.organisation, WIDTH, say, size=13, colour=MUTED), 6)
    panel.below(
        paragraph(report.title, WIDTH, say, size=28, bold=True, colour=DARK_BLUE, leading=1.3), 6
    )
    panel.below(paragraph(report.subtitle, WIDTH, say, size=15, colour=MUTED), 2)
    return panel.below(Panel([Shape(box(0, 0, WIDTH, 3), DARK_BLUE)], 3), 10)


class Pages:
    """Fills pages from the top. A heading stays with what follows it, and a figure that does not
    fit waits for the next page while the text goes on.
    """

    def __init__(self, say: Language) -> None:
        self.say, self._pages = say, [Panel()]
        self._heading = Panel()
        self._waiting: list[Panel] = []

    @property
    def _room(self) -> float:
        return HEIGHT - self._pages[-1].height

    def _turn(self) -> None:
        self._pages.append(Panel())
        waiting, self._waiting = self._waiting, []
        for panel in waiting:
            self._place(panel, 16)

    def _place(self, panel: Panel, gap: float) -> None:
        while panel.height + gap > self._room and self._pages[-1].height:
            self._turn()
        self._pages[-1].below(panel, gap)

    def add(self, panel: Panel, gap: float = 0) -> None:
        if self._heading.items:
            panel, gap = self._heading.below(panel, gap), 22
            self._heading = Panel()
        self._place(panel, gap)

    def heading(self, text: str, size: float = 17) -> None:
        self._heading = paragraph(text, WIDTH, self.say, size=size, bold=True, colour=DARK_BLUE)

    def indented(self, text: str, size: float) -> Panel:
        inner = paragraph(text, WIDTH - 14, self.say, size=size, leading=1.5)
        return Panel([Group(inner.items, 0 if self.say.rtl else 14)], inner.height)

    def bullet(self, text: str, size: float) -> Panel:
        panel = self.indented(text, size)
        panel.items.append(
            Shape(circle(WIDTH - 3 if self.say.rtl else 3, size * 0.82, size / 6), ORANGE)
        )
        return panel

    def alert(self, text: str) -> Panel:
        panel = self.indented(text, 11.5)
        left = WIDTH - 3 if self.say.rtl else 0
        panel.items.insert(0, Shape(box(left, 0, 3, panel.height), ORANGE))
        return panel

    def back_matter(self, parts: list[tuple[str, list[str]]]) -> None:
        for key, items in parts:
            self.heading(self.say(key), 12.5)
            for item in items:
                self.add(self.bullet(item, _SMALL), 3)

    def block(self, block: Block) -> None:
        if isinstance(block, Picture):
            self._figure(block)
        elif isinstance(block, Listing):
            self._table(block)
        else:
            lines = wrap(block, WIDTH, _BODY)
            # In pieces of a few lines, so that a long paragraph can run on to the next page.
            for at in range(0, len(lines), 4):
                text = " ".join(lines[at : at + 4])
                self.add(paragraph(text, WIDTH, self.say, size=_BODY, leading=1.5), 0 if at else 8)

    def _figure(self, picture: Picture) -> None:
        scene = picture.drawing.scene(PAGE_WIDTH, self.say)
        if self._waiting:
            self._turn()
        room = self._room - self._heading.height - 42
        fits = room >= 0.74 * scene.height
        scale = min(1, (room if fits else HEIGHT - 70) / scene.height)
        left = (WIDTH - scale * PAGE_WIDTH) / 2
        rule = Shape(line((0, 0), (WIDTH, 0)), None, INK, 1.2)
        panel = Panel([rule, Group(scene.items, left, 0, scale)], scale * scene.height)
        if fits or self._heading.items:
            self.add(panel, 16)
        else:
            self._waiting.append(panel)

    def _table(self, listing: Listing) -> None:
        if self._waiting:
            self._turn()
        header, rows = table_rows(listing, self.say)
        start = Panel([Shape(line((0, 0), (WIDTH, 0)), None, INK, 1.2)], 1)
        start.below(paragraph(listing.title, WIDTH, self.say, size=14, bold=True), 5).below(
            header, 3
        )
        for row in rows[:5]:
            start.below(row)
        self.add(start, 16)
        for row in rows[5:]:
            if row.height > self._room:
                self._turn()
                row = Panel().below(header).below(row)
                self._place(row, 16)
            else:
                self._place(row, 0)
        self._place(paragraph(listing.note, WIDTH, self.say, size=_SMALL, colour=MUTED), 4)

    def finished(self) -> list[Panel]:
        if self._waiting:
            self._turn()
        return self._pages


def table_rows(listing: Listing, say: Language) -> tuple[Panel, list[Panel]]:
    """A table's header and its rows, at the width of a page."""
    widths = listing.column_widths(WIDTH, _CELL, 10)
    rows = [_row(listing, [cell.text for cell in row], widths, say) for row in listing.rows]
    return _row(listing, listing.headers, widths, say, is_header=True), rows


def _row(
    listing: Listing,
    texts: list[str],
    widths: list[float],
    say: Language,
    *,
    is_header: bool = False,
) -> Panel:
    cells = [
        [x for part in printed_lines(text) for x in wrap(part, width - 7, _CELL, is_header)]
        for text, width in zip(texts, widths, strict=True)
    ]
    height, start = 14 * max(map(len, cells)) + 5, 0.0
    items: list[Item] = [
        Shape(line((0, height), (WIDTH, height)), None, INK if is_header else GRID, 0.7)
    ]
    for lines, width, is_number in zip(cells, widths, listing.numeric, strict=True):
        x, align = (start + width, "right") if is_number else (start, "left")
        if say.rtl:
            x, align = WIDTH - start - 4 * (start > 0), "right"
        top = height - 14 * len(lines) - 2.5 if is_header else 2.5
        items += [
            Text(x, top + 14 * at + 7, text, _CELL, align, MUTED if is_header else INK, is_header)
            for at, text in enumerate(lines)
        ]
        start += width
    return Panel(items, height)


def page_scene(page: Panel, title: str, number: int, say: Language) -> Scene:
    """An A4 page, with the title and its number at the foot."""
    ends = [(0, "left"), (WIDTH, "right")][:: -1 if say.rtl else 1]
    foot = [
        Text(x, HEIGHT + 30, text, 10, align, MUTED)
        for (x, align), text in zip(ends, (title, say.number(number)), strict=True)
    ]
    return Scene([Group([*page.items, *foot], _LEFT, _TOP)], *_PAPER, say.rtl)
