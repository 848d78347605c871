"""A map book as PDF: a cover with an index, two facing pages for each region, and the notes."""

from collections.abc import Iterator

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.progress import tracked
from geodemog._feedback.said import flag_aside, said
from geodemog.figures import captions
from geodemog.figures.fonts import shorten
from geodemog.figures.printing import to_pdf
from geodemog.figures.scene import Scene
from geodemog.language import Language
from geodemog.report.book.bookmarks import with_bookmarks
from geodemog.report.book.cover import Cover
from geodemog.report.book.spread import spread
from geodemog.report.cautions import cautions_and_notes
from geodemog.report.compose import sources_of, title_of
from geodemog.report.pdf import WIDTH, Pages, page_scene
from geodemog.study.indicators import find_indicator
from geodemog.study.lacking import PLACES, need_of
from geodemog.study.selection import Selection
from geodemog.vocabulary.text import fold

MOST_REGIONS = 400


class _Printing(list[Scene]):
    """Pages that tell how far the printer has gone through them."""

    def __iter__(self) -> Iterator[Scene]:
        return tracked("Printing", self[:])


def write(study: Selection, say: Language) -> bytes:
    """The book's PDF, with the regions in the order of their names."""
    _check_book_is_possible(study)
    codes = sorted(study.regions.index, key=lambda code: fold(say.region(code)))
    spreads = [spread(study, say, code) for code in tracked("Drawing", codes)]
    cautions, notes = cautions_and_notes(study, say)  # last, as drawing adds to them
    title = title_of(study, say)
    cover = Cover(study, say, title, codes, cautions)
    ending = Pages(say)
    parts = [("report.sources", sources_of(study, say)), ("report.data_notes", [*cautions, *notes])]
    parts = [(key, items) for key, items in parts if items]
    ending.back_matter(parts)
    pages = [*cover.pages(), *(page for pair in spreads for page in pair)]
    bookmarks = [(say("report.contents"), 1)]
    bookmarks += [(say.region(code), number) for code, number in cover.numbers.items()]
    if parts:
        bookmarks.append((say(parts[0][0]), len(pages) + 1))
        pages += ending.finished()
    foot = shorten(say.joined([title, captions.overall_when(study, say)]), WIDTH - 40, 10)
    scenes = _Printing(page_scene(page, foot, at, say) for at, page in enumerate(pages, 1))
    return with_bookmarks(to_pdf(scenes, title), bookmarks, rtl=say.rtl)


def _check_book_is_possible(study: Selection) -> None:
    if (count := len(study.regions)) > MOST_REGIONS:
        raise InputError(
            said("book_too_long", most=MOST_REGIONS, count=count, flag=flag_aside("--group-by"))
        )
    if "longitude" not in study.regions:
        raise UnavailableError(said("book_needs", need=PLACES))
    try:
        find_indicator(study, None)
    except UnavailableError as error:
        raise UnavailableError(said("book_needs", need=need_of(error))) from None
