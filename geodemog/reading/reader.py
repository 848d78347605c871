"""Read one input: load, propose, apply, verify.

Every answer to a question is tried before it is offered. One is taken unasked only where the
country's known population leaves no other, or where all give the same figures.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.language import Note
from geodemog.reading.apply import apply
from geodemog.reading.faults import bad_counts, refuse_unknown_labels
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.layout import OTHER_SIDE
from geodemog.reading.load.files import Loaded, load
from geodemog.reading.per_cents import PER_CENT, without_per_cent_signs
from geodemog.reading.propose.proposal import Proposal, propose
from geodemog.reading.questions import Answer, DoubtError, NoTableError, Question, doubt
from geodemog.reading.records import PART
from geodemog.reading.result import Reading, describe
from geodemog.reading.source import Source
from geodemog.reading.totals import are_totals, measure_of
from geodemog.reading.unused import notes_on_cells
from geodemog.reading.verify import Evidence

_UNITS = (1, 1000, 10_000, 1_000_000)
_DEEPEST = 2  # questions in a row whose answers are tried
_NEAR = 40  # rows from the top, or sheets, in which a table of totals would show its words
_FURTHER = said("further_question")


@dataclass(frozen=True, eq=False)
class _Attempt:
    """One way to read the input, with the evidence on it."""

    proposal: Proposal
    evidence: Evidence
    bad_cells: list[Question]
    notes: tuple[Note, ...] = ()

    @property
    def fits(self) -> bool:
        return self.evidence.fit() == "fits"

    @property
    def is_sound(self) -> bool:
        has_few_repeats = self.evidence.repeats <= len(self.evidence.records.frame) / 4
        return self.evidence.has_regions and has_few_repeats

    def with_note(self, note: Note) -> "_Attempt":
        return replace(self, notes=(*self.notes, note))


def read(source: Source, known: KnownPlaces) -> Reading:
    """Raises DoubtError with a question, or InputError, if the table cannot be read."""
    loaded = load(source, known.names)
    if source.role == "age_rates":
        loaded = replace(loaded, grids=tuple(map(without_per_cent_signs, loaded.grids)))
    reader = _Reader(loaded, known)
    attempt = reader.of_either_kind(source)
    on_cells = notes_on_cells(loaded.grids, attempt.proposal.source, is_given=bool(source.layout))
    notes = tuple(
        # The total may bear out a column that no word did.
        replace(note, warning=False) if attempt.fits and note.key == "note.column_taken" else note
        for note in (*loaded.notes, *attempt.proposal.notes, *attempt.notes, *on_cells)
    )
    questions = tuple(map(reader.with_working_marks, attempt.bad_cells))
    description = describe(loaded, attempt.proposal)
    if any(PER_CENT in grid.titles for grid in loaded.grids):
        description = replace(description, titles=(*description.titles, PER_CENT))
    return Reading(description, attempt.evidence.records, notes, questions, attempt.fits)


@dataclass(frozen=True)
class _Reader:
    """Makes attempts at one loaded file, under different answers."""

    loaded: Loaded
    known: KnownPlaces

    def of_either_kind(self, source: Source) -> _Attempt:
        """Flows are totals by region only if their words say so and they hold no pairs."""
        if source.role != "flows" or source.layout or source.as_totals or not self._says_totals():
            return self.settled(source, depth=0)
        pairs: _Attempt | InputError
        try:
            pairs = self.settled(source, depth=0)
            if _holds_pairs(pairs):
                return pairs
        except InputError as error:
            pairs = error
        with suppress(NoTableError):
            if not source.columns.keys() & OTHER_SIDE.keys():
                return self.settled(replace(source, as_totals=True), depth=0)
        if isinstance(pairs, InputError):
            raise pairs
        return pairs

    def _says_totals(self) -> bool:
        """Whether the words near the top of the sheets name arrivals and departures."""
        texts: set[str] = set()
        for grid in self.loaded.grids[:_NEAR]:
            columns = range(min(grid.width, 5 * _NEAR))
            texts.update(*(grid.row(row, columns) for row in range(min(grid.height, _NEAR))))
            rows = range(len(grid.names), min(grid.height, 100 * _NEAR))
            for column in columns[:6]:
                labels = grid.labels(column, rows).texts
                texts.update(labels if len(labels) < _NEAR else ())
        return are_totals({measure_of(text) for text in texts if not text[:1].isdecimal()})

    def settled(self, source: Source, depth: int) -> _Attempt:
        """An attempt that raises no question, or none that the evidence cannot answer."""
        try:
            return self._weighed(source, self._attempt(source))
        except DoubtError as error:
            if depth >= _DEEPEST:
                raise
            # An answer is added to what the user said, not to the layout that raised the doubt.
            return self._answered(replace(error.question, source=source), depth)

    def _attempt(self, source: Source) -> _Attempt:
        proposal = propose(self.loaded, source, self.known)
        records = apply(self.loaded.grids, proposal.source)
        refuse_unknown_labels(records)
        bad_cells = bad_counts(records, self.loaded.grids)
        return _Attempt(proposal, Evidence(records, self.known), bad_cells)

    def _weighed(self, source: Source, attempt: _Attempt) -> _Attempt:
        """Check the total against the country's population.

        A total far from it is a unit or a column misread, and so a question; failing that, a
        warning.
        """
        evidence = attempt.evidence
        if self.known.population is None or evidence.fit() in ("fits", "cannot tell"):
            return attempt
        year, people = self.known.population
        people = float(f"{people:.2g}")
        mismatch = said(
            "far_from_population", file=source.name, total=evidence.total, people=people, year=year
        )
        if source.scale is None:
            _doubt_the_unit(source, attempt, mismatch)
        others = [answer for answer in attempt.proposal.alternatives if self._fits(source, answer)]
        if others and not source.columns.get("value"):
            answers = [*others, *attempt.proposal.as_chosen]
            raise doubt(source, said("which_columns", mismatch=mismatch), answers)
        is_our_sum = PART in evidence.records.frame and not (source.add or source.layout)
        if is_our_sum and evidence.fit() == "too large":
            raise InputError(said("parts_are_totals", mismatch=mismatch))
        figures = {"total": evidence.total, "known": people, "year": str(year)}
        return attempt.with_note(source.note("far_from_known", warning=True, **figures))

    def _fits(self, source: Source, answer: Answer) -> bool:
        try:
            return self._attempt(answer.given_to(source)).fits
        except InputError:
            return False

    def _tried(self, answer: Answer, source: Source, depth: int) -> _Attempt | InputError:
        try:
            return self.settled(answer.given_to(source), depth + 1)
        except InputError as error:
            return error

    def _answered(self, question: Question, depth: int) -> _Attempt:
        """The attempt that the evidence picks. Else the question, with the answers that work."""
        results = {
            answer: self._tried(answer, question.source, depth) for answer in question.answers
        }
        if question.is_open_to_evidence and (picked := _picked(results)):
            answer, attempt = picked
            return attempt.with_note(
                question.source.note("settled_by_evidence", setting=answer.line)
            )
        offered = _worth_offering(results)
        failures = [result for result in results.values() if isinstance(result, InputError)]
        is_one_failure = len(failures) == len(results) and len(set(map(str, failures))) == 1
        if is_one_failure and not offered:
            raise failures[0]  # the true cause lies behind the question
        raise DoubtError(question.with_answers(offered))

    def with_working_marks(self, question: Question) -> Question:
        """The question on a bad cell, with its answers only if they mend that cell."""
        if not question.answers:
            return question
        records = apply(self.loaded.grids, question.answers[0].given_to(question.source))
        is_left = any(
            other.text == question.text for other in bad_counts(records, self.loaded.grids)
        )
        return question.with_answers(()) if is_left else question


def _holds_pairs(attempt: _Attempt) -> bool:
    """False if "In" and "Out" were taken for places, or a region's code for its partner."""
    records = attempt.evidence.records
    sides = [set(records.frame[axis].unique()) for axis in records.axes]
    if any(are_totals(set(map(measure_of, side))) and len(side) < 8 for side in sides):
        return False
    pairs = len(records.frame[list(records.axes)].drop_duplicates())
    return bool(sides[0] & sides[1]) or pairs > max(map(len, sides)) or min(map(len, sides)) == 1


def _doubt_the_unit(source: Source, attempt: _Attempt, mismatch: str) -> None:
    """Ask about the unit, if another would bring the total near the country's population."""
    evidence, scale = attempt.evidence, attempt.proposal.source.scale or 1
    units = [unit for unit in _UNITS if evidence.fit(unit / scale) == "fits"]
    if not units:
        return
    has_decimals = (evidence.records.frame["value"] / scale % 1 > 0).mean() > 0.3
    # Nobody counts tenths of people, and no title outweighs the figures themselves.
    is_plain = units == [1] or bool(has_decimals and evidence.fit() == "too small")
    answers = [Answer("scale", unit) for unit in (*units, int(scale))]
    raise doubt(source, said("what_unit", mismatch=mismatch), answers, is_open_to_evidence=is_plain)


_Results = dict[Answer, _Attempt | InputError]


def _working(results: _Results) -> dict[Answer, _Attempt]:
    """The answers that give a sound table with no bad cell."""
    return {
        answer: result
        for answer, result in results.items()
        if isinstance(result, _Attempt) and result.is_sound and not result.bad_cells
    }


def _unfinished(results: _Results) -> list[Answer]:
    """The answers that get past the question, but meet another."""

    def goes_on(result: _Attempt | InputError) -> bool:
        if isinstance(result, _Attempt):
            return result.is_sound and bool(result.bad_cells)
        return isinstance(result, DoubtError) and bool(result.question.answers)

    return [answer for answer, result in results.items() if goes_on(result)]


def _is_about_units(result: _Attempt | InputError) -> bool:
    return isinstance(result, DoubtError) and result.question.answers[0].key == "scale"


def _picked(results: _Results) -> tuple[Answer, _Attempt] | None:
    """The answer that alone fits the country's population, or the fullest of several that agree."""
    working = _working(results)
    # Any column fits under some unit, so a doubt about that makes no rival.
    if any(not _is_about_units(results[answer]) for answer in _unfinished(results)):
        return None
    rivals = {answer: attempt for answer, attempt in working.items() if attempt.fits}
    rivals = rivals or (working if len(working) > 1 else {})
    evidence = [attempt.evidence for attempt in rivals.values()]
    if not rivals or not evidence[0].totals or not all(map(evidence[0].agrees_with, evidence)):
        return None
    return max(rivals.items(), key=lambda rival: rival[1].evidence.detail)


def _worth_offering(results: _Results) -> list[Answer]:
    """The answers to show the user, each with what came of trying it."""
    working, unfinished = _working(results), _unfinished(results)
    if any(attempt.fits for attempt in working.values()):
        # On the unit, the user may know better than we do.
        working = {a: attempt for a, attempt in working.items() if attempt.fits or a.key == "scale"}
        unfinished = [answer for answer in unfinished if not _is_about_units(results[answer])]
    elif not working and not unfinished and len(results) <= 2:  # joining has its own questions
        unfinished = [answer for answer, result in results.items() if isinstance(result, _Attempt)]
    return [
        *(
            replace(answer, outcome=attempt.evidence.in_words)
            for answer, attempt in working.items()
        ),
        *(replace(answer, outcome=_FURTHER) for answer in unfinished),
    ]
