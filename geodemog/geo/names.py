"""Match a label to a region by code or name. A merely similar name is suggested, never taken."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from geodemog.geo.generic_words import without_generic_words, without_kind
from geodemog.vocabulary.text import plain, words

_CODE = r"(?:[A-Za-z]{0,4}[-_.]?\d[\w.]*|[A-Z]{2}-[A-Z0-9]{1,3})"
_GLUED = (
    # 11 Seoul, or (EG-C) Cairo
    re.compile(rf"[(\[]?{_CODE}[)\]]?(?:\s*[-–:.)_|]\s*|\s+)(?P<name>\D.*)"),
    re.compile(r"\d+(?P<name>[^\W\d].*)"),  # 11Seoul
    # Seoul (11), or Victoria (a)
    re.compile(rf"(?P<name>.*\S)\s*(?:[(\[](?:{_CODE}|[a-z])[)\]]|[-–:|]\s+{_CODE}|\s\d/)"),
    re.compile(r"(?P<name>.*[^\W\d]{3})\d(?:,\d)?"),  # Yukon2, with a footnote
)
_LEADING_ZEROS, _DASH = re.compile(r"(?<!\d)0+(?=\d)"), re.compile("[_–‐‑]")
_SUPERSCRIPTS = str.maketrans("", "", "¹²³⁴⁵⁶⁷⁸⁹⁰")
_SYMBOLS = frozenset("$=+<>{}#@%")
_TWO_LETTERS = re.compile(r"[^\W\d]{2}")
_MAY_BE_GLUED = re.compile(r"[-\d)\]]")
_MAY_BE_HALVES = re.compile(r"[/()\[\]\u0600-\u06ff]| [-–|] ")
_ARABIC_RUN = re.compile(r"([\u0600-\u06ff][\u0600-\u06ff\u200c ]*)")

BY_PART_OF_NAME = "a part of its name"


class Match(NamedTuple):
    code: str
    how: str


def name_key(name: str) -> str:
    """A name without what does not count in matching, such as case, accents and spaces.

    So بور سعيد is بورسعيد. Symbols do count, so "=1+1" is not "11".
    """
    symbols = "".join(sorted(_SYMBOLS.intersection(name)))
    return _joined(words(name.translate(_SUPERSCRIPTS))) + symbols or name


@lru_cache(maxsize=65536)
def _core_key(name: str) -> str:
    """The name without "Governorate", articles and their kin, or "" if no name is left."""
    if not _TWO_LETTERS.search(name) or not set("$=+<>{}").isdisjoint(name):
        return ""
    core = without_generic_words(name.translate(_SUPERSCRIPTS))
    return _joined(core.split()) if _TWO_LETTERS.search(core) else ""


def _joined(parts: Iterable[str]) -> str:
    """Words without spaces. A full stop ends each number, so that "1 11" is not "11 1"."""
    return "".join([word.lstrip("0") + "." if word.isdigit() else word for word in parts])


def code_key(code: str) -> str:
    return _LEADING_ZEROS.sub("", _DASH.sub("-", plain(code).upper()))


def unglued(label: str) -> Iterator[str]:
    """The name in a label that has a code or a footnote mark stuck to it."""
    if not _MAY_BE_GLUED.search(label):
        return
    for pattern in _GLUED:
        if match := pattern.fullmatch(label):
            yield match["name"]
            yield from unglued(match["name"])


def bare_name(label: str) -> str:
    return min([label, *unglued(label)], key=len)


def _halves(label: str) -> tuple[list[str], bool]:
    """The parts of a label in two languages, and whether one known part is enough."""
    if not _MAY_BE_HALVES.search(label):
        return [], False
    for parts, one_will_do in (
        (label.split("/"), True),
        (_ARABIC_RUN.split(label), True),
        (re.split(r" [-–|] |[(\[\])]", label), False),
    ):
        named = [part.strip(" -–|()[]") for part in parts if words(part)]
        if len(named) == 2:
            return named, one_will_do
    return [], False


class Gazetteer:
    """The codes and names of a set of regions."""

    def __init__(self) -> None:
        self.names: dict[str, list[str]] = {}
        # Indexes to codes: by the name as written, by `code_key`, `name_key` and `_core_key`.
        self._exact: dict[str, set[str]] = defaultdict(set)
        self._codes: dict[str, set[str]] = defaultdict(set)
        self._other_codes: dict[str, str] = {}
        self._suffixes: dict[str, set[str]] = defaultdict(set)
        self._full: dict[str, set[str]] = defaultdict(set)
        self._core: dict[str, set[str]] = defaultdict(set)
        self._awaiting_core: list[tuple[str, str]] = []
        self._matches: dict[str, Match | None] = {}
        self._parts: Gazetteer | None = None
        self._searchable: tuple[list[tuple[str, str]], list[str]] | None = None

    def add(
        self,
        code: str,
        names: Iterable[str],
        *,
        is_iso: bool = False,
        other_codes: Iterable[str] = (),
    ) -> None:
        """Add a region, or more names for one.

        `other_codes` are its codes in other schemes, such as NUTS, which match only letter for
        letter. With `is_iso`, the end of any code with a hyphen matches too: "06" for "US-06".
        """
        self._matches.clear()
        self._searchable = None
        known = self.names.setdefault(code, [])
        self._codes[code_key(code)].add(code)
        other_codes = list(other_codes)
        self._other_codes |= dict.fromkeys(map(str.upper, other_codes), code)
        for whole in (code, *other_codes):
            if is_iso and "-" in whole:
                self._suffixes[code_key(whole.split("-", 1)[1])].add(code)
        for name in names:
            if name and name not in known:
                known.append(name)
                self._exact[name].add(code)
                self._full[name_key(name)].add(code)
                self._awaiting_core.append((code, name))

    def add_parts(self, code: str, names: Iterable[str]) -> None:
        """Name places within a region that have no outline. Their figures add up to its own."""
        self._matches.clear()
        self._parts = self._parts or Gazetteer()
        self._parts.add(code, names)

    def match(self, label: str) -> Match | None:
        if label not in self._matches:
            found = self._match(plain(label)) if self.names else None
            if not found and self._parts and (part := self._parts.match(label)):
                found = Match(part.code, BY_PART_OF_NAME)
            self._matches[label] = found
        return self._matches[label]

    def bearers(self, name: str) -> set[str]:
        """The codes of every region of that name."""
        return self._exact.get(name) or self._full.get(name_key(name)) or self._by_core(name)

    def recognise(self, label: str) -> bool:
        return bool(label) and self.match(label) is not None

    def _match(self, label: str) -> Match | None:
        """Try the codes, the names, the ends of codes, and then the parts of the label."""
        if label in self.names:
            return Match(label, "code")
        as_code = code_key(label)
        if len(codes := self._codes.get(as_code, set())) == 1:
            return Match(next(iter(codes)), "code")
        if other := self._other_codes.get(label.upper()):
            return Match(other, "code")
        # Names come before numbers, as the 01 of "01 Stockholms län" may be of any scheme.
        for form in (label, *unglued(label)):
            if found := self._by_name(form) or self._by_inverted_name(form):
                return found
        if len(codes := self._suffixes.get(as_code, set())) == 1:
            return Match(next(iter(codes)), "number" if label.isdigit() else "code")
        parts, one_will_do = _halves(label)
        matched = [match.code for match in map(self._by_name, parts) if match]
        if len(set(matched)) == 1 and (one_will_do or len(matched) == 2):
            return Match(matched[0], "normalised name")
        return self._by_glued_code(label)

    def _by_glued_code(self, label: str) -> Match | None:
        """A glued code counts only where it is no bare number, which could be of any scheme."""
        tokens = label.replace("(", " ").replace(")", " ").split()
        for token in tokens:
            code = token if token in self.names else self._other_codes.get(token)
            if code and re.fullmatch(_CODE, token) and not token.strip(".").isdigit():
                return Match(code, "code")
        # Letters alone could be a word, so a name must follow: "DEF Schleswig-Holstein".
        if tokens and tokens[0].rstrip(":") in self._other_codes:
            return self._by_name(" ".join(tokens[1:]))
        return None

    def _by_inverted_name(self, name: str) -> Match | None:
        """Match a name whose first word was put last, as in "Balears, Illes"."""
        last, comma, first = name.partition(", ")
        return self._by_name(f"{first} {last}") if comma else None

    def _by_name(self, name: str) -> Match | None:
        codes = self.bearers(name)
        how = "name" if name in self._exact else "normalised name"
        return Match(next(iter(codes)), how) if len(codes) == 1 else None

    def _by_core(self, name: str) -> set[str]:
        """Look a name up without its generic words. The index is slow, so it is built late."""
        while self._awaiting_core:
            code, known = self._awaiting_core.pop()
            for key in filter(None, map(_core_key, (known, *_halves(known)[0]))):
                self._core[key].add(code)
        return self._core.get(_core_key(name), set())

    def suggest(self, label: str, most: int = 3) -> list[tuple[str, str, float]]:
        """The nearest regions, as (code, its nearest name, a score out of 100)."""
        from rapidfuzz import fuzz, process

        if self._searchable is None:
            pairs = [(code, name) for code, names in self.names.items() for name in names or [code]]
            self._searchable = pairs, [without_kind(name) for _, name in pairs]
        pairs, keys = self._searchable
        query = without_kind(bare_name(label)) or " ".join(words(label))
        nearest: dict[str, tuple[str, str, float]] = {}
        for _, score, at in process.extract(query, keys, scorer=fuzz.ratio, limit=40):
            nearest.setdefault(pairs[at][0], (*pairs[at], score))
        return list(nearest.values())[:most]
