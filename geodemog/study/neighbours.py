"""Each region's neighbours, and the indicators of those neighbours and of the country, pooled."""

from contextlib import suppress

import numpy as np
import pandas as pd

from geodemog import population
from geodemog._feedback.errors import GeodemogError
from geodemog.population._points import Points
from geodemog.study.demography import people_by_age
from geodemog.study.indicators import Indicator, values_of
from geodemog.study.pairs import borders
from geodemog.study.selection import Selection
from geodemog.study.tables import table
from geodemog.study.tables.movement import balance

_NEAREST = 3
_LEAST_KNOWN = 0.95  # of a pool's regions, for a rate to stand for them all
_FLOW_RATES = {"in_rate": "in_migrants", "out_rate": "out_migrants", "net_rate": "net_migration"}


class Neighbours:
    """Each region's neighbours: across a border, else the nearest, or none if it has no place."""

    def __init__(self, study: Selection) -> None:
        from scipy.sparse import csr_array

        size = len(study.regions)
        own, other = np.zeros((2, 0), int)
        if "outline" in study.regions:
            own, other = borders(study, study.regions.index)
        self.by_border = np.bincount(own, minlength=size) > 0
        if "longitude" in study.regions and not self.by_border.all():
            alone = np.flatnonzero(~self.by_border)
            most = min(_NEAREST, (size - 1) // 2)
            starts, ends = Points.of(study.points.to_numpy()).nearest(alone, most + 1)
            starts, ends = starts[starts != ends], ends[starts != ends]
            # Ties may give more than were asked for, so each region keeps only its first few.
            is_kept = np.arange(len(starts)) - np.searchsorted(starts, starts) < most
            own, other = np.append(own, starts[is_kept]), np.append(other, ends[is_kept])
        # Pairs of positions among the study's regions: each region, and one of its neighbours.
        self.own, self.other = own, other
        self.counts = np.bincount(own, minlength=size)
        self.links: csr_array = csr_array((np.ones(len(own)), (own, other)), (size, size))

    def of(self, at: int) -> list[int]:
        """The positions of the neighbours of the region at a position."""
        return sorted(self.other[self.own == at].tolist())


def neighbours_of(study: Selection) -> Neighbours:
    return study.once("neighbours", lambda: Neighbours(study), for_study=True)


def pooled(indicator: Indicator, study: Selection) -> tuple[pd.Series, float]:
    """An indicator for each region's neighbours together, and for all regions together.

    It comes from the regions' counts, never a mean of their rates. NaN where that cannot be done.
    """

    def make() -> tuple[pd.Series, float]:
        values = np.full(len(study.regions) + 1, np.nan)
        with suppress(GeodemogError):
            if not indicator.is_own:
                values[:] = _from_counts(indicator, study)
        values[np.isinf(values)] = np.nan
        # The country's gains and losses cancel out, which is nothing to compare with.
        is_nil = indicator.basis == "flows" and indicator.diverging
        return pd.Series(values[:-1], study.regions.index), np.nan if is_nil else float(values[-1])

    return study.once(("pooled", indicator.name), make)


def _from_counts(indicator: Indicator, study: Selection) -> "pd.Series | float":
    """An indicator for each region's neighbours and, last, for all regions; or NaN."""
    name = indicator.name
    if indicator.is_count:
        return _sums(study, values_of(indicator, study).to_frame(name))[name]
    if name in _FLOW_RATES:
        sums = _sums(study, balance(study)[[_FLOW_RATES[name]]].assign(base=study.base))
        return 1000 * sums[_FLOW_RATES[name]] / sums["base"]
    if name == "effectiveness":
        sums = _sums(study, balance(study)[["net_migration", "gross_migration"]])
        return 100 * sums["net_migration"] / sums["gross_migration"]
    if name in ("density", "inhabited_density"):
        land = study.regions["area_km2" if name == "density" else "inhabited_km2"]
        # One desert left out would change a density beyond recognition.
        sums = _sums(study, pd.DataFrame({"people": study.population, "land": land}), 1)
        return sums["people"] / sums["land"]
    if name == "growth_rate":
        growth = table(study, "growth").set_index("code")
        sums = _sums(study, growth[["before", "after"]])
        return 100 * ((sums["after"] / sums["before"]) ** (1 / growth["years"].iloc[0]) - 1)
    if name == "sex_ratio":
        counts = study.inputs.counts["population"]
        sexes = {sex: counts.totals(sex)[study.year] for sex in ("male", "female")}
        sums = _sums(study, pd.DataFrame(sexes))
        return 100 * sums["male"] / sums["female"]
    if name in ("median_age", "dependency"):
        sums = _sums(study, people_by_age(study, study.year, study.sex))
        if len(known := sums.dropna()):
            return population.age_structure(known)[name].reindex(sums.index)
    return np.nan


def _sums(study: Selection, counts: pd.DataFrame, least: float = _LEAST_KNOWN) -> pd.DataFrame:
    """A row for each region's neighbours, then one for all; of the regions with every count."""
    values = counts.reindex(study.regions.index).to_numpy(float)
    is_known = ~np.isnan(values).any(axis=1)
    values = np.where(is_known[:, None], values, 0)
    neighbours = neighbours_of(study)
    sums = np.vstack([neighbours.links @ values, values.sum(axis=0)])
    known = np.append(neighbours.links @ is_known.astype(float), is_known.sum())
    sums[(known == 0) | (known < least * np.append(neighbours.counts, len(values)))] = np.nan
    return pd.DataFrame(sums, columns=counts.columns)
