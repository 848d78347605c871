"""Figures of the population projection. Each says that it is one, and by which method."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL
from geodemog.figures import captions
from geodemog.figures.classes import classify
from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import linear_axis
from geodemog.figures.draw.fan import OTHER_COLOURS, fan
from geodemog.figures.draw.pyramid import FILLS, pyramid
from geodemog.figures.draw.rows import Rows
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.regions import extremes, shaded_or_ranked
from geodemog.figures.scene import BLUE, INK, RULE, WHITE, Paint, Panel, Shape, circle
from geodemog.joining.counts import WHOLE
from geodemog.language import Language
from geodemog.population._age_groups import regrouped
from geodemog.study.catalogue import at_least_one
from geodemog.study.long_run import least_sizeable
from geodemog.study.projections import Projection, projection_of
from geodemog.study.projections.totals import (
    Totals,
    has_own_errors,
    left_out_of,
    past_counts,
    place_in,
    totals_of,
)
from geodemog.study.scenarios import every_scenario, find_any_scenario
from geodemog.study.selection import Selection

Year = int | str | None
_COMPONENT_COLOURS = (BLUE, RULE, "#f0a860", "#44aa99", "#882255", "#ddaa33")


def _subtitle(
    study: Selection, say: Language, projection: Projection, scenario: str | None, *parts: str
) -> str:
    title = every_scenario(study)[find_any_scenario(study, scenario)] if scenario else None
    return say.joined(
        [
            *parts,
            say.span([str(projection.years[0]), str(projection.years[-1])]),
            say(f"future.by.{projection.method}"),
            say("future.scenario", name=title) if title else "",
        ]
    )


def _source(study: Selection, say: Language, projection: Projection, *more: str) -> str:
    events = ("births", "deaths", "life_table", "flows", "immigration", "emigration")
    roles = events if projection.method == "multiregional" else ()
    return captions.source(study, say, "population", *roles, "national_projection", *more)


def _note(study: Selection, say: Language, projection: Projection, code: str, *more: str) -> str:
    left_out = left_out_of(study, projection) if code == WHOLE else []
    without = say("future.without", regions=left_out) if left_out else ""
    return captions.sentences(say("future.no_prediction"), without, *more)


def _ages_in_words(totals: Totals, say: Language) -> str:
    start, stop = totals.ages
    if np.isfinite(stop):
        return say("future.ages", start=start, last=stop - 1)
    return say("future.ages_from", start=start) if start else say("future.all_ages")


def _ages(study: Selection, say: Language, totals: Totals) -> str:
    return say.joined([_ages_in_words(totals, say), captions.sex(study, say)])


@FIGURES.add("projection_fan", "ages")
def projection_fan(
    study: Selection,
    say: Language,
    *,
    year: Year = None,
    method: str | None = None,
    scenario: str | None = None,
    band: str = ALL,
    region: str | None = None,
) -> Drawing:
    """Past counts, then the projected population with its 80% interval, and the scenarios."""
    projection = projection_of(study, year=year, method=method, scenario=scenario)
    totals, code = totals_of(study, projection, band), place_in(study, projection, region)
    ahead = pd.DataFrame({x: getattr(totals, x)[code] for x in ("people", "lower", "upper")})
    past = past_counts(study, totals, code)
    others: dict[str, pd.Series] = {}
    unshown = []
    # One scenario is set against the baseline, and the baseline against every scenario.
    titles = {name: say.own_text(title) for name, title in every_scenario(study).items()}
    for name in [None] if scenario else list(titles):
        title = titles[name] if name else say("future.baseline")
        try:
            other = projection_of(study, year=year, method=projection.method, scenario=name)
        except UnavailableError:  # this method cannot show what the scenario changes
            unshown.append(title)
            continue
        path = totals_of(study, other, band).people[code]
        if np.isclose(path.iloc[-1], ahead["people"].iloc[-1]):
            continue  # it does not bear on these people
        if len(others) < len(OTHER_COLOURS):
            others[title] = path
        else:
            unshown.append(title)
    notes = [
        say("future.band_from_here" if has_own_errors(projection) else "future.band_from_elsewhere")
    ]
    if unshown:
        notes.append(say("future.unshown", names=unshown))
    return Drawing(
        captions.titled(study, say, f"future.fan.{totals.band}", None if code == WHOLE else code),
        _subtitle(study, say, projection, scenario, _ages(study, say, totals)),
        lambda width: fan(past, ahead, others, width, say),
        _source(study, say, projection),
        _note(study, say, projection, code, *notes),
    )


def _unit_for(people: float) -> tuple[str, float]:
    if people >= 1e6:
        return "millions", 1e6
    if people >= 1e3:
        return "thousands", 1e3
    return "people", 1


@FIGURES.add("projection_pyramids", "ages")
def projection_pyramids(
    study: Selection,
    say: Language,
    *,
    year: Year = None,
    method: str | None = None,
    scenario: str | None = None,
    region: str | None = None,
) -> Drawing:
    """The projected population by age and sex, against the last count."""
    projection = projection_of(study, year=year, method=method, scenario=scenario)
    code = place_in(study, projection, region)
    is_chosen = np.array([code in (WHOLE, own) for own in projection.codes])
    people = projection.people[[0, -1]][:, is_chosen].sum(axis=1)
    if set(projection.sexes) != set(FILLS) or not people.sum() > 0:
        raise UnavailableError(said("need_pyramid", region=code))
    # In single years, the open group would dwarf every other bar.
    edges = list(projection.edges)
    if np.median(np.diff(edges)) < 5:
        edges = [edge for edge in edges if edge in (edges[0], edges[-1]) or edge % 5 == 0]
    then, later = (
        regrouped(pd.DataFrame(cells, list(projection.sexes), list(projection.ages)), edges).T
        for cells in people
    )
    largest = max(then.max(axis=None), later.max(axis=None))
    unit, scale = _unit_for(largest)
    keys = [
        legends.swatch(Paint(FILLS["male"]), say("future.projected_in", year=projection.years[-1])),
        legends.stroke(INK, say("future.counted_in", year=projection.years[0]), width=1.1),
    ]
    return Drawing(
        captions.titled(study, say, "future.pyramids", None if code == WHOLE else code),
        _subtitle(study, say, projection, scenario, say(f"future.per_five_years.{unit}")),
        lambda width: legends.keys(keys, width, say).below(
            pyramid(later / scale, then / scale, width, say, label=say.exact), 4
        ),
        _source(study, say, projection),
        _note(study, say, projection, code, say("figure.pyramid.note")),
    )


@FIGURES.add("projection_change", "ages")
def projection_change(
    study: Selection,
    say: Language,
    *,
    year: Year = None,
    method: str | None = None,
    scenario: str | None = None,
    band: str = "school_age",
    classes: str | Sequence[float] = "quantile",
    palette: str | Sequence[str] | None = None,
    view: str | None = None,
) -> Drawing:
    """A map of the projected change in the school-age population, or in another band of ages."""
    projection = projection_of(study, year=year, method=method, scenario=scenario)
    totals = totals_of(study, projection, band)
    change = totals.ends["change"].drop(WHOLE)
    if change.isna().all():
        raise UnavailableError(said("future_need_band", ages=totals.ages.label))
    # Where all grow, the classes from zero would leave most of the colours unused.
    is_mixed = bool(change.min() < 0)
    scheme = classify(change, diverging=is_mixed, classes=classes, palette=palette)
    body, map_note = shaded_or_ranked(study, say, change, scheme, view)
    units = (say("figure.per_cent"), _ages(study, say, totals))
    return Drawing(
        say(f"future.change.{totals.band}"),
        _subtitle(study, say, projection, scenario, *units),
        body,
        _source(study, say, projection, "boundaries"),
        _note(study, say, projection, WHOLE, map_note),
    )


@FIGURES.add("projection_components", "ages")
def projection_components(
    study: Selection,
    say: Language,
    *,
    year: Year = None,
    method: str | None = None,
    scenario: str | None = None,
    top: int = 24,
) -> Drawing:
    """What each region's projected change is made of."""
    projection = projection_of(study, year=year, method=method, scenario=scenario)
    if not projection.components:
        raise UnavailableError(said("future_need_components"))
    codes = list(projection.codes)
    first, last = (pd.Series(projection.people[at].sum(axis=(1, 2)), codes) for at in (0, -1))
    parts = pd.DataFrame({name: x.sum(axis=0) for name, x in projection.components.items()}, codes)
    if "deaths" in parts:
        parts["deaths"] = -parts["deaths"]
    parts = parts.loc[:, parts.abs().max() >= 0.5]  # no key for a part that rounds to nobody
    # When only the extremes fit, hamlets would be all of them.
    least = least_sizeable(first) if len(codes) > at_least_one(top) else 0
    base = first[(first >= least) & (first > 0)]
    net, is_cut = extremes(100 * (last / base - 1), top)
    shares = (100 * parts.div(base, axis=0)).reindex(net.index).fillna(0).to_numpy().T
    gains, losses = np.maximum(shares, 0).cumsum(axis=0), np.minimum(shares, 0).cumsum(axis=0)
    # Two counts show only the births that are still there, as children, at the end of a step.
    names = {"births": "children"} if "deaths_and_migration" in projection.components else {}
    keys = [
        legends.swatch(Paint(colour), say(f"future.component.{names.get(name, name)}"))
        for name, colour in zip(parts, _COMPONENT_COLOURS, strict=False)
    ]
    keys.append(legends.dot(INK, say("future.net_change"), 3))

    def body(width: float) -> Panel:
        axis = linear_axis(np.concatenate([*gains, *losses, net]), say, count=6)
        rows = Rows(list(map(say.region, net.index)), axis, width, say)
        for (part, at), share in np.ndenumerate(shares):
            end = (gains if share > 0 else losses)[part, at]
            rows.bar(at, end - share, end, _COMPONENT_COLOURS[part])
        for at in np.flatnonzero(net.notna()):
            dot = circle(rows.x(net.iloc[at]), rows.y(int(at)), 3.2)
            rows.items.append(Shape(dot, INK, WHITE, 0.8))
        return legends.keys(keys, width, say).below(rows.panel(), 4)

    notes = [captions.extremes_note(say, len(base), is_cut)]
    if (first < least).any():
        notes.append(say("future.not_tiny", least=least))
    units = say("future.components_units", year=projection.years[0])
    return Drawing(
        say("future.components"),
        _subtitle(study, say, projection, scenario, units),
        body,
        _source(study, say, projection),
        _note(study, say, projection, WHOLE, *notes),
    )
