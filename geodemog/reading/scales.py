"""The unit that a title or a header gives its figures in: persons, thousands or millions."""

import re

from geodemog.reading.meanings import UNIT_IN_FIGURES
from geodemog.vocabulary.senses import Sense
from geodemog.vocabulary.text import plain

# Largest first: the Chinese and Japanese "million" holds their "ten thousand".
_ANYWHERE = {1e6: Sense("millions"), 1e4: Sense("ten_thousands"), 1e3: Sense("thousands")}
_ALONE = {1e6: Sense("million_alone"), 1e3: Sense("thousand_alone")}


def scale_of(text: str) -> float:
    clauses = re.split(r"[()\[\]（）:：,،]", text)
    for scale, sense in _ANYWHERE.items():
        if sense.found_in(text) or (scale in _ALONE and any(c in _ALONE[scale] for c in clauses)):
            return scale
    return 1e3 if UNIT_IN_FIGURES.search(plain(text)) else 1.0
