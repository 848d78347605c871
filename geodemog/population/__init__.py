"""Where people live: density, concentration, centres of gravity and distances."""

from geodemog.population._centres import (
    Centre,
    Shift,
    centre_of_gravity,
    centre_shift,
    distance_matrix,
)
from geodemog.population._distribution import concentration, density, gini, lorenz, redistribution
from geodemog.population._growth import population_at
from geodemog.population._moran import Moran, moran

__all__ = [
    "Centre",
    "Moran",
    "Shift",
    "centre_of_gravity",
    "centre_shift",
    "concentration",
    "density",
    "distance_matrix",
    "gini",
    "lorenz",
    "moran",
    "population_at",
    "redistribution",
]
