"""One spelling for text that people and offices write in many ways."""

import re
import unicodedata
from functools import lru_cache

_DIGITS = str.maketrans("٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹０１２３４５６７８９", "0123456789" * 3)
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
_WORD = re.compile(r"[^\W\d_]+|\d+")


def plain(text: str) -> str:
    """Western digits, single spaces and no invisible marks; letters stay as they are."""
    return " ".join(_INVISIBLE.sub("", text).translate(_DIGITS).split())


@lru_cache(maxsize=65536)
def words(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, without case, accents, hamza or variant letter forms."""
    decomposed = unicodedata.normalize("NFKD", plain(text).replace("´", "").casefold())
    bare = "".join(char for char in decomposed if not unicodedata.combining(char))
    return tuple(_WORD.findall(unicodedata.normalize("NFC", bare).translate(_LETTERS)))


def fold(text: str) -> str:
    return " ".join(words(text))


class Terms:
    """A list of words and phrases, separated by commas, to look for in headers and labels."""

    def __init__(self, terms: str) -> None:
        folded = {self._bare(term) for term in terms.split(",")} - {""}
        self._terms = frozenset(folded)
        choices = "|".join(sorted(folded, key=lambda term: (-len(term), term)))
        self._pattern = re.compile(f"(?<!\\S)(?:{choices})(?!\\S)")

    @staticmethod
    def _bare(text: str) -> str:
        """Folded text without the Arabic article, which comes and goes in headers."""
        return " ".join(w[2:] if w.startswith("ال") and len(w) > 3 else w for w in words(text))

    def __contains__(self, text: str) -> bool:
        return self._bare(text) in self._terms

    def found_in(self, text: str) -> bool:
        return self._pattern.search(self._bare(text)) is not None

    def split(self, text: str) -> list[str]:
        """The folded text before, between and after the terms."""
        return [part.strip() for part in self._pattern.split(self._bare(text))]

    def removed_from(self, text: str) -> str:
        return " ".join(self._pattern.sub(" ", self._bare(text)).split())


def xml_safe(text: str) -> str:
    """Without the control characters that no XML file may hold."""
    return _NOT_XML.sub("", text)
