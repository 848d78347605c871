"""What a scenario comes to, in the projection by age."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import pandas as pd

from geodemog._feedback.errors import GeodemogError
from geodemog.app.tasks.results import loaded_study
from geodemog.study.selection import Selection

_MOST_REGIONS = 8


@dataclass(frozen=True)
class Outcome:
    """Each row is a label, the baseline, the scenario, the difference and its per cent."""

    year: str
    bands: list[list[str]]  # for all the regions together
    regions: list[list[str]]  # those that change most


@lru_cache(maxsize=1)
def _on_trial(study: Path) -> Selection:
    """A copy, so that the notes of what is only tried here stay out of the report."""
    own = loaded_study(study)._selection
    return Selection(replace(own.inputs, notes=[]), own.asked_period, own.sex)


@lru_cache(maxsize=1)
def methods_ahead(study: Path) -> tuple[bool, list[str]]:
    """Whether the study has flows, and the methods of projection by age that it allows."""
    from geodemog.study.projections import METHODS, projection_of

    trial, allowed = _on_trial(study), []
    for method in METHODS:
        with suppress(GeodemogError):
            allowed.append(projection_of(trial, method=method).method)
    return trial.inputs.flows is not None, allowed


def outcome(study: Path, name: str, lang: str) -> Outcome:
    """Against the baseline, in the projection's last year."""
    from geodemog.study.tables import table as table_of

    trial = _on_trial(study)
    say = trial.inputs.language(lang)

    def last(region: str | None) -> pd.DataFrame:
        table = table_of(trial, "scenario_projection", scenario=name, region=region)
        return table[table["year"] == table["year"].max()]

    def cells(row: dict[str, float]) -> list[str]:
        return [
            *(say.number(row[column], 0) for column in ("baseline", "population")),
            say.number(row["difference"], 0, signed=True),
            say.percent(row["percent"], 1, signed=True),
        ]

    whole, regions = last("total"), last(None).query("measure == 'population'")
    heading = say("app.planning.in_year", year=whole["year"].iloc[0])
    changed = regions[regions["difference"].abs() >= 0.5]
    most = changed.loc[changed["difference"].abs().nlargest(_MOST_REGIONS).index]
    return Outcome(
        heading,
        [
            [say(f"app.planning.{row['measure']}", ages=row["ages"]), *cells(row)]
            for row in whole.to_dict("records")
        ],
        [[say.region(row["code"]), *cells(row)] for row in most.to_dict("records")],
    )
