"""What the population projection shows. It is always worded as one, and yields to what was seen."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from geodemog._feedback.errors import InputError
from geodemog._labels.ages import ALL
from geodemog.joining.counts import WHOLE
from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_time.series import share_of
from geodemog.study.projections import projection_of
from geodemog.study.projections.totals import Totals, bands_of, left_out_of, totals_of
from geodemog.study.selection import Selection

_MOST_CERTAINTY = 0.5  # of a projection, where a count has 1
_SIZES = {"school_age": 0.6, "working_age": 0.4, "old_age": 0.6}
_LEAST_REGIONS = 6


def values_for(totals: Totals, code: str = WHOLE) -> dict[str, Any]:
    """What a sentence about one band and place is filled from."""
    first, last = map(str, totals.people.index[[0, -1]])
    start, stop = totals.ages
    ages = {"start": start} | ({"oldest": int(stop) - 1} if np.isfinite(stop) else {})
    return {"first": first, "last": last, **ages, **totals.ends.loc[code].to_dict()}


def projected(study: Selection) -> Iterator[Finding]:
    """Bands of ages whose whole interval lies on one side of today's number."""
    if not (study.inputs.population and study.inputs.population.has_ages):
        return
    with suppress(InputError):  # the report's section says what is wrong
        projection = projection_of(study)
        people = study.population
        if people[left_out_of(study, projection)].sum() > 0.005 * people.sum():
            return  # its totals are not the country's, and a finding stands alone
        for band in bands_of(study, projection):
            totals = totals_of(study, projection, band)
            if band != ALL:
                yield from _of_band(totals)
            if band == "school_age":
                yield from _widespread_fall(totals)


def _finding(kind: str, values: dict[str, Any], band: str, figure: str, **scores: Any) -> Finding:
    """A finding of the projection, shown by one of its figures."""
    return Finding(
        kind,
        values,
        **scores,
        section="future",
        table="age_band_projection",
        table_options={"region": WHOLE} if figure == "projection_fan" else {},
        first=values["first"],
        last=values["last"],
        topics=(f"{figure} of {band}",),
        figure=figure,
        figure_options={"band": band},
    )


def _of_band(totals: Totals) -> Iterator[Finding]:
    """A band's rise or fall in the whole country, if today's number is outside its interval."""
    values = values_for(totals)
    before, after = values["before"], values["after"]
    if not before > 0 or values["lower"] <= before <= values["upper"]:
        return
    reach = abs(after - values["lower" if after > before else "upper"])
    yield _finding(
        f"projected_{totals.band}_{'rise' if after > before else 'fall'}",
        values | {"percent": abs(values["change"])},
        totals.band,
        "projection_fan",
        size=_SIZES[totals.band],
        surprise=0.1 + 0.5 * share_of(np.log(max(after, 1) / before), 0.5),
        certainty=_MOST_CERTAINTY * share_of(after - before, 1.5 * reach),
    )


def _widespread_fall(totals: Totals) -> Iterator[Finding]:
    """Most regions would have fewer, and a quarter even at the top of their intervals."""
    ends = totals.ends.drop(WHOLE).dropna()
    falls, is_clear = ends["change"] < 0, ends["upper"] < ends["before"]
    if len(ends) < _LEAST_REGIONS or falls.mean() <= 0.5 or is_clear.mean() < 0.25:
        return
    values = {key: values_for(totals)[key] for key in ("first", "last", "start", "oldest")}
    yield _finding(
        "projected_school_age_widespread",
        values | {"falling": int(falls.sum()), "regions": len(ends), "clear": int(is_clear.sum())},
        totals.band,
        "projection_change",
        size=_SIZES[totals.band] * float(falls.mean()),
        surprise=0.45,
        certainty=_MOST_CERTAINTY * share_of(is_clear.mean(), 0.4),
    )


FINDERS = (projected,)
