"""Find the regions in a header: those of a flow matrix, or of a table with the regions across."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from geodemog import vocabulary as vocab
from geodemog.reading.layout import AGE, DIMENSIONS, SEX
from geodemog.reading.meanings import SEPARATORS, meaning_of, split_joined, without_affixes
from geodemog.reading.places import pair_counts
from geodemog.reading.propose.affixes import common_affixes, side_affixes
from geodemog.reading.propose.direction import captions_of_rows, name_both_sides
from geodemog.reading.propose.draft import Draft, Line
from geodemog.vocabulary.text import fold

NO_REGION = (vocab.POPULATION | vocab.MIGRANTS | vocab.DERIVED | vocab.STAYERS) | (
    vocab.ERROR_MARGIN
    | vocab.OTHER_THINGS
    | vocab.DISTANCE
    | vocab.LONGITUDE
    | vocab.LATITUDE
    | vocab.CODE
)
_NUMBERED = re.compile(r"(\d+)[.)]? *[-–]? +(\D+)")
_MOST_STUB_LABELS = 20_000
_NEAR_ROWS = 500


def label_key(label: str) -> str:
    """Enough folding to see that a column's header repeats a row's label."""
    key = fold(vocab.without_footnote(label))
    return key.lstrip("0") or key


@dataclass(frozen=True, eq=False)
class Across:
    """One way to read the regions in a header."""

    levels: tuple[int, ...]  # two, if names are split over two rows
    texts: dict[Line, str]  # as the header has them
    names: dict[Line, str]
    dimensions: tuple[str, ...] = ()  # what is joined to each name
    remove: tuple[str, ...] = ()
    side_words: str = ""
    rests: dict[Line, str] = field(default_factory=dict)  # other words joined to each name
    regions: tuple[Line, ...] = ()  # the columns whose name is surely a region's

    @cached_property
    def region_set(self) -> frozenset[Line]:
        return frozenset(self.regions)


def find_across(draft: Draft) -> list[Across]:
    """For each row of the header that names two or more regions, how it does. The best is first."""
    known, first = draft.known, draft.columns[0]
    is_stub = first.is_numeric and draft.columns[-1].is_numeric and not known.names(first.title)
    # In a table of nothing but numbers, the first column holds codes or years.
    lines = [line for line in draft.columns if line.is_numeric and not (is_stub and line is first)]
    if len(lines) < 2 or not (known.count or draft.source.is_of_pairs):
        return []
    if draft.source.is_of_pairs:
        of_counts = set(lines)
        others = [line for line in draft.columns if line not in of_counts]
        for stub in (others, draft.columns[-1:]):  # the last, if typed right to left
            if both := _rows_of_origins_and_destinations(draft, stub):
                return both
    in_rows = _row_keys(draft) if draft.source.is_of_pairs else set()

    def region_of(name: str) -> str | None:
        if known.names(name):
            # "SE", "ID" and "NO" head other things more often than Sergipe or Idaho, and M is male.
            is_word = len(name) == 1 or (len(name) == 2 and name in NO_REGION | vocab.SERIAL)
            return None if is_word and label_key(name) not in in_rows else known.code_of(name)
        is_word = name in vocab.TOTAL or bool(vocab.sex_of(name))
        return label_key(name) if name and label_key(name) in in_rows and not is_word else None

    def merit(way: Across) -> tuple[int, ...]:
        names = {way.names[line] for line in way.regions}
        is_worded = not any(name.isdecimal() for name in names)
        is_plain = len(way.levels) == 1 and not way.remove
        return (
            len(set(map(region_of, names))),
            len(way.regions),
            -len(names),
            is_worded,
            is_plain,
            not way.rests,
            way.levels[-1],  # of rows that are as good, the lowest
        )

    best: dict[int, Across] = {}
    ways = [
        replace(way, regions=tuple(line for line in lines if region_of(way.names[line])))
        for way in _ways_to_read(draft, lines)
    ]
    for way in sorted(ways, key=merit, reverse=True):
        if merit(way)[0] > 1:
            best.setdefault(way.levels[-1], way)
    return list(best.values())


def _rows_of_origins_and_destinations(draft: Draft, stub: list[Line]) -> list[Across]:
    """Two rows of a header that `stub` captions "From" and "To", where each column is one pair.

    The captions show them to hold places, however few these are and with no gazetteer. But a
    matrix may have the same captions in its corner, so no place may stand down the side.
    """
    for upper, lower in pairwise(range(len(draft.block.header_rows))):
        if not name_both_sides(captions_of_rows(stub, upper, lower)):
            continue
        lines = [line for line in draft.columns if line.is_numeric and line not in stub]
        rows = [_row_of_places(level, lines) for level in (lower, upper)]
        if all(len(row.regions) > 1 for row in rows) and not _may_list_places(stub, *rows):
            return rows
    return []


def _may_list_places(stub: list[Line], first: Across, second: Across) -> bool:
    """Whether the labels down the side could be places, under two rows of names."""
    labels = [label for line in stub for label in line.body_labels.written]
    in_first = {first.names[line] for line in first.regions}
    partners = {second.names[x] for x in second.regions if second.names[x] != first.names[x]}
    if in_first & partners:  # the two rows draw on one list, so any place would be in it
        return not (in_first | partners).isdisjoint(labels)
    return any(vocab.MIGRANTS.removed_from(meaning_of(x, DIMENSIONS).rest) for x in labels)


def _row_of_places(level: int, lines: list[Line]) -> Across:
    names = {line: line.header[level] for line in lines}
    no_place = NO_REGION | vocab.TOTAL | vocab.COUNT
    regions = tuple(line for line, name in names.items() if name and not no_place.is_all_of(name))
    return Across((level,), names, names, regions=regions)


def _row_keys(draft: Draft) -> set[str]:
    """The keys of the labels down the side, which the header of a matrix repeats."""
    grid, body = draft.grid, draft.block.body
    # So long and narrow a table is a list of pairs, and reading its labels would be slow.
    if len(body) > 100_000 and len(draft.columns) < 20:
        return set()
    stub = [
        line
        for at, line in enumerate(draft.columns)
        if not line.is_numeric or at == 0 or (at == 1 and line.title in vocab.SERIAL | vocab.CODE)
    ]
    titles = {cell for line in stub for cell in line.header}
    # A matrix may go on further down the sheet, under its header again.
    near = range(
        max(body.start - _NEAR_ROWS, len(grid.names)), min(body.stop + _NEAR_ROWS, grid.height)
    )
    keys: set[str] = set()
    for line in stub[:8]:
        more = [] if line.is_numeric else grid.labels(line.column or 0, near).written
        labels = [*line.body_labels.written, *(label for label in more if label not in titles)]
        affixes = side_affixes(labels)
        names = [without_affixes(label, affixes) for label in labels[:_MOST_STUB_LABELS]]
        keys.update(keys_of_labels(names))
    return keys


def keys_of_labels(labels: list[str]) -> dict[str, str]:
    """Each label under its key. "11. Aceh" down the side may be "11" or "Aceh" across the top."""
    keys: dict[str, str] = {}
    for label in dict.fromkeys(labels):
        if numbered := _NUMBERED.fullmatch(label):
            for part in map(label_key, numbered.groups()):
                keys[part] = "" if part in keys else label  # a part that two share names neither
    return {key: label for key, label in keys.items() if label} | {label_key(x): x for x in labels}


def names_in_rows(main: Line, beside: list[Line]) -> dict[str, str]:
    """For each name or code of a row's region, as a key, the label that the row goes by."""
    keys: dict[str, str] = {}
    for line in beside:
        pairs = pair_counts(line.labels, main.labels)
        if len(pairs) <= len(line.labels.texts) + 2:
            keys |= {label_key(label): name for label, name in pairs if label and name}
    return keys | keys_of_labels(main.labels.written)


def _ways_to_read(draft: Draft, lines: list[Line]) -> Iterator[Across]:
    """Every reading of the header as names: each row, and each row joined to the one above."""
    for level in range(len(draft.block.header_rows)):
        texts = {line: line.header[level] for line in lines}
        if numbering := draft.numbering_rows.get(level):
            # Numbers under names only number the columns; under nothing, they may be codes.
            if len({line.full_title for line in lines}) > len(lines) / 2:
                continue
            texts = {line: numbering[draft.columns.index(line)] for line in lines}
        yield from _with_and_without_affixes(Across((level,), texts, texts), draft)
        if level and any(line.written[level - 1] for line in lines):
            halves = {line: dict.fromkeys((line.written[level - 1], texts[line])) for line in lines}
            whole = {line: " ".join(half).strip() for line, half in halves.items()}
            yield Across((level - 1, level), whole, whole)


def _with_and_without_affixes(plain: Across, draft: Draft) -> Iterator[Across]:
    """The cells as they are, and without each thing that may be joined to the names in them."""
    yield plain
    distinct = list(dict.fromkeys(filter(None, plain.texts.values())))
    if not any(re.search("[ _;|:]", text) for text in distinct):
        return
    for common in dict.fromkeys(((), common_affixes(distinct))):
        bare = {line: without_affixes(text, common) for line, text in plain.texts.items()}
        for dimensions in dict.fromkeys(((), _joined_dimensions(list(bare.values())))):
            names = {
                x: split_joined(text, dimensions)[0] if dimensions else text
                for x, text in bare.items()
            }
            sides = side_affixes(list(dict.fromkeys(names.values())))
            names = {line: without_affixes(name, sides) for line, name in names.items()}
            words = " ".join((*common, *sides[:1]))
            way = replace(
                plain,
                names=names,
                dimensions=dimensions,
                remove=(*common, *sides),
                side_words=words,
            )
            yield way
            yield from _without_classes(way, draft)


def _without_classes(way: Across, draft: Draft) -> Iterator[Across]:
    """The same reading less the classes in names such as "Cairo urban", "Cairo rural"."""
    names = list(dict.fromkeys(way.names.values()))[:400]
    if not draft.known.count or sum(map(draft.known.names, names)) > len(names) / 2:
        return
    rests: Counter[str] = Counter()
    for name in names:
        for cut in re.finditer("[ _;|:]+", name):
            halves = name[: cut.start()], name[cut.end() :]
            rests.update(
                rest.strip(SEPARATORS)
                for region, rest in (halves, halves[::-1])
                if draft.known.names(region)
            )
    classes = [rest for rest, count in rests.items() if count >= max(2, max(rests.values()) / 2)]
    classes = sorted(
        (rest for rest in classes if not draft.known.names(rest)), key=len, reverse=True
    )
    if 1 < len(classes) < 30:
        bare = {line: without_affixes(name, tuple(classes)) for line, name in way.names.items()}
        found = {
            line: name.replace(bare[line], "", 1).strip(SEPARATORS)
            for line, name in way.names.items()
        }
        yield replace(way, names=bare, remove=(*way.remove, *classes), rests=found)


def _joined_dimensions(texts: list[str]) -> tuple[str, ...]:
    """The dimensions that most of the cells of a header name beside something else."""
    sample = list(dict.fromkeys(texts))[:200]
    meanings = [split_joined(text, DIMENSIONS)[1] for text in sample]
    found = [d for d in DIMENSIONS if sum(bool(m.get(d)) for m in meanings) > len(sample) / 2]
    # A number before each name is a code, not an age, unless the same ones come again.
    for dimension in {AGE, SEX} & set(found):
        if len({meaning.get(dimension) for meaning in meanings}) > len(sample) / 2:
            found.remove(dimension)
    return tuple(found)
