"""A region's two pages: where it lies and how it stands; then its flows and its ages."""

from dataclasses import replace

from geodemog.figures.draw.legends import paragraph
from geodemog.figures.drawing import Drawing
from geodemog.figures.fitting import fitted
from geodemog.figures.scene import INK, MUTED, Group, Panel, Shape, line
from geodemog.figures.sheet import Publisher, title_block
from geodemog.language import Language
from geodemog.report.book.maps import surroundings
from geodemog.report.content import Listing, Picture, Section
from geodemog.report.pdf import HEIGHT, WIDTH, table_rows
from geodemog.report.profile import region_sections
from geodemog.report.standing import standing
from geodemog.report.story import sentences
from geodemog.study.selection import Selection

_GAP = 14.0
_LEAST_PICTURE = 170.0
_MOST_PICTURES, _MOST_RANKED, _MOST_ROWS = 2, 36, 14
_WANTED = ("flow_map", "streams", "pyramid", "trends", "indirect_by_age")  # the best first


def spread(study: Selection, say: Language, code: str) -> tuple[Panel, Panel]:
    sections = region_sections(study, say, code)
    return _within_page(_place(sections, code)), _within_page(_movement(sections, code))


def _place(sections: list[Section], code: str) -> Panel:
    """The first page: the region's story, its map and its table of indicators."""
    study, say = sections[0].study, sections[0].say
    page = title_block(say.region(code), "", WIDTH, say, Publisher())
    if story := sentences(study, say, code):
        page.below(paragraph(" ".join(story), WIDTH, say, size=11.5), 8)
    figures = _table(standing(study, say, code, _MOST_ROWS), say)
    room = HEIGHT - page.height - figures.height - 2 * _GAP
    page.below(_figure(surroundings(study, say, code), say, room), _GAP)
    return page.below(figures, _GAP)


def _movement(sections: list[Section], code: str) -> Panel:
    """The second page: the best two of the region's figures, and its main partners."""
    study, say = sections[0].study, sections[0].say
    blocks = [block for section in sections[1:] for block in section.lead]
    found = {b.name.partition("-")[0]: b.drawing for b in blocks if isinstance(b, Picture)}
    drawings = [found[name] for name in _WANTED if name in found][:_MOST_PICTURES]
    partners = [block for block in blocks if isinstance(block, Listing)]
    if len(drawings) < _MOST_PICTURES and not partners:
        name = "ranking" if len(study.regions) <= _MOST_RANKED else "choropleth"
        pictures = sections[0].figure(name, region=code)
        drawings += [block.drawing for block in pictures if isinstance(block, Picture)]
    most = 5 if len(drawings) > 1 else 10
    tables = [_table(replace(table, rows=table.rows[:most]), say) for table in partners]
    room = HEIGHT - sum(table.height + _GAP for table in tables)
    page = Panel()
    for at, drawing in enumerate(drawings):
        share = 1 if at == len(drawings) - 1 else 0.57
        panel = _figure(drawing, say, share * room)
        room -= panel.height + _GAP
        page.below(panel, _GAP)
        while tables:  # under the flows that they list
            page.below(tables.pop(), _GAP)
    return page


def _heading(title: str, say: Language) -> Panel:
    rule = Panel([Shape(line((0, 0), (WIDTH, 0)), None, INK, 1.2)], 1)
    return rule.below(paragraph(title, WIDTH, say, size=14, bold=True), 4)


def _small(text: str, say: Language) -> Panel:
    return paragraph(text, WIDTH, say, size=9, colour=MUTED)


def _figure(drawing: Drawing, say: Language, height: float) -> Panel:
    panel = _heading(drawing.title, say)
    panel.below(paragraph(drawing.subtitle, WIDTH, say, size=11, colour=MUTED))
    foot = _small(f"{drawing.note} {drawing.source}", say)
    room = max(height - panel.height - foot.height - 10, _LEAST_PICTURE)
    return panel.below(fitted(drawing.body, WIDTH, room), 6).below(foot, 4)


def _table(listing: Listing, say: Language) -> Panel:
    header, rows = table_rows(listing, say)
    panel = _heading(listing.title, say).below(header, 2)
    for row in rows:
        panel.below(row)
    return panel.below(_small(listing.note, say), 3)


def _within_page(page: Panel) -> Panel:
    """Shrink a page that is too tall, since a third page would part every later pair."""
    scale = min(1, HEIGHT / max(page.height, 1))
    return Panel([Group(page.items, WIDTH * (1 - scale) / 2, 0, scale)], scale * page.height)
