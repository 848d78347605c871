"""What holds between two regions besides distance: a common border, and the user's covariates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import flag_aside, said
from geodemog.geo.geography import neighbour_pairs
from geodemog.population._arrays import Ints
from geodemog.population._points import Points
from geodemog.study.selection import Selection
from geodemog.vocabulary.text import fold

_NEAREST = 4
_FEW = 50  # an island of more regions is searched with a tree, not by all its distances


def borders(study: Selection, regions: pd.Index) -> tuple[Ints, Ints]:
    """The positions among `regions` of those that touch, each pair both ways round."""
    if "outline" not in study.regions:
        raise UnavailableError(said("need_outlines", flag=flag_aside("--boundaries")))
    outlines = study.regions["outline"]
    pairs = study.once("touching pairs", lambda: neighbour_pairs(outlines), for_study=True)
    own, other = regions.get_indexer(outlines.index)[np.array(pairs)]
    is_among = (own >= 0) & (other >= 0)
    return own[is_among], other[is_among]


def contiguity(study: Selection, regions: pd.Index) -> pd.DataFrame:
    """A matrix that marks the pairs of regions with a common border."""
    return _as_matrix(borders(study, regions), regions)


def linked_neighbours(study: Selection, regions: pd.Index) -> pd.DataFrame:
    """`links_among` as a matrix."""
    return _as_matrix(links_among(study, regions), regions)


def _as_matrix(pairs: tuple[Ints, Ints], regions: pd.Index) -> pd.DataFrame:
    marks = np.zeros((len(regions), len(regions)), bool)
    marks[pairs] = True
    return pd.DataFrame(marks, regions, regions, copy=False)


def links_among(study: Selection, regions: pd.Index) -> tuple[Ints, Ints]:
    """Common borders, or each point's four nearest; then each island's shortest crossing."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size, points = len(regions), None
    if "longitude" in study.regions:
        points = Points.of(study.points.loc[regions].to_numpy())
    if "outline" in study.regions:
        own, other = borders(study, regions)
    elif points is not None:
        own, other = points.nearest(np.arange(size), _NEAREST + 1)
    else:
        km, nth = study.distances_among(regions).to_numpy(), min(_NEAREST, size - 1)
        own, other = np.nonzero([row <= np.partition(row, nth)[nth] for row in km])

    def crossing(inside: Ints, outside: Ints) -> tuple[int, int]:
        if points is None:
            gaps = study.distances_among(regions).to_numpy()[np.ix_(inside, outside)]
        else:
            if len(inside) > _FEW and len((near := points.nearest(inside, 1, outside))[0]):
                shortest = np.argmin(points.between(*near))
                return near[0][shortest], near[1][shortest]
            gaps = points.block(inside, outside)
        start, end = np.unravel_index(np.nan_to_num(gaps, nan=np.inf).argmin(), gaps.shape)
        return int(inside[start]), int(outside[end])

    while True:
        links = coo_array((np.ones(len(own)), (own, other)), (size, size))
        count, part = connected_components(links, directed=False)
        if count == 1:
            break
        crossings = [
            crossing(np.flatnonzero(part == island), np.flatnonzero(part != island))
            for island in np.argsort(np.bincount(part))[:-1]
        ]
        own, other = np.hstack([[own, other], np.transpose(crossings)])
    own, other = (links + links.T).nonzero()
    return own[own != other], other[own != other]


def covariate_names(names: str | Sequence[str] | None) -> tuple[str, ...]:
    """The names in a list or in text with commas, each once."""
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
