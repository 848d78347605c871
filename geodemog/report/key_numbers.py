"""The three or four numbers at the top of a report."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog.figures import captions
from geodemog.joining.counting import MOVES
from geodemog.language import Language
from geodemog.report.content import KeyNumber
from geodemog.study.sampling import SUFFIX, margins_of, with_balance_margins
from geodemog.study.selection import Selection
from geodemog.study.tables.distribution import last_two_years
from geodemog.study.tables.movement import balance
from geodemog.study.tables.system import flow_indices

_MOST = 4


def key_numbers(
    study: Selection, say: Language, region: str | None = None, *, with_intensity: bool = True
) -> list[KeyNumber]:
    """The key numbers of the country or of one region: of migration, then of the population.

    Leave out the intensity beside a finding that gives it, perhaps for other, constant units.
    """
    found: list[KeyNumber] = []
    for numbers in (_of_flows(study, say, region, with_intensity), _of_people(study, say, region)):
        # They are generated one by one, so that none is computed that has no room.
        with suppress(UnavailableError, InputError):
            while len(found) < _MOST and (number := next(numbers, None)):
                found.append(number)
    if found and not region and len(found) < _MOST - 1 and len(study.regions) > 1:
        found.append(KeyNumber(say.number(len(study.regions)), say("key.regions")))
    return found


def _label(say: Language, text: str, when: str = "", margin: float | None = None) -> str:
    if margin is not None and pd.notna(margin):
        text = say.joined([text, say("key.margin", margin=margin)])
    return say("key.value_when", label=text, when=when) if when else text


def _of_flows(
    study: Selection, say: Language, region: str | None, with_intensity: bool
) -> Iterator[KeyNumber]:
    regions = with_balance_margins(study, balance(study)).dropna(subset="net_migration")
    # Flows that all start or end in one region say nothing of the country.
    if not region and len(regions) == 1:
        region = regions.index[0]
    if not region:
        yield from _of_all_flows(study, say, regions, with_intensity)
    elif region in regions.index:
        yield from _of_one_balance(study, say, region, regions.loc[region])


def _of_one_balance(
    study: Selection, say: Language, code: str, own: pd.Series
) -> Iterator[KeyNumber]:
    when = captions.when(study, say, marked=not study.is_lifetime)
    for name in ("in_migrants", "out_migrants", "net_migration"):
        if pd.notna(own[name]):
            label = _label(say, say(f"key.{name}", region=code), when, own.get(name + SUFFIX))
            yield KeyNumber(say.rounded(own[name], signed=name == "net_migration"), label)
            when = ""  # only the first is dated


def _of_all_flows(
    study: Selection, say: Language, regions: pd.DataFrame, with_intensity: bool
) -> Iterator[KeyNumber]:
    """The migrants, their share of the people, the regions that gain, and the median distance."""
    indices, margins = flow_indices(study), margins_of(study)
    when = captions.when(study, say, marked=False)  # the label itself says what kind they are
    label = _label(say, say("key.migrants"), when, margins.total if margins else None)
    if "migrants" in indices:
        yield KeyNumber(say.rounded(indices["migrants"]), label)
        if not indices["migrants"] > 0:
            return
    if with_intensity and "intensity" in indices and not study.far_base_year:
        share = indices["intensity"]
        decimals = 1 if share >= 0.5 else 2
        if study.inputs.counting.kind == MOVES:
            yield KeyNumber(say.number(share, decimals), say("key.moves_per_hundred"))
        else:
            yield KeyNumber(say.percent(share, decimals), say("key.intensity"))
    gains, key = regions["net_migration"] > 0, "key.gaining"
    if "net_verdict" in regions and regions["net_verdict"].notna().any():
        gains, key = regions["net_verdict"] == "gain", "key.gaining_clearly"
    if len(gains):
        yield KeyNumber(say("key.of", count=int(gains.sum()), all=len(gains)), say(key))
    # The median is of the moves between listed pairs, which must be nearly all of them.
    if "median_distance" in indices and study.pairs.total >= 0.995 * study.migrants:
        km = say.rounded(indices["median_distance"])
        yield KeyNumber(say("figure.km", km=km), say("key.distance"))


def _of_people(study: Selection, say: Language, region: str | None) -> Iterator[KeyNumber]:
    """The population, its growth, and the share of the largest region unless there is a tie."""
    everyone = study.populations.loc[[region]] if region else study.populations
    people = everyone[study.year].dropna()
    if not people.sum() > 0:
        return
    key = "key.population" if len(people) == len(everyone) else "key.population_known"
    when = captions.when(study, say, "population")
    yield KeyNumber(say.rounded(people.sum()), _label(say, say(key), when))
    with suppress(UnavailableError):
        yield from _of_growth(study, say, everyone)
    if len(people) > 1 and (people == people.max()).sum() == 1:
        share = say.percent(100 * people.max() / people.sum(), 1)
        yield KeyNumber(share, say("key.largest", region=people.idxmax()))


def _of_growth(study: Selection, say: Language, everyone: pd.DataFrame) -> Iterator[KeyNumber]:
    """The yearly growth between the last two dates, and how many regions grew."""
    first, last = last_two_years(study)
    both = everyone[[first, last]].dropna(how="all")
    years = study.day_of(last) - study.day_of(first)
    # A region with a figure at only one date may have split from another.
    if both.isna().any(axis=None) or not (years > 0 and both[first].sum() > 0):
        return
    rate = 100 * ((both[last].sum() / both[first].sum()) ** (1 / years) - 1)
    when = say.span([first, last])
    yield KeyNumber(say.percent(rate, 2, signed=True), _label(say, say("key.growth"), when))
    if len(both) > 1:
        grew = int((both[last] > both[first]).sum())
        yield KeyNumber(
            say("key.of", count=grew, all=len(both)), _label(say, say("key.growing"), when)
        )
