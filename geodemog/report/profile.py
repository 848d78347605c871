"""A region's profile: the data for the page's script, and the sections of its own report."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from geodemog._feedback.errors import GeodemogError
from geodemog.figures import captions
from geodemog.figures.entries.trends import period_axis, unbroken_runs
from geodemog.language import Language
from geodemog.population._age_groups import AgeGroups, regrouped
from geodemog.report.content import Section
from geodemog.report.explorer import numbers
from geodemog.report.sections.future import future_of_region
from geodemog.report.standing import (
    around_of,
    headers_of,
    label_of,
    neighbours_note,
    pooled_decimals,
    pooled_text,
    ranks_of,
    standing,
)
from geodemog.report.story import DIGITS, PackedStories, Phrases, packed, sentences, width_for
from geodemog.study.demography import people_by_age
from geodemog.study.indicators import (
    Indicator,
    available,
    over_time,
    values_of,
)
from geodemog.study.neighbours import pooled
from geodemog.study.sampling import SUFFIX
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.movement import balance

_MOST_WITH_NAMED_NEIGHBOURS = 500  # regions; with more, the names would weigh on the page


def profile_data(study: Selection, say: Language, region: str | None) -> dict[str, Any] | None:
    """What profile.js needs to show any region. It opens on `region`, or else on the largest."""
    indicators = available(study)
    if not indicators or len(study.regions) < 2:
        return None
    values = {indicator.name: values_of(indicator, study) for indicator in indicators}
    size = values.get("population", next(iter(values.values())).abs())
    return {
        "first": int(study.regions.index.get_loc(region or size.idxmax())),
        "when": captions.when(study, say) if study.inputs.migration else "",
        **_stories_and_standing(study, say, indicators),
        "trend": _trend(study, say, indicators),
        "pyramid": _pyramids(study, say),
    }


def _stories_and_standing(
    study: Selection, say: Language, indicators: list[Indicator]
) -> dict[str, Any]:
    """Every region's paragraph, and the rows of its table, as numbers of phrases."""
    phrases, size = Phrases(), len(study.regions)
    named = size <= _MOST_WITH_NAMED_NEIGHBOURS
    notes = Phrases()
    note_of = [notes[neighbours_note(study, say, at, named=named)] for at in range(size)]
    stories = PackedStories(study, say, phrases)
    measures, columns = [], []
    for indicator in indicators:
        values, decimals = values_of(indicator, study), pooled_decimals(indicator, study)
        around = [round(value, decimals) for value in around_of(indicator, study).tolist()]
        known = {
            value: phrases[pooled_text(value, indicator, decimals, say)]
            for value in dict.fromkeys(filter(math.isfinite, around))
        }
        blank = phrases[""]
        columns.append(
            {
                "ranks": ranks_of(values).fillna(0).astype(int).tolist(),
                "around": [known.get(value, blank) for value in around] if known else [],
            }
        )
        measures.append(
            {
                "name": indicator.name,
                "label": label_of(indicator, study, say),
                "ranked": int(values.count()),
                "all": pooled_text(pooled(indicator, study)[1], indicator, decimals, say),
            }
        )
    width = width_for(max(size, len(phrases)))
    return {
        "digits": DIGITS,
        "width": width,
        "phrases": _joined(phrases),
        "frames": stories.frames,
        "stories": stories.text(width),
        "notes": list(notes),
        "noteOf": packed(note_of, width_for(len(notes))),
        "pooled": say("standing.pooled"),
        "headers": headers_of(say),
        "measures": [
            measure | {name: packed(column, width) for name, column in own.items()}
            for measure, own in zip(measures, columns, strict=True)
        ],
    }


def _joined(phrases: Phrases) -> str:
    """The phrases as one text, which is lighter than a list.

    It starts with its separator, a character that no phrase holds.
    """
    used = set("".join(phrases))
    separator = next(char for char in map(chr, count(ord("|"))) if char not in used)
    return "".join(separator + text for text in phrases)


def _trend(study: Selection, say: Language, indicators: list[Indicator]) -> dict[str, Any] | None:
    """The dates for a region's chart over time: those of the flows, or else of the population."""
    if study.period in study.periods and len(study.periods) > 1:
        title, dates = "trend_flows", study.periods
    else:
        people = [i for i in indicators if i.name == "population" and not i.is_own]
        title, dates = "trend_people", list(over_time(people[0], study)) if people else []
    if len(dates) < 2:
        return None
    times = period_axis(dates, say)[0]
    breaks = []
    if title == "trend_flows":
        region_sets = [_region_set(study, period) for period in dates]
        breaks = [int(run[0]) for run in unbroken_runs(times, region_sets)]
    return {
        "title": title,
        "dates": dates,
        "places": numbers((times - times[0]) / np.ptp(times), 3),
        "breaks": breaks,
    }


def _region_set(study: Selection, period: str) -> int:
    """A number that is the same for periods in which the same regions have figures."""
    if totals := study.inputs.totals:
        positions = study.regions.index.get_indexer(totals.of(period, study.sex).index)
    else:
        positions = study.flows.nodes_in(period)
    return hash(tuple(positions)) % 2**31


def _pyramids(study: Selection, say: Language) -> dict[str, Any] | None:
    """Per cent of the people per five years of age: the men's groups, then the women's."""
    with suppress(GeodemogError):
        sexes = [people_by_age(study, study.year, sex) for sex in ("male", "female")]
        own = AgeGroups.of(sexes[0].columns).edges
        # Single years and the oldest groups are merged, to five-year groups up to 85 and over.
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
    """A region's standing, its flows and its ages. Any of these sections may be empty."""
    sections = []
    for key, fill in (("standing", _standing), ("flows", _partners), ("pyramid", _people)):
        section = Section(key, study, say)
        with section.optional():
            fill(section, code)
        sections.append(section)
    return sections


def region_future(study: Selection, say: Language, code: str) -> Section:
    """A region's projection. It is not among `region_sections`, as the map book has no room."""
    section = Section("future", study, say)
    with section.optional():
        future_of_region(section, code)
    return section


def _standing(section: Section, code: str) -> None:
    study, say = section.study, section.say
    if story := sentences(study, say, code):
        section.findings.append(" ".join(story))
    if (listing := standing(study, say, code)).rows:
        section.heading = listing.title
        section.lead.append(replace(listing, name=section.name, title=section.name))
        section.lead += section.figure("choropleth", region=code)


def _partners(section: Section, code: str) -> None:
    """Tell a region's balance, and where its migrants come from and go to."""
    study, say, text = section.study, section.say, []
    own = balance(study).reindex([code]).iloc[0]
    if pd.notna(net := own["net_migration"]):
        section.heading = say("balance.heading_one", region=code, net=net)
        counts = {"arrived": own["in_migrants"], "left": own["out_migrants"], "net": net}
        if pd.notna(own["gross_migration"]):
            text.append(say("balance.one", region=code, **counts))
    if not study.has_pairs:
        section.lead += [*text, *section.figure("trends", region=code)]
        return
    streams = table(study, "streams", region=code)
    section.heading = section.heading or say("figure.flow_map.of_region", region=code)
    for column, key in (("flow", "origin"), ("counterflow", "destination")):
        if streams[column].max() > 0:
            partner = streams.loc[streams[column].idxmax()]
            text.append(say(f"profile.{key}", region=partner["origin"], people=partner[column]))
    section.add_paragraph(text)
    flow_map = section.figure("flow_map", region=code)
    section.lead += flow_map or section.figure("streams", region=code)
    formats = {"code": "region", "in_migrants": "0", "out_migrants": "0", "net_migration": "+0"}
    # The region is each stream's destination, so the stream's flow is its in-migrants.
    names = dict(zip(("origin", "flow", "counterflow", "net_flow"), formats, strict=True))
    names |= {old + SUFFIX: new + SUFFIX for old, new in names.items()}
    largest = streams.nlargest(10, "gross_flow").rename(columns=names)
    if len(largest):
        section.lead.append(section.listing("partners", largest, formats))
    section.lead += section.figure("trends", region=code)


def _people(section: Section, code: str) -> None:
    section.heading = section.say("figure.of_region", title="section.pyramid", region=code)
    section.lead += [
        *section.figure("pyramid", region=code),
        *section.figure("indirect_by_age", region=code),
    ]
