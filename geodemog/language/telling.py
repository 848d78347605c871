"""Questions and errors in the reader's language."""

import re
import string
from dataclasses import dataclass
from functools import cache

from geodemog._feedback.said import FLAGS_ONLY, JOINED, LISTED, Said
from geodemog.language.catalogue import RLM, Language

_ISOLATE, _END_ISOLATE = "\u2068", "\u2069"
_LEFT_TO_RIGHT = re.compile(r"[A-Za-z0-9]")
_TO_COPY = re.compile(r"--|=|\w\.\w|`")  # flags, settings, files and commands
_DOUBLED_SPACE = re.compile(f"(?<=\\S) (?={_ISOLATE} )|(?<= {_END_ISOLATE}) (?=\\S)")
_LINE_THAT_OPENS_WITH_A_VALUE = re.compile(f"^(?= *{_ISOLATE})", re.MULTILINE)


def in_language(
    text: object, lang: str, *, with_flags: bool = True, western_digits: bool = False
) -> str:
    """A question or an error in a language.

    `text` is a `Said`, an exception that was raised with one, or a plain string, which is returned
    as it is. `lang` is the language's code. Without `with_flags`, the sentences that say which
    flag or line of study.toml to type are left out. `western_digits` writes amounts with 0 to 9.
    """
    if isinstance(text, BaseException) and text.args and isinstance(text.args[0], Said):
        text = text.args[0]
    if not isinstance(text, Said):
        return str(text)
    told = _Teller(_language(lang, western_digits), with_flags).tell(text)
    # A terminal takes a line's direction from its first letter, which may be a file's.
    return _LINE_THAT_OPENS_WITH_A_VALUE.sub(RLM, _DOUBLED_SPACE.sub("", told))


@cache
def _language(code: str, western_digits: bool) -> Language:
    return Language(code, western_digits=western_digits)


@dataclass(frozen=True)
class _Teller:
    language: Language
    with_flags: bool

    def tell(self, text: str) -> str:
        """Translate a `Said`, and any that are among its values. Plain text stays as it is."""
        if not isinstance(text, Said):
            return text
        if text.key == FLAGS_ONLY:
            return self.tell(text.values["text"]) if self.with_flags else ""
        if text.key == JOINED:
            parts = filter(None, map(self.tell, text.values["parts"]))
            return self.tell(text.values["separator"]).join(parts)
        if text.key == LISTED:
            return self.language("format.comma").join(map(self._value, text.values["parts"]))
        return self._filled(text)

    def _filled(self, text: Said) -> str:
        # A message may have a second part, which differs between the command and the app.
        ending = "_flags" if self.with_flags else "_no_flags"
        parts = (self.language.raw(f"fault.{key}") for key in (text.key, text.key + ending))
        message = " ".join(filter(None, parts))
        pieces = []
        for literal, name, spec, conversion in string.Formatter().parse(message):
            pieces.append(literal)
            if name and spec:
                pieces.append(self._amount(text.values[name]))
            elif name:
                value = repr(text.values[name]) if conversion else str(text.values[name])
                pieces.append(self._value(value, is_quoted=literal.endswith("«")))
        return "".join(pieces)

    def _amount(self, value: float) -> str:
        return f"{value:,.0f}" if self.language.code == "en" else self.language.number(value, 0)

    def _value(self, value: str, *, is_quoted: bool = False) -> str:
        """Latin text keeps its own direction in a sentence that runs from right to left."""
        if isinstance(value, Said) or not (self.language.rtl and _LEFT_TO_RIGHT.search(value)):
            return self.tell(value)
        # A space keeps the invisible marks out of what is copied into a shell.
        gap = " " if self.with_flags and not is_quoted and _TO_COPY.search(value) else ""
        return f"{_ISOLATE}{gap}{value}{gap}{_END_ISOLATE}"
