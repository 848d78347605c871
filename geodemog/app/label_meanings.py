"""The labels of sex, age and date in a table, and what each is now taken to mean."""

from dataclasses import dataclass

from geodemog.app.layout_edits import labels_in
from geodemog.reading.grid import Grid
from geodemog.reading.labels import Labels
from geodemog.reading.layout import DIMENSIONS, Layout, Role
from geodemog.reading.lines import NOT_UNDERSTOOD, LineReader
from geodemog.reading.source import Source

_MOST_LISTED = 30


@dataclass(frozen=True)
class LabelMeaning:
    label: str
    given: str  # what the layout says that it stands for
    read: str  # empty if it is not understood


def label_meanings(grid: Grid, layout: Layout, source: Source) -> dict[str, list[LabelMeaning]]:
    """List each dimension's labels. Of a long run, such as single ages, the doubtful come first."""
    found = {}
    for dimension in DIMENSIONS:
        labels, given = _labels_of(dimension, grid, layout), layout.read_as.get(dimension, {})
        is_header = not layout.columns_that(dimension)
        reader = LineReader(layout, source)
        line = reader.read(Labels.of(labels), Role.of(dimension), is_header=is_header)[dimension]
        meanings = [
            LabelMeaning(
                label, given.get(label, ""), "" if NOT_UNDERSTOOD in line[at] else line[at]
            )
            for at, label in enumerate(labels)
        ]
        if len(meanings) > _MOST_LISTED:
            meanings.sort(key=lambda meaning: bool(meaning.read and not meaning.given))
        if meanings:
            found[dimension] = meanings[:_MOST_LISTED]
    return found


def _labels_of(dimension: str, grid: Grid, layout: Layout) -> list[str]:
    labels = [text for at in layout.columns_that(dimension) for text in labels_in(layout, grid, at)]
    for row, role in layout.rows.items():
        columns = [at for at, own in layout.columns.items() if own.gives_labels == role.is_heading]
        if role.parts == (dimension,) and row < grid.height:
            labels += grid.row(row, [at for at in columns if at < grid.width])
    return list(dict.fromkeys(filter(None, labels)))
