"""Multiregional life tables, and what a projection's change is due to."""

import numpy as np
import pandas as pd

from geodemog._feedback.errors import UnavailableError
from geodemog._feedback.said import said
from geodemog.study.catalogue import TABLES
from geodemog.study.projections import multiregional, projection_of
from geodemog.study.projections.scenarios import changes_of
from geodemog.study.selection import Selection


@TABLES.add("multiregional_life_table", "ages", "flows", "mortality")
def multiregional_life_table(
    study: Selection, *, region: str | None = None, scenario: str | None = None
) -> pd.DataFrame:
    """The years to be lived in each region, by birthplace; for one birthplace, by age too."""
    base, changes = multiregional.base_of(study), changes_of(study, scenario)
    codes, tables = base.codes, {}
    born = None if region is None else study.inputs.find_region(region)
    if born is not None and born not in codes:
        raise UnavailableError(said("need_figures_for", region=region))
    for sex in [study.sex] if study.sex in base.sexes else base.sexes[::-1]:
        observed = multiregional.observed_regime(base, sex)
        lived = multiregional.regime_under(base, observed, changes).years_lived()
        if born is None:
            years, ages, places = lived.sum(axis=0).T[:, None], ["all"], codes
        else:
            years, ages = lived[None, :, :, codes.get_loc(born)], base.groups.labels
            places = pd.Index([born])
        expectancy = np.broadcast_to(years.sum(axis=(1, 2), keepdims=True), years.shape)
        tables[sex] = pd.DataFrame(
            {
                "years_lived": years.ravel(),
                "percent_of_life": 100 * (years / expectancy).ravel(),
                "life_expectancy": expectancy.ravel(),
            },
            pd.MultiIndex.from_product([places, ages, codes], names=["code", "age", "residence"]),
        )
    table = pd.concat(tables, names=["sex"]).reset_index().set_index("code")
    table.insert(3, "residence_name", table["residence"].map(study.regions["name"]).to_numpy())
    return study.named(table)


@TABLES.add("projection_components", "ages")
def projection_components(
    study: Selection,
    *,
    year: int | str | None = None,
    method: str | None = None,
    scenario: str | None = None,
) -> pd.DataFrame:
    """Each region's projected births, deaths and migration, and what its change is due to."""
    projection = projection_of(study, year=year, method=method, scenario=scenario)
    projection.check_components_are_of(study.sex)
    first, last = projection.years[0], projection.years[-1]
    start, end = projection.people[[0, -1]].sum(axis=(2, 3))
    if projection.method == multiregional.METHOD:
        changes = changes_of(study, scenario)
        steps = multiregional.project(study, last, changes).components
        causes = multiregional.causes(study, last, changes)
        study.inputs.note("multi_causes")
    else:
        steps = {name: projection.components[name] for name in ("births", "deaths_and_migration")}
        causes = {}
        study.inputs.note("multi_cohort_components")
    parts = {name: values.sum(axis=0) for name, values in steps.items()}
    explained = sum(-part if name == "deaths" else part for name, part in parts.items())
    is_held = study.inputs.national_projection is not None
    columns = {
        "method": projection.method,
        "start_year": first,
        "end_year": last,
        "start_population": start,
        "end_population": end,
        "change": end - start,
        **parts,
        "national_adjustment": end - start - explained if is_held else 0.0,
        **{f"due_to_{name}": values for name, values in causes.items()},
    }
    return study.named(pd.DataFrame(columns, pd.Index(projection.codes)))
