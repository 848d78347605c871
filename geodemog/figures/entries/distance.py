"""Figures of the gravity model."""

from functools import partial

import numpy as np

from geodemog.figures import captions
from geodemog.figures.draw import legends
from geodemog.figures.draw.charts import Chart, linear_axis, log_axis
from geodemog.figures.draw.rows import bars
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.flow_pictures import plain_picture
from geodemog.figures.scene import BLUE, INK, MUTED, ORANGE, PALE_BLUE, Panel
from geodemog.language import Language
from geodemog.study.pairs import covariate_names
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.gravity import DECAYS, Covariates, fit

_MOST_DOTS = 1000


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
    result = fit(study, model, decay, covariates)
    flows, fitted = study.matrix.to_numpy(), result.fitted.to_numpy()
    origins, destinations = np.nonzero((flows > 0) & (fitted > 0))
    observed, expected = flows[origins, destinations], fitted[origins, destinations]
    excess = np.argsort(-np.abs(observed - expected) / np.sqrt(expected), kind="stable")[:5]
    sample = np.random.default_rng(0).permutation(len(observed))[:_MOST_DOTS]
    both = np.concatenate([values[[*sample, *excess]] for values in (observed, expected)])
    codes = study.matrix.index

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
            name = say(
                "figure.pair", origin=codes[origins[at]], destination=codes[destinations[at]]
            )
            chart.name(expected[at], observed[at], name)
        return chart.panel()

    notes = [say("figure.gravity_fit.note")]
    notes += [say("figure.gravity_fit.zeros", count=result.pairs - len(observed))] * (
        result.pairs > len(observed)
    )
    notes += [say("figure.gravity_fit.sample", count=len(sample))] * (len(sample) < len(observed))
    return Drawing(
        say("figure.gravity_fit.title"),
        _subtitle(study, say, model, decay, covariates),
        body,
        captions.source(study, say, "flows"),
        " ".join(notes),
    )


@FIGURES.add("distance_decay", "flows", "distances")
def distance_decay(study: Selection, say: Language, *, decay: str | None = None) -> Drawing:
    """How migration falls with distance, beside the fitted forms of decay."""
    bands = table(study, "distance_decay", decay=decay)
    bands = bands[(bands["distance_km"] > 0) & (bands["observed_ratio"] > 0)]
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
        return legends.keys(keys, width, say).below(chart.panel(), 4)

    return Drawing(
        say("figure.distance_decay.title"),
        captions.subtitle(say("figure.heat_map.units"), study, say),
        body,
        captions.source(study, say, "flows"),
        say("figure.distance_decay.note"),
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
