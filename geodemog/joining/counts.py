"""Counts by region, such as populations: by year, sex and age where the file gives them."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from geodemog._labels.ages import ALL, in_age_order
from geodemog._labels.periods import in_time_order
from geodemog.population._arrays import widened

WHOLE = "total"
KEYS = ["region", "period", "sex", "age"]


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
    table = frame.assign(region=frame.get("region", WHOLE))[[*KEYS, column]].astype(
        dict.fromkeys(KEYS, object)
    )
    values = _strict_sum(table.set_index(KEYS)[column], KEYS)
    for name in totals:
        values = _with_total(values, name)
    whole = values[values.index.get_level_values("age") == ALL]
    incomplete = list(whole[whole.isna()].index.unique("region"))
    if units:
        values = _strict_sum(values.rename(units, level="region"), KEYS)
    return Counts(values), incomplete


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
