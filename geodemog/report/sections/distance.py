"""How far people move, and how much distance explains."""

from geodemog.report.content import Section
from geodemog.study.tables import table
from geodemog.study.tables.gravity import fit
from geodemog.study.tables.system import flow_indices


def distance(section: Section) -> None:
    study, say = section.study, section.say
    indices = flow_indices(study)
    if "mean_distance" not in indices:
        return
    lengths = {"mean": indices["mean_distance"], "median": indices["median_distance"]}
    section.heading = say("distance.heading", **lengths)
    text = [say("distance.typical", **lengths)]
    section.findings += text
    with section.optional():
        model = fit(study)
        decay = float(model.coefficients.at["distance", "estimate"])
        text.append(
            say(
                "distance.falls" if decay < 0 else "distance.rises",
                share=abs(100 * (2**decay - 1)),
                decay=decay,
            )
        )
        text.append(say("distance.fit", share=100 * model.cpc))
        section.lead += section.figure("gravity_fit")
        formats = {
            "model": "model.",
            "decay": "decay.",
            "term": "term.",
            "estimate": "number",
            "std_error": "number",
            "cpc": "3",
        }
        section.detail.append(section.listing("gravity", table(study, "gravity"), formats))
    section.lead.insert(0, " ".join(text))
