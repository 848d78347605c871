"""Take from a region's name the words that come and go: "Governorate", "of", "al", 省."""

import re
from functools import cache, lru_cache

from geodemog.vocabulary import REGION_KIND
from geodemog.vocabulary.senses import Sense, language_files, terms_in
from geodemog.vocabulary.text import words

_GENERIC = REGION_KIND | Sense("name_filler")
_UNSPACED = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")
_PREFECTURE_OR_PROVINCE = "県府都省"
# A city is often named like the province around it: 吉林市 is not 吉林省.
_CITY = "市시"


def without_generic_words(name: str) -> str:
    """The folded name without its kind of region, articles and links.

    >>> without_generic_words("Wilaya d'El Oued")
    'oued'
    """
    return _without(_GENERIC, re.sub(r"(?i)\b[dl]['’]|, [ao]$", " ", name))


def without_kind(name: str) -> str:
    """The folded name without its kind of region only."""
    return _without(REGION_KIND, name)


def _without(sense: Sense, name: str) -> str:
    if _UNSPACED.search(name):
        return " ".join(
            _without_ending(word) if _UNSPACED.search(word) else _without(sense, word)
            for word in words(name)
        )
    parts = words(name)
    # Most cells hold no generic word, and that is far quicker to see than to search for terms.
    if any(map(_may_be_generic, parts)):
        parts = words(sense.removed_from(name))
    return " ".join(map(_without_article, parts))


def _without_article(word: str) -> str:
    return word[2:] if word.startswith("ال") and len(word) > 3 else word


def _without_ending(word: str) -> str:
    """Take off an East Asian kind of region. Only the end gives it: 京都府 keeps its 都."""
    if len(word) < 3 or not _UNSPACED.match(word[-1]):
        return word
    for start in range(max(2, len(word) - 7), len(word)):
        if _is_kind_ending(word[start:]):
            return word[:start]
    return word


def _is_kind_ending(ending: str) -> bool:
    if len(ending) == 1 and ending in _PREFECTURE_OR_PROVINCE + _CITY:
        return ending not in _CITY
    return _may_be_generic(ending) and ending in REGION_KIND


@lru_cache(maxsize=65536)
def _may_be_generic(word: str) -> bool:
    whole_words, stems = _first_words_of_terms()
    word = _without_article(word)
    return word in whole_words or word.startswith(stems)


@cache
def _first_words_of_terms() -> tuple[frozenset[str], tuple[str, ...]]:
    """The words that open a generic term, and the stems of those that may go on."""
    openings = [
        (_without_article(words(term)[0]), term.endswith("*"))
        for senses in language_files().values()
        for key in _GENERIC.keys
        for term in terms_in(str(senses.get(key, "")))
    ]
    stems = tuple(word for word, is_stem in openings if is_stem)
    return frozenset(word for word, _ in openings), stems
