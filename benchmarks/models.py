"""The doubly constrained gravity model and proportional fitting, beside their peers.

python benchmarks/models.py [SIZE ...]
"""

import sys
import tempfile

import numpy as np
import pandas as pd
from harness import in_turns, main, measure, show, timed


def ours(results, folder, decay):
    import geodemog

    load = geodemog.load
    with timed(results, "loading"):
        study = load(flows=f"{folder}/flows.parquet", boundaries=f"{folder}/places.csv")
    with timed(results):
        table = study.table("gravity", model="doubly", decay=decay)
    results |= table.iloc[0][["estimate", "std_error"]].to_dict()


def peer_input(folder, decay):
    pairs = pd.read_parquet(f"{folder}/flows.parquet")
    km = np.load(f"{folder}/km.npy")
    return pairs.assign(x=np.log(km) if decay == "power" else km)


def with_pyfixest(results, folder, decay):
    import pyfixest

    def fit(data):
        correction = pyfixest.ssc(k_adj=False, G_adj=False)
        return pyfixest.fepois("flow ~ x | origin + destination", data, "hetero", ssc=correction)

    pairs = peer_input(folder, decay)
    fit(
        pairs[(pairs["origin"].cat.codes < 50) & (pairs["destination"].cat.codes < 50)].eval(
            "flow = flow + 1"
        )
    )  # its first call is slower
    with timed(results):
        model = fit(pairs)
    results |= {"estimate": model.coef().iloc[0], "std_error": model.se().iloc[0]}


def with_spint(results, folder, decay):
    from spint.gravity import Doubly

    pairs = peer_input(folder, decay)
    ends = [pairs[side].cat.codes.to_numpy(int) for side in ("origin", "destination")]
    with timed(results):
        model = Doubly(pairs["flow"].to_numpy(), *ends, pairs["x"].to_numpy(), "exp")
    results["estimate"] = model.params[-1]


def fitting_problem(size):
    from country import make_country

    _, km, flows = make_country(size)
    seed = 1 / (km + 1) ** 1.3
    np.fill_diagonal(seed, 0)
    return seed, flows.sum(axis=1).astype(float), flows.sum(axis=0).astype(float)


def margin_error(fitted, rows, columns):
    return max(
        abs(fitted.sum(axis=1) / rows - 1).max(), abs(fitted.sum(axis=0) / columns - 1).max()
    )


def our_fitting(results, size):
    from geodemog.models import proportional_fit

    seed, rows, columns = fitting_problem(size)
    inputs = pd.DataFrame(seed), pd.Series(rows), pd.Series(columns)
    with timed(results):
        fitted = proportional_fit(*inputs)
    results["margin_error"] = margin_error(fitted.to_numpy(), rows, columns)


def with_ipfn(results, size):
    from ipfn.ipfn import ipfn

    seed, rows, columns = fitting_problem(size)
    with timed(results):
        task = ipfn(seed, [rows, columns], [[0], [1]], convergence_rate=1e-9, rate_tolerance=0)
        fitted = task.iteration()
    results["margin_error"] = margin_error(fitted, rows, columns)


def compare(label, size, decay, per_km, peers):
    from country import as_pairs, make_country

    with tempfile.TemporaryDirectory() as folder:
        places, km, flows = make_country(size, per_km=per_km)
        pairs = as_pairs(places, flow=flows, km=km)
        np.save(f"{folder}/km.npy", pairs.pop("km"))
        pairs.to_parquet(f"{folder}/flows.parquet")
        places[["id", "lat", "lon"]].to_csv(f"{folder}/places.csv", index=False)
        for peer in peers:
            try:
                own, theirs = in_turns((ours, folder, decay), (peer, folder, decay), repeats=3)
            except ChildProcessError as error:
                print(error)
                continue
            ratios = {
                f"{key}_ratio": theirs[key] / own[key]
                for key in ("seconds", "megabytes", "added_megabytes")
            }
            show(f"{label} {size} geodemog", own)
            show(f"{label} {size} {peer.__name__[5:]}", theirs, **ratios)


def run():
    for size in map(int, sys.argv[1:] or (300, 1000, 3100)):
        compare("power", size, "power", None, (with_pyfixest, with_spint))
        own, theirs = measure(our_fitting, size, repeats=3), measure(with_ipfn, size)
        show(f"fitting {size} geodemog", own)
        show(f"fitting {size} ipfn", theirs, seconds_ratio=theirs["seconds"] / own["seconds"])
    compare("steep", 1000, "exponential", -0.03, (with_pyfixest, with_spint))


if __name__ == "__main__":
    main(run, "pyfixest", "spint", "ipfn")
