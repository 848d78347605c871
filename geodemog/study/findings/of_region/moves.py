"""Whether a region gains or loses by migration, how that compares, and from and to whom."""

from math import isnan

import numpy as np
import pandas as pd

from geodemog.study.findings.of_region.remark import (
    LEAST_MOVES,
    Passages,
    Remark,
    clear_sign,
    compared,
    is_tiny,
)
from geodemog.study.neighbours import neighbours_of
from geodemog.study.sampling import balance_margins, margin_between, margins_of
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import balance

_EVEN = 0.01  # a balance below this share of the moves in and out is next to none
_NEARLY = 0.05  # one above this does not nearly cancel out, even if chance could give it
_SIDE_SHARE = 0.1  # the lesser of a gain and a loss is told if it is this much of the greater
_MOSTLY = 2 / 3
_LEAST_TO_RANK = 4
_PICKED = 1.5  # margins, for a partner: the largest of many estimates is often large by chance


def totals(study: Selection) -> pd.DataFrame:
    """Each region's arrived, left, net, gross, margin, and the `sign` that is beyond doubt."""
    table = balance(study)
    margins = balance_margins(study, table).get("net_migration", np.nan)
    table = table[["in_migrants", "out_migrants", "net_migration", "gross_migration"]]
    table = table.set_axis(["arrived", "left", "net", "gross"], axis=1).assign(margin=margins)
    table = table.reindex(study.regions.index).astype(float)
    return table.assign(sign=clear_sign(table["net"], table["gross"], table["margin"]))


def _too_few(study: Selection, table: pd.DataFrame) -> pd.Series:
    return (table["gross"] < LEAST_MOVES) | is_tiny(study)


def balances(study: Selection) -> Passages:
    """Each region's gain or loss, or why it has no clear one; then its rates beside others'."""
    table = totals(study)
    rate, around, _ = compared(study, "net_rate")
    in_rate, _, country = compared(study, "in_rate")
    table = table.assign(
        is_few=_too_few(study, table),
        rate=rate,
        around=around,
        in_rate=in_rate,
        out_rate=compared(study, "out_rate")[0],
    ).dropna(subset="net")
    leaders = _leaders(study, table["net"])
    for row in table.itertuples():
        code, passage = row.Index, []
        counts = {"arrived": row.arrived, "left": row.left}
        if abs(row.net) <= row.margin:
            yield code, [Remark("unclear", {"net": row.net, "margin": row.margin}, 0.3)]
            continue
        if isnan(row.gross) and (row.is_few or not row.sign):
            continue  # these are told by arrivals and departures, which a lone net lacks
        if row.is_few:
            passage.append(Remark("few", counts, 0.9))
        elif not row.sign and abs(row.net) >= _NEARLY * row.gross:
            passage.append(Remark("chance", counts, 0.25))
        elif not row.sign or abs(row.net) < _EVEN * row.gross:
            passage.append(Remark("even", counts, 0.25))
        else:
            kind = "gain" if row.sign > 0 else "loss"
            score = 0.35 + min(0.3, abs(row.net) / row.gross)
            if code in leaders:
                kind, score = f"largest_{kind}", 0.78
            passage.append(Remark(kind, {"net": abs(row.net)}, score))
        if not isnan(row.margin):
            passage.append(Remark("survey", {"margin": row.margin}))
        # Rates on a population of long ago are no basis for a comparison.
        if not (row.is_few or isnan(row.rate) or study.far_base_year):
            if not isnan(country + row.in_rate):
                rates = {"arrived": row.in_rate, "left": row.out_rate, "country": country}
                passage.append(Remark("rates", rates))
            if not isnan(row.around):
                passage.append(Remark("rates_around", {"rate": row.rate, "around": row.around}))
        yield code, passage


def _leaders(study: Selection, net: pd.Series) -> list[str]:
    """The greatest gainer and loser, where the next one is clearly behind."""
    if len(net) < _LEAST_TO_RANK:
        return []
    margins, leaders = margins_of(study), []
    for first, second in (net.nlargest(2).index, net.nsmallest(2).index):
        doubt = margin_between(margins, first, second) if margins else 0
        if abs(net[first] - net[second]) > doubt:
            leaders.append(first)
    return leaders


def exchanges(study: Selection) -> Passages:
    """Each region's exchange with its neighbours and with the rest, and its chief partners."""
    table = totals(study)
    table = table.join([_with_neighbours(study, table), _chief_partners(study)])
    for row in table[~_too_few(study, table) & table["net"].notna()].itertuples():
        passage = []
        near, far = abs(row.near), abs(row.net - row.near)
        if row.near_sign * row.far_sign < 0 and min(near, far) >= _SIDE_SHARE * max(near, far):
            kind = "spills" if row.near_sign < 0 else "gathers"
            score = 0.6 + 0.25 * min(1, 2 * min(near, far) / max(near, far))
            passage.append(Remark(kind, {"near": near, "far": far}, score))
        elif row.sign and row.near_sign == row.sign and _MOSTLY <= near / abs(row.net) <= 1:
            kind = "from_neighbours" if row.sign > 0 else "to_neighbours"
            passage.append(Remark(kind, {"share": 100 * near / abs(row.net)}))
        partners = {}
        if row.gain > 0 and row.gain >= _SIDE_SHARE * row.loss:
            partners["source"] = {"source": row.source, "gain": row.gain}
        if row.loss > 0 and row.loss >= _SIDE_SHARE * row.gain:
            partners["outlet"] = {"outlet": row.outlet, "loss": row.loss}
        if partners:
            values = {name: value for side in partners.values() for name, value in side.items()}
            passage.append(Remark("_and_".join(partners), values))
        if passage:
            yield row.Index, passage


def _with_neighbours(study: Selection, table: pd.DataFrame) -> pd.DataFrame:
    """The net exchange with the neighbours, NaN if a flow is unknown; its sign and the rest's."""
    neighbours, size = neighbours_of(study), len(table)
    place = study.codes.get_indexer(table.index)
    own, other = place[neighbours.own], place[neighbours.other]

    def summed(cells: np.ndarray) -> np.ndarray:
        return np.bincount(neighbours.own, np.where((own < 0) | (other < 0), np.nan, cells), size)

    starts, ends = np.maximum(own, 0), np.maximum(other, 0)
    came, left = summed(study.pairs.at(ends, starts)), summed(study.pairs.at(starts, ends))
    squares = np.full(size, np.nan)
    if margins := margins_of(study):
        errors = margins.flows.to_numpy()
        squares = summed(np.nansum([errors[other, own] ** 2, errors[own, other] ** 2], axis=0))
    has_both = (neighbours.counts > 0) & (neighbours.counts < size - 1)
    near = np.where(has_both, came - left, np.nan)
    far_gross = (table["gross"] - came - left).clip(lower=0)
    # The rest's margin is taken as that of the whole balance, which is on the safe side.
    far_sign = clear_sign(table["net"] - near, far_gross, table["margin"])
    near_sign = clear_sign(near, came + left, np.sqrt(squares))
    return pd.DataFrame({"near": near, "near_sign": near_sign, "far_sign": far_sign}, table.index)


def _chief_partners(study: Selection) -> pd.DataFrame:
    """The `source` of each region's largest net `gain`, and the `outlet` of its largest `loss`.

    A gain or loss that is in doubt is given as zero.
    """
    flows, codes = study.pairs, study.codes
    own, margins = np.arange(len(codes)), margins_of(study)
    regions, partners = flows.with_either_way()
    gains = np.nan_to_num(flows.at(partners, regions) - flows.at(regions, partners))
    sources, outlets = (_first_largest(regions, partners, x, len(codes)) for x in (gains, -gains))
    table = pd.DataFrame({"source": codes[sources], "outlet": codes[outlets]}, codes)
    for name, other, sign in (("gain", sources, 1), ("loss", outlets, -1)):
        came, left, margin = flows.at(other, own), flows.at(own, other), np.nan
        if margins:
            errors = margins.flows.to_numpy()
            margin = _PICKED * np.hypot(*np.nan_to_num([errors[other, own], errors[own, other]]))
        is_clear = clear_sign(came - left, came + left, margin) == sign
        table[name] = np.where(is_clear, np.abs(came - left), 0)
    return table


def _first_largest(
    regions: np.ndarray, partners: np.ndarray, gains: np.ndarray, size: int
) -> np.ndarray:
    """Each region's first partner with the largest gain; the region itself if there is no gain."""
    largest, chosen = np.zeros(size), np.arange(size)
    np.maximum.at(largest, regions, gains)
    best = np.flatnonzero((gains == largest[regions]) & (gains > 0))
    gainers, first = np.unique(regions[best], return_index=True)
    chosen[gainers] = partners[best[first]]
    return chosen
