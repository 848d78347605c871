"""The plain facts that any report can state."""

from collections.abc import Iterator

import numpy as np

from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_space.common import Phrase, aside, in_period
from geodemog.study.sampling import (
    SUFFIX,
    margin_between,
    margins_of,
    with_balance_margins,
    with_flow_margins,
)
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import MOST_REGIONS_WITH_ZEROS, balance, largest_flows
from geodemog.study.tables.system import flow_indices

LEAST_LISTED = 0.995  # of migrants, whose two regions are both known


def flow_topic(first: str, second: str) -> str:
    """The topic of any finding about the flows between two regions, either way."""
    return " ".join(["flow", *sorted((first, second))])


def _partial(study: Selection) -> Phrase:
    has_gaps = study.has_pairs and study.all_pairs.has_unknown
    return aside("finding.partial", is_said=has_gaps)


def total(study: Selection) -> Iterator[Finding]:
    """How many migrants there were, and how that compares with the population."""
    indices, margins = flow_indices(study), margins_of(study)
    if not indices.get("migrants", 0) > 0:
        return
    margin, share = margins.total if margins else np.nan, indices.get("intensity", np.nan)
    if share > 0:
        study.note_far_base()
    values = {
        "migrants": indices["migrants"],
        "share": aside("balance.intensity", is_said=share > 0, share=share),
        "margin": aside("finding.margin", is_said=margin > 0, margin=margin),
        "partial": _partial(study),
    }
    yield in_period(
        study,
        "total",
        values,
        (0.3, 0.3, 1),
        section="balance",
        table="indices",
        topics=("mobility",),
    )


def extremes(study: Selection) -> Iterator[Finding]:
    """The largest gain and loss. Of a survey, only if both exceed their margins."""
    rows = with_balance_margins(study, balance(study)).dropna(subset="net_migration")
    net, margins = rows["net_migration"], margins_of(study)
    if not net.min() < 0 < net.max():
        return
    gainer, loser = ends = net.idxmax(), net.idxmin()
    values = {"gainer": gainer, "gain": net[gainer], "loser": loser, "loss": -net[loser]}
    values["partial"] = _partial(study)
    kind, is_clear = "extremes", net.isin(net[list(ends)]).sum() == 2  # neither is tied
    if margins and rows.loc[list(ends), "net_verdict"].notna().all():
        spread = rows["net_migration" + SUFFIX]
        values |= {"gain_margin": spread[gainer], "loss_margin": spread[loser]}
        kind = "estimated_extremes"
        is_clear = "unclear" not in set(rows.loc[list(ends), "net_verdict"])
        for leader in ends:
            leads = (net.drop(leader) - net[leader]).abs().nsmallest(5)
            if any(lead <= margin_between(margins, leader, x) for x, lead in leads.items()):
                kind = "rivalled_extremes"
    yield in_period(
        study,
        kind,
        values,
        (0.33, 0.33, is_clear),
        section="balance",
        table="migration",
        regions=ends,
        topics=tuple(f"balance of {code}" for code in ends),
        figure="ranking",
        figure_options={"indicator": "net_migration"},
    )


def largest_flow(study: Selection) -> Iterator[Finding]:
    """The largest flow, with its counterflow, and whether another may be as large."""
    largest = with_flow_margins(study, largest_flows(study.pairs, 2))
    if largest.empty:
        return
    origin, destination, flow = largest.loc[0, ["origin", "destination", "flow"]]
    back = study.pairs.between(destination, origin)
    margins = largest.get("flow" + SUFFIX, 0 * largest["flow"]).fillna(0).to_numpy()
    is_rivalled = len(largest) > 1 and flow - largest.at[1, "flow"] <= np.hypot(*margins)
    values = {
        "origin": origin,
        "destination": destination,
        "flow": flow,
        "margin": aside("finding.margin", is_said=margins[0] > 0, margin=margins[0]),
        "back": aside("finding.back", is_said=back >= 0, counterflow=back),
        "rival": aside("finding.rival", is_said=is_rivalled),
    }
    yield in_period(
        study,
        "largest_flow",
        values,
        (0.25, 0.25, 0.8 if is_rivalled else 1),
        section="flows",
        table="streams",
        regions=(origin, destination),
        topics=(flow_topic(origin, destination),),
        figure="flow_map" if "longitude" in study.regions else "chord",
    )


def listed_share(study: Selection) -> float:
    """The share of all migrants whose origin and destination are both known."""
    if not study.has_unpaired_migrants:
        return 1.0
    return study.pairs.total / study.migrants


def distance(study: Selection) -> Iterator[Finding]:
    """The median and the mean distance moved."""
    indices = flow_indices(study)
    if "mean_distance" not in indices:
        return
    listed = listed_share(study)
    values = {
        "median": indices["median_distance"],
        "mean": indices["mean_distance"],
        "listed": aside("distance.listed_only", is_said=listed < LEAST_LISTED, share=100 * listed),
    }
    yield in_period(
        study,
        "distance",
        values,
        (0.22, 0.22, listed),
        section="distance",
        table="indices",
        topics=("distance",),
        figure="distance_decay",
        # As in the section on distance: each form is a fit over all pairs.
        figure_options={"decay": "power"} if len(study.regions) > MOST_REGIONS_WITH_ZEROS else {},
    )
