"""Each region's own story: a few remarks, of which the most notable comes first."""

from contextlib import suppress

from geodemog._feedback.errors import GeodemogError
from geodemog.study.findings.of_region import history, moves, people
from geodemog.study.findings.of_region.remark import Remark
from geodemog.study.selection import Selection

__all__ = ["Remark", "stories"]

# In the order of telling. Each gives a passage for every region that it has something to say of.
_TOPICS = (
    moves.balances,
    moves.exchanges,
    history.runs,
    people.growth,
    people.estimates,
    people.ages,
    people.sizes,
)
# Once the region has been named, these are worded without its name.
_LATER = {
    kind: f"later.{kind}"
    for kind in (
        "gain",
        "loss",
        "largest_gain",
        "largest_loss",
        "lasting_gain",
        "lasting_loss",
        "size",
        "size_alone",
    )
}


def stories(study: Selection) -> dict[str, list[Remark]]:
    """Each region's story, by its code. All are made at once, since the page holds them all."""

    def gather() -> dict[str, list[Remark]]:
        passages: dict[str, list[list[Remark]]] = {code: [] for code in study.regions.index}
        for topic in _TOPICS:
            with suppress(GeodemogError):
                for code, passage in topic(study):
                    passages[code].append(passage)
        return {code: _best_first(own) for code, own in passages.items()}

    return study.once("regions' stories", gather)


def _best_first(passages: list[list[Remark]]) -> list[Remark]:
    """One region's passages as a story, opened by the one with the highest score."""
    best = max(passages, key=lambda passage: passage[0].score, default=[])
    story = list(best)
    for passage in passages:
        if passage is not best:
            kind, values, _ = passage[0]
            story += [Remark(_LATER.get(kind, kind), values), *passage[1:]]
    return story
