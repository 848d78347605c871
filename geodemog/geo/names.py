"""Match a label to a region by code or name. A merely similar name is suggested, never taken."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from geodemog._text import Terms, plain, words

_KINDS_OF_REGION = Terms(
    "governorate, governate, governorat, gouvernorat, gov, province, provincia, prov, "
    "state, estado,"
    "region, wilaya, wilayah, wilayat, muhafazat, muhafazah, ostan, prefecture, oblast, canton,"
    "kanton, department, departement, departamento, county, district, emirate, voivodeship, ili,"
    "comunidad, comunitat, autónoma, foral, principado, metropolitan city, special city,"
    "special self governing province, special self governing city, special state, محافظة, ولاية,"
    "منطقة, إقليم, إمارة, لواء, استان, ولایت"
)
_SMALL_WORDS = Terms(
    "the, of, and, al, el, ad, adh, an, ar, as, ash, at, az, la, le, les, los, las, de, del, du,"
    "des, et, y, va, do, si, و"
)
_CODE = r"(?:[A-Za-z]{0,4}[-_.]?\d[\w.]*|[A-Z]{2}-[A-Z0-9]{1,3})"
_GLUED = (
    re.compile(rf"[(\[]?{_CODE}[)\]]?(?:\s*[-–:.)_|]\s*|\s+)(?P<name>\D.*)"),
    re.compile(r"\d+(?P<name>[^\W\d].*)"),
    re.compile(rf"(?P<name>.*\S)\s*(?:[(\[](?:{_CODE}|[a-z])[)\]]|[-–:|]\s+{_CODE}|\s\d/)"),
    re.compile(r"(?P<name>.*[^\W\d]{3})\d(?:,\d)?"),
)
_SUPERSCRIPTS = str.maketrans("", "", "¹²³⁴⁵⁶⁷⁸⁹⁰")
_ARABIC_RUN = re.compile(r"([\u0600-\u06ff][\u0600-\u06ff\u200c ]*)")


class Match(NamedTuple):
    code: str
    how: str


def name_key(name: str) -> str:
    """Spaces do not count: بور سعيد is بورسعيد. Symbols do, so "=1+1" is not "11"."""
    symbols = "".join(sorted(set(name) & set("$=+<>{}#@%")))
    parts = [
        word.lstrip("0") + "." if word.isdigit() else word
        for word in words(name.translate(_SUPERSCRIPTS))
    ]
    return "".join(parts) + symbols or name


def _core_key(name: str) -> str:
    """The name without "Governorate", articles and their kin."""
    name = re.sub(
        r"(?i)\b[dl]['’]|, [ao]$|(?<=\w\w)[県府都省]$", " ", name.translate(_SUPERSCRIPTS)
    )
    core = _SMALL_WORDS.removed_from(_KINDS_OF_REGION.removed_from(name))
    return (
        name_key(core) if re.search(r"[^\W\d]{2}", core) and not set(name) & set("$=+<>{}") else ""
    )


def code_key(code: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[_–‐‑]", "-", plain(code).upper()))


def unglued(label: str) -> Iterator[str]:
    """The name in a label that has a code or a footnote mark stuck to it."""
    for pattern in _GLUED:
        if match := pattern.fullmatch(label):
            yield match["name"]
            yield from unglued(match["name"])


def bare_name(label: str) -> str:
    return min([label, *unglued(label)], key=len)


def _halves(label: str) -> tuple[list[str], bool]:
    """The parts of a label in two languages, and whether one known part is enough."""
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
        self._exact: dict[str, set[str]] = defaultdict(set)
        self._codes: dict[str, set[str]] = defaultdict(set)
        self._suffixes: dict[str, set[str]] = defaultdict(set)
        self._full: dict[str, set[str]] = defaultdict(set)
        self._core: dict[str, set[str]] = defaultdict(set)
        self._matches: dict[str, Match | None] = {}
        self._searchable: tuple[list[tuple[str, str]], list[str]] | None = None

    def add(self, code: str, names: Iterable[str], *, is_iso: bool = False) -> None:
        self._matches.clear()
        self._searchable = None
        known = self.names.setdefault(code, [])
        self._codes[code_key(code)].add(code)
        if is_iso and "-" in code:
            self._suffixes[code_key(code.split("-", 1)[1])].add(code)
        for name in names:
            if name and name not in known:
                known.append(name)
                self._exact[name].add(code)
                self._full[name_key(name)].add(code)
                for form in (name, *_halves(name)[0]):
                    self._core[_core_key(form)].add(code)
        self._core.pop("", None)

    def match(self, label: str) -> Match | None:
        if label not in self._matches:
            self._matches[label] = self._match(plain(label)) if self.names else None
        return self._matches[label]

    def recognise(self, label: str) -> bool:
        return bool(label) and self.match(label) is not None

    def _match(self, label: str) -> Match | None:
        if label in self.names:
            return Match(label, "code")
        if len(codes := self._codes.get(code_key(label), set())) == 1:
            return Match(next(iter(codes)), "code")
        for form in (label, *unglued(label)):
            turned = " ".join(reversed(form.split(", ", 1)))  # "Balears, Illes"
            if found := self._by_name(form) or self._by_name(turned):
                return found
        if len(codes := self._suffixes.get(code_key(label), set())) == 1:
            return Match(next(iter(codes)), "number" if label.isdigit() else "code")
        parts, one_will_do = _halves(label)
        matched = [match.code for match in map(self._by_name, parts) if match]
        if len(set(matched)) == 1 and (one_will_do or len(matched) == 2):
            return Match(matched[0], "normalised name")
        # A glued code counts only where it is no bare number, which could be of any scheme.
        for token in label.replace("(", " ").replace(")", " ").split():
            if (
                re.fullmatch(_CODE, token)
                and not token.strip(".").isdigit()
                and token in self.names
            ):
                return Match(token, "code")
        return None

    def _by_name(self, name: str) -> Match | None:
        for index, key, how in (
            (self._exact, str, "name"),
            (self._full, name_key, "normalised name"),
            (self._core, _core_key, "normalised name"),
        ):
            if codes := index.get(key(name)):
                return Match(next(iter(codes)), how) if len(codes) == 1 else None
        return None

    def suggest(self, label: str, most: int = 3) -> list[tuple[str, str, float]]:
        """The nearest regions, as (code, its nearest name, a score out of 100)."""
        from rapidfuzz import fuzz, process

        if self._searchable is None:
            pairs = [(code, name) for code, names in self.names.items() for name in names or [code]]
            self._searchable = pairs, [_KINDS_OF_REGION.removed_from(name) for _, name in pairs]
        pairs, keys = self._searchable
        query = _KINDS_OF_REGION.removed_from(bare_name(label)) or " ".join(words(label))
        nearest: dict[str, tuple[str, str, float]] = {}
        for _, score, at in process.extract(query, keys, scorer=fuzz.ratio, limit=40):
            nearest.setdefault(pairs[at][0], (*pairs[at], score))
        return list(nearest.values())[:most]
