"""Pair the names that two sources give to the same places. Only the build guesses like this."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache

import numpy as np
from rapidfuzz import fuzz, process

from geodemog.geo.generic_words import without_generic_words
from geodemog.vocabulary.text import words

ARABIC = re.compile("[\u0600-\u06ff]")
_ALIKE = 86  # out of 100
_KINDS = re.compile(
    r"\b(?:shahrestan|markaz|qism|kism|qada|nahiyat|mudiriyat|wuleswali|ilcesi|raion|rayon|"
    r"kabupaten|amphoe|huyen|kommun|kommune|gemeente|powiat|okres|obshtina|comuna|municipio|"
    r"delegation|liwa|caza|subdistrict|municipal|e|ye|an|ar|as|ash|at|az|ad|"
    r"شهرستان|مرکز|قسم|قضاء|قضا|مدیریه|معتمدیه|لواء|لوا|ولسوالی|محلیه|دایره)\b"
)
_SOUNDS = (("ou", "u"), ("oo", "u"), ("ee", "i"), ("y", "i"), ("e", "i"), ("o", "u"), ("w", "v"))
# Names that differ in one of these are different places, however alike.
_TELLING = re.compile(r"\d+|\b(?:north|south|east|west|upper|lower|new|rural|urban|nord|sud|i+\b)")
_ARABIC_CONSONANTS = str.maketrans(
    "بپتطثجچحخدضذرزظژسصشغقکگفلمنه", "bbttsjchxddzrzzjsscqqkjflmnh", "اآأإءؤئعویةىي"
)
_LATIN_CONSONANTS = (
    *(("kh", "x"), ("sh", "C"), ("ch", "C"), ("gh", "q"), ("th", "s"), ("dh", "z"), ("zh", "j")),
    *(("dj", "j"), ("g", "j"), ("p", "b"), ("c", "k"), ("C", "c")),
)


@cache
def _core(name: str) -> str:
    bare = without_generic_words(name) or " ".join(words(name))
    return _KINDS.sub("", bare).strip() or bare


@cache
def _sound(name: str) -> str:
    key = _core(name).replace(" ", "")
    for spelling, sound in _SOUNDS:
        key = key.replace(spelling, sound)
    return re.sub(r"(\D)\1", r"\1", key)


@cache
def consonants(name: str) -> str:
    """What a name in Arabic letters and its romanisations have in common.

    >>> consonants("Shahrestān-e Khomeyn"), consonants("شهرستان خمین")
    ('xmn', 'xmn')
    """
    key = _core(name)
    if ARABIC.search(key):
        key = key.translate(_ARABIC_CONSONANTS).replace("چ", "c")
    else:
        for spelling, sound in _LATIN_CONSONANTS:
            key = key.replace(spelling, sound)
    key = re.sub(r"[aeiouyvw ]", "", re.sub(r"h\b", "", key)).replace("q", "k")
    return re.sub(r"(\D)\1+", r"\1", key)


def likeness(first: Iterable[str], second: Sequence[str]) -> float:
    """How alike the nearest of two places' names sound, out of 100."""
    return max((fuzz.ratio(_sound(a), _sound(b)) for a in first for b in second), default=0)


def pair(
    ours: Sequence[Sequence[str]], theirs: Sequence[Sequence[str]], *, by_consonants: bool = False
) -> dict[int, int]:
    """Pair places by position, where each is the other's one best match."""
    pairs: dict[int, int] = {}
    passes: list[tuple[Callable[[str], str], int]] = [
        (lambda name: "".join(words(name)), 100),
        (_core, 100),
        (_sound, _ALIKE),
    ]
    if by_consonants:
        passes.append((consonants, 100))
    for key, least in passes:
        taken = set(pairs.values())
        left = [(at, name) for at, names in enumerate(ours) if at not in pairs for name in names]
        right = [(at, name) for at, names in enumerate(theirs) if at not in taken for name in names]
        keys = [[key(name) for _, name in side] for side in (left, right)]
        scores = process.cdist(keys[0], keys[1], scorer=fuzz.ratio, score_cutoff=least)
        best: dict[tuple[int, int], float] = defaultdict(float)
        for row, column in np.argwhere(scores).tolist():
            (a, first), (b, second) = left[row], right[column]
            if len(keys[0][row]) > 1 and _telling(first) == _telling(second):
                best[a, b] = max(best[a, b], scores[row, column])
        pairs |= _mutual(best)
    return pairs


def _telling(name: str) -> list[str]:
    return _TELLING.findall(" ".join(words(name)))


def _mutual(scores: dict[tuple[int, int], float]) -> dict[int, int]:
    """The pairs that score higher than any other pair with either of their places."""
    rivals = defaultdict(list)
    for (a, b), score in scores.items():
        rivals["ours", a].append(score)
        rivals["theirs", b].append(score)
    return {
        a: b
        for (a, b), score in scores.items()
        # The pair's own score is in both lists.
        if sum(other >= score for other in rivals["ours", a] + rivals["theirs", b]) == 2
    }
