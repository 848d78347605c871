"""Keep the marks of direction in a user's text from acting on the text around it.

They are removed, not isolated, as Word and PDF do not know isolates.
"""

import re

LRM, RLM, ALM = "\u200e", "\u200f", "\u061c"

_MARK = re.compile(f"[{LRM}{RLM}{ALM}]")
_OVERRIDE = re.compile("[\u202a-\u202e\u2066\u2067]")
_ISOLATE = re.compile("[\u2068\u2069]")
_CLOSED_ISOLATE_OR_STRAY = re.compile("(\u2068[^\u2068\u2069]*\u2069)|[\u2068\u2069]")
_ANY = re.compile(f"[{LRM}{RLM}{ALM}\u202a-\u202e\u2066-\u2069]")
_STRAY_LRM = re.compile(f"{LRM}(?![{LRM}−+\\d])")  # ours come before a number


def without_overrides(text: str) -> str:
    """Remove the overrides, embeddings and isolates, which act up to the end of a paragraph."""
    return _ISOLATE.sub("", _OVERRIDE.sub("", text))


def _without_outer_marks(mark: re.Pattern[str], text: str) -> str:
    """Remove marks outside the first and last letters. Between them, one acts no further."""
    letters = [at for at, char in enumerate(text) if char.isalpha()] or [0]
    return mark.sub(lambda hit: hit[0] if letters[0] < hit.start() < letters[-1] else "", text)


def contained(text: str) -> str:
    """Make a text that is all the user's safe to put in a sentence."""
    return _without_outer_marks(_MARK, without_overrides(text)) if _ANY.search(text) else text


def contained_among_ours(text: str, rtl: bool) -> str:
    """Make a text safe to put in a sentence, but keep the marks that may be ours.

    Ours are those before numbers, and isolates that are closed.
    """
    if not _ANY.search(text):
        return text
    text = _CLOSED_ISOLATE_OR_STRAY.sub(r"\1", _OVERRIDE.sub("", text))
    return _without_outer_marks(_STRAY_LRM if rtl else _MARK, text)
