"""The codes, other names and parents that stand beside the regions."""

from geodemog.reading.labels import count_repeats
from geodemog.reading.layout import ADD, Role
from geodemog.reading.places import SAMPLE_OF_PAIRS, pair_counts
from geodemog.reading.propose import direction
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.propose.region_lines import holds_classes, named_share


def find_companions(draft: Draft) -> None:
    """Give their roles to the codes and the parents that stand beside the regions."""
    keys = [line for line in draft.label_lines if line.role and ADD not in line.role]
    for main in [line for line in keys if line.role and line.role.axis and line.column is not None]:
        assert main.role is not None
        for line in draft.free_lines:
            if line.column is None or len(line.labels.written) < 2 or line.column in draft.keep:
                continue
            if _is_parent(line, main, keys):
                line.role = Role.of(f"parent of {main.role.axis}")
            elif _is_code(line, main):
                line.role = Role.of(f"code of {main.role.axis}")


def _is_code(line: Line, main: Line) -> bool:
    """Whether each of a line's labels stands for one region, and most regions have one label."""
    pairs = {
        pair: n for pair, n in pair_counts(line.labels, main.labels).items() if pair[0] and pair[1]
    }
    if sum(pairs.values()) < 0.7 * min(len(line.labels), SAMPLE_OF_PAIRS):
        return False
    if line.labels.texts == main.labels.texts:  # the same labels again, further across
        return False
    if len(pairs) > 1.02 * len({text for text, _ in pairs}):
        return False
    if main.is_numeric and not line.is_numeric and main.draft.source.is_of_pairs:
        usual: dict[str, int] = {}
        for (_, code), count in pairs.items():
            usual[code] = max(count, usual.get(code, 0))
        return sum(usual.values()) >= sum(pairs.values()) / 2
    return len(pairs) <= 1.3 * len({name for _, name in pairs})


def _is_parent(line: Line, main: Line, keys: list[Line]) -> bool:
    """Whether a coarser line tells some namesakes apart."""
    draft, names = main.draft, len(main.labels.texts)
    if _names_their_provinces(line, main):
        return True
    is_in_atlas = draft.known.population and named_share(main) > 0.5  # which has no namesakes
    if is_in_atlas or holds_classes(line) or len(line.labels.texts) >= names:
        return False
    # Some names must have several parents, but a line that divides most of them is of classes.
    namesakes = len(pair_counts(main.labels, line.labels)) - names
    if not 0 < namesakes <= max(1, 0.4 * names):
        return False
    if draft.source.is_of_pairs:
        return _is_on_the_same_side(line, main)
    size, runs = len(main.labels), [key.labels for key in keys]
    return count_repeats([*runs, line.labels], size) < count_repeats(runs, size)


def _names_their_provinces(line: Line, main: Line) -> bool:
    """Whether a line holds the provinces of the atlas's districts.

    These have namesakes, even where the table lists none of them.
    """
    labels, draft = line.labels.written, main.draft
    if line.is_numeric or len(labels) >= len(main.labels.written):
        return False
    if sum(bool(draft.known.is_province(label)) for label in labels) <= len(labels) / 2:
        return False
    return not draft.source.is_of_pairs or _is_on_the_same_side(line, main)


def _is_on_the_same_side(line: Line, main: Line) -> bool:
    """Whether a line goes with one side of a pair: by its header, or by standing just before it."""
    if side := direction.side_of(line.full_title):
        return main.role is not None and side in main.role
    return line.column == (main.column or 0) - 1
