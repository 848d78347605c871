"""Multiplicative components: what is left of the flows once the regions' sizes are taken out."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geodemog import models
from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import flag_aside, said
from geodemog._labels.ages import ALL
from geodemog.models._open_cells import independent_flows
from geodemog.population._arrays import Floats, ratio
from geodemog.study import indicators
from geodemog.study.catalogue import TABLES, choose, table
from geodemog.study.lacking import ATTRIBUTE, term
from geodemog.study.selection import Selection
from geodemog.study.tables.movement import by_pair, listed_pairs, region_with_flows

_ROUNDING_SHARE = 0.01


def components_of(
    study: Selection, coding: str = "total", quasi_independence: bool = False
) -> models.Components:
    """The multiplicative components of the study's whole matrix, computed once."""

    def make() -> models.Components:
        parts = models.components(
            study.whole_matrix, coding=coding, quasi_independence=quasi_independence
        )
        if parts.added_to_zeros:
            study.inputs.note("added_to_zeros", added=parts.added_to_zeros)
        return parts

    return study.once(("components", coding, quasi_independence), make)


def ties_between(
    study: Selection, origins: ArrayLike, destinations: ArrayLike
) -> tuple[Floats, Floats]:
    """The expected flows and the interactions of some pairs, by position in `study.codes`.

    For reports and figures, which allow for the empty diagonal. Otherwise some migrants are
    expected there, too few elsewhere, and most ties look strong.
    """
    pairs, origins, destinations = study.whole_pairs, np.asarray(origins), np.asarray(destinations)
    flows = pairs.at(origins, destinations)
    expected_at = study.once("ties", lambda: independent_flows(pairs))
    if expected_at is None:
        every = components_of(study, quasi_independence=True).expected
        expected = every.to_numpy()[origins, destinations]
    else:
        is_closed = np.isnan(flows) | (origins == destinations)
        expected = np.where(is_closed, np.nan, expected_at(origins, destinations))
    return expected, ratio(flows, expected)


@TABLES.add("components", "flows")
def components(
    study: Selection, *, coding: str = "total", quasi_independence: bool = False
) -> pd.DataFrame:
    """Each flow against what its origin's and destination's totals would lead one to expect."""
    shown = listed_pairs(study)
    cells = shown.origin, shown.destination
    if coding == "total" and quasi_independence:
        expected, interaction = ties_between(study, *cells)
    else:
        parts = components_of(study, coding, quasi_independence)
        expected, interaction = (x.to_numpy()[cells] for x in (parts.expected, parts.interaction))
    return shown.table(expected=expected, interaction=interaction)


@TABLES.add("main_effects", "flows")
def main_effects(study: Selection, *, coding: str = "total") -> pd.DataFrame:
    """The overall, origin and destination components."""
    parts = components_of(study, coding)
    effects = {"origin_component": parts.origin, "destination_component": parts.destination}
    return study.named(pd.DataFrame({"total_component": parts.total, **effects}))


@TABLES.add("interaction_profile", "flows")
def interaction_profile(
    study: Selection, *, region: str | None = None, quasi_independence: bool = False
) -> pd.DataFrame:
    """Each origin's destinations, from its strongest tie to its weakest."""
    ties = table(study, "components", quasi_independence=quasi_independence)
    if region:
        ties = ties[ties["origin"] == region_with_flows(study, region)]
    ties = ties.dropna(subset="interaction")
    rank = ties.groupby("origin")["interaction"].rank(ascending=False, method="min").astype(int)
    return ties.assign(rank=rank).sort_values(["origin", "rank"], kind="stable", ignore_index=True)


@TABLES.add("component_ratios", "periods")
def component_ratios(
    study: Selection, *, base: str | int | None = None, coding: str = "total"
) -> pd.DataFrame:
    """Each component over its value in an earlier period, by default the one before."""
    earlier = study.earlier(base)
    ratios = models.component_ratios(earlier.whole_matrix, study.whole_matrix, coding=coding)
    return ratios.assign(base=earlier.period)


def beside_attribute(study: Selection, name: str | None) -> tuple[str, models.AttributeComponents]:
    """The attribute's name, by default the user's first, and the components beside it."""
    own = [indicator.name for indicator in indicators.available(study) if indicator.is_own]
    if not (name or own):
        raise UnavailableError(ATTRIBUTE)
    chosen = indicators.find_indicator(study, name or own[0])
    values, matrix = indicators.values_of(chosen, study), study.whole_matrix
    return chosen.name, models.components_by_attribute(matrix, values, groups=min(3, len(matrix)))


@TABLES.add("attribute_components", "flows", "attributes")
def attribute_components(study: Selection, *, indicator: str | None = None) -> pd.DataFrame:
    """Origin and destination components, ranked and grouped by a regional attribute."""
    return study.named(beside_attribute(study, indicator)[1].regions)


@TABLES.add("attribute_flows", "flows", "attributes")
def attribute_flows(study: Selection, *, indicator: str | None = None) -> pd.DataFrame:
    """Flows between the top, middle and bottom thirds of the regions by an attribute."""
    return beside_attribute(study, indicator)[1].groups.reset_index()


def log_linear_of(study: Selection, by: str | None) -> tuple[str, models.LogLinear]:
    """The variable used, "age" or "sex", and the log-linear models of the flows by it."""
    flows = study.flows
    (by,) = choose("variable", by or ("age" if flows.ages else "sex"), ("age", "sex"))
    slices = (
        {age: (study.sex, age) for age in flows.ages}
        if by == "age"
        else {sex: (sex, ALL) for sex in flows.sexes[1:]}
    )
    if len(slices) < 2:
        raise UnavailableError(said("need_flows_by", by=term(by)))
    regions = study.whole_codes
    if len(regions) > 1000:
        raise UnavailableError(said("need_fewer_regions", most=1000, flag=flag_aside("--group-by")))

    def make() -> models.LogLinear:
        layers = [
            by_pair(flow=flows.matrix(study.period, *key)[0].loc[regions, regions]).assign(
                **{by: label}
            )
            for label, key in slices.items()
            if len(flows.rows(study.period, *key))
        ]
        if len(layers) < 2:
            raise UnavailableError(said("need_flows_by_in", by=term(by), period=study.period))
        return models.log_linear(pd.concat(layers, ignore_index=True), by)

    return by, study.once(("log-linear", by), make)


@TABLES.add("log_linear", "flow groups")
def log_linear(study: Selection, *, by: str | None = None) -> pd.DataFrame:
    """Models of origin (O) by destination (D) by age or sex (G), compared by deviance."""
    return log_linear_of(study, by)[1].comparison.reset_index()


@TABLES.add("group_components", "flow groups")
def group_components(study: Selection, *, by: str | None = None) -> pd.DataFrame:
    """Main effects and two-way terms of origin by destination by age or sex."""
    return log_linear_of(study, by)[1].components


def _with_one_total(
    study: Selection, left: pd.Series, came: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """Scale the arrivals to the departures, if their totals differ as rounding makes them."""
    departures, arrivals = float(left.sum()), float(came.sum())
    if math.isclose(departures, arrivals):
        return left, came
    # Each figure may be half a person out, or more in a large table rounded to hundreds.
    allowed = max((len(left) + len(came)) / 2, _ROUNDING_SHARE * departures)
    if abs(departures - arrivals) > allowed or min(departures, arrivals) <= 0:
        raise InputError(
            said(
                "ends_of_moves_differ",
                left="out_migrants",
                departures=f"{departures:,.10g}",
                came="in_migrants",
                arrivals=f"{arrivals:,.10g}",
            )
        )
    study.inputs.note("margins_scaled", departures=departures, arrivals=arrivals)
    return left, came * departures / arrivals


@TABLES.add("proportional_fit", "flows")
def proportional_fit(study: Selection, *, base: str | int | None = None) -> pd.DataFrame:
    """The flows scaled to attributes out_migrants and in_migrants; else earlier flows to these."""
    seed, given = study.whole_matrix, study.inputs.attributes
    if base is None and {"out_migrants", "in_migrants"} <= set(given):
        margins = _with_one_total(
            study, given["out_migrants"].dropna(), given["in_migrants"].dropna()
        )
    elif len(study.periods) > 1:
        margins, seed = (seed.sum(axis=1), seed.sum(axis=0)), study.earlier(base).whole_matrix
    else:
        raise UnavailableError(said("need_margins", left="out_migrants", came="in_migrants"))
    fitted = models.proportional_fit(seed, *margins).where(seed.notna())
    return by_pair(seed=seed, fitted=fitted)
