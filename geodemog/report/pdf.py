"""Write a brief as PDF: A4 pages of the same scenes that the figures are made of."""

from collections import Counter
from dataclasses import dataclass, replace

from geodemog.figures.draw.legends import paragraph
from geodemog.figures.drawing import MARGIN, Drawing
from geodemog.figures.fitting import fitted
from geodemog.figures.fonts import shorten, text_width, wrap
from geodemog.figures.printing import to_pdf
from geodemog.figures.room import on_a_sheet
from geodemog.figures.scene import (
    BLUE,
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
from geodemog.figures.sheet import Publisher, title_block
from geodemog.language import Language
from geodemog.report.content import Block, Listing, Picture, Report, printed_lines
from geodemog.report.pagination import (
    FREELY,
    IF_NEED_BE,
    RELUCTANTLY,
    Piece,
    full_height,
    paginated,
)

_PAPER = (793.7, 1122.5)
WIDTH = PAGE_WIDTH - 2 * MARGIN
_LEFT, _TOP, HEIGHT = (_PAPER[0] - WIDTH) / 2, 68.0, 980.0
_BODY, _SMALL, _CELL = 13.0, 10.5, 11.0  # sizes of text; all lengths are in CSS pixels
_TALLEST_MAP, _TALLEST_CHART = 640.0, 700.0
# To fit a page, a map may shrink to this height, and a chart to this share of its own.
_LEAST_MAP, _LEAST_CHART = 310.0, 0.75
_ROWS_TOGETHER, _LINES_TOGETHER = 4, 4  # a page breaks no nearer to a table's or paragraph's end
_LEAST_FINDINGS = 2  # on the first page


def write(report: Report) -> bytes:
    foot = shorten(report.title, WIDTH - 40, 10)
    numbered = enumerate(Brief(report).pages, 1)
    scenes = [page_scene(page, foot, number, report.say) for number, page in numbered]
    return to_pdf(scenes, report.title)


@dataclass
class Placed:
    """A figure's picture at the size that its page allows. `position` is among all pieces."""

    body: Panel
    position: int
    opens_page: bool = False


class Brief:
    """A report laid out on pages, of which the first can stand alone. Word follows this plan.

    `told` findings are on the first page, and `pictures` are the figures as sized, in order.
    `ends_early` is whether the first page leaves room that the next section does not take.
    """

    def __init__(self, report: Report) -> None:
        say, pages = report.say, Pages(report.say)
        self.told = _first_page(report, pages)
        opening = pages.count
        if rest := report.findings[self.told :]:
            pages.heading(say("brief.more_findings"), 14)
            for finding in rest:
                pages.add(pages.bullet(finding, _BODY), 6)
        for text in report.introduction:
            pages.block(text)
        for section in report.sections:
            pages.heading(section.heading)
            for block in section.lead:
                pages.block(block)
        pages.back_matter(report.back_matter)
        self.pages, self.pictures = pages.finished(), pages.pictures
        self.ends_early = len(self.pages[0].items) == opening and self.pages[0].height < HEIGHT - 60


def _first_page(report: Report, pages: "Pages") -> int:
    """Lay out the first page, and return how many findings there was room for."""
    say, logo = report.say, report.logo
    bitmap = Bitmap(logo.content, 0, 0, logo.width, logo.height) if logo else None
    publisher = Publisher(report.organisation, bitmap)
    pages.add(title_block(report.title, report.subtitle, WIDTH, say, publisher))
    pages.add(paragraph(headline_of(report), WIDTH, say, size=20, bold=True, leading=1.3), 14)
    pages.add(_key_numbers(report), 12)
    if report.lead:
        pages.block(report.lead)
    findings = [pages.bullet(finding, 12.5) for finding in report.findings]
    ending = Panel()
    for caution in report.cautions:
        ending.below(pages.alert(caution), 5)
    ending.below(paragraph(" ".join(report.sources), WIDTH, say, size=9.5, colour=MUTED), 8)
    if findings:
        pages.heading(say("section.findings"), 14)
    told = 0
    for finding in findings:
        if told >= _LEAST_FINDINGS and finding.height + ending.height + 15 > pages.first_room:
            break
        pages.add(finding, 5)
        told += 1
    pages.add(ending, 10)
    pages.keep_together()
    return told


def _key_numbers(report: Report) -> Panel:
    """The key numbers side by side, each over its label."""
    say, numbers, row = report.say, report.key_numbers, Panel()
    if not numbers:
        return row
    step = WIDTH / len(numbers)
    width = step - 18
    size = min(22, *(0.98 * width / max(text_width(n.value, 1, True), 1) for n in numbers))
    cells = [
        paragraph(n.value, width, say, size=size, bold=True, colour=DARK_BLUE, leading=1.25).below(
            paragraph(n.label, width, say, size=_SMALL, colour=MUTED, leading=1.3)
        )
        for n in numbers
    ]
    row.height = max(cell.height for cell in cells)
    for at, cell in enumerate(cells):
        edge = WIDTH - at * step - 2 if say.rtl else at * step
        row.items.append(Shape(box(edge, 2, 2, row.height - 2), BLUE))
        row.items.append(Group(cell.items, edge - 8 - width if say.rtl else edge + 10))
    return row


class Pages:
    """Takes text, figures and tables, and keeps their order. A heading stays with what follows."""

    def __init__(self, say: Language) -> None:
        self.say = say
        self.pictures: list[Placed] = []
        self._pieces: list[Piece] = []
        self._heading = Panel()
        self._numbers: Counter[str] = Counter()

    @property
    def count(self) -> int:
        """How many pieces have been added so far."""
        return len(self._pieces)

    @property
    def first_room(self) -> float:
        """The height left if all the pieces were on one page, with figures at their smallest."""
        return HEIGHT - full_height(self._pieces) + sum(piece.give for piece in self._pieces)

    def keep_together(self) -> None:
        """Keep all that has been added so far on one page, if it fits."""
        self._pieces = [replace(piece, break_cost=IF_NEED_BE) for piece in self._pieces]

    def _append(self, piece: Piece) -> None:
        if self._heading.items:
            self._pieces.append(Piece(self._heading, 18))
            self._heading, piece = Panel(), replace(piece, break_cost=IF_NEED_BE)
        self._pieces.append(piece)

    def add(self, panel: Panel, gap: float = 0, break_cost: float = RELUCTANTLY / 2) -> None:
        if panel.items:
            self._append(Piece(panel, gap, break_cost))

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
        panel = self.indented(text, 11)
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
            self._figure(block.drawing)
        elif isinstance(block, Listing):
            self._table(block)
        else:
            lines = wrap(block, WIDTH, _BODY)
            # A long paragraph is in pieces, so that it can run on to the next page.
            starts = range(0, max(len(lines) - _LINES_TOGETHER + 1, 1), _LINES_TOGETHER)
            for start, end in zip(starts, [*starts[1:], None], strict=True):
                text = " ".join(lines[start:end])
                panel = paragraph(text, WIDTH, self.say, size=_BODY, leading=1.5)
                self.add(panel, 0 if start else 8)

    def _caption(self, kind: str, title: str) -> Panel:
        self._numbers[kind] += 1
        text = self.say(f"brief.{kind}", number=self.say.number(self._numbers[kind]), title=title)
        rule = Panel([Shape(line((0, 0), (WIDTH, 0)), None, INK, 0.8)], 1)
        return rule.below(paragraph(text, WIDTH, self.say, size=_BODY, bold=True), 5)

    def _figure(self, drawing: Drawing) -> None:
        """Add a figure with its caption and small print, as one piece that may shrink."""
        say = self.say
        head = self._caption("figure", drawing.title)
        head.below(paragraph(drawing.subtitle, WIDTH, say, size=11, colour=MUTED), 1)
        foot = paragraph(small_print(drawing), WIDTH, say, size=9.5, colour=MUTED)
        with on_a_sheet(_TALLEST_MAP) as room:
            body = drawing.body(WIDTH)
        # Only a map takes the room that is offered.
        least = _LEAST_MAP if room.is_taken else _LEAST_CHART * body.height
        if body.height > _TALLEST_CHART:
            body = fitted(drawing.body, WIDTH, _TALLEST_CHART)
        # A heading that is waiting will be added before it.
        placed = Placed(body, len(self._pieces) + bool(self._heading.items))
        self.pictures.append(placed)

        def framed() -> Panel:
            return Panel().below(head).below(placed.body, 8).below(foot, 6)

        whole = framed()

        def redraw(height: float) -> Panel:
            placed.body = fitted(drawing.body, WIDTH, height - whole.height + body.height)
            return framed()

        give = max(body.height - least, 0)
        self._append(Piece(whole, 14, 4 * RELUCTANTLY, give=give, redraw=redraw))

    def _table(self, listing: Listing) -> None:
        header, rows = table_rows(listing, self.say)
        self.add(self._caption("table", listing.title).below(header, 3), 16, FREELY)
        for at, row in enumerate(rows):
            may_break = _ROWS_TOGETHER <= at <= len(rows) - _ROWS_TOGETHER
            self._append(Piece(row, 0, RELUCTANTLY if may_break else IF_NEED_BE, header))
        self.add(paragraph(listing.note, WIDTH, self.say, size=_SMALL, colour=MUTED), 4, IF_NEED_BE)

    def finished(self) -> list[Panel]:
        pages = paginated(self._pieces, HEIGHT)
        for picture in self.pictures:
            picture.opens_page = picture.position in pages
        return list(pages.values())


def headline_of(report: Report) -> str:
    """The headline, or nothing where it would only repeat the title."""
    return "" if report.headline == report.title else report.headline


def small_print(drawing: Drawing) -> str:
    return f"{drawing.note} {drawing.source}".strip()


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
    """One ruled row of a table. A header's lines stand at its bottom, and others' at the top."""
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
            x, align = WIDTH - start - (4 if start else 0), "right"
        top = height - 14 * len(lines) - 2.5 if is_header else 2.5
        items += [
            Text(x, top + 14 * at + 7, text, _CELL, align, MUTED if is_header else INK, is_header)
            for at, text in enumerate(lines)
        ]
        start += width
    return Panel(items, height)


def page_scene(page: Panel, title: str, number: int, say: Language) -> Scene:
    """An A4 page, with the title and its number at the foot."""
    ends = [(0, "left"), (WIDTH, "right")]
    if say.rtl:
        ends.reverse()
    foot = [
        Text(x, HEIGHT + 30, text, 10, align, MUTED)
        for (x, align), text in zip(ends, (title, say.number(number)), strict=True)
    ]
    return Scene([Group([*page.items, *foot], _LEFT, _TOP)], *_PAPER, say.rtl)
