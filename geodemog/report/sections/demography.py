"""Growth, net migration between censuses, age and sex, births and deaths."""

from geodemog.figures.entries.population import components_period
from geodemog.figures.entries.vital import national_life_tables
from geodemog.joining.counts import WHOLE
from geodemog.report.content import Section
from geodemog.report.sections.trends import figures_of_findings
from geodemog.study.constant_units import population_units
from geodemog.study.findings import worth_telling
from geodemog.study.indicators import main_indirect_method
from geodemog.study.long_run import least_sizeable, population_history, sizeable
from geodemog.study.tables import table
from geodemog.study.tables.distribution import last_two_years


def _tell_the_growth(section: Section) -> None:
    """Over all the comparable dates, and then in the last step if that is another span."""
    study, say = section.study, section.say
    people = population_history(study)
    told = {finding.kind for finding in worth_telling(study)}
    text, last = [], people.index[-1]
    for first in dict.fromkeys(people.index[[0, -2]]):
        years = study.day_of(last) - study.day_of(first)
        before, after = people.loc[first], people.loc[last]
        if not (years > 0 and before.sum() > 0):
            continue
        rate = 100 * ((after.sum() / before.sum()) ** (1 / years) - 1)
        change = after.sum() - before.sum()
        text.append(say("growth.whole", first=first, last=last, people=change, rate=rate))
        large = sizeable(before[before > 0])
        rates = 100 * ((after[large] / before[large]) ** (1 / years) - 1)
        if first == people.index[0] and rates.nunique() > 1:
            high, low = map(population_units(study).members, (rates.idxmax(), rates.idxmin()))
            text.append(
                say("growth.range", first=high, high=rates.max(), last=low, low=rates.min())
            )
            if len(large) < len(before):
                text.append(say("growth.not_ranked", people=least_sizeable(before[before > 0])))
    section.heading = say("table.growth")
    section.lead += filter(None, [" ".join(text)])
    if len(people) > 2:
        shown = figures_of_findings(section, "population_over_time", most=1)
        section.lead += shown or section.figure("population_over_time")
    if people.shape[1] > 1:
        is_chief = "many_shrank" in told or (len(people) == 2 and population_units(study).merged)
        if is_chief:
            section.lead += section.figure("long_run_change")
        else:
            section.add_detail_figure("long_run_change")


def growth(section: Section) -> None:
    study, say = section.study, section.say
    with section.optional():
        _tell_the_growth(section)
    with section.optional():
        # Even a brief that lists another table needs this one, for its notes on the two dates.
        regions = table(study, "growth").sort_values(
            "geometric_rate", ascending=False, kind="stable"
        )
        if regions["geometric_rate"].count() > 1:
            if not study.inputs.flows and len(study.years) == 2:
                section.lead += section.map_or_ranking("growth_rate")
            else:
                section.add_detail_map("growth_rate")
        formats = {
            "code": "region",
            "after": "0",
            "change": "+0",
            "geometric_rate": "+2",
            "doubling_time": "0",
        }
        section.add_detail_listing("growth", regions, formats, "change")
    parts = table(study, "growth_components").sort_values("growth", ascending=False, kind="stable")
    when = components_period(study, say)
    totals = parts[["growth", "natural_increase", "net_migration"]].dropna().sum()
    if not section.heading:
        largest = parts.sort_values("growth", key=abs, ascending=False, kind="stable").iloc[0]
        section.heading = say(
            "growth.heading_people", region=largest["code"], people=largest["growth"]
        )
    section.lead += [
        say("growth.components", when=when and " " + say("format.in_period", when=when), **totals),
        *section.figure("growth_components"),
    ]
    columns = [
        "natural_increase",
        *(["net_international", "net_internal"] if "net_internal" in parts else ["net_migration"]),
        "growth",
    ]
    formats = {"code": "region", **dict.fromkeys(columns, "+0")}
    section.add_detail_listing("growth_components", parts, formats, when=when)


def pace_of(section: Section, code: str) -> list[str]:
    """A heading and a sentence on how a region grew against the country; none if it kept pace."""
    study, say = section.study, section.say
    row = table(study, "indirect", method="national_growth", region=code).iloc[0]
    gap, has_grown = row["net_migration"], row["after"] > row["before"]
    if not abs(gap) >= 0.5:
        return []
    ahead, behind = ("faster", "slower") if has_grown else ("held_up", "behind")
    first, last = last_two_years(study)
    pace = say(f"pace.{ahead if gap > 0 else behind}", region=code)
    values = {"pace": pace, "first": first, "last": last, "people": abs(gap)}
    return [pace, say("pace.more" if gap > 0 else "pace.fewer", **values)]


def _against_the_country(section: Section) -> None:
    """With two totals alone, migration cannot be told from births, so no gain is called one."""
    study, say = section.study, section.say
    rows = table(study, "indirect", method="national_growth").dropna(subset="net_migration")
    rows = rows.sort_values("net_migration", ascending=False, kind="stable")
    ends = dict.fromkeys([*rows["code"].head(1), *rows["code"].tail(1)])
    paces = list(filter(None, (pace_of(section, code) for code in ends)))
    if not paces:
        return
    section.wording, section.heading = "relative_growth", paces[0][0]
    section.lead.append(" ".join([*(sentence for _, sentence in paces), say("estimates.crude")]))
    section.lead += section.figure("indirect") if len(rows) > 1 else []
    rows = rows.rename(columns={"net_migration": "growth_gap", "rate": "growth_gap_rate"})
    formats = {"code": "region", "after": "0", "growth_gap": "+0", "growth_gap_rate": "+1"}
    section.add_detail_listing("relative_growth", rows, formats, "change")


def indirect(section: Section) -> None:
    study, say = section.study, section.say
    found, method = table(study, "indirect"), main_indirect_method(study)
    if method == "birthplace" or (study.inputs.flows and method == "national_growth"):
        return  # beside counted flows, the crudest estimate would only confuse
    if method == "national_growth":
        _against_the_country(section)
        return
    first, last = last_two_years(study)
    nets = found.pivot(index="code", columns="method", values="net_migration")
    nets = nets.sort_values(method, ascending=False, kind="stable").dropna(subset=method)
    net, dates = nets[method], {"first": first, "last": last, "method": f"indirect.{method}"}
    if net.max() > 0 > net.min():
        ends = {
            "gainer": net.idxmax(),
            "gain": net.max(),
            "loser": net.idxmin(),
            "loss": -net.min(),
        }
        section.heading, text = (
            say("estimates.heading", **ends),
            [say("estimates.extremes", **dates, **ends)],
        )
    elif len(net):
        code = net.abs().idxmax()
        section.heading = say("balance.heading_one", region=code, net=net[code])
        text = [say("estimates.one", region=code, net=net[code], **dates)]
    else:
        return
    if any(finding.kind == "estimated_balance" for finding in worth_telling(study)):
        text = [say("estimates.by_method", method=dates["method"])]
    text.append(say("estimates.residual"))
    sound = nets.drop(columns="national_growth", errors="ignore")
    split = list(sound.index[(sound.max(axis=1) > 0) & (sound.min(axis=1) < 0)])
    if min(sound.shape) > 1:
        text.append(say("estimates.disagree", regions=split) if split else say("estimates.agree"))
    if "national_growth" in nets:
        ahead = nets[(nets["national_growth"] > 0) & (net < 0)].index[::-1]
        text += [say("estimates.despite_growth", regions=list(ahead))] if len(ahead) else []
    section.lead += [" ".join(text), *(section.figure("indirect") if len(net) > 1 else [])]
    section.lead += section.figure("indirect_by_age")
    section.add_detail_figure("indirect_methods")
    shown = [name for name in nets if name == method or not name.endswith(("forward", "reverse"))]
    own = found[found["method"] == method].set_index("code")
    nets = nets.assign(after=own["after"], net_rate=own["rate"])
    formats = {"code": "region", "after": "0", **dict.fromkeys(shown, "+0")}
    formats |= {"net_rate": "+1"} if len(shown) == 1 else {}
    section.add_detail_listing("indirect", nets.reset_index(), formats, "change")


def age_and_sex(section: Section) -> None:
    study, say = section.study, section.say
    whole = table(study, "structure", region=WHOLE).iloc[0].dropna()
    text = [say("structure_of_people.sexes", **whole)] if "sex_ratio" in whole else []
    section.heading = (
        say("structure_of_people.heading_sexes", **whole) if text else say("section.pyramid")
    )
    if "median_age" in whole:
        section.heading = say("structure_of_people.heading", **whole)
        if not any(finding.kind.startswith("median_age") for finding in worth_telling(study)):
            text.insert(0, say("structure_of_people.ages", **whole))
    section.lead += [*filter(None, [" ".join(text)]), *section.figure("pyramid")]
    section.lead += figures_of_findings(section, "ageing") if len(study.years) > 2 else []
    if section.is_brief:
        return
    regions = table(study, "structure")
    for indicator in ("median_age", "dependency", "sex_ratio") if len(regions) > 1 else ():
        section.add_detail_map(indicator)
    formats = {
        "code": "region",
        **dict.fromkeys(
            ("median_age", "young_percent", "old_percent", "dependency", "sex_ratio"), "1"
        ),
    }
    ordered = regions.sort_values(regions.columns[-1], ascending=False, kind="stable")
    section.add_detail_listing("structure", ordered, formats, "population")


def births_and_deaths(section: Section) -> None:
    study, say = section.study, section.say
    with section.optional():
        tables, period = national_life_tables(study)
        at_birth = {sex: t["ex"].iloc[0] for sex, t in tables.items() if t.index[0].startswith("0")}
        sentences = [
            say("vital.expectancy", sex=f"sex.{sex}", years=years, when=section.dated(period))
            for sex, years in at_birth.items()
        ]
        if len(at_birth) == 2:
            section.heading = say("vital.heading_sexes", **at_birth)
        section.lead += [*filter(None, [" ".join(sentences)]), *section.figure("survival")]
        for sex in () if section.is_brief else tables:
            rows = table(study.at(None, sex), "life_table", region=WHOLE, abridged=True)
            formats = {
                "age": "period",
                "mx": "5",
                "qx": "5",
                "lx": "0",
                "dx": "0",
                "Lx": "0",
                "ex": "1",
            }
            section.detail.append(
                section.listing(
                    "life_table",
                    rows,
                    formats,
                    when=say.joined([say.period(period), say(f"sex.{sex}")]),
                )
            )
    with section.optional():
        whole = table(study, "fertility", region=WHOLE).iloc[0].dropna()
        if "tfr" in whole:
            section.lead += [
                say("vital.fertility", when=section.dated(whole.get("period", "")), **whole),
                *section.figure("fertility"),
            ]
    for name in ("fertility", "mortality"):
        if not section.takes_offers:
            break
        with section.optional():
            rows = table(study, name)
            formats = {
                "code": "region",
                "crude_rate": "1",
                "general_fertility": "1",
                "tfr": "2",
                "nrr": "2",
            }
            formats |= {
                "direct_rate": "1",
                "smr": "2",
                "infant": "1",
                "neonatal": "1",
                "maternal_ratio": "1",
            }
            listing = section.listing(
                name, rows, formats, when=say.period(rows["period"].fillna("").iloc[0])
            )
            section.offer([listing])
    for indicator in ("tfr", "life_expectancy") if len(study.regions) > 1 else ():
        section.add_detail_map(indicator)
    if section.takes_offers:
        section.offer(section.figure("lexis"))
    section.heading = section.heading or say("section.vital")


def durations(section: Section) -> None:
    shares = table(section.study, "durations").iloc[0].iloc[3:].dropna()
    if len(shares):
        section.heading = section.say("table.durations")
        section.lead.append(section.say("age.duration", years=shares.idxmax(), share=shares.max()))
        section.lead += section.figure("durations")
