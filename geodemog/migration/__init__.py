"""Measures of migration between regions.

`flows` is a long frame (origin, destination, flow), in which an absent pair is zero, or a
square frame with origins in rows. NaN is a flow that is unknown or suppressed, and zero is
data. The diagonal is never migration.
"""

from geodemog.migration._balance import balance, duration_shares, lifetime
from geodemog.migration._communities import Communities, communities
from geodemog.migration._indices import system_indices
from geodemog.migration._indirect import (
    birthplace_estimate,
    national_growth_estimate,
    probability_rates,
    vital_statistics_estimate,
)
from geodemog.migration._matrix import flow_matrix
from geodemog.migration._network import backbone, network
from geodemog.migration._stocks import flows_from_stocks
from geodemog.migration._streams import field_ginis, streams, typology
from geodemog.migration._survival import survival_estimates

__all__ = [
    "Communities",
    "backbone",
    "balance",
    "birthplace_estimate",
    "communities",
    "duration_shares",
    "field_ginis",
    "flow_matrix",
    "flows_from_stocks",
    "lifetime",
    "national_growth_estimate",
    "network",
    "probability_rates",
    "streams",
    "survival_estimates",
    "system_indices",
    "typology",
    "vital_statistics_estimate",
]
