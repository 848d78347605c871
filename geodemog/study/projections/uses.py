"""What planners do with a projection: school ages, working ages, the old, and their own rates."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import said
from geodemog._labels.ages import ALL, AgeGroup, parse_age
from geodemog._labels.periods import dated
from geodemog.joining.counts import WHOLE, Counts
from geodemog.models._cohort_steps import aged_between
from geodemog.population._arrays import Floats, ratio
from geodemog.study.projections.projection import Projection
from geodemog.study.selection import Selection

CHILDREN = AgeGroup(0, 15)
BANDS = {
    "school_age": AgeGroup(5, 15),
    "working_age": AgeGroup(15, 65),
    "old_age": AgeGroup(65, math.inf),
}
# Correlations with the error in the working ages, chosen for coverage on four countries' regions.
# Children are born to those ages and move with them; the old do not.
_WITH_CHILDREN, _WITH_THE_OLD = 0.7, 0.3


class Estimate(NamedTuple):
    """Each is [year, region]. The bounds are those of an 80% interval."""

    value: Floats
    lower: Floats
    upper: Floats


def age_bands(projection: Projection) -> dict[str, list[str]]:
    """The age labels of each of `BANDS`. A band whose bounds cut through a group is left out."""
    return {
        name: _touched(projection, [band])
        for name, band in BANDS.items()
        if set(band) <= set(projection.edges)
    }


def school_ages(study: Selection) -> list[AgeGroup]:
    """The user's own, such as one for each level of school; else the default."""
    given = filter(None, map(parse_age, study.inputs.settings.school_ages))
    return list(given) or [BANDS["school_age"]]


def cuts_open_group(projection: Projection, bands: Sequence[AgeGroup]) -> bool:
    """Whether a bound lies within the oldest group, whose ages nothing shows."""
    return any(projection.edges[-2] < age < math.inf for band in bands for age in band)


def _touched(projection: Projection, bands: Sequence[AgeGroup]) -> list[str]:
    groups = zip(projection.ages, projection.edges, projection.edges[1:], strict=False)
    return [x for x, low, high in groups if any(b.start < high and low < b.stop for b in bands)]


def people_in(
    projection: Projection,
    bands: Sequence[AgeGroup],
    sexes: Sequence[str],
    rates: Floats | float = 1.0,
    *,
    whole: bool = False,
) -> Estimate:
    """The people of some ages and sexes, each times a rate by [year, region, sex, band].

    An age group that a band cuts is divided by a monotone curve through the cumulative counts.
    The interval is, in proportion, that of the groups touched. `whole` adds up the regions.
    """
    people = projection.people[:, :, [list(projection.sexes).index(sex) for sex in sexes]]
    lows, highs = np.array(bands, float).T
    value = (aged_between(people, projection.edges, lows, highs) * rates).sum(axis=(2, 3))
    ages = _touched(projection, bands)
    around = people[..., np.isin(projection.ages, ages)].sum(axis=(2, 3))
    lower, upper = projection.interval(ages, sexes, whole)
    if whole:
        value, around = value.sum(axis=1, keepdims=True), around.sum(axis=1, keepdims=True)
        lower, upper = lower[:, None], upper[:, None]
    part = np.where(around > 0, ratio(value, around, otherwise=0), value + np.max(rates))
    return Estimate(value, np.minimum(lower * part, value), np.maximum(upper * part, value))


def dependency(
    projection: Projection, bands: Sequence[AgeGroup], sexes: Sequence[str], *, whole: bool = False
) -> Estimate:
    """The people of some ages per 100 of working age.

    An error that the two parts share cancels in their ratio, which narrows its interval.
    """
    above, below = (
        people_in(projection, each, sexes, whole=whole) for each in (bands, [BANDS["working_age"]])
    )
    first, second = (np.log((each.upper + 1) / (each.value + 1)) for each in (above, below))
    shared = _WITH_CHILDREN if CHILDREN in bands else _WITH_THE_OLD
    width = np.sqrt(first**2 + second**2 - 2 * shared * first * second)
    value = 100 * ratio(above.value, below.value, otherwise=np.nan)
    return Estimate(value, value * np.exp(-width), value * np.exp(width))


def from_rates(
    study: Selection, projection: Projection, name: str, sexes: Sequence[str], *, whole: bool
) -> tuple[list[str], AgeGroup, Estimate]:
    """People times one of the user's rates: the sexes and the ages that it covers, and the sum."""
    rates, note = study.inputs.age_rates[name], study.inputs.note
    file = study.inputs.settings.source("age_rates").short_name
    about: dict[str, Any] = {"file": file, "name": name}
    known = rates.values.dropna()
    given = set(known.index.unique("sex"))
    sexes = [sex for sex in sexes if given & {sex, ALL}]
    if not sexes:
        raise UnavailableError(said("planning_need_rates_of_sex", name=name))
    bands = sorted(filter(None, map(parse_age, known.index.unique("age"))))
    for younger, older in pairwise(bands):
        if younger.stop != older.start:
            raise InputError(
                said(
                    "planning_rates_gap",
                    file=file,
                    name=name,
                    younger=younger.label,
                    older=older.label,
                )
            )
    if cuts_open_group(projection, bands):
        note("planning_open_group_split", **about, ages=projection.ages[-1], warning=True)
    # Beside men's own rate, that of both sexes would be taken for women's.
    taken = sexes if given >= set(sexes) else [ALL] * len(sexes)
    shares = np.stack([_by_year(rates, projection, sex, bands) for sex in taken], axis=2)
    if lacking := [projection.codes[at] for at in np.unique(np.nonzero(np.isnan(shares))[1])]:
        note("planning_rates_lacking", **about, regions=lacking, warning=True)
    note("planning_rates_move" if len(rates.periods) > 1 else "planning_rates_stay", **about)
    covered = AgeGroup(bands[0].start, bands[-1].stop)
    return sexes, covered, people_in(projection, bands, sexes, shares, whole=whole)


def _by_year(rates: Counts, projection: Projection, sex: str, bands: list[AgeGroup]) -> Floats:
    """[year, region, band]: on a straight line between the rates' dates, and level beyond them."""
    is_national = WHOLE in rates.values.index.unique("region")
    codes = [WHOLE] * len(projection.codes) if is_national else projection.codes
    periods, labels = rates.periods, [band.label for band in bands]
    wanted = pd.MultiIndex.from_product([codes, periods, [sex], labels])
    given = rates.values.reindex(wanted).to_numpy().reshape(len(codes), len(periods), -1)
    dates = [date.middle if (date := dated(period)) else 0 for period in periods]
    places = np.interp(projection.years, dates, range(len(dates)))
    before, after = (given[:, way(places).astype(int)] for way in (np.floor, np.ceil))
    return np.asarray(before + (after - before) * (places % 1)[:, None]).swapaxes(0, 1)
