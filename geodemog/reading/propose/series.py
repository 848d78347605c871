"""Join the tables that are parts of one, by year, sex or region."""

from collections.abc import Sequence
from itertools import combinations

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog._labels.periods import find_periods
from geodemog.reading.layout import ADD, AGE, AXES, COUNT, PERIOD, REGION, SEX, Role
from geodemog.reading.meanings import meaning_of
from geodemog.reading.propose.draft import SHEETS, Draft
from geodemog.reading.questions import Answer, DoubtError, doubt
from geodemog.reading.source import Source
from geodemog.reading.sums import is_nearly
from geodemog.vocabulary.text import fold

_MOST_OFFERED = 12
_ALIKE = 85  # out of 100, for titles without their dates


def one_series(drafts: list[Draft], source: Source) -> list[Draft]:
    """The tables that are parts of one. If there are several such sets, ask."""
    _doubt_dates_in_captions(drafts)
    if SHEETS in source.add:
        _add_sheets(drafts)
    series = _series_among(drafts, is_chosen=bool(source.sheet) or SHEETS in source.add)
    if len(series) == 1:
        return series[0]
    if total := _total_among(series):
        return total
    raise _which(series, source)


def _add_sheets(drafts: list[Draft]) -> None:
    for draft in drafts:
        dimensions = draft.sheet_name.dimensions if draft.sheet_name else ()
        draft.sheet_name = Role.of(*dimensions, ADD)
        draft.labels_by_part[ADD] = {draft.grid.sheet}
    drafts[0].note("sheets_added", count=len({draft.grid.name for draft in drafts}))


def _total_among(series: list[list[Draft]]) -> list[Draft] | None:
    """Of like tables, the sum of the others, or the one named "total" beside urban and rural."""
    amounts = [sum(float(draft.amounts.sum()) for draft in some) for some in series]
    largest = series[amounts.index(max(amounts))]
    if len(series) > 2 and is_nearly(sum(amounts) - max(amounts), max(amounts), 0.002):
        return largest
    others = [_caption(some[0]) for some in series if some is not largest]
    are_parts = all(map(vocab.URBAN_OR_RURAL.found_in, others))
    return largest if are_parts and vocab.is_only_total(_caption(largest[0])) else None


def _doubt_dates_in_captions(drafts: list[Draft]) -> None:
    """Settle the dates of tables that are each another region's.

    A year in only some captions, or another in each, is part of a code. One that most share
    holds for all.
    """
    captioned = [draft for draft in drafts if is_captioned(draft)]
    dated = [draft for draft in captioned if PERIOD in draft.fixed]
    dates = {draft.fixed[PERIOD] for draft in dated}
    if len(dated) < len(captioned) or len(dates) > len(dated) / 2 + 1:
        for draft in dated:
            del draft.fixed[PERIOD]
            draft.labels_by_part.pop(PERIOD, None)
    if len(dates) == 1 and len(dated) > len(captioned) / 2:
        for draft in captioned:
            if PERIOD not in draft.labels_by_part:
                draft.fixed[PERIOD] = min(dates)


def is_captioned(draft: Draft) -> bool:
    """Whether a table's region is given by its title, or by its sheet's or file's name."""
    roles = filter(None, (draft.sheet_name, draft.file_name))
    return any(role.axis for role in roles) or any(axis in draft.fixed for axis in AXES)


def kind_of_table(draft: Draft) -> tuple[object, ...]:
    """What like tables share: what they count, and what runs down their side."""
    parts = {part for line in draft.label_lines if line.role for part in line.role.parts}
    return draft.counted, bool(draft.lines_that(COUNT)), AGE in parts, PERIOD in parts


def bare_caption(text: str) -> str:
    """A name or a title without its dates, sexes and numbers."""
    rest = meaning_of(find_periods(text)[1], (SEX,)).rest
    return " ".join(word for word in fold(rest).split() if not word.isdecimal())


def _overlap(first: Draft, second: Draft) -> bool:
    """Whether two tables give a figure for the same region, date, sex and age."""
    one, other = first.labels_by_part, second.labels_by_part
    for part in (*AXES, ADD, PERIOD):
        if part in one and part in other:
            shared = one[part] & other[part]
            if part in AXES:
                shared = {
                    x
                    for x in shared
                    if x and not vocab.says_total(x) and not first.known.is_the_country(x)
                }
            is_by_name = part != ADD or bool(first.sheet_name and ADD in first.sheet_name)
            if not shared and is_by_name:
                return False
    return all(one.get(part, {ALL}) & other.get(part, {ALL}) for part in (SEX, AGE))


def _are_alike(first: Draft, second: Draft) -> bool:
    """Whether two tables that do not overlap are parts of one."""
    from rapidfuzz import fuzz

    if first.counted != second.counted and not (first.is_count_named and second.is_count_named):
        return False
    regions = [draft.labels_by_part.get(REGION, set()) for draft in (first, second)]
    is_by_region = all(regions) and len(regions[0] & regions[1]) < min(map(len, regions)) / 2
    if first.grid is second.grid or (
        is_by_region and kind_of_table(first) == kind_of_table(second)
    ):
        return True
    names = [bare_caption(draft.grid.name) for draft in (first, second)]
    titles = [bare_caption(" ".join(draft.titles)) for draft in (first, second)]
    if all(titles) and any(names):
        return fuzz.token_set_ratio(*titles) >= _ALIKE
    return names[0] == names[1]


def _series_among(drafts: list[Draft], *, is_chosen: bool) -> list[list[Draft]]:
    """Put each table in the first set that it is like and does not overlap.

    Tables that the user chose need not be alike.
    """
    series: list[list[Draft]] = []
    for draft in drafts:
        for some in series:
            if (is_chosen or _are_alike(some[0], draft)) and not any(
                _overlap(x, draft) for x in some
            ):
                some.append(draft)
                break
        else:
            series.append([draft])
    return series


def _caption(draft: Draft) -> str:
    """A table's last title if that is short, as "Urban" is; else its sheet's name."""
    title = draft.titles[-1] if draft.titles else ""
    return title if 0 < len(title.split()) < 4 else draft.grid.sheet


def _which(series: list[list[Draft]], source: Source) -> DoubtError:
    """The question of which tables to read: by sheet if that tells them apart, else by range."""
    sheets = [list(dict.fromkeys(draft.grid.name for draft in some)) for some in series]
    if not any(set(a) & set(b) for a, b in combinations(sheets, 2)):
        are_alike = (
            len({kind_of_table(some[0]) for some in series}) == 1 and len(series) < _MOST_OFFERED
        )
        return which_sheet(sheets, source, [Answer("add", SHEETS)] if are_alike else [])
    names = list(dict.fromkeys(name for some in sheets for name in some))
    if len(names) > 1:
        return which_sheet([[name] for name in names], source)
    drafts = [draft for some in series for draft in some][:_MOST_OFFERED]
    ranges = [str(draft.block.cells_with_titles) for draft in drafts]
    return doubt(
        source,
        said("which_table", place=drafts[0].where, ranges=listed(ranges)),
        [Answer("cells", cells) for cells in ranges],
        is_open_to_evidence=True,
    )


def which_sheet(
    choices: list[list[str]], source: Source, more: Sequence[Answer] = ()
) -> DoubtError:
    """The question of which sheets to read. Each choice is a set of sheets."""
    names = listed((repr(name) for some in choices for name in some), _MOST_OFFERED)
    return doubt(
        source,
        said("which_sheet", file=source.name, names=names, flag="--sheet"),
        [
            Answer("sheet", some[0] if len(some) == 1 else tuple(some))
            for some in choices[:_MOST_OFFERED]
        ]
        + list(more),
        is_open_to_evidence=True,
    )
