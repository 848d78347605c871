"""The shortcut for many small fits agrees with the gravity model, or declines."""

import numpy as np
import pandas as pd
import pytest

from geodemog.models import gravity
from geodemog.models._quick_decay import quick_decay


def test_it_gives_the_gravity_models_decay_or_nothing():
    random, compared = np.random.default_rng(0), 0
    for size in [4, 5, 9, 20] * 15:
        places = random.random((size, 2)) * 100
        km = np.hypot(*(places[:, None] - places).T) + np.eye(size)
        sizes = 10 ** random.uniform(1, 6) * np.outer(*random.lognormal(size=(2, size)))
        flows = random.poisson(sizes * km ** -random.uniform(0, 3)).astype(float)
        if (decay := quick_decay(flows, km)) is not None:
            fit = gravity(pd.DataFrame(flows), pd.DataFrame(km))
            assert decay == pytest.approx(fit.coefficients.at["distance", "estimate"], abs=1e-7)
            compared += 1
    assert compared > 20


def test_it_declines_where_the_effects_explain_every_distance():
    reach = np.array([1.0, 2, 3, 5, 8])
    flows = np.random.default_rng(0).poisson(50, (5, 5)).astype(float)
    assert quick_decay(flows, np.outer(reach, reach)) is None
