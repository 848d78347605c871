"""At what age people move, and how long ago they did."""

from typing import Any

import pandas as pd

from geodemog.population._age_groups import AgeGroups
from geodemog.report.content import Section
from geodemog.report.sections.untold import is_told
from geodemog.study.tables import table
from geodemog.study.tables.ages import (
    AgeProfile,
    age_profile,
    age_sexes,
    is_of_lifetimes,
    schedule_fits,
)

_YOUNG_ADULTS = (15, 35)  # from the first age, up to but not including the second
_LEAST_GROUPS_FOR_A_SCHEDULE = 9


def durations(section: Section) -> None:
    """Tell how long migrants have lived in their region."""
    # The first row is of all regions together, and its shares follow its code, name and total.
    shares = table(section.study, "durations").iloc[0].iloc[3:].dropna()
    if len(shares):
        section.heading = section.say("table.durations")
        section.lead.append(section.say("age.duration", years=shares.idxmax(), share=shares.max()))
        section.lead += section.figure("durations")


def _young_adults(section: Section, rates: pd.DataFrame) -> list[str]:
    """Tell the young adults' share of each sex's migrants, if the age groups have their bounds."""
    first, end = _YOUNG_ADULTS
    text = []
    for sex, rows in rates.groupby("sex", sort=False):
        edges = AgeGroups.of(pd.Index(rows["age"])).closed_edges
        shares = rows["share"][(edges[:-1] >= first) & (edges[1:] <= end)]
        if {first, end} <= set(edges[:-1]) and not shares.hasnans:
            values = {"age": f"{first}-{end - 1}", "share": shares.sum(), "sex": f"sex.{sex}"}
            text.append(section.say("age.young_all" if sex == "all" else "age.young", **values))
    return text


def migrant_ages(section: Section) -> None:
    """Tell the age at which each sex moves most, and draw the profile by age."""
    study, say = section.study, section.say
    rates = table(study, "age_rates")
    peaks = {}
    for sex in rates["sex"].unique():
        profile = age_profile(study, sex)
        if profile.values.count() < 2:
            return
        age = profile.values.idxmax()
        peaks[sex] = {"age": age, "sex": f"sex.{sex}", **profile.table.loc[age, ["rate", "share"]]}
    section.heading = _heading(section, peaks, has_rates=profile.has_rates)
    text = [say("age.rate" if profile.has_rates else "age.share", **p) for p in peaks.values()]
    if is_told(section, "peak_rate", "peak_share", "peak_rates", "peak_shares"):
        text = _young_adults(section, rates) or text
    if profile.period and profile.period != study.period:
        text.append(say("age.dated", period=profile.period))
    if is_of_lifetimes(study):
        text.append(say("lifetime_age.caution"))
    section.add_paragraph(text)
    section.lead += section.figure("age_profile")
    if not section.is_brief:
        _add_details(section, rates, profile)


def _heading(section: Section, peaks: dict[str, dict[str, Any]], *, has_rates: bool) -> str:
    topic = "lifetime_age" if is_of_lifetimes(section.study) else "age"
    # A large share of migrants may only be a large cohort, so it is not called moving most.
    key = f"{topic}.heading" if has_rates else f"{topic}.most"
    ages = list(dict.fromkeys(peak["age"] for peak in peaks.values()))
    if "all" in peaks or len(ages) == 1:
        return section.say(key, age=ages[0])
    return section.say(f"{key}_sexes", male=peaks["male"]["age"], female=peaks["female"]["age"])


def _add_details(section: Section, rates: pd.DataFrame, profile: AgeProfile) -> None:
    study, when = section.study, section.say.period(profile.period)
    section.detail += section.figure("given_schedules")
    with section.optional():
        if study.sex in age_sexes(study) and len(profile.table) >= _LEAST_GROUPS_FOR_A_SCHEDULE:
            _add_model_schedules(section, when)
    column = "rate" if profile.has_rates else "share"
    by_sex = pd.DataFrame(
        {sex: rows.set_index("age")[column] for sex, rows in rates.groupby("sex", sort=False)}
    )
    formats = {"age": "period", **dict.fromkeys(by_sex, "1")}
    section.add_detail_listing(f"age_{column}", by_sex.reset_index(), formats, when=when)


def _add_model_schedules(section: Section, when: str) -> None:
    """Compare the fitted schedules, and list the parameters of the best."""
    study, say = section.study, section.say
    best = schedule_fits(study, study.sex, None, None, "midpoint")[0]
    section.detail += section.figure("age_schedule")
    formats = {"schedule": "schedule.", "adjusted_r2": "4", "aicc": "1"}
    formats |= {"peak_age": "1", "peak": "peak."}
    section.add_detail_listing("schedules", table(study, "schedules"), formats, when=when)
    formats = {"parameter": "text", "estimate": "number", "std_error": "number", "p_value": "3"}
    about = say.joined([say(f"schedule.{best.schedule}"), when])
    parameters = table(study, "schedule_parameters")
    section.add_detail_listing("parameters", parameters, formats, when=about)
