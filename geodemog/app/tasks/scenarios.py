"""What a scenario comes to, in the projection by age."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from geodemog._errors import GeodemogError
from geodemog.app.tasks.results import _loaded

_MOST_REGIONS = 8


@dataclass(frozen=True)
class Outcome:
    """Each row is a label, the baseline, the scenario, the difference and its per cent."""

    year: str
    bands: list[list[str]]  # for all the regions together
    regions: list[list[str]]  # those that change most


def methods_ahead(study: Path) -> tuple[bool, str | None]:
    """Whether the study has flows, and the method of its projection by age, if it allows one."""
    from geodemog.study.projections import projection_of

    selection = _loaded(study)._selection
    try:
        method = projection_of(selection).method
    except GeodemogError:
        method = None
    return selection.inputs.flows is not None, method


def outcome(study: Path, name: str, lang: str) -> Outcome:
    """Against the baseline, in the projection's last year."""
    loaded = _loaded(study)
    inputs = loaded._selection.inputs
    say = inputs.language(lang)

    def last(region: str | None) -> pd.DataFrame:
        table = loaded.table("scenario_projection", scenario=name, region=region)
        return table[table["year"] == table["year"].max()]

    def cells(row: dict[str, float]) -> list[str]:
        return [
            *(say.number(row[column], 0) for column in ("baseline", "population")),
            say.number(row["difference"], 0, signed=True),
            say.percent(row["percent"], 1, signed=True),
        ]

    whole, regions = last("total"), last(None).query("measure == 'population'")
    changed = regions[regions["difference"].abs() >= 0.5]
    most = changed.loc[changed["difference"].abs().nlargest(_MOST_REGIONS).index]
    return Outcome(
        say("app.planning.in_year", year=whole["year"].iloc[0]),
        [
            [say(f"app.planning.{row['measure']}", ages=row["ages"]), *cells(row)]
            for row in whole.to_dict("records")
        ],
        [[say.region(row["code"]), *cells(row)] for row in most.to_dict("records")],
    )
