"""Figures of the gravity model."""

import numpy as np

from geodemog.figures import captions
from geodemog.figures.draw.charts import Chart, log_axis
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries.catalogue import FIGURES
from geodemog.figures.scene import BLUE, MUTED, ORANGE, Panel
from geodemog.language import Language
from geodemog.study.selection import Selection
from geodemog.study.tables.gravity import fit

_MOST_DOTS = 1500


@FIGURES.add("gravity_fit", "flows", "distances")
def gravity_fit(
    study: Selection, say: Language, *, model: str = "doubly", decay: str = "power"
) -> Drawing:
    """Observed against fitted flows."""
    result = fit(study, model, decay)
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
        captions.subtitle(
            say.joined([say(f"model.{result.model}"), say(f"decay.{result.decay}")]), study, say
        ),
        body,
        captions.source(study, say, "flows"),
        " ".join(notes),
    )
