"""Who gains and who loses, and the main flows."""

import pandas as pd

from geodemog.report.content import Block, Section
from geodemog.report.sections import certainty
from geodemog.report.sections.untold import untold
from geodemog.study.findings import worth_telling
from geodemog.study.groups import find_grouping
from geodemog.study.sampling import with_flow_margins
from geodemog.study.tables import table
from geodemog.study.tables.movement import balance, largest_flows
from geodemog.study.tables.spatial import moran_of
from geodemog.study.tables.system import flow_indices

# The highest rate is sought among regions with at least this share of the mean population.
_LEAST_OF_MEAN_SIZE = 0.1
_MOST_GROUPS_LISTED = 12


def _groups(section: Section, name: str) -> list[Block]:
    """The exchange between the groups of a finding, and who belongs to each."""
    say, grouping = section.say, find_grouping(section.study, name)
    members = grouping.members[section.study.busiest.index]
    lists = [
        say("exchange.members", group=grouping.heading(group, say), regions=list(codes))
        for group, codes in members.groupby(members, sort=False).groups.items()
        if len(codes) > 1 and members.nunique() <= _MOST_GROUPS_LISTED
    ]
    return [*section.figure("exchange", indicator=name), *[" ".join(lists)] * bool(lists)]


def _fastest(section: Section, rates: pd.Series) -> list[str]:
    """Who gains and loses most for their size. The rates of tiny regions are mostly chance."""
    base, say = section.study.base, section.say
    if base is None or rates.empty:
        return []
    least = float(f"{_LEAST_OF_MEAN_SIZE * base[rates.index].mean():.1g}")
    large = rates[base[rates.index] >= least]
    if not large.min() < 0 < large.max():
        return []
    ends = {"gainer": large.idxmax(), "gain": large.max()}
    ends |= {"loser": large.idxmin(), "loss": -large.min()}
    is_outdone = bool(rates.max() > large.max() or rates.min() < large.min())
    return [
        say("balance.rates", **ends),
        *[say("balance.small_left_out", least=least)] * is_outdone,
    ]


def gains_and_losses(section: Section) -> None:
    study, say = section.study, section.say
    regions, indices = balance(study).dropna(subset="net_migration"), flow_indices(study)
    net = regions["net_migration"].sort_values(ascending=False, kind="stable")
    section.heading, text = say("balance.heading_even"), untold(section, "total")
    if len(net) == 1 and regions["gross_migration"].isna().all():
        section.heading = say("balance.heading_one", region=net.index[0], net=net.iloc[0])
    elif len(net) == 1:
        code, row = net.index[0], regions.iloc[0]
        section.heading = say("balance.heading_one", region=code, net=net[code])
        counts = {"arrived": row["in_migrants"], "left": row["out_migrants"], "net": net[code]}
        text = [say("balance.one", region=code, **counts) + certainty.about_region(section, code)]
    elif told := certainty.gains_beyond_doubt(section):
        section.heading, sentences = told
        text += sentences
    elif len(net) and net.iloc[0] > 0 > net.iloc[-1]:
        section.heading = say("balance.heading", gainer=net.index[0], loser=net.index[-1])
        text += untold(section, "extremes")
        text.append(say("balance.gainers", count=int((net > 0).sum()), regions=len(net)))
        text += _fastest(section, regions["net_rate"].dropna())
    if not study.migrants:
        text = [say("balance.nobody", when=section.during())]
    section.lead += [" ".join(text)] if text else []
    if len(net) > 1 and indices.get("effectiveness", 0) > 0:
        section.detail.append(say("balance.effectiveness", index=indices["effectiveness"]))
    has_rates = bool(regions["net_rate"].notna().any())
    has_sides = bool(regions["gross_migration"].notna().any())
    shown = "net_rate" if has_rates else "effectiveness" if has_sides else "net_migration"
    if len(net) > 1:
        section.lead += section.figure("choropleth", indicator=shown)
        section.lead += section.figure("ranking", indicator="net_migration")
    if len(net) > 1 and not section.is_brief:
        for indicator in ("in_rate", "out_rate") if has_rates else ():
            section.detail += section.map_or_ranking(indicator)
        section.detail += section.figure("typology")
        for finding in worth_telling(study):
            if finding.kind == "exchange":
                section.detail += _groups(section, finding.table_options["indicator"])
            elif finding.figure == "ladder":
                section.detail += section.figure("ladder", **finding.figure_options)
        with section.optional():
            if len(net) >= 15 and (moran_of(study, shown).local["cluster"] != "none").any():
                section.detail += section.figure("clusters", indicator=shown)
    formats = {"code": "region", "in_migrants": "0", "out_migrants": "0", "net_migration": "+0"}
    formats |= {"in_rate": "1", "out_rate": "1", "net_rate": "+1", "effectiveness": "+1"}
    rows = table(study, "migration").sort_values("net_migration", ascending=False, kind="stable")
    section.add_detail_listing("migration", rows, formats)
    if study.is_lifetime and study.has_pairs and not section.is_brief:
        formats = {
            "code": "region",
            "born": "0",
            "residents": "0",
            "left_percent": "1",
            "arrived_percent": "1",
        }
        section.add_detail_listing("lifetime", table(study, "lifetime"), formats)


def main_flows(section: Section) -> None:
    study, say = section.study, section.say
    pairs = study.pairs
    largest = largest_flows(pairs, 20)
    if largest.empty:
        return
    largest["counterflow"] = [
        pairs.between(d, o) for o, d in zip(largest["origin"], largest["destination"], strict=True)
    ]
    largest["net_flow"] = largest["flow"] - largest["counterflow"]
    largest["share"] = 100 * largest["flow"] / study.migrants
    largest = with_flow_margins(study, largest)
    first = largest.iloc[0].to_dict()
    section.heading = say("flows.heading", **first)
    text = untold(section, "largest_flow")
    if len(largest) > 10 and len(pairs) > 6 and not study.flows.hub:
        text.append(say("flows.top_ten", share=largest["share"].head(10).sum()))
    section.lead += [" ".join(text)] if text else []
    flow_map = section.figure("flow_map")
    section.lead += flow_map or section.figure("chord")
    if section.is_brief:
        return
    section.detail += section.figure("chord") if flow_map else []
    formats = {
        "origin": "region",
        "destination": "region",
        "flow": "0",
        "counterflow": "0",
        "net_flow": "+0",
        "share": "1",
    }
    section.detail.append(section.listing("flows", largest, formats))
    section.detail += section.figure("streams")
    with section.optional():
        hubs = table(study, "network").merge(table(study, "field_ginis"))
        hubs = hubs.assign(pagerank=100 * hubs["pagerank"]).sort_values("pagerank", ascending=False)
        formats = {"code": "region", "pagerank": "2", "dominant_destination": "region"}
        formats |= {"dominant_share": "0", "out_field_gini": "2", "in_field_gini": "2"}
        section.detail += section.figure("backbone")
        section.detail += [section.listing("network", hubs, formats), say("flows.gloss")]
