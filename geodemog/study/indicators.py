"""Measures with one value a region, which maps, rankings and profiles can show."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from geodemog._errors import GeodemogError, InputError, UnavailableError
from geodemog._text import fold
from geodemog.study.catalogue import table
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import balance


@dataclass(frozen=True)
class Indicator:
    """`basis` is what its dates follow: "flows", "population", "change" or "" for none."""

    name: str
    basis: str
    values: Callable[[Selection], pd.Series]
    diverging: bool = False
    is_count: bool = False
    is_own: bool = False


def _of_flows(column: str, **kind: bool) -> Indicator:
    return Indicator(column, "flows", lambda study: balance(study)[column], **kind)


def _of_table(name: str, column: str, basis: str = "population", **kind: bool) -> Indicator:
    return Indicator(
        column, basis, lambda study: table(study, name).set_index("code")[column], **kind
    )


INDICATORS = (
    _of_flows("net_rate", diverging=True),
    _of_flows("in_rate"),
    _of_flows("out_rate"),
    _of_flows("effectiveness", diverging=True),
    _of_flows("net_migration", diverging=True, is_count=True),
    _of_table("regions", "density"),
    _of_table("regions", "population", is_count=True),
)


def _own(column: str, values: pd.Series) -> Indicator:
    is_signed = bool(values.min() < 0 < values.max())
    return Indicator(column, "", lambda _: values, diverging=is_signed, is_own=True)


def _candidates(study: Selection) -> list[Indicator]:
    own = study.inputs.attributes.select_dtypes("number")
    taken = {"area", "longitude", "latitude", "lon", "lat", *(i.name for i in INDICATORS)}
    return [*INDICATORS, *(_own(name, values) for name, values in own.items() if name not in taken)]


def values_of(indicator: Indicator, study: Selection) -> pd.Series:
    """On every region of the study, NaN where there is no value."""
    values = indicator.values(study).reindex(study.regions.index).astype(float)
    if values.isna().all():
        raise UnavailableError(f"the inputs for '{indicator.name}', such as populations or areas")
    return values


def available(study: Selection) -> list[Indicator]:
    def has_values(indicator: Indicator) -> bool:
        try:
            values_of(indicator, study)
        except GeodemogError:
            return False
        return True

    return study.once("indicators", lambda: list(filter(has_values, _candidates(study))))


def find_indicator(study: Selection, name: str | None) -> Indicator:
    """By name, among ours, the user's columns and those of the boundary file; or the first."""
    if name is None:
        if not available(study):
            raise UnavailableError("flows, populations or attributes")
        return available(study)[0]
    candidates = _candidates(study)
    if (geography := study.inputs.geography) and not study.inputs.units:
        candidates += [
            _own(n, values) for n, values in geography.attributes.select_dtypes("number").items()
        ]
    for indicator in candidates:
        if fold(indicator.name) == fold(name):
            return indicator
    raise InputError(
        f"No indicator '{name}'. This study has: {', '.join(i.name for i in available(study))}."
    )
