"""Hold the regions of a projection to the national projection that the user gives."""

from dataclasses import replace
from typing import Any

import numpy as np

from geodemog._labels.ages import ALL, UNKNOWN
from geodemog.joining.counts import WHOLE, Counts
from geodemog.population._age_groups import AgeGroups
from geodemog.population._arrays import Floats, ratio
from geodemog.study.projections.projection import Projection
from geodemog.study.projections.scenarios import Changes
from geodemog.study.selection import Selection

# Shares of the nation that the regions hold at the launch.
_ALL_OF_IT = 0.9  # a census may count this few of the people in an estimate
_ENOUGH = 0.5  # a smaller part need not grow as the nation does
_NOTABLE_GAP = 0.02


def held_to_national(study: Selection, projection: Projection) -> Projection:
    """Scale every region alike, by year, sex and age, so that they add up to the nation.

    The launch stays as it was counted. A scenario takes the baseline's factors, since its own
    would undo it. Without a national projection nothing changes.
    """
    national = study.inputs.national_projection
    if national is None or len(projection.years) < 2:
        return projection
    factors = _factors(study, national, _baseline(study, projection))
    if factors is None:
        return projection
    people = projection.people * factors[:, None]
    added = np.diff((people - projection.people).sum(axis=(2, 3)), axis=0)
    components = projection.components and {**projection.components, "adjustment": added}
    return replace(projection, people=people, components=components)


def _baseline(study: Selection, projection: Projection) -> Projection:
    """The same method and years with no scenario, before it is held."""
    from geodemog.study.projections import METHODS  # which imports this module

    if not study.inputs.settings.scenarios:
        return projection
    method, year = projection.method, projection.years[-1]
    return study.once(
        ("free baseline", method, year), lambda: METHODS[method](study, year, Changes())
    )


def _factors(study: Selection, national: Counts, own: Projection) -> Floats | None:
    """[year, sex, age], or None if the national projection cannot bear on these regions."""
    note, launch = study.inputs.note, own.years[0]
    about: dict[str, Any] = {"file": study.inputs.settings.source("national_projection").short_name}
    sexes = list(own.sexes) if set(own.sexes) <= set(national.sexes) else [ALL]
    is_everyone = ALL in own.sexes or len(own.sexes) == 2
    if sexes[0] not in national.sexes or not (is_everyone or sexes != [ALL]):
        note("planning_other_sex", **about, warning=True)
        return None
    labels = [x for x in national.periods if all(x in national.totals(sex) for sex in sexes)]
    years = np.array([int(label) for label in labels])
    if not (years > launch).any():
        note("planning_ends_early", **about, year=str(launch), warning=True)
        return None
    first = max(int((years <= launch).sum()) - 1, 0)
    labels, years = labels[first:], years[first:]
    starts, nation = _on_shared_ages(national, labels, sexes, own.edges[:-1])
    sums = np.add.reduceat(own.people.sum(axis=1), np.searchsorted(own.edges, starts), axis=-1)
    sums = sums if len(sexes) == len(own.sexes) else sums.sum(axis=1, keepdims=True)
    share = _share_to_keep(study, own, years, nation.sum(axis=(1, 2)), about)
    if share is None:
        return None
    nation = nation * share
    if years[0] > launch:
        years, nation = np.append(launch, years), np.concatenate([sums[:1], nation])
    # After the nation's last year, that year's factors are kept.
    dates = np.minimum(own.years, years[-1])
    factors = ratio(_at(dates, years, nation), _at(dates, np.array(own.years), sums), otherwise=1)
    factors[0] = 1
    detail = ("age" if len(starts) > 1 else "total") + ("_sex" if len(sexes) > 1 else "")
    note("planning_held", **about, detail=f"planning.by_{detail}")
    if between := [str(year) for year in dates[1:] if year not in years]:
        note("planning_interpolated", **about, years=between)
    if own.years[-1] > years[-1]:
        note("planning_past_end", **about, year=str(years[-1]), warning=True)
    by_age = factors[..., np.searchsorted(starts, own.edges[:-1], side="right") - 1]
    return np.broadcast_to(by_age, (len(own.years), *own.people.shape[2:]))


def _share_to_keep(
    study: Selection, own: Projection, years: Floats, totals: Floats, about: dict[str, Any]
) -> float | None:
    """1 for the whole country, the launch's share for most of it, and None for less."""
    note, launch = study.inputs.note, own.years[0]
    is_known = years[0] <= launch
    if is_known:
        at_launch = _at(np.array([launch]), years, totals)[0]
    else:  # carried back at the growth of its first years; with one year, at the regions' own
        dates, sizes = (years, totals) if len(years) > 1 else (own.years, own.people.sum((1, 2, 3)))
        growth = (sizes[1] / sizes[0]) ** (1 / (dates[1] - dates[0]))
        at_launch = totals[0] * growth ** float(launch - years[0])
    share = float(own.people[0].sum() / at_launch)
    values = {**about, "share": 100 * share, "year": str(launch)}
    if share < _ENOUGH:
        note("planning_small_part", **values, warning=True)
        return None
    lacks_regions = share < 1 and not set(study.regions.index) <= set(own.codes)
    if share < _ALL_OF_IT or lacks_regions:
        note("planning_part", **values, warning=True)
        return share
    if abs(share - 1) > _NOTABLE_GAP and (is_known or len(years) > 1):
        note("planning_launch_differs", **values, warning=True)
    return 1.0


def _on_shared_ages(
    national: Counts, labels: list[str], sexes: list[str], starts: Floats
) -> tuple[Floats, Floats]:
    """The ages at which both have a group start, and the nation by [year, sex, those groups]."""
    totals = np.array([national.totals(sex).loc[WHOLE, labels] for sex in sexes], float).T
    rows = [
        national.by_age(label, sex).drop(columns=UNKNOWN, errors="ignore")
        for label in labels
        for sex in sexes
    ]
    if any(row.empty or row.isna().any(axis=None) for row in rows):
        return starts[:1], totals[..., None]
    own_starts = [AgeGroups.of(row.columns).starts for row in rows]
    shared = np.array(sorted(set(starts).intersection(*own_starts)))
    people = np.array(
        [
            np.add.reduceat(row.to_numpy()[0], np.searchsorted(own, shared))
            for row, own in zip(rows, own_starts, strict=True)
        ]
    ).reshape(*totals.shape, -1)
    # People of unknown age are shared out, so that the totals hold.
    return shared, people * (totals / people.sum(axis=-1))[..., None]


def _at(dates: Floats, years: Floats, values: Floats) -> Floats:
    """Rows of `values` at other dates: steady growth, or a straight line to or from nobody."""
    before = np.clip(np.searchsorted(years, dates, side="right") - 1, 0, len(years) - 2)
    part = (dates - years[before]) / (years[before + 1] - years[before])
    part = part.reshape(-1, *[1] * (values.ndim - 1))
    start, end = values[before], values[before + 1]
    steady = start ** (1 - part) * end**part
    return np.where((start > 0) & (end > 0), steady, (1 - part) * start + part * end)
