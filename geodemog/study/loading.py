"""Read every input of a study and join its labels to the regions."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import pyarrow

from geodemog._errors import InputError, raise_faults
from geodemog._progress import tell
from geodemog.geo import atlas
from geodemog.geo.custom import BoundaryFile
from geodemog.geo.geography import Geography
from geodemog.reading.tables import Records, read_table
from geodemog.study.assembly import assemble
from geodemog.study.boundaries import open_boundaries
from geodemog.study.inputs import Inputs
from geodemog.study.joining import Joiner
from geodemog.study.rules import TABLES
from geodemog.study.settings import Settings
from geodemog.study.tidy import tidy

_MEASURES = {"flows": "flow", "distances": "distance", "durations": "migrants"}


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
            assemble(inputs, frames)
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
    tell(f"Reading the {role.replace('_', ' ')}")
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


def with_atlas(inputs: Inputs) -> Inputs:
    """The same inputs on the atlas, if they have no boundaries and are one country's provinces."""
    if inputs.geography or not 5 <= len(inputs.regions) <= 300:
        return inputs
    labels = [name for name in inputs.regions["name"] if len(name) > 3 and not name.isdigit()]
    country = atlas.likeliest_country(labels) if len(labels) > len(inputs.regions) / 2 else None
    if country is None:
        return inputs
    given = inputs.settings.inputs | {"boundaries": {"country": country}}
    mapped = gather_inputs(replace(inputs.settings, inputs=given, drop_unmatched=False))
    codes = [[join.codes for join in each.joins.values()] for each in (inputs, mapped)]
    if mapped.faults or list(map(len, codes[0])) != list(map(len, codes[1])):
        return inputs
    mapped.note("atlas_found", country=country)
    return mapped
