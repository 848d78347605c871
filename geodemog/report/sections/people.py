"""Where people live, and their ages and sexes."""

import pandas as pd

from geodemog import population
from geodemog.joining.counts import WHOLE
from geodemog.report.content import Section
from geodemog.report.sections.trends import figures_of_findings
from geodemog.study.findings import worth_telling
from geodemog.study.findings.in_time.populations import densest_half, direction_of
from geodemog.study.long_run import population_history
from geodemog.study.tables import table
from geodemog.study.tables.distribution import distribution_indices

_LEAST_WITH_DENSITY = 0.8  # the share of regions that must have a density for its map to lead


def people(section: Section) -> None:
    """Tell how many people there are, and how unevenly they are spread."""
    study, say = section.study, section.say
    counts = study.population.dropna().sort_values(ascending=False, kind="stable")
    total, regions = counts.sum(), table(study, "regions")
    # One place has no spread to describe, so its other sections lead where it has any.
    has_more = len(study.years) > 1 or study.inputs.counts["population"].has_ages
    if not total > 0 or (len(study.regions) == 1 and has_more):
        return
    largest = {"region": counts.index[0], "share": 100 * counts.iloc[0] / total}
    section.heading = say("people.heading_largest", **largest)
    told = {finding.kind.removesuffix("_undated") for finding in worth_telling(study)}
    text, technical = [], []
    if "largest_region" not in told:
        values = {"total": total, "count": len(counts), "people": counts.iloc[0], **largest}
        text.append(say("people.total", when=section.dated(study.year), **values))
    indices = distribution_indices(study)
    with section.optional():
        if dense := densest_half(study):
            section.heading = say("people.heading_dense", **dense)
            if "dense" not in told:
                text.append(say("people.dense", **dense))
        values = {"index": indices["concentration"], "gini": indices["population_gini"]}
        technical.append(say("people.concentration", **values))
    section.add_paragraph(text)
    has_densities = regions["density"].count() >= _LEAST_WITH_DENSITY * len(counts)
    section.lead += section.map_or_ranking("density" if has_densities else "population")
    is_centre_told = "centre_moved" in told
    if is_centre_told:
        section.lead += section.figure("centres")
    if not section.is_brief:
        section.detail += figures_of_findings(section, "concentration_over_time")
        technical += _shifts(section, with_centre=not is_centre_told)
        if technical:
            section.detail.append(" ".join(technical))
        if not is_centre_told:
            section.detail += section.figure("centres")
        section.detail += section.map_or_ranking("population" if has_densities else "density")
        section.detail += section.figure("lorenz")
    _add_regions_listing(section, regions)


def _add_regions_listing(section: Section, regions: pd.DataFrame) -> None:
    rows = regions.assign(area_km2=regions["area_km2"].where(regions["area_reliable"]))
    rows = rows.dropna(subset="population")
    rows = rows.sort_values("population", ascending=False, kind="stable")
    formats = {"code": "region", "population": "0", "area_km2": "0", "density": "1"}
    section.add_detail_listing("regions", rows, formats, "population")


def _shifts(section: Section, *, with_centre: bool) -> list[str]:
    """How the spread changed from the first comparable date to the last."""
    study, say = section.study, section.say
    sentences = []
    with section.optional():
        people = population_history(study)
        dates = {"first": people.index[0], "last": people.index[-1]}
        index = population.redistribution(people.iloc[0], people.iloc[-1])
        sentences.append(say("people.redistribution", index=index, **dates))
        end = table(study, "long_run_distribution").iloc[-1]
        km = end.get("km_since_first", 0)
        if with_centre and km >= 0.05:
            direction = direction_of(end["bearing_since_first"])
            sentences.append(say("people.centre", km=km, direction=direction, **dates))
    return sentences


def age_and_sex(section: Section) -> None:
    """Tell the median age and the sex ratio, and draw the pyramid."""
    study, say = section.study, section.say
    whole = table(study, "structure", region=WHOLE).iloc[0].dropna()
    section.heading, text = say("section.pyramid"), []
    if "sex_ratio" in whole:
        section.heading = say("structure_of_people.heading_sexes", **whole)
        text.append(say("structure_of_people.sexes", **whole))
    if "median_age" in whole:
        section.heading = say("structure_of_people.heading", **whole)
        if not any(finding.kind.startswith("median_age") for finding in worth_telling(study)):
            text.insert(0, say("structure_of_people.ages", **whole))
    section.add_paragraph(text)
    section.lead += section.figure("pyramid")
    if len(study.years) > 2:
        section.lead += figures_of_findings(section, "ageing")
    if section.is_brief:
        return
    regions = table(study, "structure")
    if len(regions) > 1:
        for indicator in ("median_age", "dependency", "sex_ratio"):
            section.add_detail_map(indicator)
    measures = ("median_age", "young_percent", "old_percent", "dependency", "sex_ratio")
    formats = {"code": "region", **dict.fromkeys(measures, "1")}
    ordered = regions.sort_values(regions.columns[-1], ascending=False, kind="stable")
    section.add_detail_listing("structure", ordered, formats, "population")
