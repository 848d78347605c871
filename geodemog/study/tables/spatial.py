"""Neighbours: clusters of like regions, and what merging them does to the indices."""

import pandas as pd

from geodemog import models, population
from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.population._moran import moran_of_links
from geodemog.study import indicators
from geodemog.study.catalogue import TABLES, at_least_one
from geodemog.study.pairs import linked_neighbours, links_among
from geodemog.study.selection import Selection


def moran_of(study: Selection, indicator: str | None, seed: int = 0) -> population.Moran:
    """Moran's I of an indicator, overall and by region, among the regions that have a value."""
    chosen = indicators.find_indicator(study, indicator)
    values = indicators.values_of(chosen, study).dropna()
    if len(values) < 4 or values.nunique() < 2:
        raise UnavailableError(said("need_four_that_differ", name=chosen.name))

    def make() -> population.Moran:
        own, other = links_among(study, values.index)
        return moran_of_links(values, (values.index[own], values.index[other]), seed=seed)

    return study.once(("moran", chosen.name, seed), make)


@TABLES.add("moran", "places")
def moran(study: Selection, *, indicator: str | None = None, seed: int = 0) -> pd.DataFrame:
    """Moran's I of each indicator: above its expectation, neighbours are alike."""
    if indicator:
        names = [indicator]
    else:
        names = [
            chosen.name
            for chosen in indicators.available(study)
            if indicators.values_of(chosen, study).nunique() > 3
        ]
    if not names:
        raise UnavailableError(said("need_four_regions"))
    results = {name: moran_of(study, name, seed) for name in names}
    rows = [(name, m.statistic, m.expected, m.p_value) for name, m in results.items()]
    return pd.DataFrame(rows, columns=["indicator", "moran_i", "expected", "p_value"])


@TABLES.add("clusters", "places")
def clusters(study: Selection, *, indicator: str | None = None, seed: int = 0) -> pd.DataFrame:
    """Local Moran's I: regions that are high or low together with their neighbours."""
    return study.named(moran_of(study, indicator, seed).local)


def scale_of(study: Selection, repeats: int = 20, seed: int = 0) -> models.ScaleSensitivity:
    """The indices of the flows, as neighbours are merged at random into ever fewer regions."""
    matrix, base = study.whole_matrix, study.base
    if len(matrix) < 5:
        raise UnavailableError(said("need_five_regions"))
    people = None if base is None or base[matrix.index].isna().any() else base
    return study.once(
        ("scale", repeats, seed),
        lambda: models.scale_sensitivity(
            matrix,
            linked_neighbours(study, matrix.index),
            population=people,
            distances=study.distances,
            repeats=at_least_one(repeats, "repeats"),
            seed=seed,
        ),
    )


@TABLES.add("scale", "flows", "distances")
def scale(study: Selection, *, repeats: int = 20, seed: int = 0) -> pd.DataFrame:
    """Indices when neighbours are merged at random into fewer regions, and Courgeau's k."""
    result = scale_of(study, repeats, seed)
    trials = result.trials.drop(columns="repeat").melt("regions", var_name="index").dropna()
    groups = trials.groupby(["index", "regions"], sort=False)["value"]
    table = groups.agg(value="mean", low="min", high="max", trials="count").reset_index()
    if pd.notna(result.courgeau_k):
        k = {"index": ["courgeau_k"], "regions": len(study.codes), "value": result.courgeau_k}
        table = pd.concat([table, pd.DataFrame(k)], ignore_index=True)
    return table
