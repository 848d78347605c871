"""A flow that is suppressed in the last period must not change the forecasts of the others."""

import numpy as np
import pandas as pd
import pytest

from geodemog import models

WHOLE = pd.DataFrame([[0.0, 30, 10, 40], [20, 0, 20, 5], [10, 10, 0, 8], [7, 9, 11, 0]])
SUPPRESSED = WHOLE.mask(WHOLE == 40)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "two_stage", "rates": "mean"},
        {"method": "log_linear", "rates": "mean"},
        {"method": "log_linear", "auxiliary": WHOLE},
        {"method": "component_trend"},
    ],
)
def test_steady_flows_keep_their_totals(options):
    future = models.forecast({1: WHOLE, 2: WHOLE, 3: SUPPRESSED}, 4, **options)
    assert np.isnan(future.loc[0, 3])
    assert future.sum(axis=1).tolist() == pytest.approx([40, 45, 28, 27])
    assert future.sum(axis=0).tolist() == pytest.approx([37, 49, 41, 13])


def test_smoothing_loses_no_migrants_to_suppressed_pairs():
    random = np.random.default_rng(0)
    means = random.uniform(20, 200, (10, 10)) * (1 - np.eye(10))
    past = {time: pd.DataFrame(random.poisson(means)) for time in range(6)}
    is_suppressed = (random.random((10, 10)) < 0.15) & (means > 0)
    past[5] = past[5].mask(is_suppressed)
    total = np.nansum(models.forecast(past, 6))
    assert total == pytest.approx(means[~is_suppressed].sum(), rel=0.03)
