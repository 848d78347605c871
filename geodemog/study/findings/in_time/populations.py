"""How populations grew, shrank and shifted, over all the comparable dates."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.study.catalogue import table
from geodemog.study.constant_units import population_units
from geodemog.study.findings.finding import Finding
from geodemog.study.findings.in_time import series
from geodemog.study.long_run import population_history, sizeable
from geodemog.study.selection import Selection

_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")
_LEAST_CHANGE = 0.03
_LEAST_DECLINE = 0.02  # of the middle one among the units that shrank


def direction_of(bearing: float) -> str:
    """The message for the nearest of the eight points of the compass."""
    return f"compass.{_COMPASS[round(bearing / 45) % 8]}"


def _ends(values: pd.Series) -> dict[str, Any]:
    first, last = values.index[[0, -1]]
    return {"first": first, "last": last, "before": values[first], "after": values[last]}


def _dated(kind: str, values: dict[str, Any], **rest: Any) -> Finding:
    return Finding(kind, values, first=values["first"], last=values["last"], **rest)


def _totals(study: Selection) -> pd.Series:
    total = population_history(study).sum(axis=1)
    if not (total > 0).all():
        raise UnavailableError(said("need_comparable_dates"))
    return total


def country(study: Selection) -> Iterator[Finding]:
    """Growth or decline of the whole, and a peak that has passed."""
    total = _totals(study)
    values, logs = _ends(total), np.log(total)
    change, since_peak = total.iloc[-1] / total.iloc[0] - 1, 1 - total.iloc[-1] / total.max()
    shown: dict[str, Any] = {
        "section": "growth",
        "table": "long_run_distribution",
        "figure": "population_over_time",
    }
    shown |= {"topics": ("growth of total", "population")}
    error = max(series.wobble(logs), total.min() ** -0.5)
    if total.argmax() > 0 and since_peak > 0.01 and logs.max() - logs.iloc[0] > 6 * error:
        peak = {"turn": total.idxmax(), "extreme": total.max(), "share": 100 * since_peak}
        yield _dated(
            "population_peaked",
            values | peak,
            size=1,
            surprise=0.3 + 0.4 * series.share_of(since_peak, 0.1),
            certainty=series.sureness(since_peak / error / np.sqrt(2)),
            **shown,
        )
    if abs(change) >= 0.01:
        yield _dated(
            "population_grew" if change > 0 else "population_fell",
            values | {"share": 100 * abs(change)},
            size=1,
            surprise=0.06 + series.share_of(change, 0.3) * (0.14 if change > 0 else 0.7),
            certainty=series.sureness_of_change(logs, total.min() ** -0.5),
            **shown,
        )


def _has_step(logs: pd.Series) -> bool:
    """Whether one step is unlike the rest and makes much of the change, as a new boundary would."""
    steps = logs.diff().dropna()
    if len(steps) < 3:
        return False
    odd = (steps - steps.median()).abs().sort_values()
    return bool(odd.iloc[-1] > max(5 * odd.iloc[-2], abs(steps.sum()) / 3))


def regions(study: Selection) -> Iterator[Finding]:
    """The unit furthest ahead of the country's pace, in people, and that which lost the most."""
    people, total = population_history(study), _totals(study)
    if people.shape[1] < 2:
        return
    first, last, pace = people.iloc[0], people.iloc[-1], total.iloc[-1] / total.iloc[0]
    ahead = last - first * pace
    can_be_told = (people > 0).all() & (sizeable(people.max()).get_indexer(people.columns) >= 0)
    for kind, sizes in (
        ("region_grew", ahead[can_be_told & (last > first)]),
        ("region_shrank", (first - last)[can_be_told]),
    ):
        for code in sizes[sizes > 0].nlargest(3).index:
            logs = np.log(people[code] / (total if kind == "region_grew" else 1))
            change = logs.iloc[-1] - logs.iloc[0]
            if abs(change) < _LEAST_CHANGE or _has_step(logs):
                continue
            members, option = population_units(study).members(code), {"region": code}
            values = {"region": members, "share": 100 * abs(last[code] / first[code] - 1)}
            yield _dated(
                kind,
                _ends(people[code]) | values | {"national": 100 * (pace - 1)},
                size=0.7 * series.share_of(sizes[code] / total.iloc[-1], 0.015) ** 0.5,
                surprise=0.6 * series.share_of(change, 0.2),
                certainty=series.sureness_of_change(logs, people[code].min() ** -0.5),
                section="growth",
                table="long_run_population",
                regions=members,
                topics=(f"growth of {code}",),
                figure="population_over_time",
                figure_options=option,
                table_options=option,
            )
            break


def widespread_decline(study: Selection) -> Iterator[Finding]:
    """Many units lost people. It is the more telling if the country grew."""
    people, total = population_history(study), _totals(study)
    first, last = people.iloc[0], people.iloc[-1]
    fell = people.columns[last < first]
    if len(fell) < max(3, people.shape[1] / 4) or len(fell) == people.shape[1]:
        return
    together = people[fell].sum(axis=1)
    typical = 1 - (last[fell] / first[fell]).median()
    if not (together > 0).all() or typical < _LEAST_DECLINE or _has_step(np.log(together)):
        return
    national = 100 * (total.iloc[-1] / total.iloc[0] - 1)
    values = {"fallen": len(fell), "count": people.shape[1], "national": national}
    yield _dated(
        "many_shrank",
        _ends(together) | values | {"share": 100 * (1 - together.iloc[-1] / together.iloc[0])},
        size=series.share_of(len(fell) / people.shape[1], 0.75),
        surprise=0.5 if national > 1 else 0.2,
        certainty=series.sureness_of_change(np.log(together), together.min() ** -0.5),
        section="growth",
        table="long_run_population",
        topics=("decline",),
        figure="long_run_change",
    )


def centre(study: Selection) -> Iterator[Finding]:
    """The shift of the centre of gravity, judged against how widely the people are spread."""
    rows = table(study, "long_run_distribution").set_index("year")
    if "km_since_first" not in rows:
        return
    km, end = rows["km_since_first"], rows.iloc[-1]
    if end["km_since_first"] >= max(1, 0.01 * end["standard_distance_km"]):
        values = {"first": rows.index[0], "last": rows.index[-1], "km": end["km_since_first"]}
        yield _dated(
            "centre_moved",
            values | {"direction": direction_of(end["bearing_since_first"])},
            size=0.5,
            surprise=0.5 * series.share_of(values["km"], 0.15 * end["standard_distance_km"]),
            certainty=series.sureness_of_change(km),
            section="people",
            table="long_run_distribution",
            topics=("centre",),
            figure="centres",
        )


def concentration(study: Selection) -> Iterator[Finding]:
    """The share in the densest units: those that held half of the people at the first date."""
    rows = table(study, "long_run_distribution").set_index("year")
    if "dense_percent" not in rows:
        return
    values = _ends(rows["dense_percent"]) | {"land": rows["dense_land_percent"].iloc[0]}
    if abs(points := values["after"] - values["before"]) >= 1:
        yield _dated(
            "concentrated" if points > 0 else "spread_out",
            values,
            size=0.6,
            surprise=0.6 * series.share_of(points, 10),
            certainty=series.sureness_of_change(rows["dense_percent"]),
            section="people",
            table="long_run_distribution",
            topics=("concentration",),
            figure="concentration_over_time",
        )


def densest_half(study: Selection) -> dict[str, float] | None:
    """The fewest of the densest regions that hold half of the people: count, share and land."""
    curve = table(study, "lorenz")
    at = int(np.searchsorted(curve["population_share"], 0.5, side="right"))
    if at == 0:
        return None
    land, share = (100 * (1 - curve[c].iloc[at - 1]) for c in ("area_share", "population_share"))
    return {"count": len(curve) - at, "share": share, "land": land}


def one_count(study: Selection) -> Iterator[Finding]:
    """What a single count shows: how many, where most are, and on how little land."""
    people = study.population.dropna()
    if len(people) < 2 or not people.sum() > 0:
        return
    plain: dict[str, Any] = {
        "certainty": 1,
        "section": "people",
        "first": study.year,
        "last": study.year,
    }
    largest = {"region": people.idxmax(), "people": people.max(), "total": people.sum()}
    yield Finding(
        "largest_region" if study.year else "largest_region_undated",
        largest | {"share": 100 * people.max() / people.sum(), "last": study.year},
        size=0.4,
        surprise=0.1 + 0.1 * series.share_of(people.max() / people.sum(), 0.4),
        table="regions",
        regions=(people.idxmax(),),
        topics=("population",),
        figure="ranking",
        figure_options={"indicator": "population"},
        **plain,
    )
    if "drawn_km2" not in study.regions or study.regions["drawn_km2"][people.index].isna().any():
        return
    if (dense := densest_half(study)) and dense["share"] > 1.5 * dense["land"]:
        yield Finding(
            "dense" if study.year else "dense_undated",
            dense | {"last": study.year},
            size=0.5,
            surprise=0.3 * series.share_of(np.log(dense["share"] / dense["land"]), np.log(30)),
            table="lorenz",
            topics=("concentration",),
            figure="choropleth" if "outline" in study.regions else "lorenz",
            figure_options={"indicator": "density"} if "outline" in study.regions else {},
            **plain,
        )
