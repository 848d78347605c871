"""How often the intervals of `local_gravity` hold the true decay, and how long the fits take."""

import time

import numpy as np
import pandas as pd

from geodemog.models import local_gravity


def country(size: int, seed: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """Flows with a decay of -1, scattered about the model by a gamma factor of variance 1/3."""
    random = np.random.default_rng(seed)
    points, people = random.uniform(0, 500, (size, 2)), random.lognormal(0, 1, size)
    km = np.linalg.norm(points[:, None] - points, axis=2) + np.eye(size)
    flows = random.poisson(1e5 * people / km * random.gamma(3, 1 / 3, km.shape)).astype(float)
    np.fill_diagonal(flows, 0)
    return pd.DataFrame(flows), pd.DataFrame(km), pd.Series(people)


def main() -> None:
    for size in (9, 27, 51):
        fits = pd.concat(local_gravity(*country(size, seed)) for seed in range(3000 // size))
        slopes = fits.xs("distance", level="term")
        miss = (slopes["estimate"] + 1).abs()
        robust, margin = (
            (miss < 1.96 * slopes["std_error"]).mean(),
            (miss < slopes["margin"]).mean(),
        )
        print(f"{size} regions: within 1.96 errors {robust:.0%}, within the margin {margin:.0%}")
    inputs = country(3000, 0)
    start = time.process_time()
    local_gravity(*inputs)
    print(f"3,000 origins: {time.process_time() - start:.1f} s of CPU")


if __name__ == "__main__":
    main()
