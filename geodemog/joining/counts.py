"""Counts by region, such as populations: by year, sex and age where the file gives them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from geodemog._labels.ages import ALL, UNKNOWN, in_age_order
from geodemog._labels.periods import in_time_order
from geodemog.joining.labels import PLACE
from geodemog.population._arrays import widened

WHOLE = "total"
KEYS = ["region", "period", "sex", "age"]
_ROUNDING = 0.51


@dataclass
class Counts:
    """`values` is indexed by KEYS and holds "all" for sex and age, stated or summed.

    The region is WHOLE in a table that has none, which is then for the whole country.
    """

    values: pd.Series
    _by_age: dict[tuple[str, str], pd.DataFrame] = field(default_factory=dict, init=False)

    @cached_property
    def periods(self) -> list[str]:
        return in_time_order(list(self.values.dropna().index.unique("period")))

    @cached_property
    def sexes(self) -> list[str]:
        return [sex for sex in (ALL, "male", "female") if sex in self.values.index.unique("sex")]

    @cached_property
    def has_ages(self) -> bool:
        return len(self.values.index.unique("age")) > 1

    def totals(self, sex: str = ALL) -> pd.DataFrame:
        """Regions by periods, NaN where there is no figure."""
        wide = self.values.xs((sex, ALL), level=("sex", "age")).pipe(widened, "period")
        return wide.reindex(columns=self.periods).dropna(axis=1, how="all")

    def by_age(self, period: str, sex: str = ALL) -> pd.DataFrame:
        """Regions by age groups, youngest first, with any "unknown" last."""
        if (period, sex) not in self._by_age:
            self._by_age[period, sex] = self._widened_by_age(period, sex)
        return self._by_age[period, sex].copy(deep=False)

    def _widened_by_age(self, period: str, sex: str) -> pd.DataFrame:
        index = self.values.index
        rows = self.values[
            (index.get_level_values("period") == period) & (index.get_level_values("sex") == sex)
        ]
        wide = (
            rows.droplevel(["period", "sex"])
            .pipe(widened, "age")
            .drop(columns=ALL, errors="ignore")
        )
        if "unknown" in wide:
            wide["unknown"] = wide["unknown"].fillna(0)
        return wide[in_age_order(list(wide.columns))].dropna(how="all")


def counts_on(
    frame: pd.DataFrame,
    units: dict[str, str],
    column: str = "value",
    totals: tuple[str, ...] = ("age", "sex"),
) -> tuple[Counts, list[str]]:
    """Complete the totals and merge the regions. Also returns the regions left without a total."""
    frame = frame.assign(region=frame.get("region", WHOLE))
    has_totals = any(frame[name].nunique() > 1 and (frame[name] == ALL).any() for name in totals)
    if PLACE in frame and has_totals:  # one place's total must not stand for another's parts
        places = frame.groupby(PLACE, observed=True)
        values = pd.concat(
            {at: _completed(rows, column, totals) for at, rows in places}, names=[PLACE]
        )
        values = _sum_of_parts(values)
    else:
        values = _completed(frame, column, totals)
    whole = values[values.index.get_level_values("age") == ALL]
    incomplete = list(whole[whole.isna()].index.unique("region"))
    if units:
        parts = values.index.get_level_values("region").rename(PLACE)
        renamed = values.rename(units, level="region").to_frame().set_index(parts, append=True)
        values = _sum_of_parts(renamed.iloc[:, 0])
    return Counts(values), incomplete


def _completed(frame: pd.DataFrame, column: str, totals: tuple[str, ...]) -> pd.Series:
    """A column indexed by KEYS, with "all" for each of the dimensions in `totals`."""
    table = frame[[*KEYS, column]].astype(dict.fromkeys(KEYS, object))
    values = _strict_sum(table.set_index(KEYS)[column], KEYS)
    for name in totals:
        values = _with_total(values, name)
    return values


def _sum_of_parts(values: pd.Series) -> pd.Series:
    """Add up over the level PLACE. A sex or age is unknown if a part does not give its own.

    An age that a part does not list is nobody, if its other ages add up to its total.
    """
    sums = _strict_sum(values.droplevel(PLACE), KEYS)
    rows = values.rename("value").reset_index()
    part, unit = [PLACE, "region", "period"], ["region", "period"]
    by_sex = [rows[key] for key in (*part, "sex")]
    total, aged = (
        rows["value"].where(is_wanted).groupby(by_sex).transform("sum")
        for is_wanted in (rows["age"] == ALL, rows["age"] != ALL)
    )
    rows["is_whole"] = total - aged < _ROUNDING

    def count(among: pd.DataFrame, keys: list[str]) -> np.ndarray:
        """For each sum, how many of these rows share its `keys`."""
        wanted = pd.MultiIndex.from_frame(sums.index.to_frame()[keys])
        return np.asarray(among.groupby(keys).size().reindex(wanted, fill_value=0))

    whole = rows[rows["is_whole"]].drop_duplicates([*part, "sex"])
    told = count(whole, [*unit, "sex"]) + count(rows[~rows["is_whole"]], KEYS)
    may_be_absent = sums.index.to_frame()[["sex", "age"]].eq(UNKNOWN).any(axis=1)
    return sums.where(may_be_absent | (told == count(rows.drop_duplicates(part), unit)))


def _strict_sum(values: pd.Series, keys: list[str]) -> pd.Series:
    """A sum with a missing part is missing."""
    if keys == KEYS and values.index.is_unique:
        return values
    groups = values.groupby(level=keys, sort=False)
    return groups.sum().where(groups.count() == groups.size())


def _with_total(values: pd.Series, name: str) -> pd.Series:
    """Add "all" for `name`, which is sex or age: the stated total, else the sum of the parts."""
    level = values.index.get_level_values(name)
    parts = values[(level != ALL) & ~((level == "unknown") & values.isna())]
    if parts.empty or (name == "sex" and not {"male", "female"} <= set(level)):
        return values
    keys = [key for key in KEYS if key != name]
    sums = _strict_sum(parts, keys)
    if name == "sex":
        # One sex alone is no total, except among people of unknown age, where a row may be absent.
        known = parts[parts.index.get_level_values("sex") != "unknown"]
        has_both = known.groupby(level=keys, sort=False).size().reindex(sums.index) == 2
        sums = sums.where(has_both | (sums.index.get_level_values("age") == "unknown"))
    sums = pd.concat({ALL: sums}, names=[name]).reorder_levels(KEYS)
    stated = values[level == ALL]
    return pd.concat([values[level != ALL], stated.combine_first(sums) if len(stated) else sums])
