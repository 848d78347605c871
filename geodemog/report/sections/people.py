"""Where people live."""

import numpy as np

from geodemog.report.content import Section
from geodemog.study.tables import table
from geodemog.study.tables.distribution import distribution_indices, last_two_years

_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")


def people(section: Section) -> None:
    study, say = section.study, section.say
    counts = study.population.dropna().sort_values(ascending=False, kind="stable")
    total, regions = counts.sum(), table(study, "regions")
    # One place has no spread to describe, so its other sections lead where it has any.
    has_more = len(study.years) > 1 or study.inputs.counts["population"].has_ages
    if not total > 0 or (len(study.regions) == 1 and has_more):
        return
    year = section.dated(study.year)
    largest = {"region": counts.index[0], "share": 100 * counts.iloc[0] / total}
    section.heading = say("people.heading_largest", **largest)
    text = [
        say(
            "people.total",
            total=total,
            count=len(counts),
            when=year,
            people=counts.iloc[0],
            **largest,
        )
    ]
    indices = distribution_indices(study)
    with section.optional():
        curve = table(study, "lorenz")
        at = int(np.searchsorted(curve["population_share"], 0.5, side="right"))
        if at > 0:
            land, share = (
                100 * (1 - curve[c].iloc[at - 1]) for c in ("area_share", "population_share")
            )
            section.heading = say("people.heading_dense", share=share, land=land)
            text.append(say("people.dense", count=len(curve) - at, share=share, land=land))
        text.append(
            say(
                "people.concentration",
                index=indices["concentration"],
                gini=indices["population_gini"],
            )
        )
    section.findings.append(text[0])
    if not study.inputs.flows:
        section.findings += text[1:2]
    section.lead.append(" ".join(text))
    has_densities = regions["density"].count() >= 0.8 * len(counts)
    first, second = ("density", "population") if has_densities else ("population", "density")
    section.lead += section.map_or_ranking(first)
    section.lead += filter(None, [" ".join(_shifts(section, indices))])
    section.detail += [
        *section.map_or_ranking(second),
        *section.figure("lorenz"),
        *section.figure("centres"),
    ]
    regions = regions.assign(area_km2=regions["area_km2"].where(regions["area_reliable"]))
    formats = {"code": "region", "population": "0", "area_km2": "0", "density": "1"}
    regions = regions.sort_values("population", ascending=False, kind="stable")
    section.detail.append(
        section.listing("regions", regions.dropna(subset="population"), formats, "population")
    )


def _shifts(section: Section, indices: dict[str, float]) -> list[str]:
    study, say = section.study, section.say
    sentences = []
    with section.optional():
        first, last = last_two_years(study)
        if "redistribution" in indices:
            sentences.append(
                say(
                    "people.redistribution", first=first, last=last, index=indices["redistribution"]
                )
            )
            centre = table(study, "centres").iloc[list(study.populations.columns).index(last)]
            if centre["shift_km"] >= 0.05:
                direction = f"compass.{_COMPASS[round(centre['bearing'] / 45) % 8]}"
                sentences.append(
                    say(
                        "people.centre",
                        first=first,
                        last=last,
                        km=centre["shift_km"],
                        direction=direction,
                    )
                )
    if not study.inputs.flows:
        section.findings += sentences[-1:]
    return sentences
