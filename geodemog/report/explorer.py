"""The data behind the page's linked map, chord diagram and table."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from geodemog.figures import captions
from geodemog.figures.classes import UNCLEAR
from geodemog.figures.entries.flows import CHORD_ARCS, CHORD_LEAST_SHARE
from geodemog.figures.entries.regions import classes_of, decimals_for
from geodemog.figures.grouping import Grouping, group_regions
from geodemog.language import Language
from geodemog.migration._sparse import SparseFlows, is_among_largest
from geodemog.report.explorer_map import map_data
from geodemog.study.indicators import (
    Indicator,
    available,
    margins_for,
    over_time,
    unclear_in,
    values_of,
)
from geodemog.study.sampling import margins_of
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import balance

# More pairs than this, over all periods and sexes, would make the page too heavy to send.
_MOST_PAIRS = 200_000
_LEAST_PARTNERS = 5


def explorer_data(study: Selection, say: Language) -> dict[str, Any]:
    """The regions, the words, the map, and the migrants and indicators of each period and sex."""
    regions = study.regions
    data: dict[str, Any] = {
        "codes": list(regions.index),
        "names": [say.region(code) for code in regions.index],
        "period": study.period,
        "sex": study.sex,
        "sexes": {sex: say(f"sex.{sex}") for sex in study.sexes},
        "periods": study.periods,
        "dates": {date: say.period(date) for date in [*study.periods, *study.years]},
        "spans": {last: say.span([first, last]) for first, last in pairwise(study.years)},
        "projected": study.inputs.is_projected,
        "text": _words(say),
        "number": {
            "digits": say.digits,
            "decimal": say.decimal,
            "group": say.group,
            "mark": say.sign_mark,
        },
    }
    if "longitude" in regions:
        data |= map_data(study, say)
    by_sex = {sex: study.at(None, sex) for sex in study.sexes}
    data |= _migration_data(study, by_sex, say)
    data["indicators"] = [
        _indicator(indicator, study, by_sex, say) for indicator in available(study)
    ]
    return data


def explorer_messages(say: Language, keys: Iterable[str]) -> dict[str, str]:
    """Messages under "explorer", with all placeholders but {units} left for the script to fill."""
    return {key: say.raw(f"explorer.{key}").replace("{units}", say.units) for key in keys}


def _words(say: Language) -> dict[str, str]:
    return explorer_messages(say, say.section("explorer")) | {
        "missing": say("figure.no_data"),
        "migrants": say("figure.migrants"),
        "comma": say("format.comma"),
        "no_figure": say("format.missing"),
        "percent": say.raw("format.percent"),
        "capital": say("view.capital"),
        "empty": say("view.empty"),
    }


def _migration_data(
    study: Selection, by_sex: dict[str, Selection], say: Language
) -> dict[str, Any]:
    """Each region's totals or, where there are pairs, the flows and the chord diagram's groups."""
    if totals := study.inputs.totals:
        codes = study.regions.index
        return {
            "totals": {
                sex: {period: _totals(totals.of(period, sex), codes) for period in study.periods}
                for sex in by_sex
            }
        }
    if study.period not in study.periods:
        return {}
    data: dict[str, Any] = {}
    data["flows"] = {
        sex: {period: flows_data(selection.at(period), len(by_sex)) for period in study.periods}
        for sex, selection in by_sex.items()
    }
    if margins_of(study):
        note = f"{say('sampling.plus_minus')} {captions.margin_note(study, say)}"
        data["sampling"] = {"colour": UNCLEAR.colour, "key": say("sampling.unclear"), "note": note}
    grouping = group_regions(study, CHORD_ARCS, least_share=CHORD_LEAST_SHARE)
    data["groups"] = groups_data(grouping, study.regions.index, say)
    return data


def groups_data(grouping: Grouping, codes: pd.Index, say: Language) -> dict[str, Any]:
    """The chord diagram's arcs, with their members as positions among `codes`."""
    return {
        "members": [codes.get_indexer(members).tolist() for members in grouping.members],
        "names": grouping.names(say),
        "colours": grouping.colours,
    }


def numbers(values: "pd.Series | np.ndarray", decimals: int = 0) -> list[float | None]:
    """Short numbers for JSON, with null for missing."""
    rounded = np.asarray(values, float).round(decimals).tolist()
    # One expression, since it runs on every number of the page. Only NaN differs from itself.
    return [
        None if value != value else int(value) if value.is_integer() else value for value in rounded
    ]


def _indicator(
    indicator: Indicator, study: Selection, by_sex: dict[str, Selection], say: Language
) -> dict[str, Any]:
    """One indicator's titles, and a series for each sex that has it."""
    decimals = 0 if indicator.is_count else decimals_for(values_of(indicator, study))
    series = {}
    for sex, selection in by_sex.items():
        if by_date := over_time(indicator, selection):
            series[sex] = _series(indicator, selection, by_date, decimals, say)
    date = ""
    if indicator.basis:
        date = study.period if indicator.basis == "flows" else study.year
    return {
        "name": indicator.name,
        "title": captions.indicator_title(indicator, say),
        "units": captions.indicator_units(indicator, say),
        "basis": indicator.basis,
        "date": date,
        "decimals": decimals,
        "signed": indicator.diverging,
        "series": series,
    }


def _series(
    indicator: Indicator,
    study: Selection,
    by_date: dict[str, pd.Series],
    decimals: int,
    say: Language,
) -> dict[str, Any]:
    """An indicator's values at each date, with one set of classes for all the dates."""
    classes = classes_of(indicator, study)
    if classes.constant is None:
        bounds = [say.exact(bound, signed=indicator.diverging) for bound in classes.bounds]
    else:
        bounds = [say.number(classes.constant)]
    series = {
        "dates": list(by_date),
        "values": [numbers(values, decimals) for values in by_date.values()],
        # Classed here, so that rounding cannot move a region across a bound. A digit a region.
        "classes": [
            "".join(map(str, np.searchsorted(classes.bounds, values, side="right").tolist()))
            for values in by_date.values()
        ],
        "bounds": bounds,
        "colours": [paint.colour for paint in classes.paints],
    }
    if indicator.basis == "flows" and margins_of(study):
        series |= _margins(indicator, study, list(by_date), decimals)
    return series


def _margins(
    indicator: Indicator, study: Selection, dates: list[str], decimals: int
) -> dict[str, Any]:
    """By date: each region's margin of error, and the regions whose sign is in doubt."""
    margins, unclear = [], []
    for date in dates:
        then = study.at(date or None)
        margins.append(numbers(margins_for(indicator, then), decimals))
        unclear.append(np.flatnonzero(unclear_in(indicator, then)).tolist())
    return {"margins": margins, "unclear": unclear}


def _totals(table: pd.DataFrame, codes: pd.Index) -> dict[str, Any]:
    return {way: numbers(table[f"{way}_migrants"].reindex(codes)) for way in ("in", "out")}


def flows_data(study: Selection, sexes: int) -> dict[str, Any]:
    """One period's flows as sparse rows, in their share of the room that all the `sexes` have.

    `counts` says how many pairs each origin has, `steps` the differences between successive
    destinations, which are shorter to write than the destinations, and `values` the flows.
    """
    pairs, codes = study.pairs, study.regions.index
    moved, size = pairs.positive, len(pairs)
    budget = _MOST_PAIRS // (len(study.periods) * sexes)
    is_cut = len(moved.flow) > max(budget, 2 * _LEAST_PARTNERS * size)
    if is_cut:
        moved = _largest_partners(moved, max(_LEAST_PARTNERS, budget // (2 * size)))
    origins, destinations = moved.origin, moved.destination
    places = codes.get_indexer(pairs.regions)
    totals = balance(study).reindex(codes)
    hidden = pairs.where(np.isnan(pairs.flow))  # none, if it is the absent pairs that are unknown
    unknown = np.column_stack([hidden.origin, hidden.destination])
    return {
        **_flow_margins(study, moved, most_zeros=0 if is_cut else budget),
        "counts": np.bincount(places[origins], minlength=len(codes)).tolist(),
        "steps": np.diff(places[destinations], prepend=0).tolist(),
        "values": numbers(moved.flow, 1),
        "in": numbers(totals["in_migrants"]),
        "out": numbers(totals["out_migrants"]),
        "unknown": places[unknown[:budget]].tolist(),
        "absentIsZero": study.flows.absent == "zero" and not is_cut and len(unknown) <= budget,
        "cut": bool(is_cut),
    }


def _flow_margins(study: Selection, shown: SparseFlows, most_zeros: int) -> dict[str, Any]:
    """The margins of error of the flows `shown`, of each region's totals, and of the zeros."""
    if not (margins := margins_of(study)):
        return {}
    pairs, codes, of_flows = study.pairs, study.regions.index, margins.flows.to_numpy()
    size = len(pairs)
    # A survey that met no migrant still gives that zero a margin.
    zeros = np.argwhere((pairs.square == 0) & (of_flows[:size, :size] > 0))[:most_zeros]
    return {
        "margins": numbers(of_flows[shown.origin, shown.destination]),
        "inMargins": numbers(margins.arrivals.reindex(codes)),
        "outMargins": numbers(margins.departures.reindex(codes)),
        "netMargins": numbers(np.hypot(margins.arrivals, margins.departures).reindex(codes)),
        "zeros": codes.get_indexer(pairs.regions)[zeros].tolist(),
        "zeroMargins": numbers(of_flows[zeros[:, 0], zeros[:, 1]]),
    }


def _largest_partners(moved: SparseFlows, most: int) -> SparseFlows:
    """Keep the flows that are among the `most` largest out of, or into, a region."""
    origin, destination, size = moved.origin, moved.destination, len(moved)
    out = is_among_largest(origin, destination, moved.flow, most, size)
    into = is_among_largest(destination, origin, moved.flow, most, size)
    return moved.where(out | into)
