"""One function a section. Each fills in what the study allows; an empty section is left out."""

from collections.abc import Callable

from geodemog.report.content import Section
from geodemog.report.sections import (
    ages,
    demography,
    distance,
    movement,
    outlook,
    people,
    structure,
    trends,
)

SECTIONS: dict[str, Callable[[Section], None]] = {
    "people": people.people,
    "growth": demography.growth,
    "balance": movement.gains_and_losses,
    "indirect": demography.indirect,
    "flows": movement.main_flows,
    "structure": structure.structure,
    "distance": distance.distance,
    "age": ages.migrant_ages,
    "durations": demography.durations,
    "pyramid": demography.age_and_sex,
    "vital": demography.births_and_deaths,
    "trends": trends.trends,
    "outlook": outlook.outlook,
}
