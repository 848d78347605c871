"""A region's profile: the data for the page's script, and the sections of its own report."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from geodemog._errors import GeodemogError
from geodemog.figures import captions
from geodemog.figures.entries.regions import decimals_for, over_time
from geodemog.figures.entries.trends import period_axis, unbroken_runs
from geodemog.language import Language
from geodemog.population._age_groups import AgeGroups, regrouped
from geodemog.report.content import Cell, Listing, Section
from geodemog.report.explorer import numbers
from geodemog.report.sections import certainty
from geodemog.report.sections.demography import pace_of
from geodemog.study.demography import people_by_age
from geodemog.study.indicators import (
    Indicator,
    available,
    main_indirect_method,
    margins_for,
    values_of,
)
from geodemog.study.sampling import SUFFIX
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.distribution import last_two_years
from geodemog.study.tables.movement import balance


def label_of(indicator: Indicator, study: Selection, say: Language) -> str:
    details = say.joined(
        [captions.indicator_units(indicator, say), captions.when(study, say, indicator.basis)]
    )
    title = captions.indicator_title(indicator, say)
    return f"{title} {say('format.aside', when=details)}" if details else title


def _ranks(values: pd.Series) -> pd.Series:
    return values.rank(ascending=False, method="min")


def profile_data(study: Selection, say: Language, region: str | None) -> dict[str, Any] | None:
    indicators = available(study)
    if not indicators or len(study.regions) < 2:
        return None
    values = {indicator.name: values_of(indicator, study) for indicator in indicators}
    size = values.get("population", next(iter(values.values())).abs())
    return {
        "first": int(study.regions.index.get_loc(region or size.idxmax())),
        "when": captions.when(study, say) if study.inputs.flows else "",
        "measures": [
            {
                "name": i.name,
                "label": label_of(i, study, say),
                "ranks": numbers(_ranks(values[i.name])),
                "ranked": int(values[i.name].count()),
            }
            for i in indicators
        ],
        "trend": _trend(study, say, indicators),
        "pyramid": _pyramids(study, say),
    }


def _trend(study: Selection, say: Language, indicators: list[Indicator]) -> dict[str, Any] | None:
    title, dates = "trend_flows", study.periods if study.period in study.periods else []
    sets = [hash(tuple(study.flows.nodes_in(period))) % 2**31 for period in dates]
    if len(dates) < 2:
        people = [
            over_time(i, study) for i in indicators if i.name == "population" and not i.is_own
        ]
        title, dates = "trend_people", list(people[0]) if people else []
        sets = [0] * len(dates)
    if len(dates) < 2:
        return None
    times = period_axis(dates, say)[0]
    breaks = [int(run[0]) for run in unbroken_runs(times, sets)] if title == "trend_flows" else []
    return {
        "title": title,
        "dates": dates,
        "places": numbers((times - times[0]) / np.ptp(times), 3),
        "breaks": breaks,
    }


def _pyramids(study: Selection, say: Language) -> dict[str, Any] | None:
    """Per cent of the people per five years of age: the men's groups, then the women's."""
    with suppress(GeodemogError):
        sexes = [people_by_age(study, study.year, sex) for sex in ("male", "female")]
        own = AgeGroups.of(sexes[0].columns).edges
        edges = [
            edge for edge in own if edge in (own[0], own[-1]) or (edge % 5 == 0 and edge <= 85)
        ]
        people = pd.concat([regrouped(part, edges) for part in sexes], axis=1).reindex(
            study.regions.index
        )
        groups = AgeGroups.of(people.columns[: len(edges) - 1])
        scale = 500 / np.tile(groups.widths, 2)
        shares = people.div(people.sum(axis=1, skipna=False), axis=0) * scale
        return {
            "title": say.joined(
                [say("figure.pyramid.title"), say("figure.per_cent"), say.period(study.year)]
            ),
            "sexes": [say("sex.male"), say("sex.female")],
            "edges": numbers(groups.closed_edges),
            "country": numbers(people.sum() / (people.sum(axis=None) or 1) * scale, 1),
            "regions": [
                None if np.isnan(row).any() else numbers(row, 1) for row in shares.to_numpy()
            ],
        }
    return None


def region_sections(study: Selection, say: Language, code: str) -> list[Section]:
    sections = []
    for key, fill in (("standing", _standing), ("flows", _partners), ("pyramid", _people)):
        section = Section(key, study, say)
        with section.optional():
            fill(section, code)
        sections.append(section)
    return sections


def _standing(section: Section, code: str) -> None:
    study, say, rows = section.study, section.say, []
    for indicator in available(study):
        values = values_of(indicator, study)
        if pd.notna(value := values[code]):
            rank = int(_ranks(values)[code])
            decimals = 0 if indicator.is_count else decimals_for(values)
            text = say.number(value, decimals, signed=indicator.diverging)
            if pd.notna(margin := margins_for(indicator, study)[code]):
                text = say.estimate(text, say.number(margin, decimals))
            place = say("explorer.rank_of", rank=rank, all=int(values.count()))
            rows.append(
                [Cell(label_of(indicator, study, say)), Cell(text, value), Cell(place, rank)]
            )
            if indicator.name == "population" and not indicator.is_own:
                facts = {
                    "people": value,
                    "share": 100 * value / values.sum(),
                    "when": section.dated(study.year),
                }
                section.findings.append(say("profile.people", region=code, **facts))
    if rows:
        section.heading, title = say("profile.heading", region=code), section.name
        headers = [say(f"explorer.{name}") for name in ("indicator", "value", "rank")]
        section.lead += [
            Listing(title, title, headers, [False, True, True], rows),
            *section.figure("choropleth", region=code),
        ]


def _partners(section: Section, code: str) -> None:
    study, say = section.study, section.say
    own = balance(study).reindex([code]).iloc[0]
    if pd.notna(net := own["net_migration"]):
        section.heading = say("balance.heading_one", region=code, net=net)
        when = (
            say("format.aside", when=captions.when(study, say)) if captions.when(study, say) else ""
        )
        totals = say(
            "balance.one",
            region=code,
            arrived=own["in_migrants"],
            left=own["out_migrants"],
            net=net,
        )
        section.findings.append(f"{totals.removesuffix('.')} {when}".strip() + ".")
        section.findings[-1] += certainty.about_region(section, code)
    streams = table(study, "streams", region=code)
    section.heading = section.heading or say("figure.flow_map.of_region", region=code)
    for column, key in (("flow", "origin"), ("counterflow", "destination")):
        if streams[column].max() > 0:
            partner = streams.loc[streams[column].idxmax()]
            section.findings.append(
                say(f"profile.{key}", region=partner["origin"], people=partner[column])
            )
    section.lead += section.figure("flow_map", region=code) or section.figure(
        "streams", region=code
    )
    formats = {"code": "region", "in_migrants": "0", "out_migrants": "0", "net_migration": "+0"}
    names = dict(zip(("origin", "flow", "counterflow", "net_flow"), formats, strict=True))
    names |= {old + SUFFIX: new + SUFFIX for old, new in names.items()}
    largest = streams.nlargest(10, "gross_flow").rename(columns=names)
    if len(largest):
        section.lead.append(section.listing("partners", largest, formats))
    section.lead += section.figure("trends", region=code)


def _people(section: Section, code: str) -> None:
    study, say = section.study, section.say
    section.heading = say("figure.of_region", title="section.pyramid", region=code)
    section.lead += [
        *section.figure("pyramid", region=code),
        *section.figure("indirect_by_age", region=code),
    ]
    first, last = last_two_years(study)
    for row in (
        table(study, "growth", region=code).dropna(subset="geometric_rate").to_dict("records")
    ):
        section.findings.append(
            say(
                "growth.total",
                first=first,
                last=last,
                people=row["change"],
                rate=row["geometric_rate"],
            )
        )
    if not study.inputs.flows:
        method = main_indirect_method(study)
        if method == "national_growth":
            section.findings += pace_of(section, code)[1:]
            return
        for net in table(study, "indirect", method=method, region=code)["net_migration"].dropna():
            section.findings.append(
                say(
                    "estimates.one",
                    region=code,
                    net=net,
                    first=first,
                    last=last,
                    method=f"indirect.{method}",
                )
            )
