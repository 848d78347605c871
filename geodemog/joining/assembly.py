"""Put the tidy tables together: regions, attributes, merged units, flows and counts."""

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog._labels.days import day_in
from geodemog.geo.names import bare_name
from geodemog.geo.placing import LATITUDE, LONGITUDE
from geodemog.joining import merging
from geodemog.joining import regions as region_tools
from geodemog.joining.age_rates import rates_of
from geodemog.joining.counts import WHOLE, counts_on
from geodemog.joining.flows import Flows, pairs_on
from geodemog.joining.implausible import usable_points
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import SET_ASIDE
from geodemog.joining.national import national_counts
from geodemog.joining.plausibility import check_against_towns, check_flows, check_populations
from geodemog.joining.rules import PAIR_TABLES
from geodemog.joining.tidy import Tidy
from geodemog.reading.cells import Kind
from geodemog.reading.layout import as_tuple
from geodemog.reading.records import EXTRA


def assemble(inputs: Inputs, tables: dict[str, Tidy]) -> None:
    """Fill in the `inputs` from the tidy tables, which are by role."""
    frames = {role: table.frame for role, table in tables.items()}
    if "population" in tables and len(nation := tables["population"].nation):
        inputs.nation = counts_on(nation.assign(region=WHOLE), {})[0]
    used = list(dict.fromkeys(code for join in inputs.joins.values() for code in join.codes))
    _take_regions(inputs, frames, used)
    # Before the tables are taken, since they are added up by the merged units.
    if inputs.settings.merge or inputs.settings.group_by:
        merging.merge(inputs, frames, used)
    for role, frame in frames.items():
        _take_table(inputs, role, frame)
    if inputs.population:
        inputs.census_days = _census_days(inputs, inputs.population.periods)
    if inputs.flows:
        inputs.printed_margins = tables["flows"].printed_margins
        _describe_flows(inputs, inputs.flows)


def _take_regions(inputs: Inputs, frames: dict[str, pd.DataFrame], used: list[str]) -> None:
    """Set the regions, with their attributes, points and areas. `used` is the tables' codes."""
    regions = _bare_regions(inputs, frames)
    described = {
        role: region_tools.attributes_of(
            frames[role], inputs.joins[role], inputs.descriptions[role].titles
        )
        for role in ("attributes", "population")  # of two columns with one title, the first wins
        if role in frames
    }
    tables = list(described.values()) or [pd.DataFrame()]
    attributes = pd.concat([table.reindex(regions.index) for table in tables], axis=1)
    attributes = attributes.loc[:, ~attributes.columns.duplicated()]
    inputs.attributes = attributes.drop(columns=region_tools.INHABITED_AREA, errors="ignore")
    inputs.regions = region_tools.with_areas(_with_own_points(regions, inputs), attributes)
    for role, columns in described.items():
        if region_tools.INHABITED_AREA in columns:
            file = inputs.settings.source(role).name
            region_tools.check_inhabited(inputs.regions, attributes, file)
            break
    if not inputs.geography:
        return
    # Defects wait until an outline is used; see `Inputs.note_defects`.
    inputs.notes += [note for note in inputs.geography.notes if note.key != "note.defect"]
    if "outline" in regions and "area" in attributes and set(used) <= set(regions.index):
        is_lacking = attributes["area"][used].isna()
        if is_lacking.any():
            inputs.note("areas_mixed", regions=list(is_lacking.index[is_lacking]))


def _bare_regions(inputs: Inputs, frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The boundaries' regions, else the labels'; or WHOLE, if the populations have no regions."""
    regions = inputs.geography.regions if inputs.geography else _named_by_labels(inputs)
    if "population" not in frames or "region" in frames["population"]:
        return regions
    if len(regions):
        file = inputs.settings.source("population").name
        raise InputError(said("no_regions", place=file, title="region"))
    return pd.DataFrame({"name": "Total"}, pd.Index([WHOLE], name="code"))


def _take_table(inputs: Inputs, role: str, frame: pd.DataFrame) -> None:
    if role in PAIR_TABLES:
        default = "zero" if role == "flows" else "unknown"
        absent = inputs.settings.option(role, "absent") or default
        setattr(inputs, role, pairs_on(frame, inputs.units, inputs.regions.index, absent))
    elif role == "national_projection":
        inputs.national_projection = national_counts(inputs, frame)
    elif role == "age_rates":
        inputs.age_rates = rates_of(inputs, frame)
    elif role != "attributes":
        _take_counts(inputs, role, frame)


def _census_days(inputs: Inputs, years: list[str]) -> dict[str, float]:
    """The days that the file gives for its years, and then those that the user does."""
    written = inputs.descriptions["population"].written_periods
    days = dict(day for text in written if (day := day_in(text)))
    for text in as_tuple(inputs.settings.option("population", "dates") or ()):
        if (day := day_in(text)) is None or day[0] not in years:
            raise InputError(
                said(
                    "no_census_day",
                    text=text,
                    years=listed(years),
                    key="population.dates",
                    example="2017-04-18",
                )
            )
        days[day[0]] = day[1]
    return days


def _take_counts(inputs: Inputs, role: str, frame: pd.DataFrame) -> None:
    """Take a table of counts by region, such as populations or births, and check it."""
    join = inputs.joins[role]
    # Each sex's shares add up to 100, so the two cannot be added.
    totals = ("age",) if inputs.descriptions[role].is_of_shares else ("age", "sex")
    if "value" in frame:
        inputs.counts[role], incomplete = counts_on(frame, inputs.units, totals=totals)
        if not inputs.counts[role].sexes:
            raise InputError(said("only_unknown_sex", file=join.source.name))
        if incomplete:
            inputs.note("incomplete", file=join.source.short_name, regions=incomplete, warning=True)
    if role == "population":
        is_scaled = inputs.settings.option(role, "scale") or join.source.scale not in (None, 1)
        check_populations(frame, join, is_scaled=is_scaled)
        check_against_towns(inputs, join)
        return
    if inputs.units:
        merging.note_uncounted_parts(inputs, join)
    # One file may serve for both of these, and then the column beside each is the other.
    if role not in ("immigration", "emigration"):
        _take_columns_beside(inputs, role, frame)


def _take_columns_beside(inputs: Inputs, role: str, frame: pd.DataFrame) -> None:
    """Take a table's further columns of numbers, such as the women beside the births."""
    for column in frame.select_dtypes("float").filter(like=EXTRA):
        title = column.removeprefix(EXTRA)
        if title in vocab.BESIDE["cohort"]:
            if role == "deaths":
                inputs.triangles = frame.rename(columns={column: "cohort"})
            continue
        given = frame.dropna(subset=column)
        if given.empty:
            continue
        if role == "life_table" or title in vocab.BESIDE["survival"]:
            # These are no counts, so they are not added up over regions, ages or sexes.
            counts, _ = counts_on(given, {}, column, totals=())
            merging.note_rates_of_a_part(inputs, inputs.joins[role])
        else:
            counts, _ = counts_on(given, inputs.units, column)
        inputs.beside.setdefault(role, {})[title] = counts


def _named_by_labels(inputs: Inputs) -> pd.DataFrame:
    """The regions of a study without boundaries, in which each label is its own code."""
    codes = list(inputs.joiner.gazetteer.names) if inputs.joiner else []
    # "11 Seoul" is shown as "Seoul", unless that would leave two regions with one name.
    names = [name if len(name := bare_name(code)) > 3 else code for code in codes]
    regions = pd.DataFrame(
        {"name": names if len(set(names)) == len(codes) else codes},
        index=pd.Index(codes, name="code", dtype=object),
    )
    for join in inputs.joins.values():
        regions["name"] = [join.names_beside.get(c, name) for c, name in regions["name"].items()]
    return regions


def _with_own_points(regions: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Points in the user's tables win over ours."""
    numbers = inputs.attributes.select_dtypes("number")
    # In a table, unlike a boundary file, a column x or y may be anything.
    titles = [
        next((t for t in numbers if t in terms and len(t) > 1), None)
        for terms in (LONGITUDE, LATITUDE)
    ]
    if None in titles:
        return regions
    points = numbers[titles].set_axis(["longitude", "latitude"], axis=1).dropna()
    if (points.abs() > [360, 90]).any(axis=None):
        raise InputError(said("not_degrees", titles=titles))
    points = usable_points(points, regions, inputs.note)
    points = points.combine_first(regions.reindex(columns=points.columns)).reindex(regions.index)
    return regions.assign(**points) if points.notna().all(axis=None) else regions


def _describe_flows(inputs: Inputs, flows: Flows) -> None:
    """Name the period, and say what is counted and what is unknown."""
    if flows.periods == [""] and (period := inputs.period_of_undated_flows()):
        frame = flows.frame
        frame["period"] = frame["period"].cat.rename_categories({"": period})
        # A new object, as the old one has cached its periods.
        flows = inputs.flows = Flows(
            frame, flows.nodes, flows.absent, flows.unmerged_diagonal_share
        )
    _note_unknown_cells(inputs, flows.frame)
    # A table of one city's streams says nothing of the moves between the other regions.
    if flows.hub and inputs.settings.option("flows", "absent") is None:
        flows.absent = "unknown"
    if flows.hub and flows.absent != "zero":
        inputs.note("hub", region=flows.hub, warning=True)
    elif flows.absent != "zero":
        inputs.note(f"absent_{flows.absent}")
    check_flows(flows, inputs)
    inputs.settle_counting(inputs.descriptions["flows"], flows.periods)
    if inputs.is_projected:
        inputs.note("projected")
    _note_changing_regions(inputs, flows)


def _note_unknown_cells(inputs: Inputs, frame: pd.DataFrame) -> None:
    is_move = frame["origin"].to_numpy() != frame["destination"].to_numpy()
    unknown = frame["kind"].to_numpy()[is_move & frame["value"].isna().to_numpy()]
    suppressed = int(np.sum(unknown == Kind.SUPPRESSED))
    for key, count in (("suppressed", suppressed), ("missing", len(unknown) - suppressed)):
        if count:
            inputs.note(f"cells_{key}", count=count, warning=True)


def _note_changing_regions(inputs: Inputs, flows: Flows) -> None:
    """Warn of the regions that have figures in some periods only."""
    sets = {
        frozenset(flows.nodes[flows.nodes_in(period)]) - set(SET_ASIDE) for period in flows.periods
    }
    if len(sets) > 1:
        changing = frozenset.union(*sets) - frozenset.intersection(*sets)
        regions = [code for code in flows.nodes if code in changing]
        inputs.note("regions_change", regions=regions, warning=True)
