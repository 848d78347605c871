"""Measures with one value a region, which maps, rankings and profiles can show."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from geodemog._feedback.errors import GeodemogError, InputError, UnavailableError
from geodemog._feedback.said import said
from geodemog.joining.implausible import without_missing_codes
from geodemog.study.catalogue import table
from geodemog.study.lacking import in_full
from geodemog.study.sampling import balance_margins, is_unclear
from geodemog.study.selection import Selection
from geodemog.study.tables.growth import COMPONENTS
from geodemog.study.tables.movement import balance
from geodemog.vocabulary.text import fold


@dataclass(frozen=True)
class Indicator:
    """A measure with one value a region.

    `basis` is what its dates follow: "flows", "population", "change" or "" for none. `wording` is
    the key of its title and units, where that is not its name.
    """

    name: str
    basis: str
    values: Callable[[Selection], pd.Series]
    diverging: bool = False
    is_count: bool = False
    is_own: bool = False
    wording: str = ""

    @property
    def is_rate_of_flows(self) -> bool:
        """Whether it is migrants per 1,000 of the study's rate base."""
        return self.basis == "flows" and self.name.endswith("rate")


def _of_flows(column: str, **kind: Any) -> Indicator:
    return Indicator(column, "flows", lambda study: balance(study)[column], **kind)


def _of_table(name: str, column: str, basis: str = "population", **kind: Any) -> Indicator:
    return Indicator(column, basis, lambda study: _column(study, name, column), **kind)


def _column(study: Selection, name: str, column: str) -> pd.Series:
    rows = table(study, name)
    values = rows[column].array if column in rows else float("nan")
    return pd.Series(values, rows["code"], name=column)


def main_indirect_method(study: Selection, **options: Any) -> str:
    """The method that assumes least, among those that give an estimate for the most regions.

    The national growth rate cannot tell migration from births, so it comes last in any case.
    """
    covered = table(study, "indirect", **options).groupby("method")["net_migration"].count()
    order = ("vital_statistics", "census_survival_average", "life_table_average", "birthplace")
    sound = [method for method in order if covered.get(method, 0)]
    return str(max(sound, key=covered.get) if sound else covered.idxmax())


def _indirect_rate(study: Selection) -> pd.Series:
    if study.inputs.flows:
        raise UnavailableError(said("need_no_flows", command="`geodemog figure indirect`"))
    rows = table(study, "indirect").set_index("code")
    return rows.loc[rows["method"] == main_indirect_method(study), "rate"]


def _life_expectancy(study: Selection) -> pd.Series:
    rows = table(study, "life_table").set_index("code")
    return rows.loc[rows["age"].str.match(r"0\b"), "ex"]


INDICATORS = (
    _of_flows("net_rate", diverging=True),
    _of_flows("in_rate"),
    _of_flows("out_rate"),
    _of_flows("effectiveness", diverging=True),
    _of_flows("net_migration", diverging=True, is_count=True),
    _of_table("regions", "density"),
    _of_table("regions", "inhabited_density"),
    _of_table("regions", "population", is_count=True),
    Indicator("indirect_rate", "change", _indirect_rate, diverging=True),
    Indicator(
        "growth_rate",
        "change",
        lambda study: _column(study, "growth", "geometric_rate"),
        diverging=True,
    ),
    _of_table("regions", "crowding"),
    *(_of_table("structure", name) for name in ("median_age", "dependency", "sex_ratio")),
    _of_table("fertility", "tfr", ""),
    Indicator("life_expectancy", "", _life_expectancy),
)


def _own(column: str, values: pd.Series) -> Indicator:
    is_signed = bool(values.min() < 0 < values.max())
    return Indicator(column, "", lambda _: values, diverging=is_signed, is_own=True)


def _worded(indicator: Indicator, study: Selection) -> Indicator:
    """What the national growth rate gives is not called migration."""
    if indicator.name == "indirect_rate" and not study.inputs.flows:
        with suppress(GeodemogError):
            if main_indirect_method(study) == "national_growth":
                return replace(indicator, wording="relative_growth")
    return indicator


def _candidates(study: Selection) -> list[Indicator]:
    """Ours, then the user's columns. A column of the user's wins over ours of the same name."""

    def users() -> dict[str, Indicator]:
        taken = {"area", "longitude", "latitude", "lon", "lat"}
        if study.inputs.population:
            taken |= {"population", "density"}
        if study.inputs.totals:
            taken.add("net_migration")
        columns = study.inputs.attributes.select_dtypes("number").items()
        return {title: _own(title, values) for title, values in columns if title not in taken}

    own = study.once("own indicators", users, for_study=True)
    return [*(_worded(i, study) for i in INDICATORS if i.name not in own), *own.values()]


def values_of(indicator: Indicator, study: Selection) -> pd.Series:
    """An indicator's value in every region, NaN where it has none, to show to the user."""
    values = _quiet_values(indicator, study)
    if indicator.is_rate_of_flows:
        study.note_far_base()
    return values


def _quiet_values(indicator: Indicator, study: Selection) -> pd.Series:
    """`values_of` without the warning of a far rate base, for values that may never be shown."""

    def make() -> pd.Series:
        values = indicator.values(study).reindex(study.regions.index).astype(float)
        if values.isna().all():
            raise UnavailableError(said("need_inputs_for", name=indicator.name))
        return values

    return study.once(("values", indicator.name, indicator.is_own), make).copy(deep=False)


def over_time(indicator: Indicator, study: Selection) -> dict[str, pd.Series]:
    """An indicator's values at every date that has them."""

    def make() -> dict[str, pd.Series]:
        dates = study.periods if indicator.basis == "flows" else study.years
        if not indicator.basis:
            dates = [""]
        values = {}
        for date in dates:
            with suppress(UnavailableError):
                values[date] = _quiet_values(indicator, study.at(date or None))
        return values

    # One with no dates of its own, such as total fertility, is of the period asked for.
    period = None if indicator.basis else study.asked_period
    return study.once(("over time", indicator.name, period, study.sex), make, for_study=True)


def margins_for(indicator: Indicator, study: Selection) -> pd.Series:
    """The margins of error of `values_of`, NaN where there is none."""
    table = balance_margins(study, balance(study)) if indicator.basis == "flows" else pd.DataFrame()
    return table.reindex(study.regions.index, columns=[indicator.name]).iloc[:, 0].astype(float)


def unclear_in(indicator: Indicator, study: Selection) -> pd.Series:
    """The regions of which a survey cannot tell whether they gain or lose."""
    if indicator.basis != "flows" or not indicator.diverging:
        return pd.Series(False, study.regions.index)
    net = _of_flows("net_migration")  # a rate and effectiveness have its sign, and so its doubt
    is_shown = _quiet_values(indicator, study).notna()
    return is_unclear(values_of(net, study), margins_for(net, study)) & is_shown


def available(study: Selection) -> list[Indicator]:
    """The indicators that have a value in some region: ours, then the user's."""

    def has_values(indicator: Indicator) -> bool:
        try:
            _quiet_values(indicator, study)
        except GeodemogError:
            return False
        return True

    # The components of growth have their own figure, and are still there to map by name.
    # So are the columns that the study's own totals were read from.
    hidden = {*COMPONENTS, *(study.inputs.totals.titles if study.inputs.totals else ())}
    candidates = [c for c in _candidates(study) if not (c.is_own and c.name in hidden)]
    return study.once("indicators", lambda: list(filter(has_values, candidates)))


def find_indicator(study: Selection, name: str | None) -> Indicator:
    """By name, among ours, the user's columns and those of the boundary file; or the first."""
    if name is None:
        if not available(study):
            raise UnavailableError(said("need_indicators"))
        return available(study)[0]
    candidates = _candidates(study)
    if (geography := study.inputs.geography) and not study.inputs.units:
        # Checked only when asked for, as a boundary file has many columns that nobody uses.
        taken = {fold(indicator.name) for indicator in candidates}
        for title, values in geography.attributes.select_dtypes("number").items():
            if fold(title) == fold(name) and fold(name) not in taken:
                file = study.inputs.settings.source("boundaries").short_name
                return _own(title, without_missing_codes(values, title, file, study.inputs.note))
    for indicator in candidates:
        if fold(indicator.name) == fold(name):
            return indicator
    raise InputError(
        said("no_such_indicator", name=name, names=in_full(i.name for i in available(study)))
    )
