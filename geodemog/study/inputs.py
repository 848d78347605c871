"""Read every input of a study and join them, once."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow

from geodemog._errors import InputError, raise_faults
from geodemog._periods import period_label
from geodemog.geo.custom import LATITUDE, LONGITUDE, BoundaryFile
from geodemog.geo.geography import Geography
from geodemog.geo.names import bare_name
from geodemog.language import Language, Note
from geodemog.reading import vocabulary as vocab
from geodemog.reading.numbers import Kind
from geodemog.reading.tables import Records, read_table
from geodemog.study import regions as region_tools
from geodemog.study.boundaries import open_boundaries
from geodemog.study.counts import Counts, counts_on
from geodemog.study.flows import Flows, pairs_on
from geodemog.study.joining import Joiner
from geodemog.study.labels import SET_ASIDE, Join
from geodemog.study.settings import TABLES, Settings
from geodemog.study.tidy import tidy

_MEASURES = {"flows": "flow", "distances": "distance"}


@dataclass
class Inputs:
    """`regions` is indexed by code; see `Geography` and `with_areas` for its columns."""

    settings: Settings
    regions: pd.DataFrame = field(default_factory=pd.DataFrame)
    attributes: pd.DataFrame = field(default_factory=pd.DataFrame)
    geography: Geography | None = None
    flows: Flows | None = None
    distances: Flows | None = None
    counts: dict[str, Counts] = field(default_factory=dict)
    # Further columns of a table of counts, such as the women beside the births: by role and title.
    beside: dict[str, dict[str, Counts]] = field(default_factory=dict)
    joiner: Joiner | None = None
    joins: dict[str, Join] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def population(self) -> Counts | None:
        return self.counts.get("population")

    def column_beside(self, role: str, kind: str) -> Counts | None:
        """A further column of a table of counts, by what its title says."""
        columns = self.beside.get(role, {})
        return next((columns[title] for title in columns if title in vocab.BESIDE[kind]), None)

    def note(self, key: str, *, warning: bool = False, **values: object) -> None:
        note = Note(f"note.{key}", values, warning)
        if note not in self.notes:
            self.notes.append(note)

    def note_defects(self) -> None:
        """The atlas's known defects matter once an outline is drawn or measured."""
        if self.geography:
            self.notes += [note for note in self.geography.notes if note not in self.notes]

    def language(self, lang: str = "en", *, western_digits: bool = False) -> Language:
        """A language that knows this study's regions by name."""
        regions = self.regions.reindex(columns=["name", f"name_{lang}"]).astype(object)
        names = regions.iloc[:, 1].where(lambda own: own.notna() & (own != ""), regions["name"])
        # Many counties share a name; the code tells them apart.
        repeated = names.duplicated(keep=False)
        by_code = {
            code: f"{name} ({code})" if is_repeated else name
            for code, name, is_repeated in zip(names.index, names, repeated, strict=True)
        }
        return Language(lang, western_digits=western_digits, names=by_code)

    def told(self, *, warning: bool) -> list[str]:
        """The warnings, or the other notes, in English."""
        say = self.language()
        return [say.note(note) for note in self.notes if note.warning == warning]

    def find_region(self, label: str) -> str:
        """The code of the region that the user names."""
        match = self.joiner.gazetteer.match(label) if self.joiner else None
        code = label if label in self.regions.index or not match else match.code
        code = self.units.get(code, code) if code not in self.regions.index else code
        if code not in self.regions.index:
            near = self.joiner.gazetteer.suggest(label) if self.joiner else []
            raise InputError(
                f"'{label}' is no region of this study. Nearest: "
                f"{', '.join(f'{name} ({code})' for code, name, _ in near) or 'none'}."
            )
        return code


def load_inputs(settings: Settings) -> Inputs:
    inputs = gather_inputs(settings)
    raise_faults(inputs.faults)
    return inputs


def gather_inputs(settings: Settings) -> Inputs:
    """Go as far as the inputs allow, collecting every fault instead of stopping at the first."""
    inputs = Inputs(settings)
    frames: dict[str, pd.DataFrame] = {}
    try:
        _read_and_join(inputs)
        for role, join in inputs.joins.items():
            frames[role] = tidy(join)
            # The records are kept for their account; their cells would double the memory.
            join.records.release()
        if not _collect(inputs):
            _assemble(inputs, frames)
    except InputError as error:
        inputs.faults.append(str(error))
    _collect(inputs)
    frames.clear()
    if inputs.flows:
        inputs.flows.condense()
    pyarrow.default_memory_pool().release_unused()  # it would keep the cells that were read
    return inputs


def _collect(inputs: Inputs) -> list[str]:
    for join in inputs.joins.values():
        account = join.records.account
        inputs.faults += [f for f in (*account.faults, *join.faults) if f not in inputs.faults]
        told = [n for n in account.notes if not (join.faults and n.key == "note.aside.unmatched")]
        inputs.notes += [note for note in told if note not in inputs.notes]
    return inputs.faults


def _read_and_join(inputs: Inputs) -> None:
    settings = inputs.settings
    boundaries: Geography | BoundaryFile | None = None
    if "boundaries" in settings.inputs:
        try:
            boundaries = open_boundaries(settings.inputs["boundaries"])
        except InputError as error:
            inputs.faults.append(str(error))
    roles = [role for role in TABLES if role in settings.inputs]
    tables: dict[str, Records | None] = {}
    if isinstance(boundaries, BoundaryFile):
        given = Joiner(settings).recognise
        for role in roles:
            tables[role] = _read(inputs, role, lambda x: boundaries.recognise(x) or given(x))
        labels = [
            settings.names.get(label, label)
            for records in filter(None, tables.values())
            for axis in records.axes
            for label in records.frame[axis].cat.categories[:2000]
        ]
        key, name = (settings.option("boundaries", option) for option in ("key", "name"))
        inputs.geography = boundaries.geography(list(dict.fromkeys(labels)), key, name)
    else:
        inputs.geography = boundaries
    geography = inputs.geography
    if geography:
        inputs.regions = geography.regions
    joiner = inputs.joiner = Joiner(
        settings,
        geography.gazetteer if geography else None,
        geography.country if geography else None,
    )
    for role in roles:
        records = tables[role] if role in tables else _read(inputs, role, joiner.recognise)
        if records:
            inputs.joins[role] = joiner.join(records)


def _read(inputs: Inputs, role: str, recognise: Callable[[str], bool]) -> Records | None:
    settings = inputs.settings
    try:
        return read_table(
            settings.source(role),
            _MEASURES.get(role, role),
            recognise=recognise,
            rows=settings.option(role, "rows"),
            needs_region=role in ("population", "attributes"),
        )
    except InputError as error:
        inputs.faults.append(str(error))
        return None


def _assemble(inputs: Inputs, frames: dict[str, pd.DataFrame]) -> None:
    settings, geography = inputs.settings, inputs.geography
    used = list(dict.fromkeys(code for join in inputs.joins.values() for code in join.codes))
    regions = geography.regions if geography else _named_by_labels(inputs)
    tables = [
        region_tools.attributes_of(frames[role], inputs.joins[role].records.account)
        for role in ("attributes", "population")
        if role in frames
    ]
    attributes = pd.concat(
        [table.reindex(regions.index) for table in [*tables, pd.DataFrame()]], axis=1
    )
    attributes = attributes.loc[:, ~attributes.columns.duplicated()]
    inputs.attributes = attributes
    inputs.regions = region_tools.with_areas(_with_own_points(regions, attributes), attributes)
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
        if role in _MEASURES:
            absent = settings.option(role, "absent") or ("zero" if role == "flows" else "unknown")
            setattr(inputs, role, pairs_on(frame, inputs.units, inputs.regions.index, absent))
        elif role != "attributes":
            _take_counts(inputs, role, frame)
    if inputs.flows:
        _describe_flows(inputs, inputs.flows)


def _take_counts(inputs: Inputs, role: str, frame: pd.DataFrame) -> None:
    account = inputs.joins[role].records.account
    # Each sex's shares add up to 100, so the two cannot be added.
    totals = ("age",) if account.choices.get("shares") else ("age", "sex")
    if "value" in frame:
        inputs.counts[role], incomplete = counts_on(frame, inputs.units, totals=totals)
        if incomplete:
            inputs.note(
                "incomplete", file=account.source.short_name, regions=incomplete, warning=True
            )
    if role != "population":
        inputs.beside[role] = {
            column.removeprefix("extra "): counts_on(frame, inputs.units, column)[0]
            for column in frame.select_dtypes("float")
            if column.startswith("extra ")
        }


def _named_by_labels(inputs: Inputs) -> pd.DataFrame:
    codes = list(inputs.joiner.gazetteer.names) if inputs.joiner else []
    # "11 Seoul" is shown as "Seoul", unless that would leave two regions with one name.
    names = [name if len(name := bare_name(code)) > 3 else code for code in codes]
    regions = pd.DataFrame(
        {"name": names if len(set(names)) == len(codes) else codes},
        index=pd.Index(codes, name="code", dtype=object),
    )
    for join in inputs.joins.values():
        for title, other in join.other_labels.items():
            if vocab.NAME.found_in(title):
                beside = {
                    join.matches[x].code: name for x, name in other.items() if x in join.matches
                }
                regions["name"] = [beside.get(code, name) for code, name in regions["name"].items()]
    return regions


def _with_own_points(regions: pd.DataFrame, attributes: pd.DataFrame) -> pd.DataFrame:
    """Points in the user's tables win over ours."""
    numbers = attributes.select_dtypes("number")
    titles = [
        next((t for t in numbers if t in terms and len(t) > 1), None)
        for terms in (LONGITUDE, LATITUDE)
    ]
    if None in titles:
        return regions
    points = numbers[titles].set_axis(["longitude", "latitude"], axis=1).dropna()
    if (points.abs() > [360, 90]).any(axis=None):
        raise InputError(
            f"The columns {titles} are not degrees of longitude and latitude. Correct "
            "or rename them."
        )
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
    if unplaced := sorted({units.get(code, code) for code in used} - set(inputs.regions.index)):
        raise InputError(
            f"merge: no part of {', '.join(unplaced)} is in the boundaries. Add the "
            "region it now lies in."
        )
    # An attribute of a part, such as an index of development, is not that of the whole.
    whole = [code for code in inputs.attributes.index if code not in units]
    inputs.attributes = inputs.attributes.loc[whole].reindex(inputs.regions.index)
    for role in _MEASURES:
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
    """Name the period, and say what is unknown."""
    frame, settings = flows.frame, inputs.settings
    if flows.periods == [""] and settings.period:
        is_census = inputs.population and period_label(settings.period) in inputs.population.periods
        if not is_census:
            frame["period"] = frame["period"].cat.rename_categories(
                {"": period_label(settings.period)}
            )
            flows = inputs.flows = Flows(frame, flows.nodes, flows.absent)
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
    if settings.option("flows", "projected"):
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
