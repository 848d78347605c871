"""Bytes to text: byte-order marks, UTF-8, and the code pages that offices still use."""

import codecs
import re
import unicodedata
from collections.abc import Callable

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.language import Note
from geodemog.reading.source import Source
from geodemog.vocabulary.senses import is_known

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = (
    *("cp1252", "cp1256", "cp949", "cp932", "gb18030", "big5", "euc_jp", "cp1250", "cp1251"),
    *("cp1254", "cp1253", "cp1255", "cp1257", "cp1258", "cp874", "iso8859_6", "cp720"),
    *("mac_roman", "cp850"),
)
_SAMPLE_BYTES = 200_000
_CELL_ENDS = '[,;\t|\r\n"]'


def decode(
    content: bytes, source: Source, recognise: Callable[[str], bool], declared: str | None = None
) -> tuple[str, str, list[Note]]:
    """The text, its encoding, and what was assumed. `declared` is the file's own word on it."""
    encoding, notes = source.encoding or _unicode_form(content), []
    if encoding is None and declared:
        encoding = declared
    elif encoding is None:
        encoding, is_sure = _code_page(content, recognise)
        notes.append(source.note("encoding", encoding=encoding, warning=not is_sure))
    if encoding == "utf-8" and (odd := _lines_not_in_utf8(content)):
        content, notes = _all_in_utf8(content, odd, source, recognise)
    try:
        text = content.decode(encoding).removeprefix("\ufeff")
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = said("give_no_encoding") if source.encoding else said("download_it_again")
        raise InputError(
            said("not_in_encoding", file=source.name, line=line, encoding=encoding, remedy=remedy)
        ) from error
    except (LookupError, ValueError):
        raise InputError(
            said(
                "unknown_encoding",
                file=source.name,
                encoding=encoding,
                examples="utf-8, cp1256",
                last="cp1252",
            )
        ) from None
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(said("no_table", file=source.name))
    return text, encoding, notes


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _unicode_form(content: bytes) -> str | None:
    """The form of Unicode that a file is in, or None if it seems to be in a code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096].rstrip(b"\x00")
    # In UTF-16, every digit and separator has a zero byte.
    if head.count(0) > len(head) / 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if _is_utf8(content):
        return "utf-8"
    lines = [line for line in content.splitlines() if not line.isascii()]
    return "utf-8" if sum(map(_is_utf8, lines)) > len(lines) / 2 else None


def _lines_not_in_utf8(content: bytes) -> list[int]:
    """Lines pasted in from a file in a code page. A last line that is cut short is not one."""
    if _is_utf8(content):
        return []
    lines = content.split(b"\n")
    odd = [at for at, line in enumerate(lines) if not _is_utf8(line)]
    are_few = len(odd) < sum(not line.isascii() for line in lines) / 2
    return odd if are_few and odd[-1] < len(lines) - 1 else []


def _all_in_utf8(
    content: bytes, odd: list[int], source: Source, recognise: Callable[[str], bool]
) -> tuple[bytes, list[Note]]:
    """Recode the odd lines, under the code page that makes their cells like the others'."""
    lines = content.split(b"\n")
    others = set(re.split(_CELL_ENDS, content[:_SAMPLE_BYTES].decode("utf-8", "replace")))
    sample = b"\n".join(lines[at] for at in odd)
    encoding, _ = _code_page(sample, lambda cell: cell in others or recognise(cell))
    for at in odd:
        lines[at] = lines[at].decode(encoding, "replace").encode()
    note = source.note("mixed_encoding", row=odd[0] + 1, encoding=encoding, warning=True)
    return b"\n".join(lines), [note]


def _code_page(content: bytes, recognise: Callable[[str], bool]) -> tuple[str, bool]:
    """The code page under which most cells are known regions or headers; else the likeliest."""
    lines = (line for line in content[:_SAMPLE_BYTES].splitlines()[:5000] if not line.isascii())
    sample = b"\n".join(lines) or content
    texts: dict[str, str] = {}
    for encoding in _CODE_PAGES:
        try:
            texts[encoding] = codecs.getincrementaldecoder(encoding)().decode(sample)
        except UnicodeError:
            continue

    def known_cells(text: str) -> int:
        cells = sorted({cell for cell in re.split(_CELL_ENDS, text) if not cell.isascii()})[:300]
        # Without its symbols, garbled text may be left with a letter or two that spell a word.
        cells = [cell for cell in cells if not any(map(_is_odd_symbol, cell))]
        return sum(recognise(cell) or is_known(cell) for cell in cells)

    scores = {encoding: known_cells(text) for encoding, text in texts.items()}
    best = max(scores, key=lambda encoding: scores[encoding])
    if scores[best]:
        return best, True
    if "cp1252" in texts and _reads_as_western(texts["cp1252"]):
        return "cp1252", False
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(texts)).best()
    return (guess.encoding if guess else best), False


def _is_odd_symbol(char: str) -> bool:
    return not char.isascii() and unicodedata.category(char).startswith("S")


def _reads_as_western(text: str) -> bool:
    """Accents stand singly among plain letters; other scripts misread as Latin come in runs."""
    odd = [
        char for char in text if not char.isascii() and unicodedata.category(char) in ("No", "Sk")
    ]
    return not odd and re.search(r"[^\x00-\x7f]{3}", text) is None
