"""Counted groups of records to tables of flows, residents and durations."""

import re
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog import vocabulary as vocab
from geodemog._feedback.errors import InputError, listed
from geodemog._labels.ages import UNKNOWN, AgeGroup
from geodemog.reading.cells import label_of
from geodemog.records.query import Bands

# How R, Stata, SAS, pandas, Excel and databases write a missing value. Case counts: Nan is a
# province of Thailand.
_MISSING_MARKS = frozenset(
    ("NA", "<NA>", "N/A", "n/a", "#N/A", "NaN", "nan", "None", "NULL", "null", "\\N", ".")
)
_SIDES = ("origin", "destination")


@dataclass(frozen=True, eq=False)
class Tabulation:
    """Tables counted from person records, as `tabulate` returns them.

    `load` takes them as inputs. The columns `period`, `sex` and `age` are there only if the records
    give them, and `period` also for lifetime migration. A suppressed cell is NaN.

    Attributes
    ----------
    flows : pandas.DataFrame
        People, with the columns `origin`, `destination`, `period`, `sex`, `age` and `flow`. Stayers
        have the same origin and destination.
    population : pandas.DataFrame
        Everyone whose residence is a region, wherever they came from, with the columns `region`,
        `period`, `sex`, `age` and `population`.
    durations : pandas.DataFrame or None
        Migrants by years of residence, with the columns `region`, `period`, `sex`, `duration` and
        `migrants`. None unless `tabulate` was given `duration`.
    rows : pandas.Series
        How many records were `read`. The other entries add up to that: those `used` for the flows,
        and those set aside as `no_weight`, `period_unknown`, `residence_abroad`,
        `residence_unknown`, `origin_abroad`, `origin_unknown`, `duration_unknown` or `suppressed`.
    notes : tuple of str
        What was assumed or passed over.
    """

    flows: pd.DataFrame = field(repr=False)
    population: pd.DataFrame = field(repr=False)
    durations: pd.DataFrame | None = field(repr=False)
    rows: pd.Series
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Rules:
    """What the codes mean and what to count: the arguments of `tabulate`, once checked."""

    bands: Mapping[str, Bands]
    unknown: Sequence[object]
    abroad: Sequence[object]
    stayed: Sequence[object]
    known: Sequence[object]
    sex_codes: Sequence[object]
    lifetime: bool
    within: int | None
    suppress: int


def _label(code: object) -> str:
    return "" if pd.isna(code) else re.sub(r"^(\d+)\.0+$", r"\1", label_of(code))


def _key(code: object) -> str:
    """One key for 7, 7.0 and "007"."""
    label = _label(code)
    if not label.isdigit():
        return label
    return label.lstrip("0") or "0"


def _is_missing(cell: object) -> bool:
    return _label(cell) in ("", *_MISSING_MARKS)


def _converted(cells: pd.Series, convert: Callable[[Any], object]) -> NDArray[np.object_]:
    """Convert a column, calling `convert` once for each different cell."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    converted = np.array([convert(cell) for cell in distinct.tolist()], dtype=object)
    return np.asarray(converted[codes])


def _band_of(bands: Bands, steps: float) -> str:
    """The label of the group of years that a count of the query's steps falls in."""
    at = -1 if pd.isna(steps) else bisect_right(bands.starts, steps * bands.step) - 1
    return UNKNOWN if at < 0 else AgeGroup(bands.starts[at], [*bands.starts, np.inf][at + 1]).label


def _sexes(cells: pd.Series, given: Sequence[object]) -> NDArray[np.object_]:
    """Each cell as male, female or unknown: by the `given` codes, else by the usual ones."""
    found = set(map(_key, cells.unique()))
    names: dict[str, str]
    if given:
        names = dict(zip(map(_key, given), ("male", "female"), strict=True))
    else:
        names = {
            key: vocab.sex_of(key, letters=True) or vocab.SEX_CODES.get(key, UNKNOWN)
            for key in found
        }
    names = {key: sex for key, sex in names.items() if sex in ("male", "female") and key in found}
    is_zero_and_one = "0" in found and "2" not in found  # either may be the men
    are_all_one_sex = len(names) > 1 and len(set(names.values())) == 1
    if not names or (not given and (is_zero_and_one or are_all_one_sex)):
        raise InputError(
            f"Which of {listed(sorted(found))} are men and women? Give --sex-codes MALE,FEMALE."
        )
    return _converted(cells, lambda cell: names.get(_key(cell), UNKNOWN))


def _missing_marks(places: set[str], rules: Rules) -> list[str]:
    """The marks of a missing value among the places, but for those that the user has explained."""
    explained = {*map(_key, [*rules.unknown, *rules.abroad, *rules.stayed, *rules.known])}
    marks = sorted((places & _MISSING_MARKS) - explained)
    others = places - _MISSING_MARKS - explained - {""}
    if "NA" in marks and sum(bool(re.fullmatch("[A-Z]{2}", c)) for c in others) > len(others) / 2:
        raise InputError(
            f"Among places such as {listed(sorted(others), 3)}, NA may be a region, as Naples is, "
            "or a missing value. Give --known NA or --unknown NA."
        )
    return marks


def tables_of(groups: pd.DataFrame, rules: Rules) -> Tabulation:
    """Make the tables from the query's result, which has a row for each group of like records."""
    places = _places(groups)
    marks = _missing_marks(set(places), rules)
    table = _labelled(groups, places, rules)
    # What kind of place each side is; "" for a region.
    kinds = dict.fromkeys(["", *marks], "unknown") | {
        _key(code): kind
        for kind in ("unknown", "abroad", "stayed")
        for code in getattr(rules, kind)
    }
    origin, residence = (
        _converted(groups[side], lambda cell: kinds.get(_key(cell), "")) for side in _SIDES
    )
    stayed = (origin == "stayed") | ((origin == "") & (table["origin"] == table["destination"]))
    lacks_duration = lacks_period = np.zeros(len(table), bool)
    if rules.within is not None:
        years = groups["duration"].astype(float) * rules.bands["duration"].step
        stayed |= years >= rules.within
        lacks_duration = years.isna().to_numpy()
    if "period" in groups:
        lacks_period = _converted(groups["period"], _is_missing).astype(bool)
    table["origin"] = table["origin"].mask(stayed, table["destination"])
    # The first that holds is the reason. Those after residence_unknown still count as residents.
    reasons = {
        "period_unknown": lacks_period,
        "residence_abroad": residence == "abroad",
        "residence_unknown": residence != "",
        "origin_abroad": (origin == "abroad") & ~stayed,
        "origin_unknown": (origin == "unknown") & ~stayed,
        "duration_unknown": lacks_duration & ~stayed,
    }
    reason = np.select(list(reasons.values()), range(len(reasons)), len(reasons))
    table = table.assign(reason=reason, region=table["destination"], moved=~stayed)
    notes = tuple(
        f'The place "{mark}" is taken as unknown. If it is a region, give --known "{mark}"; '
        f'if it stands for people who did not move, --stayed "{mark}".'
        for mark in marks
    )
    return replace(_summed(table, list(reasons), rules.suppress), notes=notes)


def _places(groups: pd.DataFrame) -> dict[str, str]:
    """Each place's label by its key. The longest spelling wins, which keeps leading zeros."""
    spelled = sorted(
        _label(cell) for side in _SIDES for cell in groups[side].dropna().unique().tolist()
    )
    return {_key(label): label for label in sorted(spelled, key=len)}


def _labelled(groups: pd.DataFrame, places: dict[str, str], rules: Rules) -> pd.DataFrame:
    """The groups with labels for codes. `weighted` counts the records that have a weight."""
    table = groups[["records"]].assign(
        weighted=groups.get("weighted", groups["records"]),
        people=groups.get("people", groups["records"]),
    )
    for side in _SIDES:
        table[side] = _converted(groups[side], lambda cell: places.get(_key(cell), ""))
    if "period" in groups or rules.lifetime:
        prefix = "lifetime " if rules.lifetime else ""
        dates = groups.get("period", pd.Series("", groups.index))
        table["period"] = _converted(dates, lambda date: f"{prefix}{_key(date)}".strip())
    if "sex" in groups:
        table["sex"] = _sexes(groups["sex"], rules.sex_codes)
    for role, bands in rules.bands.items():
        table[role] = _converted(groups[role], partial(_band_of, bands))
    return table


def _summed(table: pd.DataFrame, reasons: list[str], suppress: int) -> Tabulation:
    """Add up the groups. `reason` is a position in `reasons`, or the next for a used group."""
    counts = np.bincount(table["reason"], table["weighted"], len(reasons) + 1).astype(np.int64)
    read = int(table["records"].sum())
    table = table[table["weighted"] > 0]
    used = table[table["reason"] == len(reasons)]

    def cells(rows: pd.DataFrame, keys: list[str], name: str) -> tuple[pd.DataFrame, int]:
        """The people in each cell, and how many records are in the cells that are hidden."""
        sums = rows.groupby([key for key in keys if key in rows], as_index=False)[
            ["weighted", "people"]
        ].sum()
        is_small = (weighted := sums.pop("weighted")) < suppress
        # Sums of weights differ in their last digits from one run or engine to the next.
        sums[name] = sums.pop("people").astype(float).round(6).mask(is_small)
        return sums, int(weighted[is_small].sum())

    flows, hidden = cells(used, ["origin", "destination", "period", "sex", "age"], "flow")
    residents = table[table["reason"] > reasons.index("residence_unknown")]
    population = cells(residents, ["region", "period", "sex", "age"], "population")[0]
    durations = None
    if "duration" in table:
        movers = used[used["moved"]]
        durations, _ = cells(movers, ["region", "period", "sex", "duration"], "migrants")
    aside = {
        "no_weight": read - counts.sum(),
        **dict(zip(reasons, counts, strict=False)),
        "suppressed": hidden,
    }
    rows = pd.Series({"read": read, "used": counts[-1] - hidden, **aside}, name="rows")
    if flows.empty:
        why = listed(
            f"{count:,} {name.replace('_', ' ')}" for name, count in aside.items() if count
        )
        raise InputError(
            f"None of the {read:,} records can be used ({why or 'there are none'}). Check the "
            "columns and codes."
        )
    return Tabulation(flows, population, durations, rows)
