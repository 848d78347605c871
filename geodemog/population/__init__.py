"""Where people live, how populations grow, their structure, fertility and mortality.

A measure by region takes Series indexed by region. One by age takes a DataFrame of regions by age
groups ("0", "1-4", "85+"), or a Series by age for one place.
"""

from geodemog.population._centres import (
    Centre,
    Shift,
    centre_of_gravity,
    centre_shift,
    distance_matrix,
)
from geodemog.population._distribution import concentration, density, gini, lorenz, redistribution
from geodemog.population._growth import balancing_equation, growth, population_at
from geodemog.population._lexis import lexis_rates
from geodemog.population._life_table import life_table
from geodemog.population._moran import Moran, moran
from geodemog.population._multiregional import multiregional_life_table, multiregional_projection
from geodemog.population._structure import age_structure, crowding, sex_ratio
from geodemog.population._vital import fertility, infant_mortality, standardised_rates, vital_rate

__all__ = [
    "Centre",
    "Moran",
    "Shift",
    "age_structure",
    "balancing_equation",
    "centre_of_gravity",
    "centre_shift",
    "concentration",
    "crowding",
    "density",
    "distance_matrix",
    "fertility",
    "gini",
    "growth",
    "infant_mortality",
    "lexis_rates",
    "life_table",
    "lorenz",
    "moran",
    "multiregional_life_table",
    "multiregional_projection",
    "population_at",
    "redistribution",
    "sex_ratio",
    "standardised_rates",
    "vital_rate",
]
