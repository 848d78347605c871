"""Each region's arrivals, departures and net migration, from a table that has no pairs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geodemog._labels.ages import ALL
from geodemog._labels.periods import in_time_order
from geodemog.joining.counts import Counts
from geodemog.joining.flows import offered_sexes
from geodemog.reading.layout import IN, MEASURE, NET, OUT
from geodemog.reading.records import Records

COLUMNS = {IN: "in_migrants", OUT: "out_migrants", NET: "net_migration"}


@dataclass
class Totals:
    """`values` is indexed by period, sex and region, and has the COLUMNS; NaN is not given."""

    values: pd.DataFrame
    titles: tuple[str, ...]  # of the file's columns
    role: str = "flows"  # of the input that holds them

    @cached_property
    def periods(self) -> list[str]:
        return in_time_order(list(self.values.index.unique("period")))

    @cached_property
    def sexes(self) -> list[str]:
        return offered_sexes(list(self.values.index.unique("sex")))

    def of(self, period: str, sex: str) -> pd.DataFrame:
        """The totals of one period and sex, for the regions that have any figure."""
        index = self.values.index
        rows = (index.get_level_values("period") == period) & (index.get_level_values("sex") == sex)
        return self.values[rows].droplevel(["period", "sex"])


def by_measure(records: Records) -> dict[str, Records]:
    """The records of each measure as a table of their own, arrivals first."""
    parts = {
        str(measure): replace(records, frame=rows.drop(columns=MEASURE))
        for measure, rows in records.frame.groupby(MEASURE, observed=True)
    }
    return {
        measure: parts[measure] for measure in dict.fromkeys([*COLUMNS, *parts]) if measure in parts
    }


def side_by_side(counts: dict[str, Counts]) -> pd.DataFrame:
    """The measures as printed, for all ages together."""
    columns = {
        name: counts[measure].values.xs(ALL, level="age")
        for measure, name in COLUMNS.items()
        if measure in counts
    }
    table = pd.DataFrame(columns).reindex(columns=list(COLUMNS.values())).dropna(how="all")
    return table.reorder_levels(["period", "sex", "region"])


def completed(printed: pd.DataFrame) -> pd.DataFrame:
    """Any two of the measures give the third. Arrivals and departures outweigh a printed net."""
    came, left, net = (printed[name] for name in COLUMNS.values())
    return printed.assign(
        in_migrants=came.fillna((left + net).where(lambda x: x >= 0)),
        out_migrants=left.fillna((came - net).where(lambda x: x >= 0)),
        net_migration=(came - left).fillna(net),
    )


def merged(table: pd.DataFrame, units: dict[str, str]) -> pd.DataFrame:
    """Add up the nets of merged regions.

    Arrivals and departures become missing, since they include the moves between a unit's parts.
    """
    groups = table.rename(units, level="region").groupby(level=table.index.names, sort=False)
    sums = groups.sum().where(groups.count().eq(groups.size(), axis=0))
    sums.loc[groups.size() > 1, [COLUMNS[IN], COLUMNS[OUT]]] = np.nan
    return sums.dropna(how="all")
