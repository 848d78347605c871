"""What a reader must be told about the data, without what only the analyst can act on."""

from contextlib import suppress

from geodemog._errors import UnavailableError
from geodemog.language import Language, Note
from geodemog.study.selection import Selection


def cautions_and_notes(study: Selection, say: Language) -> tuple[list[str], list[str]]:
    notes = study_notes(study)
    top = [say.note(note) for note in notes if note.warning or note.key == "note.projected"]
    own = [say.own_text(text) for text in study.inputs.settings.report.get("notes", [])]
    return top, [*own, *(text for text in map(say.note, notes) if text not in top)]


def study_notes(study: Selection) -> list[Note]:
    """The inputs' notes, and those that depend on the period and sex."""
    notes = []
    with suppress(UnavailableError):
        absent = [code for code in study.regions.index if code not in study.matrix.index]
        _, key, values = study.rate_base
        study.note_far_base()
        notes += [] if study.far_base_year else [Note(key, values)]
        if absent:
            notes.append(Note("note.no_flows", {"regions": absent}))
    with suppress(UnavailableError):
        if absent := list(study.population.index[study.population.isna()]):
            notes.append(Note("note.no_population", {"regions": absent}))
    return [*notes, *sorted(study.inputs.notes, key=lambda note: note.key == "note.defect")]
