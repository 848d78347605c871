"""A region's size, its growth and migration's part in it, and its ages."""

from contextlib import suppress
from math import isnan

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._labels.periods import period_label
from geodemog.study.findings.of_region.moves import totals
from geodemog.study.findings.of_region.remark import Passages, Remark, compared, is_tiny
from geodemog.study.indicators import main_indirect_method
from geodemog.study.neighbours import neighbours_of
from geodemog.study.selection import Selection, middle
from geodemog.study.tables import table
from geodemog.study.tables.distribution import last_two_years
from geodemog.study.tables.growth import flows_between, given_components

_SAME_PACE = 0.15  # points a year
_LEAST_FALL = 0.05  # per cent a year
_AGE_GAP = 2.0  # years
_LEAST_SHARE = 0.05  # per cent; less would be written as zero


def sizes(study: Selection) -> Passages:
    """Each region's population and share of the country's, or a caution if it is tiny."""
    people = study.population
    total = people.sum()
    for code, count, tiny in zip(people.index, people, is_tiny(study), strict=True):
        if tiny:
            yield code, [Remark("tiny", {"people": count}, 0.95)]
        elif count > 0 and people.size > 1:
            share = 100 * count / total
            kind = "size" if share >= _LEAST_SHARE else "size_alone"
            yield code, [Remark(kind, {"people": count, "share": share}, 0.1)]


def growth(study: Selection) -> Passages:
    """Each region's growth beside the country's and its neighbours', and migration's part."""
    rate, around, country = compared(study, "growth_rate")
    if rate.isna().all():
        yield from _given_growth(study)
        return
    first, last = last_two_years(study)
    rows = table(study, "growth").set_index("code").reindex(study.regions.index)
    rows = rows.assign(rate=rate, around=around, net=_net_between(study, first, last))
    # Some offices print zero for a region not yet made, whose land its neighbours then held.
    is_new = ((rows["before"] == 0) != (rows["after"] == 0)).to_numpy()
    is_redrawn = is_new | (neighbours_of(study).links @ is_new.astype(float) > 0)
    for row in rows[~(is_tiny(study) | is_redrawn)].dropna(subset="rate").itertuples():
        values = {"first": first, "last": last, "rate": row.rate, "country": country}
        gap = row.rate - country
        if isnan(gap) or len(rows) < 2:
            passage = [Remark("changes", values, 0.2)]
        else:
            # One year's growth says less than that between two censuses.
            score = 0.2 + min(0.55, abs(gap) * min(row.years, 5) / 15)
            passage = [Remark(_pace(row.rate, gap), values, score)]
        if not isnan(row.around):
            passage.append(Remark("growth_around", {"around": row.around}))
        if not isnan(row.net) and row.change:
            passage.append(_migration_in(row.change, row.net))
        yield row.Index, passage


def _pace(rate: float, gap: float) -> str:
    if rate < -_LEAST_FALL:
        return "shrinks"
    if rate < _LEAST_FALL:
        return "steady"
    if abs(gap) < _SAME_PACE:
        return "keeps_pace"
    return "faster" if gap > 0 else "slower"


def _net_between(study: Selection, first: str, last: str) -> "pd.Series | float":
    """Clear net migration, if flows were counted over just that time."""
    if study.period in study.periods and not (study.inputs.is_projected or study.is_lifetime):
        with suppress(UnavailableError):
            net = flows_between(study, middle(first), middle(last))["net_migration"]
            shown = totals(study)
            # Only that of the period shown, which the story has already given.
            if shown["net"].equals(net.reindex(shown.index).astype(float)):
                return shown["net"].where(shown["sign"] != 0)
    return np.nan


def _migration_in(change: float, net: float) -> Remark:
    if 0 < net / change <= 1:
        return Remark("part_of_change", {"change": change, "share": 100 * net / change})
    kind = "exceeds_change" if net / change > 1 else "against_change"
    return Remark(kind, {"change": change})


def _given_growth(study: Selection) -> Passages:
    """From the components of growth that the user gave, which have a period of their own."""
    given = given_components(study)
    if not {"growth", "net_internal"} <= set(given):
        return
    if period := study.inputs.settings.option("attributes", "period"):
        for row in given.dropna(subset=["growth", "net_internal"]).itertuples():
            values = {"change": row.growth, "net": row.net_internal}
            yield row.Index, [Remark("components", values | {"period": period_label(str(period))})]


def estimates(study: Selection) -> Passages:
    """Where no flows were counted, net migration as estimated from two censuses."""
    if study.inputs.flows or (method := main_indirect_method(study)) == "national_growth":
        return  # which cannot tell migration from births
    rows = table(study, "indirect")
    net = rows[rows["method"] == method].set_index("code")["net_migration"]
    first, last = last_two_years(study)
    values = {"first": first, "last": last, "method": f"indirect.{method}"}
    for code, estimate in net.reindex(study.regions.index)[~is_tiny(study)].dropna().items():
        yield code, [Remark("estimate", values | {"net": estimate}, 0.3)]


def ages(study: Selection) -> Passages:
    """The regions whose median age is well above or below the country's."""
    median, around, country = compared(study, "median_age")
    rows = pd.DataFrame({"age": median, "around": around, "gap": median - country})
    for row in rows[~is_tiny(study) & (rows["gap"].abs() >= _AGE_GAP)].itertuples():
        kind, score = "older" if row.gap > 0 else "younger", min(0.7, abs(row.gap) / 12)
        passage = [Remark(kind, {"age": row.age, "country": country}, score)]
        if not isnan(row.around):
            passage.append(Remark("age_around", {"around": row.around}))
        yield row.Index, passage
