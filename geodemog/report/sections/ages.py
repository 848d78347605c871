"""At what age people move."""

import pandas as pd

from geodemog.population._age_groups import AgeGroups
from geodemog.report.content import Section
from geodemog.report.sections.untold import is_told
from geodemog.study.tables import table
from geodemog.study.tables.ages import age_profile, age_sexes, is_of_lifetimes, schedule_fits

_YOUNG_ADULTS = (15, 35)


def _young_adults(section: Section, rates: pd.DataFrame) -> list[str]:
    """Their share of each sex's migrants, if the age groups have those bounds."""
    (first, end), text = _YOUNG_ADULTS, []
    for sex, rows in rates.groupby("sex", sort=False):
        edges = AgeGroups.of(pd.Index(rows["age"])).closed_edges
        shares = rows["share"][(edges[:-1] >= first) & (edges[1:] <= end)]
        if {first, end} <= set(edges[:-1]) and not shares.hasnans:
            values = {"age": f"{first}-{end - 1}", "share": shares.sum(), "sex": f"sex.{sex}"}
            text.append(section.say("age.young_all" if sex == "all" else "age.young", **values))
    return text


def migrant_ages(section: Section) -> None:
    study, say = section.study, section.say
    rates = table(study, "age_rates")
    peaks = {}
    for sex in rates["sex"].unique():
        profile = age_profile(study, sex)
        if profile.values.count() < 2:
            return
        age = profile.values.idxmax()
        peaks[sex] = {"age": age, "sex": f"sex.{sex}", **profile.table.loc[age, ["rate", "share"]]}
    # A large share of migrants may only be a large cohort, so it is not called moving most.
    key, heading = ("age.rate", "heading") if profile.has_rates else ("age.share", "most")
    heading = f"lifetime_age.{heading}" if is_of_lifetimes(study) else f"age.{heading}"
    caution = [say("lifetime_age.caution")] if is_of_lifetimes(study) else []
    ages = list(dict.fromkeys(peak["age"] for peak in peaks.values()))
    if "all" in peaks or len(ages) == 1:
        section.heading = say(heading, age=ages[0])
    else:
        section.heading = say(f"{heading}_sexes", male=ages[0], female=ages[1])
    text = [say(key, **peak) for peak in peaks.values()]
    if is_told(section, "peak_rate", "peak_share", "peak_rates", "peak_shares"):
        text = _young_adults(section, rates) or text
    if profile.period and profile.period != study.period:
        text.append(say("age.dated", period=profile.period))
    section.lead += [" ".join([*text, *caution]), *section.figure("age_profile")]
    if section.is_brief:
        return
    section.detail += section.figure("given_schedules")
    when = say.period(profile.period)
    with section.optional():
        if study.sex in age_sexes(study) and len(profile.table) >= 9:
            best = schedule_fits(study, study.sex, None, None, "midpoint")[0]
            section.detail += section.figure("age_schedule")
            formats = {
                "schedule": "schedule.",
                "adjusted_r2": "4",
                "aicc": "1",
                "peak_age": "1",
                "peak": "peak.",
            }
            section.detail.append(
                section.listing("schedules", table(study, "schedules"), formats, when=when)
            )
            formats = {
                "parameter": "text",
                "estimate": "number",
                "std_error": "number",
                "p_value": "3",
            }
            title = say.joined([say(f"schedule.{best.schedule}"), when])
            section.detail.append(
                section.listing(
                    "parameters", table(study, "schedule_parameters"), formats, when=title
                )
            )
    column = "rate" if profile.has_rates else "share"
    wide = pd.DataFrame(
        {sex: rows.set_index("age")[column] for sex, rows in rates.groupby("sex", sort=False)}
    )
    formats = {"age": "period", **dict.fromkeys(wide, "1")}
    section.detail.append(section.listing(f"age_{column}", wide.reset_index(), formats, when=when))
