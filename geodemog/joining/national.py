"""A national projection: pick the country's rows, and check their dates, ages and unit."""

from dataclasses import replace

import pandas as pd

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, finest_cover, parse_age
from geodemog._labels.periods import dated
from geodemog.geo import atlas
from geodemog.joining.counts import WHOLE, Counts, counts_on
from geodemog.joining.inputs import Inputs
from geodemog.reading.known_places import KnownPlaces
from geodemog.reading.questions import Answer, doubt
from geodemog.reading.result import Reading
from geodemog.reading.source import Source

_OLDEST_BOUND = 80  # ages that reach this far are taken to hold everyone
_MOST_OF_NATION = 1.5  # the study's people, over the nation's at the nearest date
_UNITS = (1000, 10_000, 1_000_000)


def _countries(labels: list[str]) -> dict[str, str]:
    """The labels that name a country, with its code."""
    matches = {label: atlas.country_names().match(label) for label in labels if label[:1].isalpha()}
    return {label: match.code for label, match in matches.items() if match}


def with_countries(known: KnownPlaces) -> KnownPlaces:
    """Add countries to the known places, so the reader finds their column among others."""

    def code_of(label: str) -> str | None:
        return _countries([label]).get(label) or known.code_of(label)

    return KnownPlaces(code_of, count=known.count + len(atlas.countries()))


def of_the_country(reading: Reading, country: str | None) -> Reading:
    """The records of the study's country, with no region. The file may list other places too."""
    records = reading.records
    if not records.axes:
        return reading
    frame, source = records.frame, records.source
    names = {label: records.places[label].name for label in frame["region"].unique()}
    countries = _countries(list(names.values()))
    own = [label for label, name in names.items() if country and countries.get(name) == country]
    if not own and len(countries) < 2:
        own = [label for label, name in names.items() if vocab.is_only_total(name)]
    if not own and len(names) == 1 and not (country and countries):
        own = list(names)
    if len(own) != 1:
        column = reading.description.column_titles.get("region", "region")
        raise InputError(
            said(
                "planning_which_country",
                file=source.name,
                labels=listed(names.values()),
                flag=f'--set "{source.role}.select.{column}=NAME"',
            )
        )
    kept = frame[frame["region"] == own[0]].drop(columns="region")
    notes = [source.note("planning_country_taken", label=names[own[0]])] if len(names) > 1 else []
    records = replace(records, frame=kept, axes=(), places={})
    return replace(reading, records=records, notes=(*reading.notes, *notes))


def national_counts(inputs: Inputs, frame: pd.DataFrame) -> Counts:
    """The projection by year, sex and age. Raises InputError unless it can be a nation's."""
    source = inputs.descriptions["national_projection"].source
    frame = frame[frame["value"].notna().groupby(frame["period"], observed=True).transform("any")]
    labels = list(frame["period"].unique())
    if odd := [label for label in labels if not label.isdecimal()]:
        raise InputError(
            said("planning_needs_years", file=source.name, labels=listed(map(repr, odd)))
        )
    years = frame.groupby("period", observed=True)
    counts, _ = counts_on(pd.concat(_all_ages(rows, source) for _, rows in years), {})
    if not counts.sexes:
        raise InputError(said("only_unknown_sex", file=source.name))
    totals = counts.totals(counts.sexes[0]).reindex(columns=labels).loc[WHOLE]
    if lacking := list(totals.index[~(totals > 0)]):
        raise InputError(said("planning_no_total", file=source.name, years=listed(lacking)))
    _doubt_the_unit(inputs, counts.sexes[0], totals, source)
    return counts


def _all_ages(rows: pd.DataFrame, source: Source) -> pd.DataFrame:
    """One year's rows. If some ages are left out, only its printed totals are the nation."""
    groups = list(filter(None, map(parse_age, rows["age"].unique())))
    cover = finest_cover(groups)
    if not groups or (cover and cover[0].start == 0 and cover[-1].stop >= _OLDEST_BOUND):
        return rows
    if not (rows["age"] == ALL).any():
        ages = listed(group.label for group in sorted(groups))
        raise InputError(said("planning_some_ages", file=source.name, ages=ages))
    return rows[rows["age"] == ALL]


def _doubt_the_unit(inputs: Inputs, sex: str, totals: pd.Series, source: Source) -> None:
    """Ask for the unit if the nation has far fewer people than the study's regions.

    The United Nations' files are in thousands, and their text form does not say so.
    """
    people = inputs.population
    if people is None or sex not in people.sexes or people.totals(sex).empty:
        return
    counted = people.totals(sex).iloc[:, -1]
    date = dated(str(counted.name))
    year = min(totals.index, key=lambda label: abs(int(label) - (date.middle if date else 0)))
    times = counted.sum() / totals[year]
    if times <= _MOST_OF_NATION:
        return
    text = said(
        "planning_nation_too_small",
        file=source.name,
        total=totals[year],
        year=year,
        people=counted.sum(),
    )
    units = [unit for unit in _UNITS if times / unit <= _MOST_OF_NATION and times > 10]
    raise doubt(source, text, [Answer("scale", int(u * (source.scale or 1))) for u in units[:2]])
