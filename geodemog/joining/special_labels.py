"""Labels that their own words show to be no region: totals, abroad, unknown, elsewhere."""

from geodemog import vocabulary as vocab
from geodemog.geo import atlas
from geodemog.geo.names import Match, bare_name
from geodemog.joining.labels import (
    ABROAD,
    ELSEWHERE,
    STAYERS,
    TOTAL,
    UNKNOWN,
)
from geodemog.vocabulary.senses import Sense

_OUTSIDE = Sense("outside")
_BY_WORDS = "its words"


def _is_outside_a_country(label: str) -> bool:
    if not _OUTSIDE.found_in(label):
        return False
    rest = _OUTSIDE.split(label)[-1]
    is_the_country = vocab.WHOLE_COUNTRY.found_in(rest) and len(rest.split()) < 3
    return is_the_country or (len(rest) > 3 and atlas.country_names().match(rest) is not None)


def is_grand_total(label: str) -> bool:
    """Whether a label that is a total is that of the whole table, and not of one zone."""
    bare = bare_name(vocab.without_footnote(label))
    is_a_country = len(bare) > 3 and atlas.country_names().match(bare) is not None
    return vocab.is_only_total(bare) or vocab.WHOLE_COUNTRY.is_all_of(bare) or is_a_country


def by_its_words(label: str, *, is_of_pairs: bool, may_be_a_place: bool = False) -> Match | None:
    """What a label is, if its words show that it is no region.

    With `may_be_a_place`, as when no list of regions helps, "Total Creek" is no total.
    """
    bare = bare_name(vocab.without_footnote(label))
    if vocab.ABROAD.found_in(bare) or _is_outside_a_country(bare):
        return Match(ABROAD, _BY_WORDS)
    # The vocabulary has "ns" for not stated, but a name may end in those capitals too.
    if vocab.NOT_STATED.found_in(bare) and len(bare) > 3 and not bare.endswith(" NS"):
        return Match(UNKNOWN, _BY_WORDS)
    if bare in vocab.ELSEWHERE:
        return Match(ELSEWHERE, _BY_WORDS)
    if vocab.is_only_total(bare) or (vocab.says_total(bare) and not may_be_a_place):
        return Match(TOTAL, _BY_WORDS)
    is_a_name = may_be_a_place and len(bare.split()) == 1  # Same is a district of Tanzania
    if is_of_pairs and vocab.STAYERS.found_in(bare) and not is_a_name:
        return Match(STAYERS, _BY_WORDS)
    return None
