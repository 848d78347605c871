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
    study, say = section.study, section.say
    indices = flow_indices(study)
    if "mean_distance" not in indices:
        return
    section.heading = say("finding.distance.headline", median=indices["median_distance"])
    section.lead += untold(section, "distance")
    model = summary_fit(study)
    decay, error = map(float, model.coefficients.loc["distance", ["estimate", "std_error"]])
    is_clear = decay < -2 * np.nan_to_num(error)
    slope = "distance.fewer" if is_clear else "distance.no_fewer"
    section.lead.append(say(slope, share=100 * (1 - 2**decay)))
    section.detail.append(say("distance.gloss", decay=decay))
    only = {} if section.is_small else {"decay": "power"}
    if only:
        study.inputs.note("power_decay_only", figure="distance_decay")
    section.lead += section.figure("distance_decay", **only)
    if section.is_brief:
        return
    with section.optional():
        corridors = table(study, "corridors")
        largest = corridors.iloc[0].to_dict()
        section.detail.append(
            f"{say('distance.fit', share=100 * model.cpc)} {say('distance.corridor', **largest)}"
        )
        section.detail += section.figure("corridors")
        formats = {"origin": "region", "destination": "region", "flow": "0", "fitted": "0"}
        section.detail.append(section.listing("corridors", corridors, formats | {"ratio": "1"}))
    with section.optional():
        if section.is_small and _most_have_a_clear_decay(study):
            section.detail += section.figure("local_decay")
    section.detail += section.figure("gravity_fit")
    if section.is_small:
        section.detail += section.figure("model_comparison")
    fits = table(study, "gravity", **(only and {"model": "doubly", **only}))
    formats = {"model": "model.", "decay": "decay.", "term": "term.", "estimate": "number"}
    formats |= {"std_error": "number", "cpc": "3"}
    section.detail.append(section.listing("gravity", fits, formats))
    if 10 <= len(study.codes) <= 150:
        section.detail += section.figure("scale")
