"""Figures that rest on estimated flows, and the words that say so."""

from dataclasses import replace
from typing import Any

import pandas as pd

from geodemog.figures.captions import estimate_note
from geodemog.figures.drawing import Drawing
from geodemog.figures.entries import FIGURES
from geodemog.joining.estimated import Mark
from geodemog.language import Language
from geodemog.study.selection import Selection
from geodemog.study.with_estimates import DRAWN, Estimated, is_asked, made


def marked_figure(
    name: str,
    study: Selection,
    say: Language,
    title: str | None = None,
    subtitle: str | None = None,
    **options: Any,
) -> Drawing:
    """A figure as the user gets it. Their own `title` and `subtitle` keep the mark too."""

    def draw(own: Selection) -> Drawing:
        if isinstance(own, Estimated):  # its flows may be of another kind than the study's
            return FIGURES.make(name, own, say.worded(*wordings_of(own)), **options)
        return FIGURES.make(name, own, say, **options)

    total = options.pop("total", None) if name in DRAWN and is_asked(study) else None
    drawing, mark = made(study, name, draw, total)
    drawing = drawing.retitled(title, subtitle)
    if mark is None:
        return drawing
    is_of_pairs = name in DRAWN
    return marked(drawing, mark, say, of_pairs=is_of_pairs, says_so=is_of_pairs and title is None)


def wordings_of(study: Estimated) -> list[str]:
    """The wordings for a figure of estimates. Counted totals and nets keep their usual words."""
    counted = pd.DataFrame() if study.counted is None else study.counted
    columns = ("gross_migration", "net_migration")
    lacking = [column for column in columns if column not in counted or not counted[column].count()]
    return [study.inputs.counting.kind or "", "estimated", *(f"estimated_{x}" for x in lacking)]


def marked(
    drawing: Drawing, mark: Mark, say: Language, *, of_pairs: bool = False, says_so: bool = False
) -> Drawing:
    """Add the mark to a figure's words. `says_so` is for a title that has it already."""
    label = say("marked.estimates" if of_pairs else "marked.on_estimates")
    title = drawing.title
    return replace(
        drawing,
        title=title if says_so or not title else say("marked.title", title=title, mark=label),
        subtitle=say.joined([drawing.subtitle, label]) if drawing.subtitle else "",
        note=f"{estimate_note(mark, say)} {drawing.note}".strip(),
    )
