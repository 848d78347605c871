"""What a reader must be told about the data, without what only the analyst can act on."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from geodemog._feedback.errors import UnavailableError
from geodemog.language import Language, Note
from geodemog.study.selection import Selection

# How files were read, and how the report was made. `check` and the warnings still tell of these.
_FOR_THE_ANALYST = frozenset({
    "aside.part", "aside.stayers", "aside.total", "atlas_found", "attribute_varies", "broad_ages",
    "columns_added", "diagonal_unknown", "dissolved", "distances_incomplete", "distances_merged",
    "division", "encoding", "font_needed", "font_not_installed", "mixed_encoding", "no_section",
    "not_exported", "parts_not_used", "repaired", "rows_added", "rows_not_used", "scaled",
    "settled_by_evidence", "sex_codes", "shapes.cut", "shapes.far_points", "shapes.misdeclared",
    "shapes.undeclared", "sheets_added", "thousands_point", "too_large_to_export",
    "whole_beside_parts", "whole_rows",
})  # fmt: skip
# These bear on a number only when the reading is in doubt, and then they are warnings.
_ONLY_IN_DOUBT = frozenset({"area_unit", "column_taken", "numbers_not_used", "sheets_not_used"})
# Notes that come to the same thing for a reader, and the message that says it once.
_SAID_AS = {
    "not_comparable": "regions_change",
    **dict.fromkeys(("far_cells", "numbers_not_used", "columns_not_used"), "unused"),
    **dict.fromkeys(("cell_errors", "marks_guessed", "not_numbers"), "unreadable"),
}
# Where the reader's need differs from the analyst's. Other warnings are cautions.
_IS_CAUTION = {
    "method_left_out": False,
    **dict.fromkeys(("projected", "estimate_made", "estimate_accuracy"), True),
    **dict.fromkeys(("marked_unmeasured", "marked_beside_counts"), True),
}
_MERGED_LISTS = ("regions", "periods")


def cautions_and_notes(study: Selection, say: Language) -> tuple[list[str], list[str]]:
    """What must be seen near the top, and the other notes, with the user's own first.

    A note is shown as it stands unless it is listed above or has a `reader` message, so that a
    new one is never lost.
    """
    notes = _merged(filter(_is_for_reader, study_notes(study)), say)
    # By wording, so that notes that read alike are shown once: as a caution, if either is one.
    is_caution = {_worded(note, study, say): False for note in notes}
    is_caution |= {_worded(note, study, say): True for note in notes if note.warning}
    own = [say.own_text(text) for text in study.inputs.settings.report.get("notes", [])]
    cautions = [text for text in is_caution if is_caution[text]]
    return cautions, [*own, *(text for text in is_caution if not is_caution[text])]


def _is_for_reader(note: Note) -> bool:
    name = note.key.removeprefix("note.")
    return name not in _FOR_THE_ANALYST and (note.warning or name not in _ONLY_IN_DOUBT)


def _merged(notes: Iterable[Note], say: Language) -> list[Note]:
    """Give each note its reader's message, and merge those that differ only in a list."""
    merged: dict[tuple[str, str], Note] = {}
    for note in notes:
        name = note.key.removeprefix("note.")
        key = f"reader.{_SAID_AS.get(name, name)}"
        key = key if say.has(key) else note.key
        # `count` chooses a plural form, and so matters even where it is not written.
        values = {k: v for k, v in note.values.items() if k == "count" or f"{{{k}" in say.raw(key)}
        lists = [k for k in _MERGED_LISTS if isinstance(values.get(k), list)]
        identity = key, repr({k: v for k, v in values.items() if k not in lists})
        earlier = merged.get(identity, Note(key, values))
        values |= {k: list(dict.fromkeys([*earlier.values[k], *values[k]])) for k in lists}
        if "periods" in lists:
            values["periods"].sort()
        is_caution = earlier.warning or _IS_CAUTION.get(name, note.warning)
        merged[identity] = Note(key, values, is_caution)
    return list(merged.values())


def _worded(note: Note, study: Selection, say: Language) -> str:
    """A reader has not seen the files, so each is called by what it holds."""
    settings, file = study.inputs.settings, note.values.get("file")
    roles = [
        f"role.{role}"
        for role in settings.inputs
        if file and settings.option(role, "file") is not None
        if settings.source(role).short_name == file
    ]
    if len(roles) != 1:
        return say.note(note)
    if re.search(r"{file}\s?:", say.raw(note.key)):  # the message is headed by its file
        return say.note(replace(note, values={**note.values, "file": say(roles[0])}))
    text = say.note(replace(note, values={**note.values, "file": say("reader.the_source")}))
    return say("reader.about", role=roles[0], text=text)


def study_notes(study: Selection) -> list[Note]:
    """The inputs' notes, and those that depend on the period and sex."""
    notes = []
    with suppress(UnavailableError):
        absent = [code for code in study.regions.index if code not in study.with_migrants]
        _, key, values = study.rate_base
        study.note_far_base()
        study.note_far_bases()  # the explorer shows every period's rates
        notes += [] if study.far_base_year else [Note(key, values)]
        if absent:
            notes.append(Note("note.no_flows", {"regions": absent}))
    with suppress(UnavailableError):
        if absent := list(study.population.index[study.population.isna()]):
            notes.append(Note("note.no_population", {"regions": absent}))
    # The atlas's defects come last; the other notes keep their order.
    return [*notes, *sorted(study.inputs.notes, key=lambda note: note.key == "note.defect")]
