"""Where people live."""

from geodemog import population
from geodemog.report.content import Section
from geodemog.report.sections.trends import figures_of_findings
from geodemog.study.findings import worth_telling
from geodemog.study.findings.in_time.populations import densest_half, direction_of
from geodemog.study.long_run import population_history
from geodemog.study.tables import table
from geodemog.study.tables.distribution import distribution_indices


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
    told = {finding.kind.removesuffix("_undated") for finding in worth_telling(study)}
    values = {"total": total, "count": len(counts), "when": year, "people": counts.iloc[0]}
    text = [] if "largest_region" in told else [say("people.total", **values, **largest)]
    indices, technical = distribution_indices(study), []
    with section.optional():
        if dense := densest_half(study):
            section.heading = say("people.heading_dense", **dense)
            text += [] if "dense" in told else [say("people.dense", **dense)]
        values = {"index": indices["concentration"], "gini": indices["population_gini"]}
        technical.append(say("people.concentration", **values))
    section.lead += filter(None, [" ".join(text)])
    has_densities = regions["density"].count() >= 0.8 * len(counts)
    first, second = ("density", "population") if has_densities else ("population", "density")
    section.lead += section.map_or_ranking(first)
    section.lead += section.figure("centres") if "centre_moved" in told else []
    if not section.is_brief:
        section.detail += figures_of_findings(section, "concentration_over_time")
        technical += _shifts(section, with_centre="centre_moved" not in told)
        section.detail += filter(None, [" ".join(technical)])
        section.detail += [] if "centre_moved" in told else section.figure("centres")
        section.detail += [*section.map_or_ranking(second), *section.figure("lorenz")]
    regions = regions.assign(area_km2=regions["area_km2"].where(regions["area_reliable"]))
    formats = {"code": "region", "population": "0", "area_km2": "0", "density": "1"}
    regions = regions.sort_values("population", ascending=False, kind="stable")
    section.add_detail_listing(
        "regions", regions.dropna(subset="population"), formats, "population"
    )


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
        if with_centre and (km := end.get("km_since_first", 0)) >= 0.05:
            direction = direction_of(end["bearing_since_first"])
            sentences.append(say("people.centre", km=km, direction=direction, **dates))
    return sentences
