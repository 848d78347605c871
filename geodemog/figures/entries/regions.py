"""Figures of one value a region."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.figures import captions
from geodemog.figures.classes import MISSING, UNCLEAR, Classes, classify
from geodemog.figures.draw import legends, maps
from geodemog.figures.draw.rows import GAP, bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.categories import own_categories
from geodemog.figures.palettes import sign_colours
from geodemog.figures.scene import (
    BLUE,
    INK,
    ORANGE,
    RULE,
    Paint,
    Panel,
)
from geodemog.figures.views import FAIR, map_view
from geodemog.language import Language
from geodemog.language.catalogue import fitting_decimals
from geodemog.study.catalogue import at_least_one
from geodemog.study.indicators import (
    Indicator,
    find_indicator,
    margins_for,
    over_time,
    unclear_in,
    values_of,
)
from geodemog.study.selection import Selection
from geodemog.vocabulary.text import fold


def classes_of(
    indicator: Indicator,
    study: Selection,
    classes: str | Sequence[float] = "quantile",
    palette: str | Sequence[str] | None = None,
) -> Classes:
    """Periods share their classes, so that their maps can be compared."""
    values = list(over_time(indicator, study).values()) or [values_of(indicator, study)]
    return classify(
        np.concatenate(values), diverging=indicator.diverging, classes=classes, palette=palette
    )


def decimals_for(values: pd.Series) -> int:
    """The decimals to write a set of values with: none for whole numbers, and four at most."""
    typical = float(values.abs().quantile(0.75)) if values.notna().any() else 0
    if (values.dropna() % 1 == 0).all() or not np.isfinite(typical):
        return 0
    return min(4, fitting_decimals(typical * (3 if typical < 10 else 0.9)))


def notable_first(values: pd.Series, diverging: bool) -> list[int]:
    """Positions, the most extreme first: furthest from zero if `diverging`, else by rank."""
    # The 0.1 puts the highest before the lowest.
    size = values.abs() if diverging else (values.rank() - values.rank().mean() + 0.1).abs()
    order: list[int] = np.argsort(-size.fillna(-1).to_numpy(), kind="stable").tolist()
    return order if len(values) <= 60 else order[: values.count()]  # few get a label, so no blanks


def labelling_order(study: Selection, notable: Sequence[int]) -> Sequence[int]:
    """Among hundreds of regions the extremes are all hamlets, so the most populous are named."""
    if len(study.regions) > 400 and study.inputs.population:
        return notable_first(study.population, True)
    return notable


def _shaded(
    study: Selection,
    say: Language,
    values: pd.Series,
    scheme: Classes,
    order: list[int],
    focus: int | None,
    width: float,
    *,
    indicator: Indicator | None = None,
    doubt: Paint = UNCLEAR,
    view: str | None = None,
) -> Panel:
    """A choropleth under its legend. Regions whose sign is uncertain take the paint `doubt`."""
    paints = list(map(scheme.paint, values.tolist()))
    names = list(map(say.region, values.index.tolist()))
    if indicator:
        for at in np.flatnonzero(unclear_in(indicator, study)):
            paints[at] = doubt

    @cache  # and only if a page asks for hints, which a report does not
    def precision() -> tuple[int, np.ndarray]:
        margins = margins_for(indicator, study) if indicator else values * np.nan
        return decimals_for(values), margins.to_numpy()

    def hints(at: int) -> str:
        decimals, margins = precision()
        text = say.number(values.iloc[at], decimals)
        if not np.isnan(margins[at]):
            text = say.estimate(text, say.number(margins[at], decimals))
        return f"{names[at]}: {text}"

    picture = maps.choropleth(
        captions.canvas_of(study),
        paints,
        names,
        labelling_order(study, order),
        width,
        say,
        focus=focus,
        hints=hints,
        shown=map_view(study, view),
    )
    legend = legends.class_legend(scheme, width, say, missing=MISSING in paints)
    keys = legends.swatch_if_used(doubt, say("sampling.unclear"), paints)
    return legend.below(legends.keys(keys, width, say)).below(picture, 6)


@FIGURES.add("choropleth", "places")
def choropleth(
    study: Selection,
    say: Language,
    *,
    indicator: str | None = None,
    classes: str | Sequence[float] | None = None,
    palette: str | Sequence[str] | None = None,
    region: str | None = None,
    view: str | None = None,
) -> Drawing:
    """A map of an indicator or a column of your own. Counts are circles, unless given classes."""
    texts = study.inputs.attributes.select_dtypes(exclude="number")
    for column in texts:
        if indicator and fold(column) == fold(indicator):
            return own_categories(study, say, texts[column], view)
    chosen = find_indicator(study, indicator)
    values, canvas = values_of(chosen, study), captions.canvas_of(study)
    names = [say.region(code) for code in values.index.tolist()]
    focus = int(values.index.get_loc(study.inputs.find_region(region))) if region else None
    scheme = classes_of(chosen, study, classes or "quantile", palette)
    unclear, order = unclear_in(chosen, study), notable_first(values, chosen.diverging)
    order.sort(key=unclear.tolist().__getitem__)  # clear gains and losses are named first
    doubt = Paint(UNCLEAR.colour, "hatch") if palette == "grey" else UNCLEAR
    is_circles = chosen.is_count and classes is None
    if is_circles and view != FAIR and map_view(study, view).name != "land":
        raise InputError(said("no_view_of_counts", example="--classes quantile"))
    shaded = partial(
        _shaded, study, say, values, scheme, order, focus, indicator=chosen, doubt=doubt, view=view
    )

    def circles(width: float) -> Panel:
        loss, gain = sign_colours(palette)
        colours = list(np.select([unclear, values < 0], [RULE, loss], gain))
        signs = [legends.dot(gain, say("figure.gain")), legends.dot(loss, say("figure.loss"))]
        if unclear.any():
            signs.append(legends.dot(RULE, say("sampling.unclear")))
        keys = signs if chosen.diverging else []
        return maps.circle_map(canvas, values.to_numpy(), colours, names, width, say, keys)

    is_partial = chosen.name == "density" and (values.isna() & study.population.notna()).any()
    return Drawing(
        captions.indicator_title(chosen, say),
        captions.subtitle(captions.indicator_units(chosen, say), study, say, chosen.basis),
        circles if is_circles else shaded,
        captions.source(
            study,
            say,
            *captions.indicator_roles(chosen),
            *map_view(study, None if is_circles else view).roles,
        ),
        captions.map_note(
            study,
            say,
            "" if is_circles else map_view(study, view).note(say),
            say("figure.no_density") if is_partial else "",
            captions.margin_note(study, say) if unclear.any() else "",
        ),
    )


def extremes(values: pd.Series, top: int) -> tuple[pd.Series, bool]:
    """The values, highest first, and whether they were cut to both ends with a blank between."""
    ranked = values.dropna().sort_values(ascending=False, kind="stable")
    if len(ranked) <= top:
        return ranked, False
    blank = pd.Series({GAP: np.nan})
    return pd.concat([ranked.head(top - top // 2), blank, ranked.tail(top // 2)]), True


def shaded_or_ranked(
    study: Selection, say: Language, values: pd.Series, scheme: Classes, view: str | None = None
) -> tuple[Callable[[float], Panel], str]:
    """Signed values as a map or, with no places, as bars; and the note to go under it."""
    if "longitude" in study.regions:
        values = values.reindex(study.regions.index)
        order = notable_first(values, True)
        note = captions.map_note(study, say, map_view(study, view).note(say))
        return partial(_shaded, study, say, values, scheme, order, None, view=view), note
    shown, is_cut = extremes(values, 36)
    colours = [ORANGE if value < 0 else BLUE for value in shown]
    label = partial(say.number, decimals=decimals_for(values), signed=True)
    return (
        lambda width: bars(
            list(map(say.region, shown.index)), list(shown), colours, label, width, say
        ),
        captions.extremes_note(say, values.count(), is_cut),
    )


@FIGURES.add("ranking", "regions")
def ranking(
    study: Selection,
    say: Language,
    *,
    indicator: str | None = None,
    top: int | None = None,
    region: str | None = None,
) -> Drawing:
    """The regions in order of an indicator, as bars."""
    chosen = find_indicator(study, indicator)
    values = values_of(chosen, study)
    if top is None:
        top = 36 if values.count() <= 36 else 24
    shown, is_cut = extremes(values, at_least_one(top))
    focus = study.inputs.find_region(region) if region else None
    margins = margins_for(chosen, study).reindex(shown.index)
    unclear = unclear_in(chosen, study).reindex(shown.index, fill_value=False)
    colours = list(np.select([shown.index == focus, unclear, shown < 0], [INK, RULE, ORANGE], BLUE))
    notes = [captions.extremes_note(say, values.count(), is_cut)]
    if margins.notna().any():
        notes += [say("sampling.lines"), say("sampling.grey") if unclear.any() else ""]
        notes.append(captions.margin_note(study, say))
    decimals = 0 if chosen.is_count else decimals_for(values)

    def label(value: float) -> str:
        return say.number(value, decimals, signed=chosen.diverging)

    return Drawing(
        captions.indicator_title(chosen, say),
        captions.subtitle(captions.indicator_units(chosen, say), study, say, chosen.basis),
        lambda width: bars(
            [say.region(c) for c in shown.index], list(shown), colours, label, width, say, margins
        ),
        captions.source(study, say, *captions.indicator_roles(chosen)),
        captions.sentences(*notes),
    )
