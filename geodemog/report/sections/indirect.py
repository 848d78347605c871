"""Net migration between two censuses, estimated from the populations."""

import pandas as pd

from geodemog.report.content import Section
from geodemog.report.sections.extremes import gainer_and_loser
from geodemog.study.findings import worth_telling
from geodemog.study.indicators import main_indirect_method
from geodemog.study.tables import table
from geodemog.study.tables.distribution import last_two_years

_VARIANTS = ("forward", "reverse")  # of one method, and so no check on it


def indirect(section: Section) -> None:
    """Tell the main method's estimates, and whether the other methods agree with them."""
    study, say = section.study, section.say
    estimates, method = table(study, "indirect"), main_indirect_method(study)
    if method == "birthplace" or (study.inputs.flows and method == "national_growth"):
        return  # beside counted flows, the crudest estimate would only confuse
    if method == "national_growth":
        _against_the_country(section)
        return
    nets = estimates.pivot(index="code", columns="method", values="net_migration")
    nets = nets.sort_values(method, ascending=False, kind="stable").dropna(subset=method)
    if nets.empty:
        return
    section.heading, sentence = _heading_and_sentence(section, nets[method], method)
    section.add_paragraph([sentence, say("estimates.residual"), *_agreement(section, nets, method)])
    if len(nets) > 1:
        section.lead += section.figure("indirect")
    section.lead += section.figure("indirect_by_age")
    section.add_detail_figure("indirect_methods")
    _add_listing(section, estimates, nets, method)


def _heading_and_sentence(section: Section, net: pd.Series, method: str) -> tuple[str, str]:
    study, say = section.study, section.say
    first, last = last_two_years(study)
    setting = {"first": first, "last": last, "method": f"indirect.{method}"}
    if net.max() > 0 > net.min():
        ends = gainer_and_loser(net)
        heading = say("estimates.heading", **ends)
        sentence = say("estimates.extremes", **setting, **ends)
    else:
        code = net.abs().idxmax()
        heading = say("balance.heading_one", region=code, net=net[code])
        sentence = say("estimates.one", region=code, net=net[code], **setting)
    if any(finding.kind == "estimated_balance" for finding in worth_telling(study)):
        sentence = say("estimates.by_method", method=setting["method"])  # the finding has the rest
    return heading, sentence


def _agreement(section: Section, nets: pd.DataFrame, method: str) -> list[str]:
    """Tell where the methods, which are the columns of `nets`, differ in sign."""
    say, text = section.say, []
    # Growth above the country's comes from births too, so it is no second opinion on migration.
    sound = nets.drop(columns="national_growth", errors="ignore")
    if min(sound.shape) > 1:
        split = list(sound.index[(sound.max(axis=1) > 0) & (sound.min(axis=1) < 0)])
        if split:
            text.append(say("estimates.disagree", regions=split))
        elif sum(not name.endswith(_VARIANTS) for name in sound) > 1:
            text.append(say("estimates.agree"))
    if "national_growth" in nets:
        growing_losers = nets.index[(nets["national_growth"] > 0) & (nets[method] < 0)]
        if len(growing_losers):
            text.append(say("estimates.despite_growth", regions=list(growing_losers[::-1])))
    return text


def _add_listing(
    section: Section, estimates: pd.DataFrame, nets: pd.DataFrame, method: str
) -> None:
    """List a column for each method; a lone method has room for its rate too."""
    shown = [name for name in nets if name == method or not name.endswith(_VARIANTS)]
    main = estimates[estimates["method"] == method].set_index("code")
    rows = nets.assign(after=main["after"], net_rate=main["rate"]).reset_index()
    formats = {"code": "region", "after": "0", **dict.fromkeys(shown, "+0")}
    if len(shown) == 1:
        formats["net_rate"] = "+1"
    section.add_detail_listing("indirect", rows, formats, "change")


def _against_the_country(section: Section) -> None:
    """With two totals alone, migration cannot be told from births, so no gain is called one."""
    study, say = section.study, section.say
    rows = table(study, "indirect", method="national_growth").dropna(subset="net_migration")
    rows = rows.sort_values("net_migration", ascending=False, kind="stable")
    ends = pd.concat([rows.head(1), rows.tail(1)]).drop_duplicates("code")
    # A gap of under half a person would be written as none.
    paces = [_pace(section, row) for _, row in ends.iterrows() if abs(row["net_migration"]) >= 0.5]
    if not paces:
        return
    section.wording = "relative_growth"
    section.heading = paces[0][0]
    section.add_paragraph([*(sentence for _, sentence in paces), say("estimates.crude")])
    if len(rows) > 1:
        section.lead += section.figure("indirect")
    rows = rows.rename(columns={"net_migration": "growth_gap", "rate": "growth_gap_rate"})
    formats = {"code": "region", "after": "0", "growth_gap": "+0", "growth_gap_rate": "+1"}
    section.add_detail_listing("relative_growth", rows, formats, "change")


def _pace(section: Section, row: pd.Series) -> tuple[str, str]:
    """A heading and a sentence on how one region grew against the country."""
    say, gap = section.say, row["net_migration"]
    if row["after"] > row["before"]:
        key = "pace.faster" if gap > 0 else "pace.slower"
    else:
        key = "pace.held_up" if gap > 0 else "pace.behind"
    first, last = last_two_years(section.study)
    heading = say(key, region=row["code"])
    values = {"pace": heading, "first": first, "last": last, "people": abs(gap)}
    return heading, say("pace.more" if gap > 0 else "pace.fewer", **values)
