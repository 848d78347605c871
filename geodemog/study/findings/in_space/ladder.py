"""Movement up or down the ladder of density, or of one of the user's attributes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_space.common import certainty_at, in_period, size_of
from geodemog.study.moves import moves_of
from geodemog.study.selection import Selection
from geodemog.study.tables.exchange import TIERS, Ladder, ladder_of
from geodemog.study.tables.growth import COMPONENTS

_LEAST_REGIONS = 8
_MOST_ATTRIBUTES, _MOST_TOLD = 12, 2
_LEAST_EFFECTIVENESS = 0.04  # lower than for one stream, as a ladder sums most of the flows
# That people move to where migration or growth is high is true by definition.
_CIRCULAR = re.compile("migra|growth|change|popul|هجر|مهاجر|سكان|جمعیت", re.IGNORECASE)


def ladders(study: Selection) -> list[Finding]:
    """The best few ladders that people climb or descend: density, or the user's columns."""
    titles = study.inputs.attributes.select_dtypes("number")
    own = [title for title in titles if title not in COMPONENTS and not _CIRCULAR.search(title)]
    found: list[Finding] = []
    for name in (None, *own[:_MOST_ATTRIBUTES]):
        # Some columns, such as longitude, are no indicators.
        with suppress(UnavailableError, InputError):
            found += _climb(study, ladder_of(study, name), is_density=name is None)
    return sorted(found, key=lambda finding: -finding.score)[:_MOST_TOLD]


def _climb(study: Selection, ladder: Ladder, *, is_density: bool) -> Iterator[Finding]:
    """A finding, if moves run the same way between every two tiers of a ladder."""
    moves, tier = moves_of(study), ladder.tier
    if (tier >= 0).sum() < max(_LEAST_REGIONS, 0.8 * len(tier)) or len(set(tier) - {-1}) < 3:
        return
    start, end = tier[moves.origin], tier[moves.destination]
    # For each flow: 1 up, -1 down, and 0 within a tier or where a region has none.
    step = np.sign(end - start) * ((start >= 0) & (end >= 0))
    whole = moves.exchange(step > 0, step < 0)
    way = np.sign(whole.net)
    # A ladder holds on every step, and without the region that does most for it.
    steps = [moves.between(tier == a, tier == b) for a, b in combinations(range(len(TIERS)), 2)]
    parts = way * step * moves.flow
    chief = sum(np.bincount(x, parts, len(tier)) for x in (moves.origin, moves.destination))
    is_kept = (moves.origin != np.argmax(chief)) & (moves.destination != np.argmax(chief))
    rest = moves.exchange(is_kept & (step > 0), is_kept & (step < 0))
    if min(way * part.net for part in steps) <= 0 or (
        min(way * part.effectiveness for part in (whole, rest)) < _LEAST_EFFECTIVENESS
    ):
        return
    options = {"indicator": ladder.name}
    yield in_period(
        study,
        f"{'density' if is_density else 'ladder'}_{'up' if way > 0 else 'down'}",
        {"name": ladder.name, "up": whole.flow, "down": whole.counterflow},
        (
            0.6 * size_of(study, whole),
            min(0.9, 5 * min(abs(whole.effectiveness), abs(rest.effectiveness))),
            certainty_at(min(whole.errors_from_zero, rest.errors_from_zero)),
        ),
        section="balance",
        table="ladder",
        topics=(f"ladder {ladder.name}",),
        figure="ladder",
        figure_options=options,
        table_options=options,
    )
