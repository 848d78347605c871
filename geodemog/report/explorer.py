"""The data behind the page's linked map, chord diagram and table."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from geodemog.figures import captions
from geodemog.figures.classes import UNCLEAR
from geodemog.figures.entries.flows import CHORD_ARCS, CHORD_LEAST_SHARE
from geodemog.figures.entries.regions import classes_of, decimals_for
from geodemog.figures.grouping import group_regions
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
        "text": {
            key: say.raw(f"explorer.{key}").replace("{units}", say.units)
            for key in say.section("explorer")
        }
        | {"missing": say("figure.no_data"), "comma": say("format.comma")}
        | {"no_figure": say("format.missing"), "percent": say.raw("format.percent")}
        | {"capital": say("view.capital"), "empty": say("view.empty")},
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
    if totals := study.inputs.totals:
        data["totals"] = {
            sex: {
                period: _totals(totals.of(period, sex), regions.index) for period in study.periods
            }
            for sex in by_sex
        }
    elif study.period in study.periods:
        data["flows"] = {
            sex: {period: _flows(selection.at(period), len(by_sex)) for period in study.periods}
            for sex, selection in by_sex.items()
        }
        if margins_of(study):
            note = f"{say('sampling.plus_minus')} {captions.margin_note(study, say)}"
            data["sampling"] = {
                "colour": UNCLEAR.colour,
                "key": say("sampling.unclear"),
                "note": note,
            }
        grouping = group_regions(study, CHORD_ARCS, least_share=CHORD_LEAST_SHARE)
        members = [regions.index.get_indexer(codes).tolist() for codes in grouping.members]
        data["groups"] = {
            "members": members,
            "names": grouping.names(say),
            "colours": grouping.colours,
        }
    data["indicators"] = [
        _indicator(indicator, study, by_sex, say) for indicator in available(study)
    ]
    return data


def numbers(values: "pd.Series | np.ndarray", decimals: int = 0) -> list[float | None]:
    """Short numbers for JSON, with null for missing."""
    rounded = np.asarray(values, float).round(decimals).tolist()
    return [
        None if value != value else int(value) if value.is_integer() else value for value in rounded
    ]


def _indicator(
    indicator: Indicator, study: Selection, by_sex: dict[str, Selection], say: Language
) -> dict[str, Any]:
    decimals = 0 if indicator.is_count else decimals_for(values_of(indicator, study))
    series = {}
    for sex, selection in by_sex.items():
        if dated := over_time(indicator, selection):
            classes = classes_of(indicator, selection)
            series[sex] = {
                "dates": list(dated),
                "values": [numbers(values, decimals) for values in dated.values()],
                # Classed here, so that rounding cannot move a region across a bound.
                "classes": [
                    "".join(map(str, np.searchsorted(classes.bounds, v, side="right").tolist()))
                    for v in dated.values()
                ],
                "bounds": [say.exact(bound, signed=indicator.diverging) for bound in classes.bounds]
                if classes.constant is None
                else [say.number(classes.constant)],
                "colours": [paint.colour for paint in classes.paints],
            }
            if indicator.basis == "flows" and margins_of(selection):
                series[sex] |= _margins(indicator, selection, list(dated), decimals)
    return {
        "name": indicator.name,
        "title": captions.indicator_title(indicator, say),
        "units": captions.indicator_units(indicator, say),
        "basis": indicator.basis,
        "date": study.period
        if indicator.basis == "flows"
        else study.year
        if indicator.basis
        else "",
        "decimals": decimals,
        "signed": indicator.diverging,
        "series": series,
    }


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


def _flows(study: Selection, sexes: int) -> dict[str, Any]:
    """Sparse rows: how many pairs each origin has, the steps between destinations, the flows."""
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
    errors = {}
    if margins := margins_of(study):
        errors["margins"] = numbers(margins.flows.to_numpy()[origins, destinations])
        errors["inMargins"] = numbers(margins.arrivals.reindex(codes))
        errors["outMargins"] = numbers(margins.departures.reindex(codes))
        errors["netMargins"] = numbers(
            np.hypot(margins.arrivals, margins.departures).reindex(codes)
        )
        # A survey that met no migrant still gives that zero a margin.
        zeros = np.argwhere((pairs.square == 0) & (margins.flows.to_numpy()[:size, :size] > 0))
        zeros = zeros[: 0 if is_cut else budget]
        errors["zeros"] = places[zeros].tolist()
        errors["zeroMargins"] = numbers(margins.flows.to_numpy()[zeros[:, 0], zeros[:, 1]])
    return {
        **errors,
        "counts": np.bincount(places[origins], minlength=len(codes)).tolist(),
        "steps": np.diff(places[destinations], prepend=0).tolist(),
        "values": numbers(moved.flow, 1),
        "in": numbers(totals["in_migrants"]),
        "out": numbers(totals["out_migrants"]),
        "unknown": places[unknown[:budget]].tolist(),
        "absentIsZero": study.flows.absent == "zero" and not is_cut and len(unknown) <= budget,
        "cut": bool(is_cut),
    }


def _largest_partners(moved: SparseFlows, most: int) -> SparseFlows:
    ends = moved.origin, moved.destination
    out, into = (is_among_largest(*way, moved.flow, most, len(moved)) for way in (ends, ends[::-1]))
    return moved.where(out | into)
