"""A study's projection by cohort change."""

import numpy as np

from geodemog._ages import ALL
from geodemog._errors import UnavailableError
from geodemog._said import said
from geodemog.models._cohort_steps import Step, carried_forward
from geodemog.population._age_groups import AgeGroups, on_common_ages
from geodemog.study.demography import people_by_age
from geodemog.study.projections.projection import Projection
from geodemog.study.selection import Selection, middle


def project(study: Selection, last_year: int) -> Projection:
    if len(study.years) < 2 or study.inputs.population is None:
        raise UnavailableError(said("need_two_dates"))
    dates = study.years[-2:]
    sexes = [sex for sex in study.inputs.population.sexes if sex != ALL] or [ALL]
    tables = on_common_ages(*(people_by_age(study, date, sex) for date in dates for sex in sexes))
    codes = tables[-1].index.intersection(tables[0].index)
    both = np.stack([table.loc[codes] for table in tables], axis=1)
    launch, groups = int(middle(dates[1])), AgeGroups.of(tables[0].columns)
    years = [*range(launch, last_year, 5), last_year]
    step = Step(groups.edges, study.day_of(dates[1]) - study.day_of(dates[0]))
    first, last = both[:, : len(sexes)], both[:, len(sexes) :]
    people = carried_forward(first, last, step, [year - launch for year in years])
    return Projection("cohort_change", list(codes), sexes, groups.labels, years, people)
