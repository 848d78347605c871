"""Where people live: density, concentration, centres of gravity and distances."""

from geodemog.population._centres import (
    Centre,
    Shift,
    centre_of_gravity,
    centre_shift,
    distance_matrix,
)
from geodemog.population._distribution import concentration, density, gini, lorenz, redistribution

__all__ = [
    "Centre",
    "Shift",
    "centre_of_gravity",
    "centre_shift",
    "concentration",
    "density",
    "distance_matrix",
    "gini",
    "lorenz",
    "redistribution",
]
