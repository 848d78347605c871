"""Births and deaths."""

from geodemog.figures.entries.vital import national_life_tables
from geodemog.joining.counts import WHOLE
from geodemog.report.content import Section
from geodemog.study.tables import table

_LIFE_TABLE = {"age": "period", "mx": "5", "qx": "5", "lx": "0", "dx": "0", "Lx": "0", "ex": "1"}
# For the tables of fertility and of mortality. Each shows the columns that it has.
_RATES = {
    "code": "region",
    "crude_rate": "1",
    "general_fertility": "1",
    "tfr": "2",
    "nrr": "2",
    "direct_rate": "1",
    "smr": "2",
    "infant": "1",
    "neonatal": "1",
    "maternal_ratio": "1",
}


def births_and_deaths(section: Section) -> None:
    """Lead with life expectancy and fertility, or else with whatever rates the inputs give."""
    with section.optional():
        _add_life_expectancy(section)
    with section.optional():
        _add_total_fertility(section)
    for name in ("fertility", "mortality"):
        if section.takes_offers:
            with section.optional():
                _offer_rates(section, name)
    if len(section.study.regions) > 1:
        section.add_detail_map("tfr")
        section.add_detail_map("life_expectancy")
    if section.takes_offers:
        section.offer(section.figure("lexis"))
    section.heading = section.heading or section.say("section.vital")


def _add_life_expectancy(section: Section) -> None:
    study, say = section.study, section.say
    tables, period = national_life_tables(study)
    # A table that starts at a later age gives no expectancy at birth.
    at_birth = {
        sex: rows["ex"].iloc[0] for sex, rows in tables.items() if rows.index[0].startswith("0")
    }
    if len(at_birth) == 2:
        section.heading = say("vital.heading_sexes", **at_birth)
    sentences = [
        say("vital.expectancy", sex=f"sex.{sex}", years=years, when=section.dated(period))
        for sex, years in at_birth.items()
    ]
    section.add_paragraph(sentences)
    section.lead += section.figure("survival")
    if section.is_brief:
        return
    for sex in tables:
        rows = table(study.at(None, sex), "life_table", region=WHOLE, abridged=True)
        about = say.joined([say.period(period), say(f"sex.{sex}")])
        section.add_detail_listing("life_table", rows, _LIFE_TABLE, when=about)


def _add_total_fertility(section: Section) -> None:
    whole = table(section.study, "fertility", region=WHOLE).iloc[0].dropna()
    if "tfr" in whole:
        when = section.dated(whole.get("period", ""))
        section.lead.append(section.say("vital.fertility", when=when, **whole))
        section.lead += section.figure("fertility")


def _offer_rates(section: Section, name: str) -> None:
    rows = table(section.study, name)
    when = section.say.period(rows["period"].fillna("").iloc[0])
    section.offer([section.listing(name, rows, _RATES, when=when)])
