"""Text that stands round every name in a line, and so is no part of any of them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from geodemog.reading.meanings import SEPARATORS, without_affixes
from geodemog.reading.propose.direction import side_of

_SAMPLE = 300
_SIDED = (
    re.compile(r"(?P<side>[^\W_]+)[ _:]+(?P<name>.+)"),  # "To Cairo"
    re.compile(r"(?P<name>.+?)\s*,\s*(?P<side>[^,]+)"),  # "Ontario, province of origin (3)"
    re.compile(r"(?P<name>.+?)\s*(?P<side>\([^,()]+\))"),
)


def side_affixes(labels: Sequence[str]) -> tuple[str, ...]:
    """The words with which most of the labels say their own side, the commonest first."""
    sample = labels[:_SAMPLE]
    for pattern in _SIDED:
        found = Counter(match["side"] for match in map(pattern.fullmatch, sample) if match)
        sided = [
            (words, count)
            for words, count in found.most_common(5)
            if len(words) > 1 and side_of(words)
        ]
        same = [(words, count) for words, count in sided if side_of(words) == side_of(sided[0][0])]
        if sum(count for _, count in same) > max(1, len(sample) / 2):
            return tuple(words for words, _ in same)
    return ()


def common_affixes(labels: Sequence[str]) -> tuple[str, ...]:
    """The longest run of words that starts most of the labels, and the longest that ends them."""
    sample = labels[:_SAMPLE]
    starts, ends = Counter[str](), Counter[str]()
    for label in sample:
        for cut in re.finditer(r"[ ;:_|-]+|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", label):
            starts[label[: cut.start()].strip(SEPARATORS)] += 1
            ends[label[cut.end() :].strip(SEPARATORS)] += 1
    common = (
        [text for text, n in found.items() if text and n > max(1, len(sample) / 2)]
        for found in (starts, ends)
    )
    return tuple(max(texts, key=len) for texts in common if texts)


def helpful_affixes(labels: Sequence[str], is_known: Callable[[str], object]) -> tuple[str, ...]:
    """The common affixes without which more of the labels are known regions."""
    sample = labels[:_SAMPLE]

    def known_without(affixes: tuple[str, ...]) -> int:
        return sum(bool(is_known(without_affixes(label, affixes))) for label in sample)

    if known_without(()) > len(sample) / 2 or not (common := common_affixes(sample)):
        return ()
    return max([(), *((affix,) for affix in common), common], key=known_without)
