"""Let the data's labels choose among the divisions that the atlas has for a country."""

import math
from collections.abc import Callable

from geodemog.geo import atlas
from geodemog.geo.districts import DistrictGazetteer
from geodemog.geo.divisions import Division, divisions_of
from geodemog.joining.inputs import Inputs
from geodemog.joining.labels import GIVEN, SET_ASIDE, UNMATCHED
from geodemog.joining.rules import TABLES


def on_the_fittest_division(first: Inputs, read_on: Callable[[Division], Inputs]) -> Inputs:
    """The study on the division that places most labels.

    `first` is the study on the division tried first, which stands if every label is placed.
    """
    tried = first.geography.division if first.geography else None
    is_given = first.settings.option("boundaries", "division") is not None
    if tried is None or is_given or not _unplaced(first):
        return first
    others = [division for division in divisions_of(tried.country) if division != tried]
    # With labels to go by, one more reading is enough. Without, every division is tried.
    if _unplaced(first) < math.inf:
        others = _fitter(first, tried, others)[:1]
    # Of two that fit alike, the data are of the one that they leave fewer gaps in.
    trials = [(read_on(other), other) for other in sorted(others, key=lambda x: x.regions)]
    for inputs, division in sorted(trials, key=lambda trial: _unplaced(trial[0])):
        joined = sum(len(join.codes) for join in inputs.joins.values())
        if _unplaced(inputs) < min(_unplaced(first), joined):
            inputs.note("division", name=division.name, kind=division.kind, count=division.regions)
            return inputs
    return first


def _unplaced(inputs: Inputs) -> float:
    """How many labels match nothing; infinitely many if a table could not be read."""
    if any(role not in inputs.joins for role in TABLES if role in inputs.settings.inputs):
        return math.inf
    return sum(len(join.labelled(UNMATCHED)) for join in inputs.joins.values())


def _fitter(first: Inputs, tried: Division, others: list[Division]) -> list[Division]:
    """The divisions that know more of the labels than the one tried, the fittest first."""
    matches = {
        label: match
        for join in first.joins.values()
        for label, match in join.matches.items()
        if match.how != GIVEN and (match.code == UNMATCHED or match.code not in SET_ASIDE)
    }
    # Offices number regions their own way, so short numbers alone are no sign of a division.
    trusts_numbers = sum(match.how == "number" for match in matches.values()) > len(matches) / 2
    labels = [x for x in matches if trusts_numbers or not x.isdecimal() or len(x) > 3]
    known, counts = _codes(tried, labels), {}
    for division in others:
        codes = _codes(division, labels)
        is_too_deep = division.level > tried.level and _are_provinces(known, codes, tried)
        if len(codes) > len(known) and not is_too_deep:
            counts[division] = len(codes)
    return sorted(counts, key=lambda division: (-counts[division], division.regions))


def _are_provinces(provinces: dict[str, str], districts: dict[str, str], tried: Division) -> bool:
    """Whether labels that are districts too are a list of provinces. Both map labels to codes.

    Many provinces share their capital district's name, so one stray label proves nothing; and a
    list of provinces with their districts is a list of provinces.
    """
    are_mostly_provinces = len(provinces) >= 0.75 * len(provinces | districts)
    explained = {districts[label] for label in provinces if label in districts}
    return are_mostly_provinces or len(provinces) - len(explained) > tried.regions / 2


def _codes(division: Division, labels: list[str]) -> dict[str, str]:
    """The labels that a division knows. A name that districts share stands for itself."""
    gazetteer = atlas.gazetteer_of_division(division)
    codes = {label: match.code for label in labels if (match := gazetteer.match(label))}
    if isinstance(gazetteer, DistrictGazetteer):
        codes |= {x: x for x in labels if x not in codes and gazetteer.is_shared(x)}
    return codes
