"""The message catalogue: one TOML file a language, with numbers formatted by babel."""

import copy
import math
import re
import string
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from babel import Locale
from babel.dates import get_month_names
from babel.lists import format_list
from babel.numbers import get_decimal_symbol, get_group_symbol

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import Said
from geodemog._labels.periods import HIJRI_OFFSET
from geodemog.language.direction import ALM, LRM, RLM, contained, contained_among_ours

__all__ = ["LANGUAGES", "RLM", "Language", "Note", "fitting_decimals", "messages"]

LANGUAGES = tuple(sorted(path.stem for path in Path(__file__).parent.glob("*.toml")))
PLURAL_FORMS = frozenset({"zero", "one", "two", "few", "many", "other"})
MOST_LISTED = 8

Message = str | dict[str, str]


@dataclass(frozen=True)
class Note:
    """Something that the reader should know about the data, not yet put into a language."""

    key: str
    values: Mapping[str, Any] = field(default_factory=dict)
    warning: bool = False


@cache
def messages(code: str) -> dict[str, Message]:
    """A language's messages by dotted key. A table of plural forms counts as one message."""

    def flatten(table: dict[str, Any], prefix: str) -> Iterable[tuple[str, Message]]:
        for key, value in table.items():
            if isinstance(value, dict) and not set(value) <= PLURAL_FORMS:
                yield from flatten(value, f"{prefix}{key}.")
            else:
                yield prefix + key, value

    files = sorted(Path(__file__).parent.glob(f"**/{code}.toml"))
    tables = [tomllib.loads(file.read_text(encoding="utf-8")) for file in files]
    return {key: message for table in tables for key, message in flatten(table, "")}


@cache
def _plurals() -> dict[str, dict[str, str]]:
    return tomllib.loads((Path(__file__).parent / "units" / "plurals.toml").read_text("utf-8"))


def _in_western_digits(message: Message) -> Message:
    table = str.maketrans("٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹٪٬٫", "0123456789" * 2 + "%,.")
    if isinstance(message, str):
        return message.translate(table)
    return {form: text.translate(table) for form, text in message.items()}


class Language:
    """Call it with a key and values: `say("figure.km", km=1200)`.

    Placeholders: `{x}` is text, or a number to a fitting precision; `{x:0}` has that many
    decimals and `{x:+0}` a sign; `{x:%1}` is a percentage; `{x:period}` a year, period or age
    group; `{x:list}` a list; `{x:term}` another message; `{x:region}` and `{x:regions}` name
    regions by code; `{x:local}` is the user's text by language, and `{x:ours}` the atlas's.
    `{x:round}` is a number to three digits, as in "1.03 million". `{units}` needs no value: it is
    the regions' own word in the plural, such as "governorates", made from `unit`, the singular.
    `count` chooses the plural form. `wordings` name tables of messages that replace the usual
    ones, such as those for lifetime migrants; a later one wins.
    """

    def __init__(
        self,
        code: str,
        *,
        western_digits: bool = False,
        solar_hijri: bool = False,
        names: Mapping[str, str] | None = None,
        wordings: Sequence[str] = (),
        unit: str = "",
    ) -> None:
        if code not in LANGUAGES:
            raise InputError(f"No language '{code}'. Choose one of {', '.join(LANGUAGES)}.")
        self.code = code
        self._year_shift = HIJRI_OFFSET if solar_hijri else 0
        self._messages = messages(code)
        for wording in wordings:
            self._messages = self._messages | self.section(f"wording.{wording}")
        if western_digits:
            self._messages = {key: _in_western_digits(text) for key, text in self._messages.items()}
        self._names = names or {}
        self.units = _plurals()[code][unit] if unit else str(self._messages["format.units"])
        self._locale = Locale.parse(code)
        self.rtl = self._locale.text_direction == "rtl"
        self.digits = str(self._messages["format.digits"])
        # British lists have no comma before "and".
        self._list_locale = Locale.parse("en_GB") if code == "en" else self._locale
        system = {"0": "latn", "٠": "arab", "۰": "arabext"}[self.digits[0]]
        self.decimal = get_decimal_symbol(self._locale, numbering_system=system)
        self.group = get_group_symbol(self._locale, numbering_system=system).replace(
            "\u202f", "\xa0"
        )
        # Arabic-Indic numbers carry their sign on the right, all others on the left.
        self.sign_mark = (ALM if system == "arab" else LRM) if self.rtl else ""
        self._to_digits = str.maketrans("0123456789", self.digits)
        self._to_number = str.maketrans("0123456789,.", self.digits + self.group + self.decimal)

    def __call__(self, key: str, /, **values: Any) -> str:
        message, values = self._messages[key], {"units": self.units, **values}
        if isinstance(message, dict):
            message = message.get(
                self._locale.plural_form(round(values["count"])), message["other"]
            )
        return "".join(
            literal + (self.formatted(values[name], spec or "") if name else "")
            for literal, name, spec, _ in string.Formatter().parse(message)
        )

    def worded(self, *wordings: str) -> "Language":
        """The same language with these `wordings` in place of its own."""
        other = copy.copy(self)
        is_western = self.digits[0] == "0"
        other._messages = Language(
            self.code, western_digits=is_western, wordings=wordings
        )._messages
        return other

    def has(self, key: str) -> bool:
        return key in self._messages

    def raw(self, key: str) -> str:
        """A message with its placeholders unfilled, or nothing if there is none."""
        return str(self._messages.get(key, ""))

    def section(self, prefix: str) -> dict[str, Message]:
        """The raw messages under a prefix, for the page's script."""
        return {
            key.removeprefix(f"{prefix}."): message
            for key, message in self._messages.items()
            if key.startswith(f"{prefix}.")
        }

    def note(self, note: Note) -> str:
        values = dict(note.values)
        if isinstance(values.get("reason"), Said):
            values["reason"] = self._reason(values["reason"])
        return self(note.key, **values)

    def _reason(self, error: Said) -> str:
        """An error as a note quotes it: for a reader of the report, who types no flags."""
        from geodemog.language.telling import in_language  # which imports this module

        told = in_language(error, self.code, with_flags=False, western_digits=self.digits[0] == "0")
        return re.sub("[\u2068\u2069]", "", told)  # not every format of a report knows isolates

    def region(self, code: str) -> str:
        return contained(str(self._names.get(code, code)))

    def number(self, value: float, decimals: int | None = None, *, signed: bool = False) -> str:
        """Write a number with these `decimals`, or by default to a fitting precision."""
        if not math.isfinite(value):
            return self("format.missing")
        text = f"{abs(value):,.{fitting_decimals(value) if decimals is None else decimals}f}"
        if decimals is None and "." in text:
            text = text.rstrip("0").rstrip(".")
        digits = text.translate(self._to_number)
        if not text.strip("0,."):  # what is written as zero has no sign
            return digits
        if value < 0:
            return f"{self.sign_mark}−{digits}"
        return f"{self.sign_mark}+{digits}" if signed else digits

    def estimate(self, value: str, margin: str) -> str:
        """A written number and its margin of error, which run the way that its sign does."""
        return f"{self.sign_mark}{value} ±\xa0{margin}"

    def exact(self, value: float, *, signed: bool = False) -> str:
        """A round number such as a class bound, with as many decimals as it has."""
        decimals = next((d for d in range(12) if math.isclose(round(value, d), value)), 12)
        return self.number(value, decimals, signed=signed)

    def short(self, value: float) -> str:
        """A round number for an axis, with millions abbreviated."""
        if abs(value) >= 1e6:
            return self("format.millions", value=self.exact(value / 1e6))
        return self.exact(value)

    def rounded(self, value: float, *, signed: bool = False) -> str:
        """Three significant digits, for a sentence: 169, 114,000 or 1.03 million."""
        short = float(f"{value:.3g}")
        if abs(short) < 1e6:
            return self.number(short, 0, signed=signed)
        # French has "1,5 million" but "2 millions".
        key = "format.million" if abs(short) < 2e6 else "format.million_from_two"
        return self(key, value=self.number(short / 1e6, signed=signed))

    def joined(self, parts: Iterable[str]) -> str:
        return self("format.comma").join(map(self._inserted, filter(None, parts)))

    def span(self, periods: Sequence[str]) -> str:
        """From the start of the first period to the end of the last."""
        if len(periods) < 2:
            return "".join(map(self.period, periods))
        years = f"{periods[0].split('-')[0]}-{periods[-1].split('-')[-1]}"
        if years.replace("-", "").isdigit():
            return self.period(years)
        return self("format.from_to", first=periods[0], last=periods[-1])

    def own_text(self, text: str | Mapping[str, str]) -> str:
        """Text from the user or the atlas, which may come in several languages."""
        if isinstance(text, str):
            return contained(text)
        own = contained(text.get(self.code) or text.get("en") or next(iter(text.values())))
        return str(_in_western_digits(own)) if self.digits[0] == "0" else own

    def percent(self, value: float, decimals: int = 0, *, signed: bool = False) -> str:
        return self("format.percent", value=self.number(value, decimals, signed=signed))

    def period(self, label: object) -> str:
        """A year, a span of years or an age group. Spans read in the language's direction."""
        text = str(label)
        if month := re.fullmatch(r"((?:19|20)\d\d)-M(0[1-9]|1[0-2])", text):
            names = get_month_names("abbreviated", "stand-alone", self._locale)
            return f"{names[int(month[2])]} {month[1].translate(self._to_digits)}"
        if not text.replace("-", "").replace("+", "").replace("Q", "").isdigit():
            return contained(text)
        if "Q" in text:
            year, quarter = text.split("-Q")
            return self(
                "format.quarter", year=year.translate(self._to_digits), quarter=int(quarter)
            )
        # Only years have four digits, so age groups are not put in the Solar Hijri calendar.
        text = re.sub(r"\d{4}", lambda year: str(int(year[0]) - self._year_shift), text)
        dash = f"{RLM}–{RLM}" if self.rtl else "–"
        return text.translate(self._to_digits).replace("-", dash)

    def listing(self, items: Iterable[str]) -> str:
        """Join the items with commas and "and". A long list ends with how many more there are."""
        names = list(map(self._inserted, items))
        # One item too many is named, since "1 more" would be no shorter.
        if len(names) > MOST_LISTED + 1:
            names[MOST_LISTED:] = [self("format.more", count=len(names) - MOST_LISTED)]
        return format_list(names, locale=self._list_locale)

    def _inserted(self, text: str) -> str:
        return contained_among_ours(text, self.rtl)

    def formatted(self, value: Any, spec: str) -> str:
        """A value as the placeholder `{x:spec}` writes it."""
        match spec:
            case "":
                return self._inserted(value) if isinstance(value, str) else self.number(value)
            case "round" | "+round":
                return self.rounded(value, signed="+" in spec)
            case "period":
                return self.period(value)
            case "periods":
                return self.listing(map(self.period, value))
            case "list":
                return self.listing(value)
            case "term":
                return self(value)
            case "region":
                return self.region(value)
            case "regions":
                return self.listing(map(self.region, value))
            case "ours":
                return self.own_text(value).translate(self._to_digits)
            case "local":
                return self.own_text(value)
        formatter = self.percent if "%" in spec else self.number
        return formatter(value, int(spec.lstrip("%+")), signed="+" in spec)


def fitting_decimals(value: float) -> int:
    """Decimals that show three significant digits, or all the digits of a larger number."""
    return 0 if value == 0 else min(10, max(0, 2 - math.floor(math.log10(abs(value)))))
