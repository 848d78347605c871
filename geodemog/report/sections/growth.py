"""How the population grew, and how much of that was migration."""

import pandas as pd

from geodemog.figures.entries.population import components_period
from geodemog.report.content import Section
from geodemog.report.sections.trends import figures_of_findings
from geodemog.study.constant_units import population_units
from geodemog.study.findings import worth_telling
from geodemog.study.long_run import least_sizeable, population_history, sizeable
from geodemog.study.tables import table


def growth(section: Section) -> None:
    """Each part needs other inputs, so one may be shown without the others."""
    with section.optional():
        _add_long_run(section)
    with section.optional():
        _add_last_interval(section)
    _add_components(section)


def _add_long_run(section: Section) -> None:
    study = section.study
    people = population_history(study)
    kinds_found = {finding.kind for finding in worth_telling(study)}
    section.heading = section.say("table.growth")
    section.add_paragraph(_growth_sentences(section, people))
    if len(people) > 2:
        shown = figures_of_findings(section, "population_over_time", most=1)
        section.lead += shown or section.figure("population_over_time")
    if people.shape[1] > 1:
        if "many_shrank" in kinds_found or (len(people) == 2 and population_units(study).merged):
            section.lead += section.figure("long_run_change")
        else:
            section.add_detail_figure("long_run_change")


def _growth_sentences(section: Section, people: pd.DataFrame) -> list[str]:
    """Tell the growth over all the dates of `people`, then since the last date but one."""
    study, last = section.study, people.index[-1]
    text = []
    for first in dict.fromkeys(people.index[[0, -2]]):
        years = study.day_of(last) - study.day_of(first)
        before, after = people.loc[first], people.loc[last]
        if not (years > 0 and before.sum() > 0):
            continue
        rate = 100 * ((after.sum() / before.sum()) ** (1 / years) - 1)
        change = after.sum() - before.sum()
        text.append(section.say("growth.whole", first=first, last=last, people=change, rate=rate))
        if first == people.index[0]:
            text += _fastest_and_slowest(section, before, after, years)
    return text


def _fastest_and_slowest(
    section: Section, before: pd.Series, after: pd.Series, years: float
) -> list[str]:
    inhabited = before[before > 0]
    large = sizeable(inhabited)
    rates = 100 * ((after[large] / before[large]) ** (1 / years) - 1)
    if rates.nunique() < 2:
        return []
    say, units = section.say, population_units(section.study)
    fastest, slowest = units.members(rates.idxmax()), units.members(rates.idxmin())
    text = [say("growth.range", first=fastest, high=rates.max(), last=slowest, low=rates.min())]
    if len(large) < len(before):
        text.append(say("growth.not_ranked", people=least_sizeable(inhabited)))
    return text


def _add_last_interval(section: Section) -> None:
    """Map and list each region's growth between the last two dates."""
    study = section.study
    # Even a brief that lists another table needs this one, for its notes on the two dates.
    regions = table(study, "growth").sort_values("geometric_rate", ascending=False, kind="stable")
    if regions["geometric_rate"].count() > 1:
        if not study.inputs.flows and len(study.years) == 2:
            section.lead += section.map_or_ranking("growth_rate")
        else:
            section.add_detail_map("growth_rate")
    formats = {"code": "region", "after": "0", "change": "+0"}
    formats |= {"geometric_rate": "+2", "doubling_time": "0"}
    section.add_detail_listing("growth", regions, formats, "change")


def _add_components(section: Section) -> None:
    """Divide the growth into natural increase and net migration."""
    study, say = section.study, section.say
    parts = table(study, "growth_components").sort_values("growth", ascending=False, kind="stable")
    when = components_period(study, say)
    if not section.heading:
        largest = parts.sort_values("growth", key=abs, ascending=False, kind="stable").iloc[0]
        section.heading = say(
            "growth.heading_people", region=largest["code"], people=largest["growth"]
        )
    totals = parts[["growth", "natural_increase", "net_migration"]].dropna().sum()
    during = " " + say("format.in_period", when=when) if when else ""
    section.lead.append(say("growth.components", when=during, **totals))
    section.lead += section.figure("growth_components")
    moves = ["net_international", "net_internal"] if "net_internal" in parts else ["net_migration"]
    formats = {"code": "region", **dict.fromkeys(["natural_increase", *moves, "growth"], "+0")}
    section.add_detail_listing("growth_components", parts, formats, when=when)
