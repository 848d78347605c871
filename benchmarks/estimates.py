"""How much of each real matrix the estimates of flows recover, as their common part.

Each method is given only what it would have without the matrix: the totals, the nets, or the
period before. For suppression, the smallest quarter of the flows above zero is hidden, and only
those cells are scored.

python benchmarks/estimates.py FOLDER    (it holds series/, us-states/, korea/ and the others)
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import geodemog
from geodemog import models
from geodemog.study import estimate_inputs, estimates

DATA = Path(__file__).parents[1] / "data"


def studies(folder):
    """The arguments of `geodemog.load` for each matrix. The latest period is the default."""

    def of(flows, boundaries=None, population=None, **more):
        files = {"flows": flows, "population": population}
        given = {role: folder / file for role, file in files.items() if file}
        return given | ({"boundaries": boundaries} if boundaries else {}) | more

    austria = pd.read_csv(folder / "austria/austria.csv").iloc[:, [1, 2, 3, 6]]
    austria.columns = ["origin", "destination", "flow", "distance"]
    unmatched = {"drop_unmatched": True}
    territories = {"Northwest Territories including Nunavut": "CA-NT"}
    return {
        "Australia": {"study": DATA / "australia/study.toml"},
        "Austria": {"flows": austria},
        "Canada": of("series/canada_provinces_1971_2022.csv", "CAN", names=territories),
        "Egypt (projected)": {"study": DATA / "egypt/study.toml"},
        "Egypt (lifetime)": of("egypt/lifetime_1960.csv", kind="lifetime"),
        "Germany": of("series/germany_laender_2000_2021.csv", "DEU"),
        "Iceland": of("series/iceland_regions_1998_2017.csv", "ISL"),
        "Italy": of("italy/flows_by_age.csv"),
        "Korea": of("korea/flows_1970_2020.csv", "KOR", "korea/population_1992_2020.csv"),
        "Netherlands": of("netherlands/flows.csv.gz", None, "netherlands/population.csv"),
        "New Zealand": {"flows": new_zealand(folder), "boundaries": "NZL"} | unmatched,
        "Scotland": of("series/scotland_councils_2001_2020.csv", "GBR"),
        "Switzerland": of("switzerland/flows.csv", folder / "switzerland/locations.csv"),
        "United Kingdom": of("uk/flows.csv"),
        "US states, survey": of(
            "us-states/flows.csv", "USA", "us-states/population_2010_2019.csv", **unmatched
        )
        | {"period": "2019"},
        "US states, tax returns": of("series/usa_irs_states_2008_2023.csv", "USA", **unmatched),
        "US counties": of(
            "us-counties/flows.csv.gz",
            folder / "us-counties/counties.geojson",
            "us-counties/population_2010_2019.csv.gz",
            **unmatched,
        ),
    }


def new_zealand(folder):
    tables = [
        pd.read_csv(folder / f"new-zealand/transitions_{period.replace('-', '_')}.csv")
        .groupby(["origin", "destination"], as_index=False)["count"]
        .sum()
        .assign(period=period)
        for period in ("2001-2006", "2008-2013")
    ]
    return pd.concat(tables)


def common_part(real, estimate):
    known = ~np.isnan(real)
    real, estimate = real[known], estimate[known]
    return 2 * np.minimum(real, estimate).sum() / (real.sum() + estimate.sum())


def scores(study):
    matrix = study.matrix
    real, row = matrix.to_numpy(), {"period": study.period, "regions": str(len(matrix))}
    gains = (matrix.sum(axis=0) - matrix.sum(axis=1)).clip(lower=0).sum()
    runs = {name: (name, None) for name in ("no_distance", "in_and_out", "earlier_matrix", "net")}
    runs["net, total assumed"] = ("net", gains * estimates.ASSUMED_TURNOVER)
    for label, (method, total) in runs.items():
        try:
            estimate = estimates.estimated_flows(study, method, total=total)
        except geodemog.UnavailableError:
            continue
        if method != "net" or estimate.expected_common_part:  # with populations and distances
            row[label] = common_part(real, estimate.flows.to_numpy())
    hidden = matrix.mask((matrix > 0) & (matrix <= np.quantile(real[real > 0], 0.25)))
    hidden = hidden.mask(matrix.isna(), 0)
    geography = estimate_inputs.geography_if_known(study, matrix.index)
    filled = models.fill_suppressed(hidden, matrix.sum(axis=1), matrix.sum(axis=0), **geography)
    row["fill_suppressed"] = common_part(matrix.where(hidden.isna()).to_numpy(), filled.to_numpy())
    return row | {"migrants / gains": np.nansum(real) / gains}


def main(folder):
    rows = {}
    for name, inputs in studies(folder).items():
        path = [inputs.pop("study")] if "study" in inputs else []
        rows[name] = scores(geodemog.load(*path, **inputs)._selection)
    columns = dict.fromkeys(max(rows.values(), key=len))
    table = pd.DataFrame.from_dict(rows, orient="index").loc[list(rows), list(columns)]
    spread = table.iloc[:, 2:].agg(["min", "median", "max"])
    print(pd.concat([table, spread]).to_string(float_format="{:.3f}".format, na_rep=""))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
