"""The units of distances and areas."""

import re
from collections.abc import Iterable

from geodemog._text import Terms
from geodemog.reading.units import scale_of

_MEASURE = re.compile(r"(?i)(?:sq|km|ha\b|hect|كم|کیلو).*")  # what follows "thousand" in an area
_KILOMETRES = Terms("km, sqkm, kilometre, kilometres, kilometer, kilometers, كم, كيلو, کیلومتر")
_LENGTHS = (
    (_KILOMETRES, 1.0),
    (Terms("mi, mile, miles, sqmi"), 1.609344),
    (Terms("m, sqm, metre, metres, meter, meters, metros, متر"), 0.001),
)
_SQUARE = Terms("square, sq, 2, carrés, cuadrados, مربع")
_AREAS = (
    (Terms("ha, hectare, hectares, hectáreas, هكتار"), 0.01),
    (Terms("acre, acres"), 0.00404686),
    (Terms("feddan, feddans, فدان"), 0.0042),
    (Terms("dunum, dunums, dunam, dunams, دونم"), 0.001),  # Iraq's is larger, hence the note
    *((terms, km**2) for terms, km in _LENGTHS),
)


def kilometres_in(header: str, titles: Iterable[str], *, square: bool = False) -> float | None:
    """How many km, or km², the unit that a header names is; else one in brackets in a title."""
    bracketed = re.findall(r"[(\[]([^()\[\]]+)[)\]]|\bin (.+)$", "\n".join(titles), re.M)
    for text in (header, *map("".join, bracketed)):
        for terms, size in _AREAS if square else _LENGTHS:
            # "in Ha Noi" and "(m)" in a title are about other things.
            is_alone = len(text) > 1 and not _SQUARE.removed_from(terms.removed_from(text))
            if terms.found_in(text) and (text is header or is_alone):
                return size * (scale_of(_MEASURE.sub(")", text)) if square else 1)
    return None
