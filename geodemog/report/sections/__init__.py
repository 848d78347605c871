"""One function a section. Each fills in what the study allows; an empty section is left out."""

from collections.abc import Callable

from geodemog.report.content import Section
from geodemog.report.sections import (
    ages,
    distance,
    future,
    growth,
    indirect,
    movement,
    outlook,
    people,
    structure,
    trends,
    vital,
)

# In the order of the story: who gains, from where, since when, who moves, and with what result.
SECTIONS: dict[str, Callable[[Section], None]] = {
    "balance": movement.gains_and_losses,
    "flows": movement.main_flows,
    "structure": structure.structure,
    "distance": distance.distance,
    "trends": trends.trends,
    "age": ages.migrant_ages,
    "durations": ages.durations,
    "people": people.people,
    "growth": growth.growth,
    "indirect": indirect.indirect,
    "pyramid": people.age_and_sex,
    "vital": vital.births_and_deaths,
    "future": future.future,
    "outlook": outlook.outlook,
}
