"""A study's scenarios, and how they change the flows between regions."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geodemog._feedback.errors import InputError, UnavailableError, listed
from geodemog._feedback.said import said
from geodemog.study.selection import Selection
from geodemog.vocabulary.text import fold


def scenario_name(entry: Mapping[str, Any]) -> str:
    """An entry's name. If it has one for each language, the English one, or else the first."""
    name = entry["name"]
    return name if isinstance(name, str) else name.get("en") or next(iter(name.values()))


def every_scenario(study: Selection) -> dict[str, str | Mapping[str, str]]:
    """Each scenario's title, by its name. Entries that share a name are one scenario."""
    return {scenario_name(entry): entry["name"] for entry in study.inputs.settings.scenarios}


def scenario_titles(study: Selection) -> dict[str, str | Mapping[str, str]]:
    """The titles of the scenarios that change some flows, by name.

    If none does, it gives them all, so that `find_scenario` refuses them with the reason.
    """
    every = every_scenario(study)
    bearing = [name for name in every if any(map(changes_flows, entries_of(study, name)))]
    return {name: every[name] for name in bearing} or every


def find_any_scenario(study: Selection, name: str | None) -> str:
    """The name as the study has it; for None, the first that changes flows, or else the first."""
    names = list(scenario_titles(study) | every_scenario(study))
    found = [own for own in names if name is None or fold(own) == fold(name)]
    if not found:
        raise InputError(
            said(
                "no_such_scenario",
                name=name,
                file="study.toml",
                names=listed(names) or said("none"),
            )
        )
    return found[0]


def find_scenario(study: Selection, name: str | None) -> str:
    """A scenario's name as the study has it. Raises UnavailableError if it changes no flows."""
    name = find_any_scenario(study, name)
    if not any(map(changes_flows, entries_of(study, name))):
        raise UnavailableError(
            said("planning_need_flow_scenario", name=name, table="scenario_projection")
        )
    return name


def entries_of(study: Selection, name: str) -> list[dict[str, Any]]:
    return [entry for entry in study.inputs.settings.scenarios if scenario_name(entry) == name]


def changes_flows(entry: Mapping[str, Any]) -> bool:
    return "change" in entry or "migration" in entry


def regions_of(study: Selection, entry: Mapping[str, Any]) -> list[str]:
    """The codes of an entry's `regions`, each once. Without that key, all of them."""
    if "regions" not in entry:
        return list(study.regions.index)
    return list(dict.fromkeys(_members(study, entry["regions"], scenario_name(entry))))


def under_scenario(study: Selection, name: str | None, flows: pd.DataFrame) -> pd.DataFrame:
    """The flows with a scenario's changes, or as they are for None."""
    if name is None:
        return flows
    name = find_scenario(study, name)
    for entry in study.inputs.settings.scenarios:
        if entry.keys() & {"fertility", "life_expectancy"}:
            study.inputs.note("planning_only_flows", name=scenario_name(entry))
    return flows * flow_factors(study, name, flows.index)


def flow_factors(study: Selection, name: str, codes: pd.Index) -> NDArray[np.float64]:
    """What a scenario multiplies the flows by, as [origin, destination]."""
    factors = np.ones((len(codes), len(codes)))
    for entry in entries_of(study, name):
        if min(entry.get("change", 0), entry.get("migration", 0)) < -100:
            raise InputError(said("scenario_falls_too_far", name=name))
        if "migration" in entry:  # every move with an end in the regions, once
            inside = codes.isin(regions_of(study, entry))
            factors[inside[:, None] | inside] *= 1 + entry["migration"] / 100
        if "change" in entry:
            factors[np.ix_(*_ends_changed(study, entry, codes))] *= 1 + entry["change"] / 100
    return factors


def _ends_changed(
    study: Selection, entry: Mapping[str, Any], codes: pd.Index
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Mark the origins, and the destinations, of the flows that an entry's `change` is for."""

    def named(side: str) -> NDArray[np.bool_]:
        return np.asarray(codes.isin(_members(study, entry[side], scenario_name(entry))))

    if "origin" in entry and "destination" in entry:
        return named("origin"), named("destination")
    # Flows out of a group are those to outside it, and flows into it are those from outside.
    if "origin" in entry:
        origins = named("origin")
        return origins, ~origins
    if "destination" in entry:
        destinations = named("destination")
        return ~destinations, destinations
    everywhere = np.ones(len(codes), bool)
    return everywhere, everywhere


def _members(study: Selection, labels: str | list[str], scenario: str) -> list[str]:
    """Regions by name, or by a value of a text attribute, such as an economic region."""
    groups = study.inputs.attributes.select_dtypes(exclude="number").stack().dropna().map(fold)
    codes = []
    for label in [labels] if isinstance(labels, str) else labels:
        members = list(groups.index.get_level_values(0)[groups == fold(label)])
        try:
            codes.append(study.inputs.find_region(label))
        except InputError as error:
            if not members:
                raise InputError(said("in_scenario", name=scenario, fault=error)) from None
            codes += members
        else:
            if len(set(members)) > 1:
                study.inputs.note("scenario_region", label=label)
    return codes
