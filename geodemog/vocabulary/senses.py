"""Find the words of every language's file in a header or a label."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from geodemog.vocabulary.text import WORD, fold, plain

FOLDER = Path(__file__).parent
# These scripts put no space between words, so a term is looked for letter by letter.
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_TOKEN = re.compile(rf"[{_UNSPACED}]|(?:(?![{_UNSPACED}]){WORD})+|\d+")
_HANGUL = re.compile("[\uac00-\ud7af]")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_PUNCTUATION = str.maketrans({"&": " and ", **dict.fromkeys("'’‘ʻʼʿʾ`´ـ", "")})


class _Token(NamedTuple):
    key: str  # without case, accents or the Arabic article
    spelling: str  # without case only
    start: int
    end: int


class _Term(NamedTuple):
    sense: str
    parts: tuple[str, ...]
    is_accented: bool  # compared by spelling, not by key
    is_stem: bool  # its last word may go on


class _Scan(NamedTuple):
    text: str
    tokens: tuple[_Token, ...]
    found: dict[str, list[tuple[int, int]]]  # by sense, the ranges of tokens


@cache
def language_files() -> dict[str, dict[str, str | bool]]:
    """Each language's terms by sense, as its file gives them."""
    paths = sorted(FOLDER.glob("??.toml"))
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}


def terms_in(listing: str) -> list[str]:
    return [" ".join(term.split()) for term in listing.split(",") if term.strip()]


def _tokens(text: str) -> tuple[str, tuple[_Token, ...]]:
    """A text in lower case, and its words and numbers. "camelCase" is two words."""
    text = _CAMEL_CASE.sub(" ", plain(text)).translate(_PUNCTUATION)
    text = unicodedata.normalize("NFKC", text).casefold()
    return text, tuple(_Token(_key(m[0]), m[0], m.start(), m.end()) for m in _TOKEN.finditer(text))


@lru_cache(maxsize=65536)
def _key(word: str) -> str:
    folded = fold(word)
    return folded[2:] if folded.startswith("ال") and len(folded) > 3 else folded


_STEM_KEY_LENGTH = 3


def _initial(term: str) -> str:
    """The first letter of a term's key. Only what may be the Arabic article needs it split."""
    letter = _key(term[0])[:1]
    return _tokens(term)[1][0].key[:1] if letter in ("", "ا") else letter


@cache
def _terms_by_initial() -> dict[str, list[tuple[str, str, bool]]]:
    """Each term with its sense and whether its accents count, under the first letter of its key."""
    terms = defaultdict(list)
    for words in language_files().values():
        # Vietnamese tells "year" from "male" by an accent alone.
        is_accented = bool(words.get("accents_count"))
        for sense, listing in words.items():
            for term in terms_in(listing) if isinstance(listing, str) else ():
                terms[_initial(term)].append((term, sense, is_accented))
    return dict(terms)


@cache
def _index(initial: str) -> dict[str, list[_Term]]:
    """Terms under the first letters of their first word. Indexing all of them at once is slow."""
    index: dict[str, list[_Term]] = defaultdict(list)
    for term, sense, is_accented in _terms_by_initial().get(initial, ()):
        tokens = _tokens(term)[1]
        parts = tuple(token.spelling if is_accented else token.key for token in tokens)
        entry = _Term(sense, parts, is_accented, term.endswith("*"))
        index[tokens[0].key[:_STEM_KEY_LENGTH]].append(entry)
    return dict(index)


def _stands_at(term: _Term, tokens: tuple[_Token, ...], first: int) -> bool:
    here = tokens[first : first + len(term.parts)]
    written = [token.spelling if term.is_accented else token.key for token in here]
    if term.is_stem and len(written) == len(term.parts):
        written[-1] = written[-1][: len(term.parts[-1])]
    return tuple(written) == term.parts


def _is_inside_a_korean_word(text: str, token: _Token) -> bool:
    """One syllable is a word only if it stands alone: 남 is "male", but 경남 is a province."""
    around = text[max(token.start - 1, 0) : token.end + 1]
    return _HANGUL.match(token.spelling) is not None and len(_HANGUL.findall(around)) > 1


def _matches(text: str, tokens: tuple[_Token, ...]) -> Iterator[tuple[str, int, int]]:
    """Each term that stands in a text: its sense, and the range of its tokens."""
    for first, token in enumerate(tokens):
        for term in _index(token.key[:1]).get(token.key[:_STEM_KEY_LENGTH], ()):
            if len(term.parts) == 1 and _is_inside_a_korean_word(text, token):
                continue
            if _stands_at(term, tokens, first):
                yield term.sense, first, first + len(term.parts)


@lru_cache(maxsize=131072)
def _scan(text: str) -> _Scan:
    text, tokens = _tokens(text)
    found: dict[str, list[tuple[int, int]]] = {}
    for sense, first, end in _matches(text, tokens):
        found.setdefault(sense, []).append((first, end))
    return _Scan(text, tokens, found)


class Sense:
    """The terms of all languages under one or more keys of their files.

    >>> "Femmes" in Sense("female")
    True
    >>> Sense("total", "population").removed_from("Total population, 2016")
    '2016'
    """

    def __init__(self, *keys: str) -> None:
        self.keys = keys

    def __or__(self, other: "Sense") -> "Sense":
        return Sense(*self.keys, *other.keys)

    def _ranges(self, scan: _Scan) -> list[tuple[int, int]]:
        return [found for key in self.keys for found in scan.found.get(key, ())]

    def __contains__(self, text: str) -> bool:
        """Whether the text is one term and nothing else."""
        scan = _scan(text)
        return bool(scan.found) and (0, len(scan.tokens)) in self._ranges(scan)

    def found_in(self, text: str) -> bool:
        return not _scan(text).found.keys().isdisjoint(self.keys)

    def opens(self, text: str) -> bool:
        """Whether the text starts with a term."""
        return any(first == 0 for first, _ in self._ranges(_scan(text)))

    def is_all_of(self, text: str) -> bool:
        """Whether the text is terms and nothing else, as "Toplam - Total" is."""
        return self.found_in(text) and not self.removed_from(text)

    def split(self, text: str) -> list[str]:
        """The words before, between and after the terms, in lower case."""
        scan = _scan(text)
        covered = {at for first, end in self._ranges(scan) for at in range(first, end)}
        parts = [""]
        for at, token in enumerate(scan.tokens):
            if at not in covered:
                # Letters of scripts without spaces are tokens each, and are put together again.
                before = scan.tokens[at - 1]
                is_glued = at > 0 and before.end == token.start
                is_glued = is_glued and not (token.key.isdigit() or before.key.isdigit())
                parts[-1] += token.spelling if is_glued else f" {token.spelling}"
            elif at - 1 not in covered:
                parts.append("")
        return [part.strip() for part in parts]

    def removed_from(self, text: str) -> str:
        """The other words of the text, in lower case."""
        return " ".join(filter(None, self.split(text)))


def is_known(text: str) -> bool:
    """Whether a cell is a term of some language, as evidence for an encoding."""
    scan = _scan(text)
    whole = (0, len(scan.tokens))
    return len(scan.text) > 1 and any(whole in ranges for ranges in scan.found.values())
