"""Figures of the gravity model."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from geodemog.figures import captions
from geodemog.figures.classes import UNCLEAR, classify
from geodemog.figures.draw import legends, maps
from geodemog.figures.draw.charts import Chart, linear_axis, log_axis
from geodemog.figures.draw.rows import bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.entries.regions import notable_first
from geodemog.figures.flow_pictures import plain_picture
from geodemog.figures.scene import BLUE, INK, MUTED, ORANGE, PALE_BLUE, WHITE, Paint, Panel
from geodemog.figures.views import map_view
from geodemog.language import Language
from geodemog.study.pairs import covariate_names
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.gravity import DECAYS, Covariates, fitted_flows, summary_fit
from geodemog.study.tables.local_decay import (
    FEWEST_MIGRANTS,
    FEWEST_PARTNERS,
    WIDEST_RANGE,
    fit_region,
    in_plain_terms,
    local_model,
)

_MOST_DOTS = 1000
_DOUBTS = {"too_few": Paint(WHITE, "dots"), "too_wide": Paint(UNCLEAR.colour, "hatch")}


def _subtitle(
    study: Selection, say: Language, model: str, decay: str, covariates: Covariates
) -> str:
    words = [say(f"model.{model}"), say(f"decay.{decay}"), *covariate_names(covariates)]
    return captions.subtitle(say.joined(words), study, say)


@FIGURES.add("gravity_fit", "flows", "distances")
def gravity_fit(
    study: Selection,
    say: Language,
    *,
    model: str = "doubly",
    decay: str = "power",
    covariates: Covariates = None,
) -> Drawing:
    """Observed against fitted flows."""
    result = summary_fit(study, model, decay, covariates)
    fitted = fitted_flows(study, result)
    moved = study.pairs.positive.where(fitted > 0)
    origins, destinations = moved.origin, moved.destination
    observed, expected = moved.flow, fitted[fitted > 0]
    # The five worst fits, by Pearson's residual, are marked and named.
    excess = np.argsort(-np.abs(observed - expected) / np.sqrt(expected), kind="stable")[:5]
    sample = np.random.default_rng(0).permutation(len(observed))[:_MOST_DOTS]
    both = np.concatenate([values[[*sample, *excess]] for values in (observed, expected)])
    codes = study.codes

    def body(width: float) -> Panel:
        x, y = (log_axis(both, say, say(f"figure.gravity_fit.{axis}")) for axis in "xy")
        chart = Chart(x, y, width, say, height=min(360, width * 0.85))
        chart.line([x.low, x.high], [x.low, x.high], MUTED, width=1, dashed=True)
        chart.dots(
            expected[sample],
            observed[sample],
            BLUE,
            radius=2.2,
            opacity=0.4 if len(sample) > 100 else 0.8,
        )
        chart.dots(expected[excess], observed[excess], ORANGE, radius=3.2)
        for at in excess:
            name = captions.pair(say, codes[origins[at]], codes[destinations[at]])
            chart.name(expected[at], observed[at], name)
        return chart.panel()

    notes = [say("figure.gravity_fit.note")]
    if result.pairs > len(observed):
        notes.append(say("figure.gravity_fit.zeros", count=result.pairs - len(observed)))
    if len(sample) < len(observed):
        notes.append(say("figure.gravity_fit.sample", count=len(sample)))
    return Drawing(
        say("figure.gravity_fit.title"),
        _subtitle(study, say, model, decay, covariates),
        body,
        captions.source(study, say, "flows"),
        " ".join(notes),
    )


@FIGURES.add("distance_decay", "flows", "distances")
def distance_decay(
    study: Selection,
    say: Language,
    *,
    decay: str | None = None,
    region: str | None = None,
    model: str | None = None,
) -> Drawing:
    """How migration falls with distance, beside the fitted forms of decay."""
    if region:  # each form weighs the partners' populations differently, so only one fits the dots
        decay = decay or "power"
    focus = {name: value for name, value in (("region", region), ("model", model)) if value}
    every = table(study, "distance_decay", decay=decay, **focus)
    # Logarithmic axes have no place for a zero.
    bands = every[(every["distance_km"] > 0) & (every["observed_ratio"] > 0)]
    km, forms = bands["distance_km"], [form for form in DECAYS if f"{form}_ratio" in bands]

    def body(width: float) -> Panel:
        x = log_axis(km, say, say("figure.distance_decay.x"))
        y = log_axis(bands["observed_ratio"], say, say("figure.distance_decay.y"))
        chart, keys = Chart(x, y, width, say), [legends.dot(INK, say("figure.in_data"))]
        for form, colour in zip(forms, (BLUE, ORANGE), strict=False):
            ratios = bands[f"{form}_ratio"]
            chart.line(
                km, ratios.where(ratios.between(y.low, y.high)), colour, dashed=colour != BLUE
            )
            keys.append(legends.stroke(colour, say(f"decay.{form}"), dashed=colour != BLUE))
        chart.dots(km, bands["observed_ratio"], INK, radius=3.6)
        if "code" in bands:
            for row in bands.nlargest(6, "migrants").to_dict("records"):
                chart.name(row["distance_km"], row["observed_ratio"], say.region(row["code"]))
        return legends.keys(keys, width, say).below(chart.panel(), 4)

    if region:
        code, kind = study.inputs.find_region(region), local_model(model)
        notes = [_fall_in_words(study, say, code, kind)] if forms == ["power"] else []
        notes.append(say("local_decay.dots" if "code" in bands else "local_decay.bands"))
        if hidden := int(every["pairs"].sum() - bands["pairs"].sum()):
            notes.append(say("local_decay.hidden", count=hidden))
        return Drawing(
            say(f"local_decay.{kind}.of_region", region=code),
            captions.subtitle(say("figure.heat_map.units"), study, say),
            body,
            captions.source(study, say, "flows", "population"),
            " ".join([*notes, say("local_decay.position")]),
        )
    return Drawing(
        say("figure.distance_decay.title"),
        captions.subtitle(say("figure.heat_map.units"), study, say),
        body,
        captions.source(study, say, "flows"),
        say("figure.distance_decay.note"),
    )


def _fall_in_words(study: Selection, say: Language, code: str, model: str) -> str:
    slope = in_plain_terms(fit_region(study, code, model, "power")).loc["distance"].to_dict()
    if slope["reliability"] != "clear":
        return say("local_decay.cannot_tell")
    if slope["fewer_low"] <= 0:
        return say("local_decay.no_fall")
    return say(
        "local_decay.fall",
        share=slope["fewer_percent"],
        low=slope["fewer_low"],
        high=slope["fewer_high"],
    )


def _in_tens(falls: pd.Series) -> list[float]:
    """Quantiles to the nearest ten. Finer bounds would part figures well within their errors."""
    bounds = falls.quantile([0.1, 0.3, 0.5, 0.7, 0.9]).round(-1).clip(upper=90).fillna(50)
    return sorted(set(bounds + 0.0))  # the sum turns -0 into 0


def _local_decay_notes(
    study: Selection, say: Language, model: str, found: pd.DataFrame, region: str | None
) -> list[str]:
    """One region's figure in words, as a guide to reading the map; then what the doubts mean."""
    clear = found[found["reliability"] == "clear"]
    falling = clear.loc[clear["fewer_low"] > 0, "fewer_percent"].dropna()
    notes = []
    if not falling.empty:
        example = study.inputs.find_region(region) if region else None
        if example not in falling.index:
            example = found["migrants"][falling.index].idxmax()
        notes.append(say(f"local_decay.{model}.example", region=example, share=falling[example]))
    if (clear["fewer_percent"] < 0).any():
        notes.append(say("local_decay.negative"))
    notes.append(say("local_decay.position"))
    if (found["reliability"] == "too_few").any():
        notes.append(say("local_decay.few_means", least=FEWEST_MIGRANTS, partners=FEWEST_PARTNERS))
    if (found["reliability"] == "too_wide").any():
        notes.append(say("local_decay.wide_means", points=WIDEST_RANGE))
    return notes


@FIGURES.add("local_decay", "flows", "places")
def local_decay(
    study: Selection,
    say: Language,
    *,
    model: str = "production",
    classes: str | Sequence[float] | None = None,
    palette: str | Sequence[str] | None = None,
    region: str | None = None,
    view: str | None = None,
) -> Drawing:
    """A map of how fast each origin's, or each destination's, migration falls with distance."""
    kind, shown = local_model(model), map_view(study, view)
    found = table(study, "local_decay", model=kind).set_index("code").reindex(study.regions.index)
    clear = found["fewer_percent"].where(found["reliability"] == "clear")
    scheme = classify(clear, diverging=False, classes=classes or _in_tens(clear), palette=palette)
    rows, names = found.to_dict("records"), list(map(say.region, found.index))
    paints = [
        _DOUBTS.get(reliability) or scheme.paint(value)
        for reliability, value in zip(found["reliability"], clear, strict=True)
    ]
    focus = int(found.index.get_loc(study.inputs.find_region(region))) if region else None
    # Among hundreds of regions, the extremes are all hamlets.
    order = (
        notable_first(found["migrants"], True) if len(found) > 400 else notable_first(clear, False)
    )

    def hint(at: int) -> str:
        if pd.notna(clear.iloc[at]):
            return f"{names[at]}: {say.percent(clear.iloc[at], 0)}"
        doubt = rows[at]["reliability"]
        message = f"local_decay.{doubt}" if doubt in _DOUBTS else "figure.no_data"
        return f"{names[at]}: {say(message)}"

    def body(width: float) -> Panel:
        canvas = captions.canvas_of(study)
        picture = maps.choropleth(
            canvas, paints, names, order, width, say, focus=focus, hints=hint, shown=shown
        )
        keys = [
            legends.swatch(paint, say(f"local_decay.{doubt}"))
            for doubt, paint in _DOUBTS.items()
            if paint in paints
        ]
        keys += legends.no_data_key(paints, say)
        legend = legends.keys(keys, width, say)
        if clear.notna().any():
            legend = legends.class_legend(scheme, width, say, missing=False).below(legend)
        return legend.below(picture, 6)

    notes = _local_decay_notes(study, say, kind, found, region)
    return Drawing(
        say(f"local_decay.{kind}.title"),
        captions.subtitle(say("local_decay.units"), study, say),
        body,
        captions.source(study, say, "flows", "population", *shown.roles),
        captions.map_note(study, say, *notes, shown.note(say)),
    )


@FIGURES.add("corridors", "flows", "places")
def corridors(
    study: Selection,
    say: Language,
    *,
    model: str = "doubly",
    decay: str = "power",
    covariates: Covariates = None,
    top: int = 20,
) -> Drawing:
    """The flows that distance and size do not explain."""
    found = table(study, "corridors", model=model, decay=decay, covariates=covariates, top=top)
    pairs = found[["origin", "destination", "excess"]]
    return Drawing(
        say("figure.corridors.title"),
        _subtitle(study, say, model, decay, covariates),
        lambda width: plain_picture(study, say, pairs, ORANGE).panel(width, say),
        captions.source(study, say, "flows", "boundaries"),
        captions.map_note(study, say, say("figure.corridors.note"), say("figure.flow_map.points")),
    )


@FIGURES.add("model_comparison", "flows", "distances")
def model_comparison(study: Selection, say: Language, *, covariates: Covariates = None) -> Drawing:
    """The share of migrants that each model puts on the right route."""
    fits = table(study, "model_comparison", covariates=covariates).sort_values(
        "cpc", ascending=False
    )
    names = [
        say.joined([say(f"model.{model}"), say(f"decay.{decay}") if decay in DECAYS else ""])
        for model, decay in zip(fits["model"], fits["decay"], strict=True)
    ]
    shares = list(100 * fits["cpc"])
    return Drawing(
        say("table.model_comparison"),
        captions.subtitle(say("figure.model_comparison.units"), study, say),
        lambda width: bars(
            names, shares, [BLUE] * len(names), lambda v: say.percent(v, 1), width, say
        ),
        captions.source(study, say, "flows", "population"),
    )


@FIGURES.add("scale", "flows", "distances")
def scale(study: Selection, say: Language, *, repeats: int = 20, seed: int = 0) -> Drawing:
    """How the indices change when neighbours are merged into fewer regions."""
    found = table(study, "scale", repeats=repeats, seed=seed).set_index("index")

    def panel(index: str, width: float) -> Panel:
        rows = found.loc[[index]]
        x = log_axis(rows["regions"], say, say("column.regions"))
        y = linear_axis(rows[["low", "high"]], say, say(f"index.{index}"), count=4)
        chart = Chart(x, y, width, say, height=150)
        chart.band(rows["regions"], rows["low"], rows["high"], PALE_BLUE, 0.7)
        chart.line(rows["regions"], rows["value"])
        chart.dots(rows["regions"].iloc[:1], rows["value"].iloc[:1], INK, radius=3.6)
        return chart.panel()

    panels = [partial(panel, index) for index in found.index.unique() if index != "courgeau_k"]
    notes = [say("figure.scale.note", count=repeats)]
    if "courgeau_k" in found.index:
        notes.append(say("figure.scale.courgeau", k=found.at["courgeau_k", "value"]))
    return Drawing(
        say("figure.scale.title"),
        captions.when(study, say),
        lambda width: legends.side_by_side(panels, width, say),
        captions.source(study, say, "flows", "population"),
        " ".join(notes),
    )
