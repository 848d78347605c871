"""Regions that cover the same land at every date, and the dates that can be compared on them."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.joining.labels import ELSEWHERE
from geodemog.study import splits
from geodemog.study.selection import Selection, middle
from geodemog.study.splits import Parent

# Shares of all people, or of all moves. Regions this slight that come and go cost no date.
_SLIGHT_REGION, _SLIGHT_IN_ALL = 0.002, 0.005
_TOO_MANY_TO_VANISH = 100  # moves; a smaller region may have none in some period by chance

# The parents of the regions that the second date has and the first lacks.
Explain = Callable[[pd.Index, str, str], dict[str, Parent]]


@dataclass
class ConstantUnits:
    """Regions gathered into units of unchanged land.

    A unit has the code of its largest member at the last date.
    """

    sizes: pd.DataFrame  # regions by dates: people or moves, NaN where a region has none
    dates: list[str] = field(default_factory=list)  # those that can be compared
    parents: dict[str, Parent] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    @cached_property
    def unit_of(self) -> pd.Series:
        """Each region's unit."""
        known = self.sizes[self.dates].dropna(how="all")
        groups = {code: [code] for code in known.index}
        for code, parent in self.parents.items():
            joined = list(dict.fromkeys([*groups[parent.code], *groups[code]]))
            groups |= dict.fromkeys(joined, joined)
        latest = known[self.dates[-1]].fillna(0).to_dict()
        units = {code: max(group, key=latest.__getitem__) for code, group in groups.items()}
        return pd.Series(units, dtype=object).drop(self.left_out, errors="ignore")

    def members(self, unit: str) -> tuple[str, ...]:
        """A unit's regions at the last date, the chief one first. Messages take it as a region."""
        return (unit, *self._lesser_members.get(unit, ()))

    @cached_property
    def _lesser_members(self) -> dict[str, list[str]]:
        exists, members = self.sizes[self.dates[-1]].notna(), defaultdict(list)
        for code, unit in self.unit_of[self.unit_of.index != self.unit_of].items():
            if exists[code]:
                members[unit].append(str(code))
        return members

    @cached_property
    def merged(self) -> list[tuple[str, ...]]:
        """The members of each unit that is made of several regions."""
        return [self.members(u) for u in self.unit_of[self.unit_of.duplicated()].unique()]

    def summed(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of regions as one of units."""
        return table.reindex(self.unit_of.index).groupby(self.unit_of, sort=False).sum(min_count=1)

    def unit_named(self, study: Selection, region: str) -> str:
        """The unit of the region that the user names."""
        if (code := study.inputs.find_region(region)) not in self.unit_of:
            raise UnavailableError(said("need_figures_for", region=region))
        return str(self.unit_of[code])

    def long_table(
        self, study: Selection, columns: dict[str, pd.DataFrame], date: str, region: str | None
    ) -> pd.DataFrame:
        """Frames of dates by units as the columns of a table, for every unit or one region's."""
        first = next(iter(columns.values()))
        rows = pd.MultiIndex.from_product([first.columns, first.index], names=["code", date])
        table = pd.DataFrame({name: x.to_numpy().T.ravel() for name, x in columns.items()}, rows)
        table = table.reset_index(date)
        if region:
            table = table[table.index == self.unit_named(study, region)]
            if table.empty:
                raise UnavailableError(said("need_figures_for", region=region))
        others = {unit: " ".join(rest) for unit, *rest in self.merged}
        return study.named(table.assign(includes=[others.get(code, "") for code in table.index]))


def _walk_back(sizes: pd.DataFrame, explain: Explain) -> ConstantUnits:
    """From the last date, keep each earlier one whose other regions are all accounted for."""
    dates, shares = list(sizes.columns), (sizes / sizes.sum()).max(axis=1)
    units = ConstantUnits(sizes, dates[-1:])
    for date, following in zip(dates[-2::-1], dates[:0:-1], strict=True):
        kept = units.dates[0]  # the earliest date kept so far
        has_then, has_later = sizes[date].notna(), sizes[kept].notna()
        odd = sizes.index[has_then != has_later].difference(units.left_out, sort=False)
        found: dict[str, Parent] = {}
        if len(odd) and kept == following:  # across a gap, a fall proves nothing
            found = explain(odd[has_later[odd].to_numpy()], date, kept)
            found |= explain(odd[has_then[odd].to_numpy()], kept, date)
        found = {c: parent for c, parent in found.items() if parent.code not in units.left_out}
        parents = found | units.parents
        # A region that gave way to its parts is accounted for by being their parent.
        wholes = [parent.code for parent in parents.values() if parent.evidence == "name"]
        rest = odd.difference([*parents, *wholes], sort=False)
        is_parent = rest.isin([parent.code for parent in parents.values()])
        is_slight = (shares[rest] < _SLIGHT_REGION).all() and not is_parent.any()
        if is_slight and shares[[*units.left_out, *rest]].sum() < _SLIGHT_IN_ALL:
            units.dates.insert(0, date)
            units.parents, units.left_out = parents, [*units.left_out, *rest]
    return units


def _tell(study: Selection, units: ConstantUnits, basis: str) -> None:
    """Note which regions were joined or left out, and which dates cannot be compared."""
    note, what = study.inputs.note, f"constant.{basis}"
    if units.merged:
        note("constant_units", what=what, regions=units.merged)
    if units.left_out:
        note("constant_without", what=what, regions=units.left_out)
    if lost := [date for date in units.sizes if date not in units.dates]:
        is_known = units.sizes.notna()
        is_odd = is_known[lost].ne(is_known[units.dates[0]], axis=0).any(axis=1)
        regions = list(is_odd.index[is_odd])
        note("constant_dates", what=what, periods=lost, regions=regions, warning=True)


def population_units(study: Selection) -> ConstantUnits:
    """The constant units of the populations, up to the year shown."""

    def make() -> ConstantUnits:
        people = study.populations.loc[:, : study.year].dropna(how="all")
        # Some offices print zero for a region that does not exist yet.
        people = people.mask(people.eq(0).mul(people.gt(0).any(axis=1), axis=0))
        units = _walk_back(people, partial(_explain_by_people, study, people))
        _tell(study, units, "population")
        return units

    return study.once(("population units", study.year, study.sex), make, for_study=True)


def _explain_by_people(
    study: Selection, people: pd.DataFrame, new: pd.Index, first: str, second: str
) -> dict[str, Parent]:
    """The parents of regions that are `new` at the second date, by names or by populations."""
    if new.empty:
        return {}
    before, after = people[first], people[second]
    gone = people.index[before.notna() & after.isna()]
    # The regions' own pace is that of the step before, if that was no shorter.
    trend = before[:0]
    at = list(people.columns).index(first)
    at += -1 if middle(first) < middle(second) else 1  # a merger is read backwards
    if 0 <= at < people.shape[1]:
        other = people.columns[at]
        step, earlier_step = middle(second) - middle(first), middle(first) - middle(other)
        if abs(earlier_step) >= abs(step) > 0 and people[other].isna().equals(before.isna()):
            trend = splits.relative_change(people[other], before) * step / earlier_step
    return splits.by_name(study.regions, new, gone, before, after) or splits.by_population(
        study.regions, new, before, after, trend
    )


def moves_in(study: Selection, period: str) -> pd.DataFrame:
    """A period's records between different regions, which are positions in `flows.nodes`."""
    rows = study.flows.rows(period, study.sex)
    return rows[rows["origin"].to_numpy() != rows["destination"].to_numpy()]


def _gross(study: Selection, rows: pd.DataFrame) -> pd.Series:
    """Each region's moves in and out, among some records."""
    nodes, values = study.flows.nodes, rows["value"].fillna(0)
    sums = sum(np.bincount(rows[side], values, len(nodes)) for side in ("origin", "destination"))
    return pd.Series(sums, nodes)


def regions_not_there(study: Selection) -> dict[str, frozenset[str]]:
    """By period, the regions with no moves at all, though they have many in another period.

    Some offices print zeros for a region that does not exist yet.
    """

    def make() -> dict[str, frozenset[str]]:
        if totals := study.inputs.totals:
            tables = {p: totals.of(p, study.sex) for p in study.periods}
            moves = {p: x["in_migrants"] + x["out_migrants"] for p, x in tables.items()}
        else:
            moves = {p: _gross(study, moves_in(study, p)) for p in study.periods}
        gross = pd.DataFrame(moves)
        gross = gross[gross.max(axis=1) >= _TOO_MANY_TO_VANISH]
        return {p: frozenset(gross.index[gross[p] == 0]) for p in study.periods}

    if len(study.periods) < 2:
        return dict.fromkeys(study.periods, frozenset())
    return study.once("regions not there", make)


def flow_units(study: Selection) -> ConstantUnits:
    """The flows' constant units, up to the period shown. A region with no moves is not there."""

    def make() -> ConstantUnits:
        if study.inputs.totals:
            return _units_of_totals(study)
        _ = study.flows  # refuses a period that has none
        periods = study.periods[: study.periods.index(study.period) + 1]
        gross = pd.DataFrame({p: _gross(study, moves_in(study, p)) for p in periods})
        gross = gross.where(gross > 0).dropna(how="all")
        units = _walk_back(gross, partial(_explain_by_flows, study, gross))
        _tell(study, units, "flows")
        if len(periods) == len(study.periods):  # the notes above say what was done about it
            notes = study.inputs.notes
            notes[:] = [note for note in notes if note.key != "note.regions_change"]
        return units

    return study.once(("flow units", study.period, study.sex), make, for_study=True)


def _units_of_totals(study: Selection) -> ConstantUnits:
    """Totals cannot be merged, so they go back only as far as the regions are the same."""
    regions, periods = study.totals.index, list[str]()
    for period in reversed(study.periods[: study.periods.index(study.period) + 1]):
        if not study.at(period).totals.index.equals(regions):
            study.inputs.note("totals_since", period=periods[0], warning=True)
            break
        periods.insert(0, period)
    return _walk_back(pd.DataFrame(1.0, regions, periods), lambda *_: {})


def _explain_by_flows(
    study: Selection, gross: pd.DataFrame, new: pd.Index, first: str, second: str
) -> dict[str, Parent]:
    """The parents of regions that are `new` in the second period, by flows or by populations."""
    new = new.drop(ELSEWHERE, errors="ignore")
    new = new[(gross.loc[new, second] > 0.1 * _SLIGHT_REGION * gross[second].sum()).to_numpy()]
    if new.empty:
        return {}
    nodes = study.flows.nodes
    lasting = gross[[first, second]].dropna().index.drop(ELSEWHERE, errors="ignore")
    lasts, earlier, later = nodes.isin(lasting), moves_in(study, first), moves_in(study, second)
    before, after = (
        _gross(study, rows[lasts[rows["origin"]] & lasts[rows["destination"]]])[lasting]
        for rows in (earlier, later)
    )
    ties = {
        code: _gross(study, later[(later["origin"] == at) | (later["destination"] == at)])[lasting]
        for code, at in zip(new, nodes.get_indexer(new), strict=True)
    }
    found = splits.by_flows(study.regions, pd.DataFrame(ties), before, after)
    try:
        counted = population_units(study)
    except UnavailableError:
        return found
    # Populations are the better witness, if they too lack the region at the date in question.
    gaps = pd.Series({year: abs(middle(year) - middle(first)) for year in counted.dates}).dropna()
    if gaps.empty:
        return found
    for code in new.intersection(list(counted.parents)):
        parent = counted.parents[code]
        if np.isnan(counted.sizes.at[code, gaps.idxmin()]) and parent.code in lasting:
            found[code] = parent
    return found
