"""Two records for the same regions, date, sex and age are a fault, unless they are parts."""

import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.said import joined, said
from geodemog._labels.ages import ALL
from geodemog.joining.labels import BY_PART_OF_NAME, ELSEWHERE, GIVEN, SET_ASIDE, Join
from geodemog.reading.labels import Labels, combined, count_repeats
from geodemog.reading.layout import DIMENSIONS
from geodemog.reading.questions import Answer
from geodemog.reading.records import EXTRA, PART, Records
from geodemog.reading.sums import adds_up
from geodemog.vocabulary.text import fold

_MOST_LISTED = 10


def without_wholes_beside_their_parts(
    frame: pd.DataFrame, records: Records, join: Join
) -> pd.DataFrame:
    """An old unit may have the code of its main part. Where both are listed, the part counts."""
    given = [
        x for x, match in join.matches.items() if match.how == GIVEN and match.code not in SET_ASIDE
    ]
    if not given or "value" not in frame:
        return frame
    for axis in records.axes:
        labels = records.frame[axis][frame.index]
        amounts = (
            frame["value"]
            .groupby([frame["period"], labels], observed=True)
            .sum(min_count=1)
            .dropna()
        )
        for period, then in amounts.groupby(level=0, observed=True):
            for whole in _wholes(then.droplevel(0), given, join):
                is_whole = (frame["period"] == period) & (labels == whole)
                frame, labels = frame[~is_whole], labels[~is_whole]
                join.note("whole_beside_parts", label=whole)
    return frame


def _wholes(amounts: pd.Series, given: list[str], join: Join) -> list[str]:
    """The `given` labels whose figure is that of their region's own label plus one other."""
    wholes = []
    for label in (label for label in given if label in amounts.index):
        code = join.matches[label].code
        for own in (x for x in amounts.index if join.matches[x].code == code and x not in given):
            is_sum = adds_up(
                amounts.drop([label, own]).to_numpy() + amounts[own], amounts[label]
            ).any()
            is_named_so = f" {fold(own)} " in f" {fold(label)} " and amounts[label] >= amounts[own]
            # Round numbers add up by chance, so they need the name as well.
            if is_sum and (is_named_so or amounts[label] % 100 != 0):
                wholes.append(label)
    return list(dict.fromkeys(wholes))


def check_repeats(frame: pd.DataFrame, records: Records, join: Join) -> None:
    """Add a fault for each repeated record.

    Labels that the user sent to one region, or that mean "elsewhere", may share a cell.
    """
    own = {
        label: f"{records.places[label].identity} (given)"
        if match.how in (GIVEN, BY_PART_OF_NAME) or match.code == ELSEWHERE
        else match.code
        for label, match in join.matches.items()
    }
    written = records.frame[list(records.axes)]
    written = written.loc[frame.index] if len(written) != len(frame) else written
    keys = [Labels.of_series(written[axis]).renamed(own) for axis in records.axes]
    keys += [Labels.of_series(frame[name]) for name in (*DIMENSIONS, PART) if name in frame]
    cohorts = [name for name in frame if name.removeprefix(EXTRA) in vocab.BESIDE["cohort"]]
    keys += [Labels.of(map(str, frame[name])) for name in cohorts]
    if not count_repeats(keys, len(frame)):
        return
    series = pd.Series(combined(keys, len(frame)), frame.index)
    again = series.index[series.duplicated()]
    for position in again[:_MOST_LISTED]:
        first = series.index[series == series[position]][0]
        join.faults.append(_repeat_fault(frame, records, written, int(first), int(position)))
    if len(again) > _MOST_LISTED:
        join.faults.append(
            said("more_of_this_kind", file=join.source.name, more=len(again) - _MOST_LISTED)
        )


def _repeat_fault(
    frame: pd.DataFrame, records: Records, written: pd.DataFrame, first: int, again: int
) -> str:
    """The message for the records at `first` and `again`, with the remedy that suits them."""
    names = [[records.places[label].name for label in written.loc[at]] for at in (first, again)]
    what = [*names[1], *(v for v in frame.loc[again, list(DIMENSIONS)] if v not in ("", ALL))]
    fault = said(
        "repeated", place=records.place(again), what=" / ".join(what), first=records.address(first)
    ) + (said("repeated_as", names=" / ".join(names[0])) if names[0] != names[1] else ".")
    if len(records.axes) == 1:
        label = written.at[again, records.axes[0]]
        return said(
            "repeated_region",
            fault=fault,
            as_region=f'--name "{label}=CODE"',
            as_ignored=f'--name "{label}=ignore"',
        )
    differing = [
        name.removeprefix(EXTRA)
        for name in frame.select_dtypes("category")
        if name.startswith(EXTRA) and frame.at[first, name] != frame.at[again, name]
    ]
    if differing and not records.source.is_frame:
        flags = Answer("add", differing[0]).flags(records.source)

        return joined([fault, said("they_differ", column=differing[0], flags=flags)])
    return said("remove_or_add", fault=fault)
