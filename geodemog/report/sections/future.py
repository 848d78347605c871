"""How many children, workers and old people there would be, where, and how sure that is."""

from dataclasses import replace

import pandas as pd

from geodemog._labels.ages import ALL
from geodemog.figures import captions
from geodemog.figures.entries import FIGURES
from geodemog.joining.counts import WHOLE
from geodemog.report.content import Listing, Section
from geodemog.study.findings.ahead import values_for
from geodemog.study.long_run import least_sizeable
from geodemog.study.projections import Projection, projection_of
from geodemog.study.projections.totals import (
    Totals,
    bands_of,
    has_own_errors,
    left_out_of,
    place_in,
    totals_of,
)
from geodemog.study.scenarios import every_scenario
from geodemog.study.tables import table

_MAPPED = ("school_age", "old_age")
_LEAST_IN_A_BAND = 200  # people, for a region's change in per cent to be named
_RECORD_YEARS = 10  # ahead, or as near as the study's dates allow


def future(section: Section) -> None:
    """Project the whole population by band of age, and tell where the change is greatest."""
    if not (projection := _projection(section)):
        return
    study, say = section.study, section.say
    bands = {band: totals_of(study, projection, band) for band in bands_of(study, projection)}
    section.heading = say("future.heading", last=projection.years[-1])
    text = [_everyone(section, projection, WHOLE)]
    text += _scenarios(section, projection, WHOLE)
    if left_out := left_out_of(study, projection):
        text.append(say("future.without", regions=left_out))
    section.lead += [" ".join(text), _by_band(section, projection, WHOLE)]
    mapped = [bands[band] for band in _MAPPED if band in bands] or [bands[ALL]]
    if where := _where(section, bands[ALL], mapped):
        section.lead.append(where)
    for totals in mapped:
        # Each map of thousands of regions weighs on the page.
        if section.is_small or totals is mapped[0]:
            section.lead += section.figure("projection_change", band=totals.band)
    section.lead.append(_how_sure(section, projection, bands[ALL]))
    if section.is_brief:
        return
    for band in bands:
        section.detail += section.figure("projection_fan", band=band)
    section.detail += section.figure("projection_pyramids")
    section.detail += section.figure("projection_components")
    section.detail.append(_by_region(section, projection, bands))


def future_of_region(section: Section, code: str) -> None:
    """Project one region's population, for its own report."""
    if not (projection := _projection(section)):
        return
    place_in(section.study, projection, code)  # raises if the projection leaves it out
    section.heading = section.say("future.heading_region", region=code, last=projection.years[-1])
    section.lead += [
        " ".join([_everyone(section, projection, code), *_scenarios(section, projection, code)]),
        *section.figure("projection_fan", region=code),
        _by_band(section, projection, code),
        *section.figure("projection_pyramids", region=code),
        " ".join(_intervals_and_record(section, projection)),
    ]


def _projection(section: Section) -> Projection | None:
    if FIGURES.entry("projection_fan").lacks(section.study):
        return None
    projection = projection_of(section.study)
    section.wording = f"future_{projection.method}"
    return projection


def _everyone(section: Section, projection: Projection, code: str) -> str:
    say, values = section.say, values_for(totals_of(section.study, projection), code)
    key = "future.everyone" if code == WHOLE else "future.everyone_in"
    text = [say(key, region=code, **values), say(f"future.assumes.{projection.method}")]
    abroad = projection.components.get("international_migration")
    if "adjustment" in projection.components:
        text.append(say("future.held"))
    elif abroad is not None and not abroad.any():
        text.append(say("future.closed"))
    return " ".join(text)


def _scenarios(section: Section, baseline: Projection, code: str) -> list[str]:
    """A sentence for each scenario that the baseline's method can show and that changes `code`."""
    study, text = section.study, []
    for name, title in every_scenario(study).items():
        with section.optional():
            changed = projection_of(study, method=baseline.method, scenario=name)
            after = totals_of(study, changed).ends.at[code, "after"]
            gap = after - totals_of(study, baseline).ends.at[code, "after"]
            if abs(gap) >= 1:
                values = {"last": baseline.years[-1], "after": after, "gap": gap}
                text.append(section.say("future.under_scenario", name=title, **values))
    return text


def _when(section: Section, projection: Projection) -> str:
    say, years = section.say, [str(projection.years[at]) for at in (0, -1)]
    method = say(f"future.by.{projection.method}")
    return say.joined([say.span(years), captions.sex(section.study, say), method])


def _by_band(section: Section, projection: Projection, code: str) -> Listing:
    """List one place's people in each band of age, as counted and as projected."""
    study, say, rows = section.study, section.say, []
    for band in bands_of(study, projection):
        totals = totals_of(study, projection, band)
        name, ends = say(f"future.band.{band}"), totals.ends.loc[code]
        if band != ALL:
            name = say("future.band_of_ages", band=name, ages=totals.ages.label)
        # A projection to the last person would claim more than it knows.
        rounded = {key: float(f"{ends[key]:.3g}") for key in ("after", "lower", "upper")}
        rows.append({"band": name, **ends.to_dict(), **rounded})
    formats = {"band": "text", **dict.fromkeys(("before", "after", "lower", "upper"), "0")}
    formats["change"] = "+0"
    frame = pd.DataFrame(rows)
    listing = section.listing("future_bands", frame, formats, when=_when(section, projection))
    headers = {
        "band": say("column.age"),
        "before": say("future.counted_in", year=projection.years[0]),
        "after": say("future.projected_in", year=projection.years[-1]),
        **{key: say(f"future.{key}") for key in ("lower", "upper")},
        "change": say("future.per_cent"),
    }
    return replace(listing, headers=[headers[key] for key in formats if frame[key].notna().any()])


def _by_region(section: Section, projection: Projection, bands: dict[str, Totals]) -> Listing:
    changes = {f"future_{band}": totals.ends["change"] for band, totals in bands.items()}
    frame = pd.DataFrame(changes).drop(WHOLE).rename_axis("code").reset_index()
    frame = frame.sort_values(f"future_{ALL}", ascending=False, kind="stable")
    formats = {"code": "region", **dict.fromkeys(changes, "+0")}
    return section.listing("future_regions", frame, formats, when=_when(section, projection))


def _sizeable(everyone: Totals) -> tuple[float, pd.Index]:
    """The least population for a region's change to be named, and the regions that have it."""
    people = everyone.ends["before"].drop(WHOLE)
    least = least_sizeable(people)
    return least, people.index[(people >= least) & (people > 0)]


def _where(section: Section, everyone: Totals, bands: list[Totals]) -> str:
    """Name the regions where each band changes least and most."""
    say, text = section.say, []
    least, codes = _sizeable(everyone)
    for totals in bands:
        ends = totals.ends.loc[codes]
        change = ends.loc[ends["before"] >= _LEAST_IN_A_BAND, "change"]
        if len(change) > 1 and round(change.min()) < round(change.max()):
            values = {"lowest": change.idxmin(), "low": change.min(), "high": change.max()}
            who = f"future.who.{totals.band}"
            text.append(say("future.range", who=who, highest=change.idxmax(), **values))
    if text and len(codes) < len(everyone.ends) - 1:
        text.append(say("future.not_tiny", least=least))
    return " ".join(text)


def _how_sure(section: Section, projection: Projection, everyone: Totals) -> str:
    """Tell the width of a typical region's interval, and what the intervals rest on."""
    ends, text = everyone.ends.drop(WHOLE), []
    ends = ends[ends["after"] > 0]
    if len(ends) > 1:
        below = (100 * (ends["lower"] / ends["after"] - 1)).median()
        above = (100 * (ends["upper"] / ends["after"] - 1)).median()
        last = projection.years[-1]
        text.append(section.say("future.typical", below=-below, above=above, last=last))
    return " ".join([*text, *_intervals_and_record(section, projection)])


def _intervals_and_record(section: Section, projection: Projection) -> list[str]:
    """Tell what the intervals mean, and how far off the method was from earlier dates."""
    say, is_own = section.say, has_own_errors(projection)
    text = [say("future.meaning"), say("future.own_errors" if is_own else "future.other_errors")]
    if projection.method != "cohort_change":
        text.append(say("future.errors_of_another"))
    # The figures in the message on other countries are those of benchmarks/projection_errors.py.
    record = " ".join([say("future.untested"), say("future.record_elsewhere")])
    with section.optional():
        tests = table(section.study, "population_backtest")
        ahead = tests["years_ahead"].round()
        years = min(ahead, key=lambda years: abs(years - _RECORD_YEARS))
        tests = tests[ahead == years]
        errors = tests.groupby("method")[["total_error", "cell_error"]].mean()
        own = errors.loc["cohort_change"]
        record = say(
            "future.record",
            launches=list(tests["launch"].unique()),
            count=years,
            totals=own["total_error"],
            cells=own["cell_error"],
            unchanged_totals=errors.at["no_change", "total_error"],
            unchanged=errors.at["no_change", "cell_error"],
        )
        if not is_own:  # intervals that were scaled to these very tests prove nothing by them
            share = tests.loc[tests["method"] == "cohort_change", "total_coverage"].mean()
            record += " " + say("future.coverage", share=share)
    return [*text, record]
