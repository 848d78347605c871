"""How migration has changed over the periods."""

import numpy as np
import pandas as pd

from geodemog.report.content import Block, Section
from geodemog.report.sections import certainty
from geodemog.study.constant_units import flow_units
from geodemog.study.findings import worth_telling
from geodemog.study.findings.in_time import series
from geodemog.study.tables import table
from geodemog.study.tables.system import flow_indices


def figures_of_findings(section: Section, *names: str, most: int = 2) -> list[Block]:
    """Draw the figures of the section's best findings, but only figures with these `names`."""
    wanted = dict.fromkeys(
        (finding.figure, tuple(finding.figure_options.items()))
        for finding in worth_telling(section.study)
        if finding.section == section.key and finding.figure in names
    )
    figures = []
    for name, options in list(wanted)[:most]:
        figures += section.figure(name, **dict(options))
    return figures


def trends(section: Section) -> None:
    """Tell how the number of migrants changed, between units that are the same in all periods."""
    study, say = section.study, section.say
    if len(study.periods) < 2 or study.period not in study.periods:
        return
    are_moves = False
    # The table "trends" fits a gravity model to every period, which a brief never shows. It needs
    # the table only to know how periods of different lengths can be compared.
    if not section.is_brief or len(set(map(study.inputs.counting.years, study.periods))) > 1:
        are_moves = "moves_per_year" in table(study, "trends")
    else:
        for period in study.periods:  # for the notes on what the earlier periods lack
            flow_indices(study.at(period))
    section.heading = say("table.trends")
    constant = table(study, "long_run")
    _tell_the_change(section, constant, are_moves)
    # Periods of unlike lengths are left to the fuller figure, which breaks its lines at them.
    if not _differ_in_length(constant):
        section.lead += section.figure("long_run")
    has_figure = any(not isinstance(block, str) for block in section.lead)
    if has_figure:
        section.add_detail_figure("trends")
    else:
        section.lead += section.figure("trends")
    section.lead += figures_of_findings(section, "net_over_time")
    if not section.is_brief:
        _add_details(section, constant)


def _add_details(section: Section, constant: pd.DataFrame) -> None:
    study = section.study
    system = table(study, "trends")
    if section.is_small:
        section.detail += section.figure("component_ratios")
    formats = {"period": "period", "regions": "0", "migrants": "0"}
    if flow_units(study).merged:
        section.add_detail_listing("long_run", constant, formats | {"intensity": "2"}, "periods")
    if _differ_in_length(system):
        formats |= {"years": "number", "moves_per_year": "0"}
    formats |= {"intensity": "2", "effectiveness": "1", "mean_distance": "0", "distance_decay": "2"}
    section.add_detail_listing("trends", system, formats, "periods")


def _differ_in_length(system: pd.DataFrame) -> bool:
    return "years" in system and system["years"].nunique(dropna=False) > 1


def _tell_the_change(section: Section, alike: pd.DataFrame, are_moves: bool) -> None:
    """Compare the last period with the first that is like it. Only moves divide by the year."""
    say, last = section.say, alike.iloc[-1]
    is_yearly = _differ_in_length(alike) and are_moves
    if _differ_in_length(alike) and not is_yearly:
        alike = alike[alike["years"] == last["years"]]
    rows = alike.set_index("period")
    counts = (rows["migrants"] / (rows["years"] if is_yearly else 1)).dropna()
    if len(counts) < 2 or not (counts > 0).all():
        return
    change = 100 * (counts.iloc[-1] / counts.iloc[0] - 1)
    dates = {"first": counts.index[0], "last": counts.index[-1]}
    way = "more" if change > 0 else "fewer"
    if abs(change) < 0.05:  # it would be written as 0.0%
        way = "same"
    section.heading = say(f"trends.heading_{way}", share=abs(change), **dates)
    # A change within three standard deviations of the series' own jitter is not called one.
    is_noise = abs(np.log1p(change / 100)) < 3 * series.wobble(np.log(counts))
    if is_noise or certainty.is_change_unclear(alike, counts):
        section.heading = say("sampling.no_change", **dates)
    told = {finding.kind for finding in worth_telling(section.study)}
    if told & {"moves_rose", "moves_fell", "moves_peaked", "moves_recovered"} and not is_yearly:
        return  # a finding gives these numbers
    totals = {"before": counts.iloc[0], "after": counts.iloc[-1]}
    text = say("trends.yearly" if is_yearly else "trends.totals", **totals, **dates)
    if counts.idxmax() not in dates.values() and not is_yearly:
        text += " " + say("trends.peak", period=counts.idxmax(), migrants=counts.max())
    section.lead.append(text)
