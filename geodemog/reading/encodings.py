"""Bytes to text: byte-order marks, UTF-8, and the code pages that offices still use."""

import codecs
import re
import unicodedata
from collections.abc import Callable

from geodemog._errors import InputError
from geodemog.reading import vocabulary
from geodemog.reading.source import Account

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


def decode(content: bytes, account: Account, recognise: Callable[[str], bool]) -> str:
    source = account.source
    encoding = source.encoding or _unicode_form(content)
    if encoding is None:
        encoding, is_sure = _code_page(content, recognise)
        account.note("encoding", encoding=encoding, warning=not is_sure)
    try:
        text = content.decode(encoding).removeprefix("\ufeff")
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source.name}, line {line}: not valid {encoding} text, so the file is cut short or "
            """in another encoding. Save it again as UTF-8, or """
            f"""{source.setting('encoding = "..."')}."""
        ) from error
    except (LookupError, ValueError):
        raise InputError(
            f"{source.name}: {encoding!r} is no known encoding. Try utf-8, cp1256 or cp1252."
        ) from None
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{source.name} is no table. Give CSV, xlsx, xls, ods or Parquet.")
    account.choices["encoding"] = encoding
    return text


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096].rstrip(b"\x00")
    if head.count(0) > len(head) / 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        # UTF-8 that is only cut short or has a stray byte should be reported, not re-guessed.
        before = content[: error.start].decode("utf-8")
        return "utf-8" if len(re.findall(r"[^\x00-\x7f]", before[:_SAMPLE_BYTES])) > 5 else None
    return "utf-8"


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
        cells = sorted({cell for cell in re.split('[,;\t|\n"]', text) if not cell.isascii()})[:300]
        return sum(recognise(cell) or vocabulary.is_known(cell) for cell in cells)

    scores = {encoding: known_cells(text) for encoding, text in texts.items()}
    best = max(scores, key=lambda encoding: scores[encoding])
    if scores[best]:
        return best, True
    if "cp1252" in texts and _reads_as_western(texts["cp1252"]):
        return "cp1252", False
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(texts)).best()
    return (guess.encoding if guess else best), False


def _reads_as_western(text: str) -> bool:
    """Accents stand singly among plain letters; other scripts misread as Latin come in runs."""
    odd = [
        char for char in text if not char.isascii() and unicodedata.category(char) in ("No", "Sk")
    ]
    return not odd and re.search(r"[^\x00-\x7f]{3}", text) is None
