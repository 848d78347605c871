"""The arcs of a chord diagram of estimates, whose communities would be of our own making."""

from geodemog.figures.grouping import Grouping, neighbours_together
from geodemog.population import distance_matrix
from geodemog.study.selection import Selection

_MOST_IN_THE_REST = 0.25  # of the moves


def group_by_place(
    study: Selection, most: int, *, least_share: float, keep: str | None = None
) -> Grouping:
    """The busiest regions stand alone. The others go together or, if many, with the nearest."""
    shares = study.busiest / (study.busiest.sum() or 1)
    heads = [code for code in shares.index[:most] if shares[code] >= least_share]
    heads = heads if len(heads) > 1 else list(shares.index[:most])
    rest = [code for code in shares.index if code not in (*heads, keep)]
    groups = {code: [code] for code in [*heads, *([keep] if keep else [])]}
    if len(rest) == 1:
        groups[rest[0]], rest = rest, []
    elif shares[rest].sum() > _MOST_IN_THE_REST and "longitude" in study.regions:
        km = distance_matrix(study.points["longitude"], study.points["latitude"])
        nearest = km.loc[rest, [code for code in heads if code != keep]].idxmin(axis=1)
        for code in rest:
            groups[nearest[code]].append(code)
        rest = []
    ordered = neighbours_together(study, list(groups.values()))
    return Grouping(ordered + ([rest] if rest else []), bool(rest))
