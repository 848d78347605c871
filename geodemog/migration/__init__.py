"""Measures of migration between regions.

`flows` is a long frame (origin, destination, flow), in which an absent pair is zero, or a
square frame with origins in rows. NaN is a flow that is unknown or suppressed, and zero is
data. The diagonal is never migration.
"""

from geodemog.migration._balance import balance
from geodemog.migration._communities import Communities, communities
from geodemog.migration._indices import system_indices
from geodemog.migration._matrix import flow_matrix
from geodemog.migration._network import backbone, network
from geodemog.migration._streams import field_ginis, streams, typology

__all__ = [
    "Communities",
    "backbone",
    "balance",
    "communities",
    "field_ginis",
    "flow_matrix",
    "network",
    "streams",
    "system_indices",
    "typology",
]
