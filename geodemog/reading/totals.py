"""Tell a region's arrivals, departures and net migration by the words over them."""

from functools import lru_cache

from geodemog import vocabulary as vocab
from geodemog.reading.layout import IN, NET, OUT, PEOPLE
from geodemog.vocabulary.senses import Sense

_IN, _OUT, _NET = Sense("in_migrants"), Sense("out_migrants"), Sense("net_migration")
# These say as much only if they are the whole header, but for a date, a sex or "migrants".
_BARE = {IN: Sense("in_alone"), OUT: Sense("out_alone"), NET: Sense("net_alone")}
_PLAIN = vocab.MIGRANTS | vocab.TOTAL | vocab.COUNT | vocab.MALE | vocab.FEMALE | vocab.BOTH_SEXES
_NO_COUNT = vocab.DERIVED | vocab.ERROR_MARGIN | vocab.OTHER_THINGS | vocab.ABROAD
_ACROSS_BORDERS = {IN: vocab.IMMIGRATION, OUT: vocab.EMIGRATION}


def _is_only(sense: Sense, title: str) -> bool:
    return sense.found_in(title) and not any(map(str.isalpha, (sense | _PLAIN).removed_from(title)))


@lru_cache(maxsize=4096)
def measure_of(title: str) -> str:
    """IN, OUT, NET or PEOPLE; empty for anything else, such as a rate or moves from abroad.

    >>> [measure_of(x) for x in ("In-migration 2020", "Net", "Net migration rate", "Net income")]
    ['in', 'net', '', '']
    """
    rest = (_IN | _OUT | _NET | _BARE[NET]).removed_from(title)
    if _NO_COUNT.found_in(rest) or vocab.says_per_cent(title):
        return ""
    if _NET.found_in(title):
        return NET
    if _IN.found_in(title) != _OUT.found_in(title):
        side = IN if _IN.found_in(title) else OUT
        return NET if _BARE[NET].found_in(title) and side == IN else side
    senses = (*_BARE.items(), *_ACROSS_BORDERS.items(), (PEOPLE, vocab.POPULATION))
    return next((name for name, sense in senses if _is_only(sense, title)), "")


def may_cross_borders(title: str) -> bool:
    """Whether its word is also the usual one for moves between countries."""
    is_inside = (_IN | _OUT | Sense("internal")).found_in(title)
    return not is_inside and any(sense.found_in(title) for sense in _ACROSS_BORDERS.values())


def are_totals(measures: set[str]) -> bool:
    """Arrivals alone are more likely one side of a table of pairs."""
    return NET in measures or {IN, OUT} <= measures
