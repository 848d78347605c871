"""With no boundaries, the regions are the labels of the first table, less its totals."""

from collections.abc import Callable
from itertools import chain

import pandas as pd

from geodemog import vocabulary as vocab
from geodemog.geo import atlas
from geodemog.geo.names import Gazetteer, Match, name_key, unglued
from geodemog.joining.labels import (
    ABROAD,
    BY_SUM,
    TOTAL,
    UNMATCHED,
    Join,
    amounts_by_date,
    sums_by_label,
)
from geodemog.joining.special_labels import is_grand_total
from geodemog.joining.subtotals import in_excess_of, sums_among, sums_within
from geodemog.reading.records import Records
from geodemog.reading.result import Reading
from geodemog.reading.sums import adds_up, is_nearly, run_length

_SIMILAR = 80
_MOST_LONE = 200
_A_SUM = Match(TOTAL, BY_SUM)


def define_regions(
    reading: Reading, join: Join, gazetteer: Gazetteer, is_special: Callable[[str], bool]
) -> dict[str, Match]:
    """Add a table's own labels to the gazetteer. Returns those that turn out to be no regions."""
    records = reading.records
    every = {axis: sums_by_label(records.frame, axis) for axis in records.axes}
    own = {axis: sums[[x for x in sums.index if not is_special(x)]] for axis, sums in every.items()}
    settled = _worded_totals(own)
    own = {axis: sums[~sums.index.isin(settled)] for axis, sums in own.items()}
    if "region" in own:
        settled |= _sums_in_list(records, own["region"].index)
        regions = own["region"].drop(list(settled), errors="ignore")
        if len(regions) > 5:
            settled |= _remaining_sums(records, regions, join)
    elif own:
        settled |= _sums_on_both_axes(own)
        own = {axis: sums[~sums.index.isin(settled)] for axis, sums in own.items()}
        settled |= _lone_labels(reading, own, join)
    seen: set[str] = set()
    for label in chain.from_iterable(sums.index for sums in own.values()):
        place = records.places[label]
        if label not in settled and place.name and (key := name_key(place.identity)) not in seen:
            seen.add(key)
            others = [text for _, text in place.beside if not text.isdecimal()]
            names = [] if place.identity != place.name else [*unglued(place.name), *others]
            gazetteer.add(place.identity, [place.identity, *names])
    return settled


def _remaining_sums(records: Records, regions: pd.Series, join: Join) -> dict[str, Match]:
    """Hold the list against the country's total, to find the sums that its order does not show."""
    settled = {}
    if _is_a_country_over_its_regions(regions):
        settled[regions.idxmax()] = Match(TOTAL, "the country's name")
        regions = regions.drop(regions.idxmax())
    latest = _at_the_last_date(records)
    is_region = latest.index.isin(regions.index)
    if printed := [latest[label] for label in latest.index[~is_region] if is_grand_total(label)]:
        return settled | dict.fromkeys(in_excess_of(latest[is_region], max(printed)), _A_SUM)
    least = 0.75 if regions.argmax() == 0 else 0.9  # a total tends to stand first
    if regions.max() >= least * (regions.sum() - regions.max()) > 0:
        join.note("as_large_as_the_rest", label=regions.idxmax(), warning=True)
    return settled


def _at_the_last_date(records: Records) -> pd.Series:
    return next((sums for sums in amounts_by_date(records, "region") if len(sums)), pd.Series())


def _is_a_country_over_its_regions(amounts: pd.Series) -> bool:
    """Whether the largest label is a country, and its provinces are among the others.

    As a total it is checked against the rest, so that subtotals among them come to light.
    """
    label = amounts.idxmax()
    is_large = amounts[label] >= 0.3 * (amounts.sum() - amounts[label])
    country = atlas.country_names().match(label) if is_large and len(label) > 3 else None
    if country is None:
        return False
    provinces = atlas.gazetteer_of_country(country.code)
    return not provinces.match(label) and sum(bool(provinces.match(x)) for x in amounts.index) > 3


def _worded_totals(own: dict[str, pd.Series]) -> dict[str, Match]:
    """The labels with a word for "total" whose figure bears it out: "Total Creek" is a place."""
    keys = {name_key(label) for sums in own.values() for label in sums.index}
    settled = {}
    for sums in own.values():
        worded = [label for label in sums.index if vocab.TOTAL.found_in(label)]
        parts = sums.drop(worded)
        by_sum = set(sums_among(sums, worded))
        for label in worded:
            rest = (vocab.TOTAL | vocab.REGION | vocab.POPULATION).removed_from(label)
            is_of_a_place = not rest or name_key(rest) in keys or atlas.country_names().match(rest)
            is_large = len(parts) > 2 and sums[label] >= 0.9 * parts.sum()
            is_borne_out = is_of_a_place or is_large or _is_near_a_run(sums, label, worded)
            if label in by_sum or (vocab.says_total(label) and is_borne_out):
                settled[label] = Match(TOTAL, "its words")
    return settled


def _is_near_a_run(sums: pd.Series, label: str, worded: list[str]) -> bool:
    """Whether a figure is close to the sum of those between it and the next total."""
    at = sums.index.get_loc(label)
    for side in (sums.iloc[at + 1 :], sums.iloc[:at][::-1]):
        is_total = side.index.isin(worded)
        run = side.iloc[: is_total.argmax()] if is_total.any() else side
        if len(run) > 1 and is_nearly(float(run.sum()), float(sums[label]), 0.05):
            return True
    return False


def _sums_in_list(records: Records, own: pd.Index) -> dict[str, Match]:
    """The sums in a list of regions, and any territories outside its grand total."""
    dated = _at_the_last_date(records)
    amounts = dated[dated.index.isin(own)]
    printed = [dated[label] for label in dated.index if vocab.is_only_total(label)]
    if len(amounts) < 3 or (printed and is_nearly(float(amounts.sum()), max(printed), 0.002)):
        return {}
    sums = sums_within(amounts) or _the_country(amounts)
    settled = dict.fromkeys(sums, _A_SUM)
    if sums and sums[0] == amounts.index[0]:
        # Territories are often listed last, outside the national total.
        parts = amounts.drop(sums)
        outside = parts.index[parts.cumsum() > amounts.iloc[0] + 0.5]
        if len(outside) <= 3 and adds_up(parts.drop(outside).sum(), amounts.iloc[0]):
            settled |= dict.fromkeys(outside, Match(ABROAD, "lying outside the printed total"))
    return settled


def _the_country(amounts: pd.Series) -> list[str]:
    """A country's name, or no name, over about the sum of all the rest."""
    label = amounts.idxmax()
    is_about_the_sum = is_nearly(float(amounts.drop(label).sum()), float(amounts[label]), 0.03)
    is_country = is_about_the_sum and (
        not label or (len(label) > 3 and atlas.country_names().match(label))
    )
    return [label] if is_country else []


def _sums_on_both_axes(own: dict[str, pd.Series]) -> dict[str, Match]:
    """Totals under a word that we do not know: labels that sum the others on both axes."""

    def sums_in(amounts: pd.Series) -> set[str]:
        ends = [ordered for ordered in (amounts, amounts[::-1]) if len(amounts) > 3]
        whole = [o.index[0] for o in ends if run_length(o.to_numpy()[1:], o.iloc[0]) == len(o) - 1]
        return {*whole, *sums_within(amounts[amounts > 0])}

    first, second = map(sums_in, own.values())
    return dict.fromkeys(sorted(first & second), _A_SUM)


def _lone_labels(reading: Reading, amounts: dict[str, pd.Series], join: Join) -> dict[str, Match]:
    """Judge the labels on one axis only, which may be totals or misspellings."""
    keys = [set(map(name_key, sums.index)) for sums in amounts.values()]
    lone = {
        axis: [label for label in sums.index if name_key(label) not in other]
        for (axis, sums), other in zip(amounts.items(), keys[::-1], strict=True)
    }
    count = sum(map(len, lone.values()))
    if not count or count > min(len(keys[0] & keys[1]), _MOST_LONE):
        return {}
    settled: dict[str, Match] = {}
    across = reading.records.origins[0].axis_across
    if across or len(keys[0] & keys[1]) > 4:
        for axis, sums in amounts.items():
            settled |= dict.fromkeys(sums_among(sums, lone[axis]), _A_SUM)
            lone[axis] = [label for label in lone[axis] if label not in settled]
    if across and all(lone.values()):  # a square table whose two axes disagree
        return settled | dict.fromkeys(lone[across], Match(UNMATCHED, ""))
    everyone = Gazetteer()
    for label in dict.fromkeys(chain(*(sums.index for sums in amounts.values()))):
        everyone.add(label, [label])
    for label in chain(*lone.values()):
        if label and not any(map(str.isdecimal, label)):
            for code, _, score in everyone.suggest(label, 2)[1:]:  # the first is itself
                if score >= _SIMILAR:
                    join.note("lookalike", label=label, other=code, warning=True)
    return settled
