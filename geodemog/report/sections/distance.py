"""How far people move, and how much distance explains."""

import numpy as np

from geodemog.report.content import Section
from geodemog.report.sections.untold import untold
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.gravity import summary_fit
from geodemog.study.tables.system import flow_indices


def _most_have_a_clear_decay(study: Selection) -> bool:
    reliability = table(study, "local_decay", model="production")["reliability"]
    return bool((reliability == "clear").mean() > 0.5)


def distance(section: Section) -> None:
    """Tell the median distance moved, and how fast flows fall with distance."""
    study, say = section.study, section.say
    indices = flow_indices(study)
    if "mean_distance" not in indices:
        return
    section.heading = say("finding.distance.headline", median=indices["median_distance"])
    section.lead += untold(section, "distance")
    model = summary_fit(study)
    decay, error = map(float, model.coefficients.loc["distance", ["estimate", "std_error"]])
    # Flows are said to fall only if the decay is two standard errors below zero.
    is_clear = decay < -2 * np.nan_to_num(error)
    slope = "distance.fewer" if is_clear else "distance.no_fewer"
    section.lead.append(say(slope, share=100 * (1 - 2**decay)))
    section.detail.append(say("distance.gloss", decay=decay))
    if section.is_small:
        section.lead += section.figure("distance_decay")
    else:
        study.inputs.note("power_decay_only", figure="distance_decay")
        section.lead += section.figure("distance_decay", decay="power")
    if not section.is_brief:
        _add_details(section, model.cpc)


def _add_details(section: Section, common_part: float) -> None:
    """`common_part` is the share of migrants that the model puts on the right route."""
    study, say = section.study, section.say
    with section.optional():
        corridors = table(study, "corridors")
        largest = corridors.iloc[0].to_dict()
        fit = say("distance.fit", share=100 * common_part)
        section.detail.append(f"{fit} {say('distance.corridor', **largest)}")
        section.detail += section.figure("corridors")
        formats = {"origin": "region", "destination": "region", "flow": "0", "fitted": "0"}
        section.add_detail_listing("corridors", corridors, formats | {"ratio": "1"})
    with section.optional():
        if section.is_small and _most_have_a_clear_decay(study):
            section.detail += section.figure("local_decay")
    section.detail += section.figure("gravity_fit")
    if section.is_small:
        section.detail += section.figure("model_comparison")
        fits = table(study, "gravity")
    else:
        fits = table(study, "gravity", model="doubly", decay="power")
    formats = {"model": "model.", "decay": "decay.", "term": "term.", "estimate": "number"}
    formats |= {"std_error": "number", "cpc": "3"}
    section.add_detail_listing("gravity", fits, formats)
    if 10 <= len(study.codes) <= 150:
        section.detail += section.figure("scale")
