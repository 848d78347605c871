"""What holds between two regions besides distance: a common border, and the user's covariates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geodemog._errors import InputError, UnavailableError, listed
from geodemog._said import flag_aside, said
from geodemog._text import fold
from geodemog.geo.geography import neighbours
from geodemog.population._centres import distances_from
from geodemog.study.selection import Selection

_NEAREST = 4


def contiguity(study: Selection, regions: pd.Index) -> pd.DataFrame:
    if "outline" not in study.regions:
        raise UnavailableError(said("need_outlines", flag=flag_aside("--boundaries")))
    outlines = study.regions["outline"]
    return study.once("contiguity", lambda: neighbours(outlines), for_study=True).loc[
        regions, regions
    ]


def linked_neighbours(study: Selection, regions: pd.Index) -> pd.DataFrame:
    """Common borders, or each point's four nearest; then each island's shortest crossing."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    def km_from(some: np.ndarray) -> np.ndarray:
        if "longitude" in study.regions:
            return distances_from(study.points.loc[regions].to_numpy(), some)
        return np.asarray(study.distances_among(regions).to_numpy()[some])

    if "outline" in study.regions:
        links = np.array(contiguity(study, regions))
    else:
        nth = min(_NEAREST, len(regions) - 1)
        links = np.array(
            [row <= np.partition(row, nth)[nth] for row in km_from(np.arange(len(regions)))]
        )
    while True:
        links |= links.T
        count, part = connected_components(sparse.csr_array(links))
        if count == 1:
            break
        for island in np.argsort(np.bincount(part))[:-1]:
            inside, outside = np.flatnonzero(part == island), np.flatnonzero(part != island)
            gaps = np.nan_to_num(km_from(inside)[:, outside], nan=np.inf)
            start, end = np.unravel_index(gaps.argmin(), gaps.shape)
            links[inside[start], outside[end]] = True
    np.fill_diagonal(links, False)
    return pd.DataFrame(links, regions, regions)


def covariate_names(names: str | Sequence[str] | None) -> tuple[str, ...]:
    listed_names = names.split(",") if isinstance(names, str) else names or ()
    return tuple(dict.fromkeys(filter(None, map(str.strip, listed_names))))


def covariates_of(
    study: Selection, names: Sequence[str], regions: pd.Index
) -> dict[str, pd.DataFrame | pd.Series]:
    """By name: a column of the flows, an attribute of the regions, or contiguity."""
    flows, attributes = study.flows, study.inputs.attributes.reindex(regions)
    of_pairs = [c for c in flows.frame.select_dtypes("float") if c.startswith("extra ")]
    columns = {fold(c.removeprefix("extra ")): c for c in [*attributes, *of_pairs]}
    found: dict[str, pd.DataFrame | pd.Series] = {}
    for name in names:
        column = columns.get(fold(name))
        if column and column in of_pairs:
            found[name] = flows.pair_values(column, regions, study.period)
        elif column and pd.api.types.is_numeric_dtype(attributes[column]):
            found[name] = attributes[column]
        elif column:
            kinds = pd.factorize(attributes[column])[0].astype(float)
            kinds[kinds < 0] = np.nan
            same = 1 - np.sign(np.abs(kinds[:, None] - kinds))
            found[f"same_{name}"] = pd.DataFrame(same, regions, regions)
        elif fold(name) in ("contiguity", "contiguous"):
            found[name] = contiguity(study, regions)
        else:
            offered = [c.removeprefix("extra ") for c in columns.values()]
            raise InputError(
                said("no_such_covariate", name=name, names=listed(["contiguity", *offered], 20))
            )
    return found
