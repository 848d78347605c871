"""What a report shows of estimated flows: pictures and a projection, but no finding."""

from collections.abc import Callable
from dataclasses import replace

from geodemog._feedback.errors import FitError, InputError, UnavailableError
from geodemog._feedback.said import as_said
from geodemog.figures.captions import estimate_note
from geodemog.figures.estimated import marked, marked_figure
from geodemog.joining.estimated import Mark
from geodemog.language import Language
from geodemog.report.content import Block, Listing, Picture, Section
from geodemog.study.selection import Selection
from geodemog.study.with_estimates import DRAWN, estimated, is_asked

KEY = "estimated"


def estimated_flows(study: Selection, say: Language, region: str | None = None) -> list[Section]:
    """The section of estimated flows, if they are asked for and can be made; else no section.

    Where they cannot be made, a caution says why.
    """
    if not is_asked(study):
        return []
    try:
        mark = estimated(study).mark
    except (UnavailableError, FitError, InputError) as error:
        key = "marked_lacking" if isinstance(error, UnavailableError) else "marked_failed"
        study.inputs.note(key, reason=as_said(error), warning=True)
        return []
    section = Section(KEY, study, say, heading=say("marked.heading"))
    section.lead.append(f"{estimate_note(mark, say)} {say('note.marked_no_findings')}")
    for name in DRAWN:
        with section.optional():
            drawing = marked_figure(name, study, say, region=region)
            section.lead.append(Picture(f"estimated_{name}", drawing))
    return [section]


def projected(section: Section, fill: Callable[[Section], None]) -> None:
    """Fill the section on the future from estimates, if the study left it empty without."""
    study, say = section.study, section.say
    if section.lead or not is_asked(study) or "births" not in study.inputs.counts:
        return
    with section.optional():
        on_estimates = estimated(study, by_sex=True)
        made = Section(section.key, on_estimates, say, is_brief=section.is_brief)
        fill(made)
        if made.lead:
            label = say("marked.on_estimates")
            section.heading = say("marked.title", title=made.heading, mark=label)
            section.wording = made.wording
            section.lead = [_marked(block, on_estimates.mark, say) for block in made.lead]
            section.lead[0] = f"{section.lead[0]} {say('note.marked_projection')}"
            section.detail = [_marked(block, on_estimates.mark, say) for block in made.detail]
            study.inputs.note("marked_projection")


def _marked(block: Block, mark: Mark, say: Language) -> Block:
    if isinstance(block, Picture):
        return replace(block, drawing=marked(block.drawing, mark, say))
    if isinstance(block, Listing):
        title = say.joined([block.title, say("marked.on_estimates")])
        return replace(block, title=title, note=f"{estimate_note(mark, say)} {block.note}".strip())
    return block
