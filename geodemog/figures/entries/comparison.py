"""Maps that compare: dates or sexes side by side, change, and two indicators at once."""

from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog.figures import captions
from geodemog.figures.classes import MISSING, UNCLEAR, classify
from geodemog.figures.draw import legends, maps, small_maps, two_variables
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.regions import decimals_for, labelling_order, notable_first
from geodemog.figures.scene import Paint, Panel
from geodemog.figures.views import MapView, map_view
from geodemog.language import Language
from geodemog.study.catalogue import at_least_one, choose
from geodemog.study.comparison import change_in, dates_of, evenly_spaced, regions_with, sexes_of
from geodemog.study.indicators import (
    Indicator,
    available,
    find_indicator,
    over_time,
    unclear_in,
    values_of,
)
from geodemog.study.selection import Selection
from geodemog.study.tables.distribution import last_two_years

_PANELS = 6


def _map(
    study: Selection,
    say: Language,
    shown: MapView,
    paints: Sequence[Paint],
    hint: Callable[[int], str],
    width: float,
    order: Sequence[int],
) -> Panel:
    names = [say.region(code) for code in study.regions.index]
    return maps.choropleth(
        shown.canvas,
        paints,
        names,
        labelling_order(study, order),
        width,
        say,
        hints=lambda at: f"{names[at]}: {hint(at)}",
        shown=shown,
    )


def _in_words(values: pd.Series, say: Language, *, signed: bool) -> Callable[[int], str]:
    decimals = decimals_for(values)
    return lambda at: say.number(values.iloc[at], decimals, signed=signed)


def _with_doubt(paints: list[Paint], unclear: pd.Series) -> list[Paint]:
    return [UNCLEAR if doubt else paint for paint, doubt in zip(paints, unclear, strict=True)]


def _doubt_key(paints: Sequence[Paint], label: str, width: float, say: Language) -> Panel:
    return legends.keys(legends.swatch_if_used(UNCLEAR, label, paints), width, say)


def _doubt_note(study: Selection, say: Language, paints: Sequence[Paint]) -> str:
    return captions.margin_note(study, say) if UNCLEAR in paints else ""


def _first_with(study: Selection, name: str | None, test: Callable[[Indicator], bool]) -> Indicator:
    """The indicator named; else the first that passes the test, if any does."""
    suitable = (indicator for indicator in available(study) if name is None and test(indicator))
    return next(suitable, None) or find_indicator(study, name)


def _source(study: Selection, say: Language, shown: MapView, *indicators: Indicator) -> str:
    roles = [role for indicator in indicators for role in captions.indicator_roles(indicator)]
    return captions.source(study, say, *roles, *shown.roles)


def _subtitle_over_time(study: Selection, say: Language, indicator: Indicator, *parts: str) -> str:
    """The parts, then the kind of flow and the sex, for a figure that names its own dates."""
    marks = captions.flow_marks(study, say) if indicator.basis == "flows" else []
    return say.joined([*parts, *marks, captions.sex(study, say)])


def _notes_on_dates(
    study: Selection, say: Language, indicator: Indicator, comparable: list[str], shown: int
) -> list[str]:
    """Say how many dates have a map, and name those that `dates_of` left out, with its reason."""
    dates = comparable
    if indicator.basis == "flows":  # only flows are ever left out
        so_far = study.periods[: study.periods.index(study.period) + 1]
        dates = [date for date in so_far if date in over_time(indicator, study)]
    years = study.inputs.counting.years

    def reason(date: str) -> str | None:
        if date in comparable:
            return None
        return "far_population" if years(date) == years(study.period) else "other_length"

    left_out: dict[str, list[str]] = {}
    for why, run in groupby(dates, reason):
        if why:  # a run of dates is named as one span, as there may be dozens
            left_out.setdefault(why, []).append(say.span(list(run)))
    notes = [say(f"comparison.{why}", dates=spans) for why, spans in left_out.items()]
    if shown < len(comparable):
        notes.insert(0, say("comparison.some_dates", shown=shown, dates=len(dates)))
    return notes


def _panels(
    study: Selection, name: str | None, by: str | None
) -> tuple[Indicator, str, dict[str, pd.Series]]:
    """The indicator to map, whether by "period" or by "sex", and its values for each of those."""
    ways = choose("by", by, ("period", "sex"))

    def split(indicator: Indicator) -> tuple[str, dict[str, pd.Series]]:
        for way in ways:
            series = sexes_of(indicator, study) if way == "sex" else dates_of(indicator, study)
            if len(series) > 1:
                return way, series
        return "", {}

    chosen = _first_with(study, name, lambda each: bool(split(each)[1]))
    way, series = split(chosen)
    if not series:
        raise UnavailableError(
            said("need_two_sexes_of") if ways == ("sex",) else said("need_two_dates_of")
        )
    return chosen, way, series


def _heading(panel: Selection, say: Language, indicator: Indicator, way: str, key: str) -> str:
    """The words over one small map, which shows the sex or the date `key`."""
    if way == "sex":
        return say(f"sex.{key}").capitalize()
    if indicator.basis == "change":  # growth is dated by the two counts that it lies between
        return say.span(last_two_years(panel))
    return say.period(key)


@FIGURES.add("small_multiples", "places")
def small_multiples(
    study: Selection,
    say: Language,
    *,
    indicator: str | None = None,
    by: str | None = None,
    top: int = _PANELS,
    classes: str | Sequence[float] | None = None,
    palette: str | Sequence[str] | None = None,
    view: str | None = None,
) -> Drawing:
    """A small map for each of several periods, or for each sex, all with the same classes."""
    chosen, way, every = _panels(study, indicator, by)
    series = {key: every[key] for key in evenly_spaced(list(every), max(at_least_one(top), 2))}
    scheme = classify(
        np.concatenate(list(series.values())),
        diverging=chosen.diverging,
        classes=classes or "quantile",
        palette=palette,
    )
    shown = map_view(study, view)
    paints = {}
    for key, values in series.items():
        panel = study.at(None, key) if way == "sex" else study.at(key)
        heading = _heading(panel, say, chosen, way, key)
        paints[heading] = _with_doubt(list(map(scheme.paint, values)), unclear_in(chosen, panel))
    used = [paint for some in paints.values() for paint in some]

    def body(width: float) -> Panel:
        return (
            legends.class_legend(scheme, width, say, missing=MISSING in used)
            .below(_doubt_key(used, say("sampling.unclear"), width, say))
            .below(small_maps.in_rows(shown, paints, width, say), 6)
        )

    units = captions.indicator_units(chosen, say)
    if way == "sex":
        everyone = study.at(None, ALL if ALL in study.sexes else None)
        subtitle, notes = captions.subtitle(units, everyone, say, chosen.basis), []
    else:
        subtitle = _subtitle_over_time(study, say, chosen, units)
        notes = _notes_on_dates(study, say, chosen, list(every), len(series))
    if len(set(map(regions_with, series.values()))) > 1:
        notes.append(say("comparison.regions_differ"))
    notes.append(_doubt_note(study, say, used))
    return Drawing(
        captions.indicator_title(chosen, say),
        subtitle,
        body,
        _source(study, say, shown, chosen),
        captions.map_note(study, say, shown.note(say), *notes),
    )


@FIGURES.add("change", "places", "two censuses")
def change(
    study: Selection,
    say: Language,
    *,
    indicator: str | None = None,
    base: str | int | None = None,
    classes: str | Sequence[float] | None = None,
    palette: str | Sequence[str] | None = None,
    view: str | None = None,
) -> Drawing:
    """A map of how an indicator changed between two dates."""
    chosen = _first_with(study, indicator, lambda each: len(dates_of(each, study)) > 1)
    found, shown = change_in(chosen, study, base), map_view(study, view)
    scheme = classify(found.values, diverging=True, classes=classes or "quantile", palette=palette)
    paints = _with_doubt(list(map(scheme.paint, found.values)), found.unclear)

    def body(width: float) -> Panel:
        hint, order = _in_words(found.values, say, signed=True), notable_first(found.values, True)
        return (
            legends.class_legend(scheme, width, say, missing=MISSING in paints)
            .below(_doubt_key(paints, say("comparison.unclear"), width, say))
            .below(_map(study, say, shown, paints, hint, width, order), 6)
        )

    units = (
        say("comparison.per_cent") if found.is_per_cent else captions.indicator_units(chosen, say)
    )
    dates = say("comparison.against_then", first=found.first, last=found.last)
    return Drawing(
        say("comparison.change", title=captions.indicator_title(chosen, say)),
        _subtitle_over_time(study, say, chosen, units, dates),
        body,
        _source(study, say, shown, chosen),
        captions.map_note(
            study,
            say,
            shown.note(say),
            say("comparison.regions_differ") if found.regions_differ else "",
            _doubt_note(study, say, paints),
        ),
    )


def _at_the_flows_date(study: Selection) -> Selection:
    """Move to the flows' period, so that growth is of those years and not of the latest counts."""
    then = study.at(study.period) if study.period in study.periods else study
    return then if study.years and then.year != study.years[0] else study


def _two_indicators(
    study: Selection, name: str | None, against: str | None
) -> tuple[Indicator, Indicator]:
    """The indicators that go up and across the key, by name or by default."""
    upward = _first_with(study, name, lambda each: each.name == "growth_rate")
    if against is not None:
        across = find_indicator(study, against)
        if across.name == upward.name:
            raise InputError(said("same_indicator_twice", indicator=upward.name))
        return upward, across
    # One with a `wording` is growth against the country's, which would only repeat growth.
    others = [
        each
        for each in available(study)
        if each.name != upward.name and not each.wording and not each.is_count
    ]
    if not others:
        raise UnavailableError(said("need_two_indicators"))
    of_another_basis = (each for each in others if each.basis != upward.basis)
    return upward, next(of_another_basis, others[0])


@FIGURES.add("bivariate", "places")
def bivariate(
    study: Selection,
    say: Language,
    *,
    indicator: str | None = None,
    against: str | None = None,
    view: str | None = None,
) -> Drawing:
    """A map of two indicators at once. By default, growth against net migration."""
    study = _at_the_flows_date(study)
    upward, across = _two_indicators(study, indicator, against)

    def axis(chosen: Indicator) -> two_variables.Axis:
        return two_variables.Axis.of(
            values_of(chosen, study),
            chosen.diverging,
            captions.indicator_title(chosen, say),
            captions.subtitle(captions.indicator_units(chosen, say), study, say, chosen.basis),
        )

    rows, columns, shown = axis(upward), axis(across), map_view(study, view)
    unclear = unclear_in(upward, study) | unclear_in(across, study)
    paints = _with_doubt(two_variables.paints(rows, columns), unclear)
    hints = [_in_words(each.values, say, signed=each.is_signed) for each in (rows, columns)]
    # The corners of the key are the point of the map, so those regions are named first.
    order = notable_first(rows.extremity + columns.extremity, True)

    def hint(at: int) -> str:
        return say("format.semicolon").join(in_words(at) for in_words in hints)

    def body(width: float) -> Panel:
        keys = legends.no_data_key(paints, say)
        keys += legends.swatch_if_used(UNCLEAR, say("sampling.unclear"), paints)
        picture = _map(study, say, shown, paints, hint, width, order)
        key = two_variables.key(rows, columns, paints, width, say)
        return key.below(legends.keys(keys, width, say)).below(picture, 8)

    return Drawing(
        say(
            "comparison.two",
            first=rows.title,
            second=columns.title if across.is_own else columns.title.lower(),
        ),
        say("comparison.key_counts"),
        body,
        _source(study, say, shown, upward, across),
        captions.map_note(study, say, shown.note(say), _doubt_note(study, say, paints)),
    )
