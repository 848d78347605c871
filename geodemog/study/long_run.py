"""Flows and populations on constant units, over all the dates that can be compared."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.joining.labels import ELSEWHERE
from geodemog.reading.layout import MARGIN
from geodemog.study.constant_units import ConstantUnits, flow_units, moves_in, population_units
from geodemog.study.selection import Selection, middle

_NEAR_YEARS = 1.0  # how far outside the populations' dates a period may lie and have a rate
_MOST_UNKNOWN = 0.02  # of a sum, going by what its unknown cells hold in other periods


@dataclass(frozen=True)
class FlowHistory:
    """Periods run down the rows, and units across. Margins of error are zero if none are given.

    Findings must not take a survey for exact, so a blank margin among others is guessed from them.
    The `stated` margins, which tables show, are NaN wherever such a guess enters.
    """

    units: ConstantUnits
    arrivals: pd.DataFrame
    departures: pd.DataFrame
    net_margins: pd.DataFrame
    migrants: pd.Series
    margins: pd.Series
    stated_net_margins: pd.DataFrame
    stated_margins: pd.Series
    given_net: pd.DataFrame | None = None  # a table of totals may have nothing else

    @property
    def net(self) -> pd.DataFrame:
        return self.arrivals - self.departures if self.given_net is None else self.given_net


def flow_history(study: Selection) -> FlowHistory:
    """Migrants by period and constant unit. Moves within a unit are not counted, at any date."""
    return study.once("flow history", lambda: _flow_history(study))


def _flow_history(study: Selection) -> FlowHistory:
    """Sum each period's records by unit. A sum is NaN if too much of it is suppressed."""
    if study.inputs.totals:
        return _history_of_totals(study)
    units, nodes = flow_units(study), study.flows.nodes
    unit_at = nodes.get_indexer([units.unit_of.get(code, code) for code in nodes])
    shown = pd.Index(units.unit_of.unique()).drop(ELSEWHERE, errors="ignore")
    records = {period: moves_in(study, period) for period in units.dates}
    usual, usual_square = _usual_flows(records), _squared_margin_per_migrant(records)
    columns: dict[str, dict[str, np.ndarray]] = {"in": {}, "out": {}, "margin": {}, "stated": {}}
    migrants, total_margins, stated_margins = {}, {}, {}
    for period, rows in records.items():
        rows = rows[unit_at[rows["origin"]] != unit_at[rows["destination"]]]
        values = rows["value"].fillna(0).to_numpy()
        unknown = np.zeros(len(rows))  # a guess at what each suppressed record holds
        if usual is not None:
            pairs = pd.MultiIndex.from_frame(rows[["origin", "destination"]])
            unknown = usual.reindex(pairs).fillna(0).to_numpy() * rows["value"].isna().to_numpy()
        given = rows[MARGIN].to_numpy(float) if MARGIN in rows else 0 * values
        squares = np.where(np.isnan(given), usual_square * values, given**2)
        # As in `sampling`: no migrants add no error, but a period with no margins stays unknown.
        has_none = MARGIN in rows and np.isnan(given).all()
        is_guess = np.isnan(given) & (values > 0)
        net_squares, guesses = np.zeros((2, len(nodes)))
        for name, side in (("in", "destination"), ("out", "origin")):
            at = unit_at[rows[side]]
            known, lacking = (np.bincount(at, x, len(nodes)) for x in (values, unknown))
            columns[name][period] = np.where(lacking > _MOST_UNKNOWN * known, np.nan, known)
            net_squares += np.bincount(at, squares, len(nodes))
            guesses += np.bincount(at[is_guess], minlength=len(nodes))
        columns["margin"][period] = np.sqrt(net_squares)
        columns["stated"][period] = np.where(has_none | (guesses > 0), np.nan, np.sqrt(net_squares))
        is_whole = unknown.sum() <= _MOST_UNKNOWN * values.sum()
        migrants[period] = values.sum() if is_whole else np.nan
        total_margins[period] = np.sqrt(squares.sum())
        stated_margins[period] = np.nan if has_none or is_guess.any() else total_margins[period]
    if hub := study.sole_known_region:
        shown = shown.intersection([hub])
    came, left, margins, stated = (pd.DataFrame(x, nodes).loc[shown].T for x in columns.values())
    counts, totals = pd.Series(migrants), pd.Series(total_margins)
    return FlowHistory(
        units, came, left, margins, counts, totals, stated, pd.Series(stated_margins)
    )


def _squared_margin_per_migrant(records: dict[str, pd.DataFrame]) -> float:
    """Over the records that have a margin. A sample's variance grows in step with its count."""
    known = [rows[["value", MARGIN]].dropna() for rows in records.values() if MARGIN in rows]
    migrants = sum(rows["value"].sum() for rows in known)
    return float(sum((rows[MARGIN] ** 2).sum() for rows in known) / migrants) if migrants else 0.0


def _history_of_totals(study: Selection) -> FlowHistory:
    """The history of a study that has no pairs, and so no margins of error."""
    units = flow_units(study)
    regions = pd.Index(units.unit_of.unique())
    tables, counted = {}, {}
    for period in units.dates:
        then = study.at(period)
        tables[period], counted[period] = then.totals.reindex(regions), then.migrants
    came, left, net = (
        pd.DataFrame({period: table[name] for period, table in tables.items()}).T
        for name in study.totals
    )
    migrants = pd.Series(counted)
    by_unit, in_all = net.fillna(0) * 0, migrants.fillna(0) * 0
    return FlowHistory(units, came, left, by_unit, migrants, in_all, by_unit, in_all, net)


def _usual_flows(records: dict[str, pd.DataFrame]) -> pd.Series | None:
    """Each pair's mean record, if any is unknown."""
    if not any(rows["value"].hasnans for rows in records.values()):
        return None
    return pd.concat(records.values()).groupby(["origin", "destination"])["value"].mean()


def like_periods(study: Selection) -> list[str]:
    """The comparable periods as long as the last, and of the same season."""
    periods, years = flow_units(study).dates, study.inputs.counting.years
    last = periods[-1]
    alike = [p for p in periods if years(p) == years(last) and not np.isnan(middle(p))]
    if (years(last) or 1) < 1:
        return [p for p in alike if abs((middle(p) - middle(last) + 0.5) % 1 - 0.5) < 0.01]
    return alike


def population_history(study: Selection) -> pd.DataFrame:
    """The people of the constant units, with dates down the rows and units across."""

    def make() -> pd.DataFrame:
        units = population_units(study)
        dates = [date for date in units.dates if not np.isnan(middle(date))]
        if len(dates) < 2 or dates[-1] != study.year:
            raise UnavailableError(said("need_comparable_dates"))
        return units.summed(units.sizes[dates]).T

    return study.once("population history", make)


def people_in_flow_units(study: Selection) -> pd.DataFrame:
    """The populations of the flows' units, by date; NaN for one that they do not match."""
    counted, moved = population_units(study), flow_units(study)
    people = counted.summed(counted.sizes[counted.dates])
    homes = moved.unit_of.reindex(counted.unit_of.index).groupby(counted.unit_of)
    # A unit of people that lies in several units of flows leaves each of those unknown.
    is_cut = homes.transform("nunique") > 1
    summed = (
        people.groupby(homes.first())
        .sum()
        .drop(moved.unit_of[is_cut.index[is_cut]], errors="ignore")
    )
    return summed.reindex(flow_history(study).arrivals.columns).T


def people_at_risk(study: Selection) -> pd.Series:
    """Everyone in the flows' regions in each period, where a count is near enough in time."""
    periods = flow_units(study).dates
    people = pd.Series(np.nan, periods)
    if study.has_pairs and study.sole_known_region:  # the others' moves are not known
        return people
    with suppress(UnavailableError):
        counted, moved = population_units(study), flow_units(study)
        present = (
            moved.sizes[periods[-1]]
            .dropna()
            .index.drop([ELSEWHERE, *moved.left_out], errors="ignore")
        )
        if not present.isin([*counted.unit_of.index, *counted.left_out]).all():
            return people
        units = counted.unit_of.reindex(present).dropna().unique()
        totals = counted.summed(counted.sizes[counted.dates]).loc[units].sum().rename(middle)
        totals = totals[totals.index.notna()]
        if totals.empty:
            return people
        earliest, latest = totals.index[0] - _NEAR_YEARS, totals.index[-1] + _NEAR_YEARS
        for period in periods:
            span = study.inputs.counting.span(period)
            if span and earliest < span.end and span.start < latest:
                people[period] = np.interp(span.middle, totals.index, totals)
        if ELSEWHERE in moved.sizes.index:  # its migrants are counted, but not its people
            people = people.mask(moved.sizes.loc[ELSEWHERE, periods].notna())
    return people.where(people > 0)


def least_sizeable(people: pd.Series) -> float:
    """The population below which a region's rate or share is too slight to name as an extreme."""
    return float(f"{max(0.1 * people.mean(), min(1000, people.median())):.1g}")


def sizeable(people: pd.Series) -> pd.Index:
    """The regions with people enough to be named as an extreme."""
    return people.index[people >= least_sizeable(people)]
