"""Cells that cannot be what the layout takes them for, each as a question where it has answers."""

import re
from collections.abc import Sequence

import numpy as np

from geodemog._feedback.said import joined, said
from geodemog._labels.ages import ALL, UNKNOWN
from geodemog.reading.cells import MARK_MEANINGS, Kind, label_of
from geodemog.reading.grid import Grid
from geodemog.reading.layout import AGE, IGNORE, MEASURE, NET, SEX
from geodemog.reading.lines import NOT_UNDERSTOOD
from geodemog.reading.questions import Answer, Question, doubt
from geodemog.reading.records import Records

_MOST_LISTED = 10
_EXPECTED = {SEX: said("a_sex"), AGE: said("an_age", one="7", group="20-24", oldest="85+")}
_LIKE_A_DATE = re.compile(r"\d+-[A-Za-z]{3}|[A-Za-z]{3}-\d+|\d{4}-\d\d-\d\d")
_LIKE_A_CODE = re.compile(r"-[1-9]|-9+|-(\d)\1+|[^\d]+")  # what offices use for a missing figure


def refuse_unknown_labels(records: Records) -> None:
    """Ask about the first label that is no sex or no age, in a line of those."""
    frame = records.frame
    for dimension in (name for name in (SEX, AGE) if name in frame):
        odd = [
            label for label in frame[dimension].cat.categories if label.startswith(NOT_UNDERSTOOD)
        ]
        if not odd:
            continue
        label = odd[0].removeprefix(NOT_UNDERSTOOD)
        place = records.place(int(frame.index[frame[dimension] == odd[0]][0]), dimension)
        text = said("label_not_understood", place=place, label=label, expected=_EXPECTED[dimension])
        meanings = ["male", "female"] if dimension == SEX else []
        if dimension == AGE and _LIKE_A_DATE.fullmatch(label):
            raise doubt(records.source, joined([text, said("turned_into_date")]), [])
        answers = [Answer(f"read_as.{label}", x) for x in (*meanings, UNKNOWN, ALL, IGNORE)]
        raise doubt(records.source, said("what_does_it_stand_for", text=text), answers)


def bad_counts(records: Records, grids: Sequence[Grid]) -> list[Question]:
    """A question for each distinct text or negative number among the counts."""
    frame, source = records.frame, records.source
    if "value" not in frame:
        return []
    is_bad = frame["value"].to_numpy() < 0
    if MEASURE in frame:
        is_bad &= np.asarray(frame[MEASURE] != NET)
    is_bad |= frame["kind"].to_numpy() == Kind.TEXT
    by_name = {grid.name: grid for grid in grids}
    positions: dict[str, list[int]] = {}
    for position in frame.index[np.flatnonzero(is_bad)[:5000]]:
        provenance, row, column = records.cell(position)
        positions.setdefault(label_of(by_name[provenance.sheet].cell(row, column)), []).append(
            position
        )
    questions = []
    for text, (first, *others) in list(positions.items())[:_MOST_LISTED]:
        is_negative = frame.at[first, "value"] < 0
        place = records.place(first)
        if is_negative:
            problem = said("negative", place=place, text=text)
        else:
            problem = said("no_number", place=place, text=text)
        again = said("in_more_cells", cells=len(others)) if others else ""
        if _LIKE_A_CODE.fullmatch(text) and "=" not in text:  # a flag's key cannot hold "="
            remedy = said("correct_or_mark", key="`marks`")
            answers = [Answer(f"marks.{text}", meaning) for meaning in reversed(MARK_MEANINGS)]
        else:
            remedy = said("correct_or_missing", mark="..")
            answers = []
        fault = joined([problem, again, remedy])
        questions.append(Question(source, fault, tuple(answers)))
    if len(positions) > _MOST_LISTED:
        more = len(positions) - _MOST_LISTED
        questions.append(Question(source, said("more_of_this_kind", file=source.name, more=more)))
    return questions
