"""Change over the periods of the flows."""

from contextlib import suppress

import pandas as pd

from geodemog._feedback.errors import FitError, InputError, UnavailableError
from geodemog.joining.counting import MOVES
from geodemog.joining.labels import ELSEWHERE
from geodemog.study.catalogue import TABLES
from geodemog.study.constant_units import flow_units, population_units, regions_not_there
from geodemog.study.long_run import flow_history, people_at_risk
from geodemog.study.sampling import margins_of, with_balance_margins
from geodemog.study.selection import Selection
from geodemog.study.tables.gravity import summary_fit
from geodemog.study.tables.movement import balance, region_with_flows
from geodemog.study.tables.system import flow_indices


@TABLES.add("trends", "periods")
def trends(study: Selection) -> pd.DataFrame:
    """The system's indices in each period. `region_set` changes where the regions do."""
    rows, counting = [], study.inputs.counting
    sets: dict[frozenset[str], int] = {}
    for period in study.periods:
        then = study.at(period)
        regions = frozenset(then.with_migrants) - regions_not_there(study)[period]
        number = sets.setdefault(regions, len(sets) + 1)
        row = {"period": period, "regions": len(regions), "region_set": number}
        row |= flow_indices(then)
        if then.far_base_year:  # a population of long ago would bend the trend
            row = {k: v for k, v in row.items() if k not in ("intensity", "aggregate_net_rate")}
        with suppress(UnavailableError):
            try:
                row["distance_decay"] = summary_fit(then).coefficients.at["distance", "estimate"]
            except (FitError, InputError) as error:
                study.inputs.note("no_gravity", reason=str(error))
        if years := counting.years(period):
            row["years"] = years
        if years and counting.kind == MOVES:
            row["moves_per_year"] = then.migrants / years
        if margins := margins_of(then):
            row["migrants_moe"] = margins.total
        rows.append(row)
    table = pd.DataFrame(rows)
    if "years" in table and table["years"].nunique() > 1 and counting.kind != MOVES:
        study.inputs.note("lengths_differ", warning=True)
    # The columns keep the last period's order, since an early one may lack some.
    return table[list(dict.fromkeys([*rows[-1], *table]))]


@TABLES.add("region_trends", "periods")
def region_trends(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """In, out and net migration of each region in each period."""
    tables = {}
    for period in study.periods:
        then = study.at(period)
        tables[period] = with_balance_margins(then, balance(then))
    study.note_far_bases()
    table = pd.concat(tables, names=["period", "code"]).reset_index("period")
    if region:
        table = table.loc[[region_with_flows(study, region)]]
    return study.named(table)


@TABLES.add("constant_units", "two censuses")
def constant_units(study: Selection) -> pd.DataFrame:
    """The unit that each region is counted in over the long run, and the evidence for it."""
    tables = []
    for basis, dates, find in (
        ("flows", study.periods, flow_units),
        ("population", study.years, population_units),
    ):
        if len(dates) < 2:
            continue
        units = find(study)
        rows = pd.DataFrame({"basis": basis, "unit": units.unit_of}).drop(
            ELSEWHERE, errors="ignore"
        )
        fields = {"parent": "code", "evidence": "evidence", "explained": "explained"}
        for column, name in fields.items():
            rows[column] = pd.Series({c: getattr(p, name) for c, p in units.parents.items()})
        tables.append(rows.assign(first_date=units.dates[0], last_date=units.dates[-1]))
    return study.named(pd.concat(tables))


@TABLES.add("long_run", "periods")
def long_run(study: Selection) -> pd.DataFrame:
    """Migrants between constant units in each comparable period, and per 100 people."""
    history, people = flow_history(study), people_at_risk(study)
    table = pd.DataFrame({"migrants": history.migrants, "rate_base": people})
    table["intensity"] = 100 * table["migrants"] / people
    table["years"] = pd.Series(map(study.inputs.counting.years, table.index), table.index, float)
    if history.stated_margins.any():
        table["migrants_moe"] = history.stated_margins
    return table.rename_axis("period").reset_index()


@TABLES.add("long_run_regions", "periods")
def long_run_regions(study: Selection, *, region: str | None = None) -> pd.DataFrame:
    """In, out and net migration of each constant unit in each comparable period."""
    history = flow_history(study)
    columns = {
        "in_migrants": history.arrivals,
        "out_migrants": history.departures,
        "net_migration": history.net,
    }
    if history.margins.any():
        columns["net_migration_moe"] = history.stated_net_margins
    return history.units.long_table(study, columns, "period", region)
