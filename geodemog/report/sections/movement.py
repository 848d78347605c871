"""Who gains and who loses, and the main flows."""

import pandas as pd

from geodemog.report.content import Block, Section
from geodemog.report.sections import certainty
from geodemog.report.sections.extremes import gainer_and_loser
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
_LEAST_FOR_CLUSTERS = 15  # regions


def _exchange_between_groups(section: Section, name: str) -> list[Block]:
    """The exchange between the groups of a finding, and who belongs to each."""
    say, grouping = section.say, find_grouping(section.study, name)
    members = grouping.members[section.study.busiest.index]
    lists = [
        say("exchange.members", group=grouping.heading(group, say), regions=list(codes))
        for group, codes in members.groupby(members, sort=False).groups.items()
        if len(codes) > 1 and members.nunique() <= _MOST_GROUPS_LISTED
    ]
    figure = section.figure("exchange", indicator=name)
    return [*figure, " ".join(lists)] if lists else figure


def _fastest(section: Section, rates: pd.Series) -> list[str]:
    """Who gains and loses most for their size. The rates of tiny regions are mostly chance."""
    base, say = section.study.base, section.say
    if base is None or rates.empty:
        return []
    # Rounded to one digit, since the text may state it.
    least = float(f"{_LEAST_OF_MEAN_SIZE * base[rates.index].mean():.1g}")
    large = rates[base[rates.index] >= least]
    if not large.min() < 0 < large.max():
        return []
    text = [say("balance.rates", **gainer_and_loser(large))]
    if rates.max() > large.max() or rates.min() < large.min():
        text.append(say("balance.small_left_out", least=least))
    return text


def gains_and_losses(section: Section) -> None:
    """Tell who gains and who loses by migration, and list every region's balance."""
    study, say = section.study, section.say
    regions, indices = balance(study).dropna(subset="net_migration"), flow_indices(study)
    section.heading, text = _heading_and_sentences(section, regions)
    if not study.migrants:
        text = [say("balance.nobody", when=section.during())]
    section.add_paragraph(text)
    if len(regions) > 1:
        if indices.get("effectiveness", 0) > 0:
            section.detail.append(say("balance.effectiveness", index=indices["effectiveness"]))
        indicator = _indicator_to_map(regions)
        section.lead += section.figure("choropleth", indicator=indicator)
        section.lead += section.figure("ranking", indicator="net_migration")
        if not section.is_brief:
            _add_detail_figures(section, indicator, len(regions))
    _add_balance_listings(section)


def _heading_and_sentences(section: Section, regions: pd.DataFrame) -> tuple[str, list[str]]:
    """`regions` is the balance of those whose net migration is known."""
    say, text = section.say, untold(section, "total")
    net = regions["net_migration"].sort_values(ascending=False, kind="stable")
    if len(net) == 1:
        code, row = net.index[0], regions.iloc[0]
        if pd.notna(row["gross_migration"]):
            counts = {"arrived": row["in_migrants"], "left": row["out_migrants"], "net": net[code]}
            sentence = say("balance.one", region=code, **counts)
            text = [sentence + certainty.about_region(section, code)]
        return say("balance.heading_one", region=code, net=net[code]), text
    if with_margins := certainty.gains_beyond_doubt(section):
        heading, sentences = with_margins
        return heading, [*text, *sentences]
    if not net.max() > 0 > net.min():
        return say("balance.heading_even"), text
    text += untold(section, "extremes")
    text.append(say("balance.gainers", count=int((net > 0).sum()), regions=len(net)))
    text += _fastest(section, regions["net_rate"].dropna())
    return say("balance.heading", gainer=net.index[0], loser=net.index[-1]), text


def _indicator_to_map(regions: pd.DataFrame) -> str:
    """Prefer a measure that allows for a region's size."""
    if regions["net_rate"].notna().any():
        return "net_rate"
    if regions["gross_migration"].notna().any():
        return "effectiveness"
    return "net_migration"


def _add_detail_figures(section: Section, mapped_indicator: str, region_count: int) -> None:
    study = section.study
    if mapped_indicator == "net_rate":
        section.detail += section.map_or_ranking("in_rate")
        section.detail += section.map_or_ranking("out_rate")
    section.detail += section.figure("typology")
    for finding in worth_telling(study):
        if finding.kind == "exchange":
            section.detail += _exchange_between_groups(section, finding.table_options["indicator"])
        elif finding.figure == "ladder":
            section.detail += section.figure("ladder", **finding.figure_options)
    if region_count >= _LEAST_FOR_CLUSTERS:
        with section.optional():
            if (moran_of(study, mapped_indicator).local["cluster"] != "none").any():
                section.detail += section.figure("clusters", indicator=mapped_indicator)


def _add_balance_listings(section: Section) -> None:
    study = section.study
    formats = {"code": "region", "in_migrants": "0", "out_migrants": "0", "net_migration": "+0"}
    formats |= {"in_rate": "1", "out_rate": "1", "net_rate": "+1", "effectiveness": "+1"}
    rows = table(study, "migration").sort_values("net_migration", ascending=False, kind="stable")
    section.add_detail_listing("migration", rows, formats)
    if study.is_lifetime and study.has_pairs and not section.is_brief:
        formats = {"code": "region", "born": "0", "residents": "0"}
        formats |= {"left_percent": "1", "arrived_percent": "1"}
        section.add_detail_listing("lifetime", table(study, "lifetime"), formats)


def main_flows(section: Section) -> None:
    """Tell and map the largest flows."""
    study, say = section.study, section.say
    pairs = study.pairs
    largest = largest_flows(pairs, 20)
    if largest.empty:
        return
    largest["counterflow"] = [
        pairs.between(destination, origin)
        for origin, destination in zip(largest["origin"], largest["destination"], strict=True)
    ]
    largest["net_flow"] = largest["flow"] - largest["counterflow"]
    largest["share"] = 100 * largest["flow"] / study.migrants
    largest = with_flow_margins(study, largest)
    first = largest.iloc[0].to_dict()
    section.heading = say("flows.heading", **first)
    text = untold(section, "largest_flow")
    if len(largest) > 10 and len(pairs) > 6 and not study.flows.hub:
        text.append(say("flows.top_ten", share=largest["share"].head(10).sum()))
    section.add_paragraph(text)
    flow_map = section.figure("flow_map")
    section.lead += flow_map or section.figure("chord")
    if section.is_brief:
        return
    if flow_map:
        section.detail += section.figure("chord")
    formats = {
        "origin": "region",
        "destination": "region",
        "flow": "0",
        "counterflow": "0",
        "net_flow": "+0",
        "share": "1",
    }
    section.add_detail_listing("flows", largest, formats)
    section.detail += section.figure("streams")
    with section.optional():
        hubs = table(study, "network").merge(table(study, "field_ginis"))
        hubs = hubs.assign(pagerank=100 * hubs["pagerank"]).sort_values("pagerank", ascending=False)
        formats = {"code": "region", "pagerank": "2", "dominant_destination": "region"}
        formats |= {"dominant_share": "0", "out_field_gini": "2", "in_field_gini": "2"}
        section.detail += section.figure("backbone")
        section.detail += [section.listing("network", hubs, formats), say("flows.gloss")]
