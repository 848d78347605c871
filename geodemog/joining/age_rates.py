"""The user's rates by age, such as headship or enrolment: each by its name, and as a share."""

import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog._labels.ages import parse_age
from geodemog.joining.counts import KEYS, WHOLE, Counts
from geodemog.joining.inputs import Inputs
from geodemog.joining.rules import RATE_UNITS
from geodemog.reading.layout import DIMENSIONS, PERIOD, SEX
from geodemog.reading.meanings import meaning_of
from geodemog.reading.questions import Answer, doubt
from geodemog.reading.records import EXTRA
from geodemog.reading.result import Description
from geodemog.reading.source import Source
from geodemog.vocabulary.senses import Sense

_EVERYBODY = dict(zip(RATE_UNITS, (1, 100, 1000), strict=True))  # in each unit
_MOST = 1.5  # of the people; gross enrolment passes 1
_PER_THOUSAND, _PER_CENT = Sense("per_thousand"), Sense("per_cent")


def rates_of(inputs: Inputs, frame: pd.DataFrame) -> dict[str, Counts]:
    """The rates by name, as shares. They are never added up over ages, sexes or regions."""
    description = inputs.descriptions["age_rates"]
    source = description.source
    frame = frame[[parse_age(label) is not None for label in frame["age"]]]
    frame = frame.assign(region=frame.get("region", WHOLE)).astype(dict.fromkeys(KEYS, object))
    parts: dict[str, list[pd.DataFrame]] = {}
    headers: dict[str, list[str]] = {}
    for column in frame:
        if column == "value":
            name, texts, facets = _name_of_value(description), list(description.count_titles), {}
        elif column.startswith(EXTRA) and frame[column].dtype == float:
            title = column.removeprefix(EXTRA)
            meaning = meaning_of(title, (PERIOD, SEX))
            facets, texts = dict(meaning.facets), [title]
            name = meaning.rest if facets and meaning.rest else title
        else:
            if column.startswith(EXTRA):
                _refuse_text(frame[column], column.removeprefix(EXTRA), source)
            continue
        if frame[column].notna().any():
            parts.setdefault(name, []).append(frame[KEYS].assign(**facets, value=frame[column]))
            headers.setdefault(name, []).extend(texts)
    if not parts:
        raise InputError(said("planning_no_rates", file=source.name, example="age,headship"))
    rates = {}
    for name, some in parts.items():
        values = pd.concat(some).set_index(KEYS)["value"]
        if not values.index.is_unique:
            what = " / ".join(filter(None, values.index[values.index.duplicated()][0]))
            raise InputError(said("planning_rates_repeat", file=source.name, name=name, what=what))
        unit = _unit(inputs, name, [name, *headers[name]], values)
        rates[name] = Counts(_merged(values / _EVERYBODY[unit], inputs))
    return rates


def _name_of_value(description: Description) -> str:
    """Name the main column by its header, else by the measure chosen, else by the title."""
    chosen = [labels[0] for labels in description.source.layout[0].keep.values()]
    first = description.count_titles[0]
    meaning = meaning_of(first, DIMENSIONS)
    header = "" if description.is_matrix or not meaning.rest else first
    header = meaning.rest if header and meaning.facets else header
    names = [header, *chosen, *description.titles[:1]]
    telling = [name for name in names if (vocab.DERIVED | vocab.COUNT).removed_from(name)]
    return next(iter(telling), header or "rate")


def _refuse_text(cells: pd.Series, title: str, source: Source) -> None:
    """A slip makes text of a column of rates, which would then be passed over."""
    texts = [str(cell) for cell in cells.dropna() if cell != ""]
    if sum(text[0].isdecimal() for text in texts) > len(texts) / 2:
        odd = [text for text in texts if not text.replace(".", "").replace(",", "").isdecimal()]
        raise InputError(
            said("planning_rates_text", file=source.name, name=title, texts=listed(odd, 3))
        )


def _stated_unit(texts: list[str]) -> str | None:
    if any("‰" in text or _PER_THOUSAND.found_in(text) for text in texts):
        return "per_thousand"
    is_said = any(set(text) & set("%٪％") or _PER_CENT.found_in(text) for text in texts)
    return "percent" if is_said else None


def _unit(inputs: Inputs, name: str, headers: list[str], values: pd.Series) -> str:
    """The user's `unit`, else the header's, else the one that the figures' size points to."""
    description = inputs.descriptions["age_rates"]
    source, largest = description.source, float(values.max())
    if values.min() < 0:
        raise InputError(said("planning_rate_negative", file=source.name, name=name))
    possible = [unit for unit, whole in _EVERYBODY.items() if largest <= _MOST * whole]
    stated = _stated_unit(headers) or _stated_unit(list(description.titles))
    # In a file of several rates, `unit` is not for a column that cannot be in it and says so.
    given = None if source.unit not in possible and stated in possible else source.unit
    if not possible or (given and given not in possible):
        raise InputError(
            said(
                "planning_rate_too_large",
                file=source.name,
                name=name,
                largest=f"{largest:g}",
                key="age_rates.unit",
                other="age_rates.columns.value",
            )
        )
    # A spreadsheet stores 45% as 0.45, whatever its header says.
    is_in_doubt = stated and (stated not in possible or largest <= 1)
    is_told_by_size = largest <= 1 or 2 < largest <= 100  # as shares, or as per cent
    if not given and (is_in_doubt or not (stated or is_told_by_size)):
        text = said("planning_which_unit", file=source.name, name=name, largest=f"{largest:g}")
        answers = [
            Answer(
                "unit",
                unit,
                said("planning_at_most", people=f"{100 * largest / _EVERYBODY[unit]:g}"),
            )
            for unit in possible
        ]
        raise doubt(source, text, answers)
    unit = given or stated or possible[0]
    about = {"file": source.short_name, "name": name}
    if not (given or stated):
        inputs.note(f"planning_taken_as_{unit}", **about, warning=True)
    if largest > _EVERYBODY[unit]:
        inputs.note("planning_above_all", **about, warning=True)
    return unit


def _merged(values: pd.Series, inputs: Inputs) -> pd.Series:
    """A merged unit has a rate only where all of its parts that are listed have the same."""
    if not inputs.units:
        return values
    groups = values.rename(inputs.units, level="region").groupby(level=KEYS, sort=False)
    return groups.first().where(groups.nunique(dropna=False) == 1)
