"""A seeded country of any size, with overdispersed gravity flows."""

import numpy as np
import pandas as pd

from geodemog.population import distance_matrix


def make_country(size, *, per_km=None, seed=0):
    """Points (id, lat, lon, population), and the matrices of km and flows."""
    random = np.random.default_rng(seed)
    places = pd.DataFrame(
        {
            "id": [f"R{number:04}" for number in range(size)],
            "lat": random.uniform(30, 40, size),
            "lon": random.uniform(20, 35, size),
            "population": random.lognormal(10, 1, size).round(),
        }
    )
    km = distance_matrix(places["lon"], places["lat"]).to_numpy()
    people = places["population"].to_numpy()
    mean = np.outer(people, people) * ((km + 1) ** -1.3 if per_km is None else np.exp(per_km * km))
    np.fill_diagonal(mean, 0)
    flows = random.poisson(20 * mean / mean.mean() * random.gamma(2, 0.5, km.shape))
    return places, km, flows


def as_pairs(places, **matrices):
    origins, destinations = np.nonzero(~np.eye(len(places), dtype=bool))
    ends = {"origin": origins, "destination": destinations}
    labels = {name: pd.Categorical.from_codes(codes, places["id"]) for name, codes in ends.items()}
    return pd.DataFrame(labels | {name: m[origins, destinations] for name, m in matrices.items()})


def make_sparse_country(size, per_region=30, seed=1):
    """Places, and a list of each one's flows to `per_region` others, mostly near and large."""
    random = np.random.default_rng(seed)
    places = pd.DataFrame(
        {
            "id": [f"R{n:05}" for n in range(size)],
            "lat": random.uniform(30, 45, size),
            "lon": random.uniform(0, 25, size),
            "population": random.lognormal(10.5, 1.0, size).round() + 100,
        }
    )
    lat, lon, people = (places[column].to_numpy() for column in ("lat", "lon", "population"))
    lists = []
    for origin in range(size):
        km = 111 * np.hypot(lat - lat[origin], 0.8 * (lon - lon[origin]))
        pull = people**0.8 / (km + 5) ** 2
        pull[origin] = 0
        reached = random.choice(size, per_region, replace=False, p=pull / pull.sum())
        shares = np.sqrt(pull[reached]) / np.sqrt(pull[reached]).sum()
        lists.append((reached, 1 + random.poisson(0.03 * people[origin] * shares)))
    ids = places["id"].to_numpy()
    reached, flows = (np.concatenate(part) for part in zip(*lists, strict=True))
    pairs = {"origin": np.repeat(ids, per_region), "destination": ids[reached], "flow": flows}
    return places, pd.DataFrame(pairs)
