"""Put the tidy tables together: regions, attributes, merged units, flows and counts."""

import numpy as np
import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog._labels.days import day_in
from geodemog._labels.periods import period_label
from geodemog.geo.custom import LATITUDE, LONGITUDE
from geodemog.geo.names import bare_name
from geodemog.joining import regions as region_tools
from geodemog.joining.age_rates import rates_of
from geodemog.joining.counting import counting_of
from geodemog.joining.counts import WHOLE, Counts, counts_on
from geodemog.joining.flows import Flows, pairs_on
from geodemog.joining.implausible import usable_points
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import SET_ASIDE, Join
from geodemog.joining.national import national_counts
from geodemog.joining.plausibility import check_against_towns, check_flows, check_populations
from geodemog.joining.tidy import Tidy
from geodemog.reading.cells import Kind
from geodemog.reading.layout import as_tuple

_PAIR_ROLES = ("flows", "distances")


def assemble(inputs: Inputs, tables: dict[str, Tidy]) -> None:
    settings, geography = inputs.settings, inputs.geography
    frames = {role: table.frame for role, table in tables.items()}
    if "population" in tables and len(nation := tables["population"].nation):
        inputs.nation = counts_on(nation.assign(region=WHOLE), {})[0]
    used = list(dict.fromkeys(code for join in inputs.joins.values() for code in join.codes))
    regions = geography.regions if geography else _named_by_labels(inputs)
    if "population" in frames and "region" not in frames["population"]:
        if len(regions):
            raise InputError(
                said("no_regions", place=settings.source("population").name, title="region")
            )
        regions = pd.DataFrame({"name": "Total"}, pd.Index([WHOLE], name="code"))
    described = [
        region_tools.attributes_of(
            frames[role], inputs.joins[role], inputs.descriptions[role].titles
        )
        for role in ("attributes", "population")
        if role in frames
    ]
    attributes = pd.concat(
        [table.reindex(regions.index) for table in [*described, pd.DataFrame()]], axis=1
    )
    attributes = attributes.loc[:, ~attributes.columns.duplicated()]
    inputs.attributes = attributes.drop(columns=region_tools.INHABITED_AREA, errors="ignore")
    inputs.regions = region_tools.with_areas(_with_own_points(regions, inputs), attributes)
    sources = [settings.source(role) for role in ("attributes", "population") if role in frames]
    for source, columns in zip(sources, described, strict=True):
        if region_tools.INHABITED_AREA in columns:
            region_tools.check_inhabited(inputs.regions, attributes, source.name)
            break
    if geography:
        inputs.notes += [note for note in geography.notes if note.key != "note.defect"]
        lacking = (
            attributes["area"][used].isna()
            if "area" in attributes and set(used) <= set(regions.index)
            else pd.Series()
        )
        if "outline" in regions and lacking.any():
            inputs.note("areas_mixed", regions=list(lacking.index[lacking]))
    if settings.merge or settings.group_by:
        _merge(inputs, frames, used)
    for role, frame in frames.items():
        if role in _PAIR_ROLES:
            absent = settings.option(role, "absent") or ("zero" if role == "flows" else "unknown")
            setattr(inputs, role, pairs_on(frame, inputs.units, inputs.regions.index, absent))
        elif role == "national_projection":
            inputs.national_projection = national_counts(inputs, frame)
        elif role == "age_rates":
            inputs.age_rates = rates_of(inputs, frame)
        elif role != "attributes":
            _take_counts(inputs, role, frame)
    if inputs.population:
        inputs.census_days = _census_days(inputs, inputs.population.periods)
    if inputs.flows:
        inputs.printed_margins = tables["flows"].printed_margins
        _describe_flows(inputs, inputs.flows)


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
    join = inputs.joins[role]
    # Each sex's shares add up to 100, so the two cannot be added.
    totals = ("age",) if inputs.descriptions[role].is_of_shares else ("age", "sex")
    if "value" in frame:
        inputs.counts[role], incomplete = counts_on(frame, inputs.units, totals=totals)
        if not inputs.counts[role].sexes:
            raise InputError(said("only_unknown_sex", file=join.source.name))
        if incomplete:
            inputs.note("incomplete", file=join.source.short_name, regions=incomplete, warning=True)
    if inputs.units and role != "population":
        _note_uncounted_parts(inputs, join)
    if role == "population":
        check_populations(
            frame,
            join,
            is_scaled=inputs.settings.option(role, "scale") or join.source.scale not in (None, 1),
        )
        check_against_towns(inputs, join)
        return
    if role in ("immigration", "emigration"):  # the column beside each is the other
        return
    for column in frame.select_dtypes("float").filter(like="extra "):
        title = column.removeprefix("extra ")
        if title in vocab.BESIDE["cohort"]:
            inputs.triangles = (
                frame.rename(columns={column: "cohort"}) if role == "deaths" else inputs.triangles
            )
        elif frame[column].notna().any():
            is_count = role != "life_table" and title not in vocab.BESIDE["survival"]
            given = frame.dropna(subset=column)
            if not is_count:
                _note_rates_of_a_part(inputs, join)
            counts = (
                counts_on(given, inputs.units, column)
                if is_count
                else counts_on(given, {}, column, ())
            )
            inputs.beside.setdefault(role, {})[title] = counts[0]


def _note_uncounted_parts(inputs: Inputs, join: Join) -> None:
    """Warn if a unit's births, say, leave out a part whose people are in its population."""
    if "population" not in inputs.joins or join.source.role == "life_table":
        return
    units, counted = inputs.units, set(join.codes)
    counted_units = {units[code] for code in counted if code in units}
    people = inputs.joins["population"].codes
    lacking = [code for code in people if code not in counted and units.get(code) in counted_units]
    if lacking and inputs.joiner:
        parts = [(inputs.joiner.gazetteer.names.get(code) or [code])[0] for code in lacking]
        inputs.note("merged_part_lacking", file=join.source.short_name, parts=parts, warning=True)


def _note_rates_of_a_part(inputs: Inputs, join: Join) -> None:
    """Warn if a unit has the code of one of its parts, and with it that part's rates."""
    other_parts = [code for code in join.codes if inputs.units.get(code, code) != code]
    units = {inputs.units[code] for code in other_parts}
    if regions := [code for code in join.codes if code in units]:
        file = join.source.short_name
        inputs.note("merged_rates_of_part", file=file, regions=regions, warning=True)


def _named_by_labels(inputs: Inputs) -> pd.DataFrame:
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


def _merge(inputs: Inputs, frames: dict[str, pd.DataFrame], used: list[str]) -> None:
    settings = inputs.settings
    assert inputs.joiner is not None
    units = region_tools.merged_units(settings.merge, inputs.joiner.gazetteer, set(used))
    for unit in dict.fromkeys(units.values()):
        names = inputs.regions["name"]
        parts = [
            names.get(code, code)
            for code in units
            if units[code] == unit and (code in used or code in names)
        ]
        inputs.note("merged", region=unit, parts=parts)
    if settings.group_by:
        columns = inputs.attributes
        if inputs.geography:
            columns = columns.combine_first(
                inputs.geography.attributes.select_dtypes(exclude="float")
            )
        groups = region_tools.grouped_units(
            settings.group_by, columns, [units.get(c, c) for c in used]
        )
        units = groups | {code: groups.get(unit, unit) for code, unit in units.items()}
        inputs.note("grouped", column=settings.group_by, count=len(set(groups.values())))
    weights = pd.Series(dtype=float)
    if "population" in frames:
        counts, _ = counts_on(frames["population"], {})
        weights = counts.totals(counts.sexes[0]).iloc[:, -1]
        _note_absent_parts(inputs, counts, units)
    inputs.units = units
    inputs.regions = region_tools.merge_regions(inputs.regions, units, weights)
    if inputs.geography and settings.group_by:
        inputs.regions = region_tools.with_names_of(inputs.geography.parents, inputs.regions)
    if unplaced := sorted({units.get(code, code) for code in used} - set(inputs.regions.index)):
        raise InputError(
            said("unit_not_placed", units=listed(unplaced, len(unplaced)), key="merge")
        )
    # An attribute of a part, such as an index of development, is not that of the whole.
    whole = [code for code in inputs.attributes.index if code not in units]
    inputs.attributes = inputs.attributes.loc[whole].reindex(inputs.regions.index)
    for role in _PAIR_ROLES:
        if role in frames:
            frames[role] = frames[role].drop(
                columns=[c for c in frames[role] if c.startswith("extra ")]
            )
    if frames.pop("distances", None) is not None:
        inputs.note("distances_merged", warning=True)


def _note_absent_parts(inputs: Inputs, counts: Counts, units: dict[str, str]) -> None:
    totals = counts.totals(counts.sexes[0]).reindex([c for c in units if c in inputs.regions.index])
    absent = [code for code, row in totals.iterrows() if row.isna().any() and units[code] != code]
    if absent:
        inputs.note("parts_absent", parts=list(inputs.regions.loc[absent, "name"]))


def _describe_flows(inputs: Inputs, flows: Flows) -> None:
    """Name the period, and say what is counted and what is unknown."""
    frame, settings = flows.frame, inputs.settings
    if flows.periods == [""] and settings.period:
        is_census = inputs.population and period_label(settings.period) in inputs.population.periods
        if not is_census:
            frame["period"] = frame["period"].cat.rename_categories(
                {"": period_label(settings.period)}
            )
            flows = inputs.flows = Flows(
                frame, flows.nodes, flows.absent, flows.unmerged_diagonal_share
            )
    between = frame["origin"].to_numpy() != frame["destination"].to_numpy()
    unknown = frame["kind"].to_numpy()[between & frame["value"].isna().to_numpy()]
    suppressed = int(np.sum(unknown == Kind.SUPPRESSED))
    for key, count in (("suppressed", suppressed), ("missing", len(unknown) - suppressed)):
        if count:
            inputs.note(f"cells_{key}", count=count, warning=True)
    if flows.hub and settings.option("flows", "absent") is None:
        flows.absent = "unknown"
    if flows.hub and flows.absent != "zero":
        inputs.note("hub", region=flows.hub, warning=True)
    elif flows.absent != "zero":
        inputs.note(f"absent_{flows.absent}")
    check_flows(flows, inputs)
    inputs.counting, notes = counting_of(
        inputs.descriptions["flows"],
        flows.periods,
        inputs.population.periods if inputs.population else [],
        settings.option("flows", "kind"),
        settings.option("flows", "interval"),
    )
    inputs.notes += notes
    if inputs.is_projected:
        inputs.note("projected")
    sets = {
        period: frozenset(flows.nodes[flows.nodes_in(period)]) - set(SET_ASIDE)
        for period in flows.periods
    }
    if len(set(sets.values())) > 1:
        changing = frozenset.union(*sets.values()) - frozenset.intersection(*sets.values())
        inputs.note(
            "regions_change", regions=[c for c in flows.nodes if c in changing], warning=True
        )
