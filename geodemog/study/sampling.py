"""Margins of error of a survey's flows, and of the totals, nets and rates made from them.

Estimates are taken as independent, so the margin of a sum or a difference is the root of the
summed squared margins (US Census Bureau, ACS handbook, chapter 8). Populations are taken as exact.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._labels.ages import ALL
from geodemog.joining.labels import ELSEWHERE, TOTAL
from geodemog.reading.layout import MARGIN
from geodemog.reading.margins import common_level
from geodemog.study.selection import Selection

SUFFIX = "_moe"  # a margin's column is named after its estimate's
_ROUNDING = 0.51


@dataclass(frozen=True, eq=False)
class Margins:
    """Margins of error, NaN where there is none, labelled as `Selection.all_flows` is."""

    flows: pd.DataFrame
    arrivals: pd.Series
    departures: pd.Series
    total: float
    level: float | None  # per cent confidence, if known


def margins_of(study: Selection) -> Margins | None:
    """The margins of error of one period and sex, if the study's flows have any."""
    if study.inputs.flows is None or MARGIN not in study.inputs.flows.frame:
        return None
    return study.once("margins of error", lambda: _margins(study))


def _margins(study: Selection) -> Margins:
    """Totals take the office's printed margins if there are any, and else those of their parts."""
    flows, squares = study.all_flows, _squares(study)
    summed = squares
    if squares.notna().any(axis=None):  # a period with no margins at all stays unknown
        summed = squares.mask(squares.isna() & ~(flows > 0), 0)  # no migrants add no error
    sides = {}
    for side, axis in (("destination", 0), ("origin", 1)):
        approximate = np.sqrt(summed.sum(axis=axis, skipna=False))
        sides[side] = _printed(study, side, flows.sum(axis=axis)).combine_first(approximate)
    everyone = pd.Series({TOTAL: np.nansum(flows.to_numpy())})
    return Margins(
        np.sqrt(squares),
        sides["destination"].reindex(flows.index),
        sides["origin"].reindex(flows.index),
        float(_printed(study, "origin", everyone).get(TOTAL, np.sqrt(summed.to_numpy().sum()))),
        common_level(study.inputs.descriptions["flows"].source),
    )


def _squares(study: Selection) -> pd.DataFrame:
    """Each flow's squared margin: the sum over the parts, sexes, ages and merged regions in it."""
    flows, rows = study.all_flows, study.flows.rows(study.period, study.sex)
    rows = rows[(rows["value"] > 0) | ((rows["value"] == 0) & rows[MARGIN].notna())]
    position = flows.index.get_indexer(study.flows.nodes)
    cells = position[rows["origin"].to_numpy()], position[rows["destination"].to_numpy()]
    squares, has_records = np.zeros(flows.shape), np.zeros(flows.shape, bool)
    np.add.at(squares, cells, rows[MARGIN].to_numpy() ** 2)
    has_records[cells] = True
    np.fill_diagonal(has_records, False)
    return pd.DataFrame(squares, flows.index, flows.columns).where(has_records & flows.notna())


def _printed(study: Selection, side: str, sums: pd.Series) -> pd.Series:
    """The office's margins of those totals that equal our sums, and so count the same people."""
    rows = study.inputs.printed_margins.dropna(subset=["value", MARGIN])
    other = "origin" if side == "destination" else "destination"
    rows = rows[(rows[other] == TOTAL) & (rows["sex"] == study.sex) & (rows["age"] == ALL)]
    rows = rows[rows["period"].isin([study.period, ""])]
    codes = rows[side].astype(object)
    is_same = (rows["value"] - codes.map(sums).astype(float)).abs() < _ROUNDING
    return rows[MARGIN][is_same].groupby(codes[is_same]).max()


def balance_margins(study: Selection, balance: pd.DataFrame) -> pd.DataFrame:
    """The margins of the columns of a balance, under the same names; none without margins."""
    margins = margins_of(study)
    if margins is None:
        return balance[[]]
    came, left = margins.arrivals, margins.departures
    both = np.hypot(came, left)  # no flow is both into and out of one region
    base = study.quiet_base
    people = np.nan if base is None else base.where(base > 0) / 1000
    counts = {"in_migrants": came, "out_migrants": left, "net_migration": both}
    rates = {"in_rate": came, "out_rate": left, "net_rate": both, "gross_rate": both}
    # To first order, for 100 (in - out) / (in + out).
    spread = np.hypot(balance["out_migrants"] * came, balance["in_migrants"] * left)
    table = pd.DataFrame(
        {
            **counts,
            "gross_migration": both,
            **{name: margin / people for name, margin in rates.items()},
            "effectiveness": 200 * spread / balance["gross_migration"] ** 2,
        }
    ).drop(ELSEWHERE, errors="ignore")
    return table.reindex(balance.index).where(balance[table.columns].notna())


def is_unclear(values: pd.Series, margins: pd.Series) -> pd.Series:
    """Whether each gain or loss lies within its margin. False where there is no margin."""
    return values.abs() <= margins


def with_balance_margins(study: Selection, balance: pd.DataFrame) -> pd.DataFrame:
    """A balance with its margins as last columns, and `net_verdict`: gain, loss or unclear."""
    if margins_of(study) is None:
        return balance
    margins, net = balance_margins(study, balance), balance["net_migration"]
    verdict = pd.Series(np.where(net > 0, "gain", "loss"), net.index)
    verdict = verdict.mask(is_unclear(net, margins["net_migration"]), "unclear")
    table = balance.join(margins.add_suffix(SUFFIX))
    return table.assign(net_verdict=verdict.where(margins["net_migration"].notna()))


def with_flow_margins(study: Selection, pairs: pd.DataFrame) -> pd.DataFrame:
    """A list of pairs with the margins of its flows, counterflows, nets and grosses."""
    margins = margins_of(study)
    if margins is None:
        return pairs
    matrix = margins.flows
    origins, destinations = (matrix.index.get_indexer(pairs[c]) for c in ("origin", "destination"))
    there, back = matrix.to_numpy()[origins, destinations], matrix.to_numpy()[destinations, origins]
    columns = {"flow": there, "counterflow": back}
    if "counterflow" in pairs:
        there = np.where(pairs["flow"] == 0, np.nan_to_num(there), there)
        back = np.where(pairs["counterflow"] == 0, np.nan_to_num(back), back)
        columns |= dict.fromkeys(("net_flow", "gross_flow"), np.hypot(there, back))
    shown = [name for name in columns if name in pairs]
    return pairs.assign(
        **{name + SUFFIX: np.where(pairs[name].isna(), np.nan, columns[name]) for name in shown}
    )


def margin_between(margins: Margins, first: str, second: str) -> float:
    """The margin of the difference between two regions' net migration.

    A move from one to the other lowers one net and raises the other, so it counts twice.
    """
    own = [
        side[code] for side in (margins.arrivals, margins.departures) for code in (first, second)
    ]
    shared = np.nan_to_num([margins.flows.at[first, second], margins.flows.at[second, first]])
    return float(np.sqrt(np.nansum(np.square(own)) + 2 * np.square(shared).sum()))
