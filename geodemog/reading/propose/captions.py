"""Tables whose region is not in them: it is their sheet's name, their file's, or their title."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from geodemog import vocabulary as vocab
from geodemog._labels.ages import age_of
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.layout import ADD, AGE, OTHER_SIDE, REGION, Role
from geodemog.reading.meanings import without_affixes
from geodemog.reading.propose.affixes import common_affixes
from geodemog.reading.propose.blocks import Block
from geodemog.reading.propose.draft import Draft
from geodemog.reading.propose.header_rows import facets_in
from geodemog.reading.sums import is_nearly
from geodemog.vocabulary.text import fold

_FEWEST_NUMBERED = 5  # files, before their numbers are taken for the regions' codes


def _is_region(text: str, known: KnownPlaces) -> bool:
    return known.names(text) and not vocab.sex_of(text, letters=True)  # ES-M is Madrid


def _clauses(titles: Sequence[str]) -> list[str]:
    """The titles, last first, and the parts into which their punctuation cuts them."""
    parts = [
        part.strip() for title in reversed(titles) for part in re.split(r"[.,:;()]| [-–] ", title)
    ]
    return [*titles[-1:], *(part for part in parts if len(part) > 3)]


def region_in_titles(titles: Sequence[str], known: KnownPlaces) -> str | None:
    """The name of the region that the titles name, if they name exactly one."""
    named = {
        known.code_of(text): text for text in reversed(_clauses(titles)) if _is_region(text, known)
    }
    return next(iter(named.values())) if len(named) == 1 else None


def names_a_region(block: Block, known: KnownPlaces) -> bool:
    """Whether a table is for one region, by what stands round it."""
    names = (block.grid.sheet, block.grid.file_name)
    return any(_is_region(name, known) for name in names) or bool(
        region_in_titles(block.titles, known)
    )


def lacking_axis(draft: Draft) -> str | None:
    """The axis that a table has no labels for, if a caption could give it."""
    present = {part for part in draft.labels_by_part if part in (REGION, *OTHER_SIDE)}
    if not draft.source.is_of_pairs:
        return None if present else REGION
    return OTHER_SIDE[present.pop()] if len(present) == 1 else None


@dataclass(frozen=True)
class _Caption:
    """One kind of caption, and what is to be removed from each to leave the region."""

    key: str  # "sheet_name", "file_name" or "title"
    text_of: Callable[[Draft], str]
    remove: tuple[str, ...] = ()

    def label(self, draft: Draft) -> str:
        return without_affixes(self.text_of(draft), self.remove)


def _captions(drafts: Sequence[Draft]) -> list[_Caption]:
    """The three kinds of caption as they stand, then each without the words that all share."""
    known = drafts[0].known
    kinds: dict[str, Callable[[Draft], str]] = {
        "sheet_name": lambda draft: draft.grid.sheet,
        "file_name": lambda draft: draft.grid.file_name,
        "title": lambda draft: region_in_titles(draft.titles, known) or (draft.titles or [""])[-1],
    }
    captions = [_Caption(key, text_of) for key, text_of in kinds.items()]
    for key, text_of in kinds.items():
        if affixes := common_affixes(list(dict.fromkeys(map(text_of, drafts)))):
            captions.append(_Caption(key, text_of, affixes))
    return captions


def take_regions_from_captions(drafts: Sequence[Draft]) -> None:
    """Give an axis to like tables that lack one, if their captions name regions."""
    known = drafts[0].known

    def share_named(caption: _Caption) -> float:
        labels = set(map(caption.label, drafts))
        is_numbered = caption.key == "file_name" and len(labels) >= _FEWEST_NUMBERED
        is_numbered = is_numbered and all(x.isdecimal() and known.code_of(x) for x in labels)
        named = [_is_region(caption.label(draft), known) for draft in drafts]
        return 0.99 if is_numbered else sum(named) / len(drafts)

    captions = _captions(drafts)
    # Names of sheets and files are preferred to titles that name about as many regions.
    best = max(
        captions,
        key=lambda caption: round(share_named(caption), 1) - 0.2 * (caption.key == "title"),
    )
    if share_named(best) > 0.5:
        _take(best, drafts)
    elif unknown := next((c for c in captions[:3] if _could_be_regions(c, drafts)), None):
        _take(unknown, drafts)


def take_ages_from_sheets(drafts: Sequence[Draft]) -> bool:
    """Give like tables their ages, if each sheet is named after a group. Returns whether so."""
    sheets = [draft.grid.sheet for draft in drafts]
    ages = [age for sheet in sheets if not sheet.isdecimal() and (age := age_of(sheet))]
    if len(ages) < len(drafts) or len(set(ages)) < 2:
        return False
    if any(AGE in draft.labels_by_part for draft in drafts):
        return False
    # Sheets "3-1" and "3-2" are only numbered. Ages start at birth, or end in an open group.
    if not any(age.startswith("0") or "+" in age for age in ages):
        return False
    for draft, age in zip(drafts, ages, strict=True):
        draft.sheet_name = Role.of(AGE)
        draft.labels_by_part[AGE] = {age}
    return True


def _could_be_regions(caption: _Caption, drafts: Sequence[Draft]) -> bool:
    """Whether captions differ in their letters, and no known word explains them."""
    labels = list(dict.fromkeys(map(caption.label, drafts)))
    letters = {"".join(filter(str.isalpha, fold(label))) for label in labels}
    no_places = vocab.URBAN_OR_RURAL | vocab.POPULATION | vocab.DERIVED | vocab.OTHER_THINGS
    is_explained = any(
        no_places.found_in(x) or facets_in([x]).get("sex") or len(x.split()) > 6 for x in labels
    )
    return len(letters) == len(labels) > 1 and "" not in letters and not is_explained


def _take(caption: _Caption, drafts: Sequence[Draft]) -> None:
    """Give each table its missing axis from this kind of caption."""
    for draft in drafts:
        axis, label = lacking_axis(draft) or REGION, caption.label(draft)
        draft.labels_by_part[axis] = {label}
        if caption.key == "title":
            draft.fixed[axis] = label
            continue
        _give_name(draft, caption.key, axis)
        draft.remove += caption.remove
    if caption.key == "file_name":
        _add_sheets_of_each_file(drafts)


def _give_name(draft: Draft, key: str, part: str) -> None:
    """Give a sheet's or a file's name this role alone: the 2101 of "Yazd2101" is no year."""
    earlier: Role | None = getattr(draft, key)
    for dimension in earlier.dimensions if earlier else ():
        draft.labels_by_part.pop(dimension, None)
    setattr(draft, key, Role.of(part))


def _add_sheets_of_each_file(drafts: Sequence[Draft]) -> None:
    """Add up the sheets of each file, as a province's counties, unless one is their total."""
    files: dict[str, list[Draft]] = {}
    for draft in drafts:
        files.setdefault(draft.grid.file_name, []).append(draft)
    sheets = [draft.grid.sheet for draft in drafts]
    if len(files) == len(drafts) or len(set(sheets)) < 0.9 * len(sheets):
        return
    for some in files.values():
        amounts = [float(draft.amounts.sum()) for draft in some]
        has_total = len(some) > 2 and is_nearly(sum(amounts) - max(amounts), max(amounts), 1e-4)
        for draft, amount in zip(some, amounts, strict=True):
            _give_name(draft, "sheet_name", ADD)
            draft.labels_by_part[ADD] = {draft.grid.sheet}
            draft.is_left_out = has_total and amount < max(amounts)
    drafts[0].note("sheets_added", count=sum(not draft.is_left_out for draft in drafts))
