"""The shortcut for many small fits agrees with the gravity model, or declines."""

import numpy as np
import pandas as pd
import pytest

from geodemog.models import gravity
from geodemog.models._quick_decay import quick_decays


def test_it_gives_the_gravity_models_decay_or_nothing():
    random, compared = np.random.default_rng(0), 0
    for size in (4, 5, 9, 20):
        places = random.random((15, size, 2)) * 100
        km = np.linalg.norm(places[:, None] - places[:, :, None], axis=3) + np.eye(size)
        sizes = random.lognormal(size=(15, size, 1)) * random.lognormal(size=(15, 1, size))
        sizes *= 10 ** random.uniform(1, 6, (15, 1, 1))
        flows = random.poisson(sizes * km ** -random.uniform(0, 3, (15, 1, 1))).astype(float)
        decays = quick_decays(flows, km)
        for at in np.flatnonzero(~np.isnan(decays)):
            fit = gravity(pd.DataFrame(flows[at]), pd.DataFrame(km[at]))
            assert decays[at] == pytest.approx(
                fit.coefficients.at["distance", "estimate"], abs=1e-7
            )
            compared += 1
    assert compared > 20


def test_it_declines_where_the_effects_explain_every_distance():
    reach = np.array([1.0, 2, 3, 5, 8])
    flows = np.random.default_rng(0).poisson(50, (5, 5)).astype(float)
    assert np.isnan(quick_decays(flows[None], np.outer(reach, reach)[None])).all()
