"""One spelling for text that people and offices write in many ways."""

import re
import unicodedata
from functools import lru_cache

_ZEROS = "٠۰０०০๐၀"  # Arabic, Persian, wide, Devanagari, Bengali, Thai and Burmese
_DIGITS = {ord(zero) + digit: str(digit) for zero in _ZEROS for digit in range(10)}
_INVISIBLE = re.compile("[\u200b\u200d-\u200f\u061c\u202a-\u202e\u2060-\u2069\ufeff\u00ad]")
_LETTERS = str.maketrans(
    {
        **dict.fromkeys("یىېے", "ي"),
        **dict.fromkeys("ةۀہەھ", "ه"),
        **{"ک": "ك", "ٱ": "ا", "ı": "i", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h"},
        **{"æ": "ae", "œ": "oe", "ə": "e", "&": " and "},
        **dict.fromkeys("ـء'’‘ʻʼʿʾ`´", ""),
    }
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# In the scripts of India and South-East Asia a mark is a vowel, so it belongs to its word.
_VOWEL_SIGNS = (
    "\u0900-\u0963\u0970-\u0dff\u0e01-\u0e4e\u0e81-\u0ecd\u0f71-\u0fbc\u1000-\u103f\u1780-\u17d3"
)
# Accents, and the optional vowels of Hebrew and Arabic.
_ACCENTS = "\u0300-\u036f\u0591-\u05bd\u05c1-\u05c7\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06ed"
WORD = rf"(?:[^\W\d_]|[{_VOWEL_SIGNS}{_ACCENTS}])"  # one letter of a word, as a pattern
_WORD_OR_NUMBER = re.compile(rf"\d+|{WORD}+")
_ACCENT = re.compile(f"[{_ACCENTS}]")


def plain(text: str) -> str:
    """Western digits, single spaces and no invisible marks; letters stay as they are."""
    if text.isascii():  # most labels are, and translating is slow
        return " ".join(text.split())
    return " ".join(_INVISIBLE.sub("", text).translate(_DIGITS).split())


@lru_cache(maxsize=65536)
def words(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, without case, accents, hamza or variant letter forms."""
    decomposed = unicodedata.normalize("NFKD", plain(text).replace("´", "").casefold())
    bare = unicodedata.normalize("NFC", _ACCENT.sub("", decomposed))
    return tuple(_WORD_OR_NUMBER.findall(bare.translate(_LETTERS)))


def fold(text: str) -> str:
    return " ".join(words(text))


def xml_safe(text: str) -> str:
    """Without the control characters that no XML file may hold."""
    return _NOT_XML.sub("", text)
