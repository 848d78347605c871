"""Read every input of a study, once, and join its labels to the regions."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import pandas as pd
import pyarrow

from geodemog._feedback.errors import InputError, is_out_of_memory, raise_faults
from geodemog._feedback.progress import tell
from geodemog._feedback.said import as_said
from geodemog.geo import atlas
from geodemog.geo.custom import BoundaryFile
from geodemog.geo.divisions import Division
from geodemog.geo.geography import Geography
from geodemog.joining.assembly import assemble
from geodemog.joining.boundaries import open_boundaries
from geodemog.joining.divisions import on_the_fittest_division
from geodemog.joining.inputs import Inputs
from geodemog.joining.joiner import Joiner
from geodemog.joining.national import of_the_country, with_countries
from geodemog.joining.numbered import check_numbers
from geodemog.joining.rules import TABLES
from geodemog.joining.settings import Settings
from geodemog.joining.tidy import Tidy, tidy
from geodemog.joining.totals_assembly import joined_totals, source_beside, take_totals
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.layout import MARGIN
from geodemog.reading.questions import DoubtError
from geodemog.reading.reader import read
from geodemog.reading.result import Reading

_PROVINCES = range(5, 301)  # how many regions could be those of a country in the atlas
_MOST_LABELS_FOR_A_KEY = 4000  # of each table, to choose the key column of a boundary file by


def load_inputs(settings: Settings) -> Inputs:
    """Read and join the inputs. Raises one InputError with every fault that was found."""
    inputs = gather_inputs(settings)
    raise_faults(inputs.faults)
    return inputs


def gather_inputs(settings: Settings) -> Inputs:
    """Go as far as the inputs allow, collecting every fault instead of stopping at the first."""

    def read_on(division: Division) -> Inputs:
        boundaries = {"country": division.country, "division": division.name}
        given = settings.inputs | {"boundaries": settings.inputs["boundaries"] | boundaries}
        return _gather(replace(settings, inputs=given))

    return on_the_fittest_division(_gather(settings), read_on)


def _gather(settings: Settings) -> Inputs:
    inputs = Inputs(settings)
    readings: dict[str, Reading | None] = {}
    geography = None
    with _faults_noted(inputs):
        geography = _open_geography(inputs, readings)
    _join(inputs, geography, readings)
    pyarrow.default_memory_pool().release_unused()  # it would keep the cells that were read
    return inputs


def _open_geography(inputs: Inputs, readings: dict[str, Reading | None]) -> Geography | None:
    """The regions on the map. A file is keyed to suit the tables, so it fills the `readings`."""
    settings = inputs.settings
    if "boundaries" not in settings.inputs:
        return None
    boundaries = open_boundaries(settings.inputs["boundaries"])
    if not isinstance(boundaries, BoundaryFile):
        return boundaries
    given = Joiner(settings).code_of
    known = KnownPlaces(
        lambda x: boundaries.code_of(x) or given(x), count=len(boundaries.features.table)
    )
    readings |= {role: _read(inputs, role, known) for role in TABLES if role in settings.inputs}
    labels = [
        settings.names.get(label, label)
        for reading in filter(None, readings.values())
        for label in list(reading.records.places)[:_MOST_LABELS_FOR_A_KEY]
    ]
    key, name = (settings.option("boundaries", option) for option in ("key", "name"))
    return boundaries.geography(
        list(dict.fromkeys(labels)), key, name, drop_unmatched=settings.drop_unmatched
    )


def _read(inputs: Inputs, role: str, known: KnownPlaces) -> Reading | None:
    tell(f"Reading the {role.replace('_', ' ')}")
    if role == "national_projection":  # its places are countries
        known = with_countries(known)
    with _faults_noted(inputs):
        return read(inputs.settings.source(role), known)
    return None


def _join(inputs: Inputs, geography: Geography | None, readings: dict[str, Reading | None]) -> None:
    """Join the tables, reading those that are not among the `readings` yet."""
    settings = inputs.settings
    joiner = Joiner(settings)
    if geography:
        inputs.geography, inputs.regions = geography, geography.regions
        joiner = Joiner(settings, geography.gazetteer, geography.country)
    inputs.joiner = joiner
    is_whole_country = bool(geography and geography.from_atlas)
    tables: dict[str, Tidy] = {}
    totals: dict[str, pd.DataFrame] = {}
    for role in (role for role in TABLES if role in settings.inputs):
        known = joiner.known_places(is_whole_country=is_whole_country)
        reading = readings.pop(role) if role in readings else _read(inputs, role, known)
        if reading and reading.records.source.is_of_totals:
            inputs.descriptions[role] = reading.description
            inputs.questions += reading.questions
            with _faults_noted(inputs):
                inputs.joins[role], totals = joined_totals(reading, joiner)
        elif reading:
            with _faults_noted(inputs):
                tables[role] = _join_table(inputs, joiner, reading)
        # Records are kept only where a report may look for their country; they double the memory.
        if reading and not geography and len(joiner.gazetteer.names) in _PROVINCES:
            inputs.readings[role] = reading
        del reading  # before the next table is read, to keep the peak of memory low
    if not inputs.faults and not any(join.faults for join in inputs.joins.values()):
        with _faults_noted(inputs):
            assemble(inputs, tables)
            if totals:
                take_totals(inputs, totals, inputs.descriptions["flows"])
            elif "flows" not in settings.inputs:
                _take_totals_beside(inputs, joiner)
    _collect_faults_and_notes(inputs)
    tables.clear()
    if inputs.flows and MARGIN not in inputs.flows.frame:
        inputs.flows.condense()


def _take_totals_beside(inputs: Inputs, joiner: Joiner) -> None:
    """Take any arrivals and departures among the attributes or populations, if faultless."""
    if (source := source_beside(inputs)) is None:
        return
    with suppress(InputError):
        reading = read(source, joiner.known_places(is_whole_country=False))
        join, totals = joined_totals(reading, joiner)
        if not join.faults:
            take_totals(inputs, totals, reading.description)
            inputs.notes += [note for note in join.notes if note.key == "note.total_differs"]
    if inputs.totals is None:
        inputs.note("totals_not_used", file=source.short_name, warning=True)


@contextmanager
def _faults_noted(inputs: Inputs) -> Iterator[None]:
    """Keep an InputError among the faults and go on, so that one run shows them all."""
    try:
        yield
    except InputError as error:
        if is_out_of_memory(error):  # no fault of the file
            raise MemoryError from error
        inputs.faults.append(as_said(error))
        if isinstance(error, DoubtError):
            inputs.questions.append(error.question)


def _join_table(inputs: Inputs, joiner: Joiner, reading: Reading) -> Tidy:
    role = reading.records.source.role
    inputs.descriptions[role] = reading.description
    if role == "national_projection":
        reading = of_the_country(reading, joiner.country)
    inputs.questions += reading.questions
    join = inputs.joins[role] = joiner.join(reading)
    if inputs.geography:
        check_numbers(join, reading.records, inputs.geography, reading.fits_the_country)
    return tidy(reading.records, join)


def _collect_faults_and_notes(inputs: Inputs) -> None:
    """Add each join's faults and notes to the study's. Its notes go first, as they came first."""
    notes, later = [], inputs.notes
    for join in inputs.joins.values():
        inputs.faults += [fault for fault in join.faults if fault not in inputs.faults]
        notes += [n for n in join.notes if not (join.faults and n.key == "note.aside.unmatched")]
    inputs.notes = []
    for note in (*notes, *later):
        if note not in inputs.notes:
            inputs.notes.append(note)


def with_atlas(inputs: Inputs) -> Inputs:
    """The same records on the atlas, if they have no boundaries and are one country's provinces."""
    if (
        inputs.geography
        or set(inputs.readings) != set(inputs.joins)
        or len(inputs.regions) not in _PROVINCES
    ):
        return inputs
    labels = [name for name in inputs.regions["name"] if len(name) > 3 and not name.isdecimal()]
    country = atlas.likeliest_country(labels) if len(labels) > len(inputs.regions) / 2 else None
    if country is None:
        return inputs
    given = inputs.settings.inputs | {"boundaries": {"country": country}}
    mapped = Inputs(replace(inputs.settings, inputs=given, drop_unmatched=False))
    _join(mapped, atlas.load_country(country), dict(inputs.readings))
    sizes = [[len(join.codes) for join in each.joins.values()] for each in (inputs, mapped)]
    if mapped.faults or sizes[0] != sizes[1]:
        return inputs
    mapped.note("atlas_found", country=country)
    return mapped
