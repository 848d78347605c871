"""Find the columns of a table of arrivals and departures, and refuse a table of pairs."""

from geodemog._feedback.said import said
from geodemog.reading.layout import MEASURE, OTHER_SIDE, PEOPLE, REGION, Role
from geodemog.reading.propose.direction import side_of
from geodemog.reading.propose.draft import Draft, Line
from geodemog.reading.questions import NoTableError
from geodemog.reading.totals import are_totals, measure_of
from geodemog.vocabulary.text import fold


def take_line_of_measures(draft: Draft) -> None:
    """A long table says in a column whether each row is of arrivals or of departures."""
    for line in draft.free_lines:
        texts = line.labels.texts
        if line.column is not None and len(texts) < 50 and are_totals(set(map(measure_of, texts))):
            line.role = Role.of(MEASURE)
            return


def columns_of_totals(draft: Draft) -> dict[Line, str]:
    """What each column counts. Empty if a line of measures says it instead."""
    _refuse_pairs(draft)
    if draft.lines_that(MEASURE):
        return {}
    found = {
        line: measure
        for line in draft.number_lines
        if line.role is None and (measure := measure_of(line.full_title))
    }
    if not are_totals(set(found.values())):
        raise NoTableError(said("totals_not_found", place=draft.where))
    # "Population 2010" beside "In-migrants" would lend the table a date that is not its own.
    dates = {line: [c for c in line.full_title if c.isdecimal()] for line in found}
    moved = [dates[line] for line in found if found[line] != PEOPLE]
    return {line: measure for line, measure in found.items() if dates[line] in moved}


def _refuse_pairs(draft: Draft) -> None:
    """Raise NoTableError if the table lists no regions, or is a matrix or a list of pairs."""
    regions = draft.lines_that(REGION)
    names = {fold(text) for line in regions for text in line.labels.texts} - {""}
    heads = [x for x in draft.number_lines if fold(x.title) in names or draft.known.names(x.title)]
    sides = {side_of(line.title, weak=False) for line in draft.label_lines}
    has_partners = any(
        len(names & set(map(fold, line.labels.texts))) > 1
        and list(map(fold, line.labels.texts)) != list(map(fold, regions[0].labels.texts))
        for line in draft.free_lines
    )
    is_matrix = sum(not measure_of(line.full_title) for line in heads) > 1
    regions = [line for line in regions if not (line.is_numeric and measure_of(line.full_title))]
    if not regions or is_matrix or has_partners or sides >= set(OTHER_SIDE):
        raise NoTableError(said("totals_not_found", place=draft.where))
