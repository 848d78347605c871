"""The places that a flow map's arrows join: the regions, or their provinces if they are many."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog.figures.captions import canvas_of
from geodemog.figures.provinces import Provinces
from geodemog.language import Language
from geodemog.migration._sparse import SparseFlows
from geodemog.study.sampling import balance_margins, margins_of
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import balance


@dataclass(frozen=True)
class Ends:
    """`places` has x and y in map units, gross and net migration, and the net's margin of error.

    Between provinces, `flows` sums the flows that are known, and
    `is_partial` marks the sums that lack some.
    """

    places: pd.DataFrame
    flows: SparseFlows
    margins: pd.DataFrame | None
    is_partial: pd.DataFrame | None = None
    provinces: Provinces | None = None

    def name(self, code: str, say: Language) -> str:
        return say.own_text(self.provinces.names[code]) if self.provinces else say.region(code)


def regions_as_ends(study: Selection) -> Ends:
    table, margins = balance(study), margins_of(study)
    places = pd.DataFrame(canvas_of(study).points, study.regions.index, ["x", "y"]).assign(
        gross=table["gross_migration"],
        net=table["net_migration"],
        margin=balance_margins(study, table).get("net_migration", np.nan),
    )
    codes = study.codes
    return Ends(places, study.pairs, margins.flows.loc[codes, codes] if margins else None)


def provinces_as_ends(study: Selection, provinces: Provinces) -> Ends:
    """Sum the flows by province. Moves inside one count in neither its arrows nor its gross."""
    everyone = study.all_pairs
    # The last group holds the regions with no province, and the unlisted rest of the country.
    group, codes = pd.factorize(provinces.of.reindex(everyone.regions))
    count = len(codes) + 1
    group = group % count  # factorize numbers those -1
    belongs = np.eye(count)[group]

    def across(sums: np.ndarray) -> np.ndarray:
        np.fill_diagonal(sums, 0)
        return sums

    def framed(sums: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(sums[:-1, :-1], codes, codes)

    flows = across(everyone.summed(group, count))
    unknown = across(study.pairs.unknown_between(group[: len(study.codes)], count))
    margins, squares = margins_of(study), flows * np.nan
    if margins:
        squares = across(belongs.T @ np.nan_to_num(margins.flows.to_numpy()) ** 2 @ belongs)
    came, left = flows.sum(axis=0)[:-1], flows.sum(axis=1)[:-1]
    # A province's point is the mean of its regions', weighted by their moves.
    weights = belongs[:, :-1].T * (study.busiest.reindex(everyone.regions).fillna(0).to_numpy() + 1)
    points = pd.DataFrame(canvas_of(study).points, study.regions.index, ["x", "y"])
    middles = weights @ points.reindex(everyone.regions).fillna(0).to_numpy()
    places = pd.DataFrame(middles / weights.sum(axis=1)[:, None], codes, ["x", "y"]).assign(
        gross=came + left,
        net=came - left,
        margin=np.sqrt(squares.sum(axis=0) + squares.sum(axis=1))[:-1],
    )
    return Ends(
        places,
        SparseFlows.of_square(codes, flows[:-1, :-1]),
        framed(np.sqrt(squares)) if margins else None,
        framed(unknown > 0),
        provinces,
    )


@dataclass(frozen=True)
class NetFlows:
    """`flows` has each net flow in its direction. The counts are of pairs that are left out."""

    flows: SparseFlows
    unknown: int
    unclear: int


def net_flows(ends: Ends, region: str | None = None) -> NetFlows:
    """Net flows that are known both ways and exceed their margin; all, or those of one region."""
    codes, (there, back) = ends.flows.regions, ends.flows.with_either_way()
    if region:
        is_asked = (codes == region)[there] | (codes == region)[back]
        there, back = there[is_asked], back[is_asked]
    net = ends.flows.at(there, back) - ends.flows.at(back, there)
    if ends.is_partial is not None:
        is_partial = ends.is_partial.to_numpy()
        net[is_partial[there, back] | is_partial[back, there]] = np.nan
    unknown = int(np.isnan(net).sum()) // 2  # each pair is here in both directions
    is_drawn, unclear = net > 0, 0
    if ends.margins is not None:
        margins = np.nan_to_num(ends.margins.to_numpy())
        is_unclear = is_drawn & (net <= np.hypot(margins[there, back], margins[back, there]))
        is_drawn, unclear = is_drawn & ~is_unclear, int(is_unclear.sum())
    return NetFlows(SparseFlows(codes, there, back, net).where(is_drawn), unknown, unclear)


def margin_of(ends: Ends, origin: str, destination: str, *, net: bool) -> float:
    """The margin of error of a flow or a net flow; NaN if a flow with migrants has none."""
    if ends.margins is None:
        return np.nan
    ways = [(origin, destination), (destination, origin)] if net else [(origin, destination)]
    margins = np.array([ends.margins.at[way] for way in ways], float)
    is_empty = np.array([ends.flows.between(*way) == 0 for way in ways])
    return float(np.linalg.norm(np.where(is_empty, np.nan_to_num(margins), margins))) or np.nan
