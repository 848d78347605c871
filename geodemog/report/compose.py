"""Put a report together: its title, findings, sections and notes."""

from contextlib import suppress

from babel import Locale

from geodemog._errors import UnavailableError
from geodemog.figures import captions
from geodemog.geo import atlas
from geodemog.language import Language, Note
from geodemog.report.content import Report, Section
from geodemog.report.sections import SECTIONS
from geodemog.study.selection import Selection
from geodemog.study.tables import table

# Migration leads the findings, though the report opens with where people live.
_FINDINGS_ORDER = ("balance", "flows", "distance", "age", "people", "growth", "indirect")
_MOST_FINDINGS = 6


def compose(study: Selection, say: Language) -> Report:
    sections = []
    for key, fill in SECTIONS.items():
        section = Section(key, study, say)
        with section.optional():
            fill(section)
        if section.lead:
            sections.append(section)
    if not sections:
        raise UnavailableError("A report needs flows (--flows) or populations (--population).")
    by_key = {section.key: section for section in sections}
    order = dict.fromkeys([*(key for key in _FINDINGS_ORDER if key in by_key), *by_key])
    findings = [finding for key in order for finding in by_key[key].findings]
    _add_indices(sections)
    return Report(
        study,
        say,
        _title(study, say),
        captions.when(
            study,
            say,
            "flows" if "balance" in by_key else "population" if "people" in by_key else "",
        ),
        findings[:_MOST_FINDINGS],
        sections,
        *_notes(study, say),
        sources=[
            say("report.source", role=f"role.{role}", source=credit)
            for role in study.inputs.settings.inputs
            if (credit := captions.source_of(study, say, role))
        ],
        methods=[say(f"method.{key}") for key in by_key if say.has(f"method.{key}")],
    )


def _title(study: Selection, say: Language) -> str:
    if given := study.inputs.settings.report.get("title"):
        return say.own_text(given)
    subject = say("report.migration" if study.inputs.flows else "report.population")
    geography = study.inputs.geography
    if not geography or not geography.country:
        return subject[:1].upper() + subject[1:]
    country = atlas.countries()[geography.country]
    name = Locale.parse(say.code).territories.get(country.alpha2, country.name)
    return say("report.title", country=name, subject=subject)


def _add_indices(sections: list[Section]) -> None:
    section = next((s for s in sections if s.key == "balance"), sections[0])
    with section.optional():
        indices = table(section.study, "indices")
        basis = "flows" if section.key == "balance" else ""
        section.detail.append(
            section.listing("indices", indices, {"index": "index.", "value": "number"}, basis)
        )


def _notes(study: Selection, say: Language) -> tuple[list[str], list[str]]:
    """The notes that must be seen at the top, and all of them."""
    notes = study_notes(study)
    alerts = [say.note(note) for note in notes if note.warning or note.key == "note.projected"]
    own = [say.own_text(text) for text in study.inputs.settings.report.get("notes", [])]
    return alerts, [*own, *(say.note(note) for note in notes)]


def study_notes(study: Selection) -> list[Note]:
    """The inputs' notes, and those that depend on the period and sex."""
    notes = []
    with suppress(UnavailableError):
        absent = [code for code in study.regions.index if code not in study.matrix.index]
        _, key, values = study.rate_base
        notes.append(Note(key, values, warning=key == "base.stale"))
        if absent:
            notes.append(Note("note.no_flows", {"regions": absent}))
    with suppress(UnavailableError):
        if absent := list(study.population.index[study.population.isna()]):
            notes.append(Note("note.no_population", {"regions": absent}))
    return [*notes, *sorted(study.inputs.notes, key=lambda note: note.key == "note.defect")]
