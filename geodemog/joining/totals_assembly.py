"""Put a table of arrivals and departures into the study, and say what is doubtful in it."""

from dataclasses import replace

import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.joining.counts import counts_on
from geodemog.joining.inputs import Inputs
from geodemog.joining.joiner import Joiner
from geodemog.joining.labels import SET_ASIDE, Join
from geodemog.joining.tidy import tidy
from geodemog.joining.totals import Totals, by_measure, completed, merged, side_by_side
from geodemog.reading.layout import NET, PEOPLE
from geodemog.reading.result import Description, Reading
from geodemog.reading.source import Source
from geodemog.reading.totals import are_totals, may_cross_borders, measure_of
from geodemog.vocabulary.senses import Sense

_INTERNAL, _WITHIN = Sense("internal"), Sense("within_region")


def joined_totals(reading: Reading, joiner: Joiner) -> tuple[Join, dict[str, pd.DataFrame]]:
    """The regions of the table's labels, and the tidy records of each measure."""
    parts = by_measure(reading.records)
    measure, first = next(iter(parts.items()))
    # The labels are judged by one measure, of which subtotals are sums; nets would mislead.
    others = reading.records.frame.drop_duplicates("region")
    others = others[~others["region"].isin(first.frame["region"])][first.frame.columns]
    frame = pd.concat([first.frame, others.assign(value=float("nan"))])
    frame = frame.drop(columns=["value", "kind"]) if measure == NET else frame
    join = joiner.join(replace(reading, records=replace(first, frame=frame)))
    frames = {name: tidy(records, join).frame for name, records in parts.items()}
    join.faults[:] = dict.fromkeys(join.faults)
    if measure != NET:
        _note_places_added(first.frame, join)
    return join, frames


def _note_places_added(frame: pd.DataFrame, join: Join) -> None:
    """Warn where two labels are added up as one region: each counts its moves with the other."""
    codes = {label: match.code for label, match in join.matches.items()}
    lines = frame[frame["value"] > 0].reindex(columns=["region", "period"])  # it may be undated
    lines = lines.astype(object).drop_duplicates()
    lines = lines.assign(code=lines["region"].map(codes))
    is_added = lines.duplicated(["code", "period"], keep=False) & ~lines["code"].isin(SET_ASIDE)
    if labels := list(lines["region"][is_added].unique()):
        join.note("totals_added", labels=labels, warning=True)


def source_beside(inputs: Inputs) -> Source | None:
    """The attributes or the populations, as a table of totals, if their columns say they are."""
    for role in ("attributes", "population"):
        if description := inputs.descriptions.get(role):
            titles = [*description.other_titles, *description.unused_titles]
            measures = {measure_of(title) for title in titles if not may_cross_borders(title)}
            # Beside births and deaths, a lone net is a component of growth, with moves abroad.
            is_component = len(measures - {"", PEOPLE}) == 1 and any(
                map((vocab.BIRTHS | vocab.DEATHS | Sense("natural_change")).found_in, titles)
            )
            if are_totals(measures) and not is_component:
                source = inputs.settings.source(role)
                columns = {k: v for k, v in source.columns.items() if k != "value"}
                return replace(source, role="flows", layout=(), columns=columns, as_totals=True)
    return None


def take_totals(inputs: Inputs, frames: dict[str, pd.DataFrame], description: Description) -> None:
    """Put the totals into the `inputs`. `frames` holds the tidy records of each measure."""
    source = description.source
    if period := inputs.period_of_undated_flows():
        for name, frame in frames.items():
            if set(frame["period"]) == {""}:
                frames[name] = frame.assign(period=period)
    printed = side_by_side({name: counts_on(frame, {})[0] for name, frame in frames.items()})
    table = completed(printed)
    _note_disagreements(inputs, printed, table, source)
    if inputs.units:
        table = merged(table, inputs.units)
        inputs.note("totals_merged", warning=True)
    if table.empty:
        raise InputError(said("no_numbers", file=source.name))
    order = inputs.regions.index.get_indexer(table.index.get_level_values("region"))
    totals = Totals(table.iloc[order.argsort(kind="stable")], description.count_titles)
    roles = [x for x in inputs.descriptions if inputs.descriptions[x].source.name == source.name]
    totals.role = "flows" if "flows" in inputs.descriptions else next(iter(roles), "attributes")
    inputs.totals = totals
    if PEOPLE in frames and not inputs.population:
        inputs.counts["population"] = counts_on(frames[PEOPLE], inputs.units)[0]
    inputs.settle_counting(description, totals.periods)
    _note_scope(inputs, totals, description)


def _note_disagreements(
    inputs: Inputs, printed: pd.DataFrame, table: pd.DataFrame, source: Source
) -> None:
    """Warn where a printed net is not arrivals less departures, or the nets do not cancel out."""
    unit = max(source.scale or 1, 1)
    is_off = (printed["net_migration"] - table["net_migration"]).abs() > 1.01 * unit
    if is_off.any():
        regions = list(table.index[is_off].unique("region"))
        inputs.note("totals_net_differs", regions=regions, warning=True)
    whole = Totals(table, ())
    slices = [(period, whole.of(period, whole.sexes[0])) for period in whole.periods]
    off = [
        (period, rows)
        for period, rows in slices
        # Errors of rounding add up with the square root of the number of regions.
        if abs(rows["net_migration"].sum()) > unit * (0.5 + len(rows) ** 0.5 / 2)
    ]
    if not off:
        return
    last, rows = off[-1]
    sums = rows.sum(skipna=False)
    if sums.notna().all():
        counts = {"arrived": float(sums["in_migrants"]), "left": float(sums["out_migrants"])}
        inputs.note("totals_differ", warning=True, **counts)
    else:
        inputs.note("totals_net_sum", net=float(rows["net_migration"].sum()), warning=True)
    if last and len(slices) > 1:
        periods = [period for period, _ in off]
        inputs.note("totals_differ_when", periods=periods, last=last, warning=True)


def _note_scope(inputs: Inputs, totals: Totals, description: Description) -> None:
    """Say which measures and regions the totals cover, and whether other moves may be in them."""
    last = totals.of(totals.periods[-1], totals.sexes[0])
    inputs.note("totals_only" if last["in_migrants"].notna().any() else "totals_net_only")
    if (count := int(last["net_migration"].count())) < len(inputs.regions):
        inputs.note("totals_some_regions", given=count, all=len(inputs.regions), warning=True)
    texts = [*description.titles, *description.count_titles]
    if any(map(may_cross_borders, totals.titles)) or any(map(vocab.ABROAD.found_in, texts)):
        inputs.note("totals_abroad", warning=True)
    if any(map(_WITHIN.found_in, texts)):
        inputs.note("totals_within", warning=True)
    elif last["in_migrants"].notna().any():
        inputs.note("totals_scope")
