"""Which parts of the country lose to which, and how few regions take the gains."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_space.common import (
    LEAST_EFFECTIVENESS,
    Phrase,
    aside,
    certainty_at,
    in_period,
    size_of,
)
from geodemog.study.findings.in_space.plain import flow_topic
from geodemog.study.groups import COMMUNITIES, MOST_GROUPS_MAPPED, REGIONS, Grouping, groupings
from geodemog.study.moves import Mask, Moves, moves_of
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import balance

_MOST_NAMED = 3
_SHARE_OF_LEADER = 1 / 3  # a smaller gain or loss is not named beside the largest
_LEAST_REGIONS = 8  # among fewer, it is no news that a few take the gains


def leaders(sizes: pd.Series) -> list[str]:
    """The labels of the few sizes that are worth naming, the largest first."""
    named = sizes[(sizes > 0) & (sizes >= _SHARE_OF_LEADER * sizes.max())]
    return list(named.nlargest(_MOST_NAMED).index)


def between_groups(study: Selection) -> Iterator[Finding]:
    """The chief exchange under each way of grouping the regions."""
    for place, grouping in enumerate(groupings(study)):
        # Readers know their own first column best, and the groups that we find least.
        weight = 0.6 if grouping.name == COMMUNITIES else 0.8
        if grouping.is_own:
            weight = 0.6 if place else 1.0
        yield from _chief_exchange(study, grouping, weight)


def _figure(study: Selection, grouping: Grouping) -> tuple[str, str]:
    """A map if there can be one, and its indicator."""
    if "longitude" not in study.regions:
        return "exchange", grouping.name
    if grouping.name != REGIONS and grouping.members.nunique() <= MOST_GROUPS_MAPPED:
        return "groups", grouping.name
    return "choropleth", "net_rate" if balance(study)["net_rate"].count() else "effectiveness"


def _within(grouping: Grouping, groups: list[str]) -> Mask:
    return np.asarray(grouping.members.isin(groups))


def _losers_and_gainers(moves: Moves, grouping: Grouping) -> tuple[list[str], list[str]] | None:
    """The leading groups, if each that is named itself loses to, or gains from, the other side."""

    def is_clear(senders: list[str], receivers: list[str]) -> bool:
        part = moves.between(_within(grouping, senders), _within(grouping, receivers))
        return part.net > 0 and part.errors_from_zero > 2

    net = pd.Series(moves.net, grouping.members.index).groupby(grouping.members).sum()
    gainers = leaders(net)
    losers = [group for group in leaders(-net) if is_clear([group], gainers)]
    gainers = [group for group in gainers if is_clear(losers, [group])]
    # With fewer gainers left, a loser may no longer lose to them.
    if not gainers or not all(is_clear([group], gainers) for group in losers):
        return None
    return losers, gainers


def _named(grouping: Grouping, groups: list[str]) -> Phrase:
    return Phrase(
        " + ".join(groups), lambda say: say.listing(grouping.label(g, say) for g in groups)
    )


def _chief_exchange(study: Selection, grouping: Grouping, weight: float) -> Iterator[Finding]:
    """The net flow from the groups that lose the most to those that gain the most."""
    moves = moves_of(study)
    sides = _losers_and_gainers(moves, grouping)
    if sides is None:
        return
    losers, gainers = sides
    exchange = moves.between(_within(grouping, losers), _within(grouping, gainers))
    if exchange.effectiveness < LEAST_EFFECTIVENESS:
        return
    is_found = grouping.name == COMMUNITIES and not grouping.is_own
    net = pd.Series(moves.net, grouping.members.index)
    concerned = net[_within(grouping, losers + gainers)].abs().nlargest(2 * _MOST_NAMED).index
    topics = ["exchange"]
    if grouping.name == REGIONS and not grouping.is_own:
        pairs = study.pairs.block(losers, gainers) - study.pairs.block(gainers, losers).T
        topics.append(flow_topic(*pairs.stack().idxmax()))
        if len(concerned) == 2:
            weight *= 0.4  # one pair is hardly a pattern
    figure, shown = _figure(study, grouping)
    values = {
        "losers": _named(grouping, losers),
        "gainers": _named(grouping, gainers),
        "count": len(losers),
        "net": exchange.net,
        "flow": exchange.flow,
        "counterflow": exchange.counterflow,
        "gloss": aside("exchange.found", is_said=is_found),
    }
    size = weight * size_of(study, exchange)
    surprise = min(0.9, 2 * exchange.effectiveness)
    yield in_period(
        study,
        "exchange",
        values,
        (size, surprise, certainty_at(exchange.errors_from_zero)),
        section="balance",
        table="exchange",
        regions=tuple(concerned),
        topics=tuple(topics),
        figure=figure,
        figure_options={"indicator": shown},
        table_options={"indicator": grouping.name},
    )


def few_gainers(study: Selection) -> Iterator[Finding]:
    """The fewest regions that take half of the net gains, if that is far beyond their size."""
    moves, rows = moves_of(study), balance(study).reindex(study.codes)
    gains = rows["net_migration"][rows["net_migration"] > 0].sort_values(ascending=False)
    if len(rows) < _LEAST_REGIONS or gains.empty:
        return
    few = gains.iloc[: int((gains.cumsum() < gains.sum() / 2).sum()) + 1]
    share, is_among = few.sum() / gains.sum(), rows.index.isin(few.index)
    has_people = study.base is not None and study.base[rows.index].notna().all()
    sizes = study.full_base if has_people else rows["gross_migration"]
    due, exchange = sizes[is_among].sum() / sizes.sum(), moves.between(~is_among, is_among)
    if len(few) > len(rows) / 6 or share < 2 * due or exchange.effectiveness < LEAST_EFFECTIVENESS:
        return
    values = {
        "count": len(few),
        "regions": len(rows),
        "leaders": list(few.index[:_MOST_NAMED]),
        "share": 100 * share,
        "gains": gains.sum(),
        "due": aside("finding.their_people", is_said=has_people, share=100 * due),
    }
    yield in_period(
        study,
        "few_gainers" if len(few) <= _MOST_NAMED else "some_gainers",
        values,
        (
            0.4 * size_of(study, exchange),
            1 - due / share,
            # They were picked for their gains, so chance adds up among them, and does not cancel.
            certainty_at(exchange.errors_from_zero / len(few) ** 0.5),
        ),
        section="balance",
        table="migration",
        regions=tuple(few.index[:_MOST_NAMED]),
        topics=("concentration",),
        figure="ranking",
        figure_options={"indicator": "net_migration"},
    )
