"""A study's multiregional projection, and what its change is due to."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from geodemog._feedback.errors import InputError, UnavailableError
from geodemog._feedback.said import said
from geodemog.language import Note
from geodemog.population._arrays import Floats, ratio
from geodemog.population._multiregional_step import (
    Regime,
    Step,
    advance,
    life_expectancy,
    person_years,
    with_longer_lives,
)
from geodemog.study.projections import multiregional_events as events
from geodemog.study.projections.multiregional_base import Base
from geodemog.study.projections.multiregional_flows import Migration, migration
from geodemog.study.projections.projection import Projection
from geodemog.study.projections.scenarios import Changes
from geodemog.study.selection import Selection, middle

T = TypeVar("T")

METHOD = "multiregional"
_ROUNDS = 2
_COMPONENTS = ("births", "deaths", "internal_migration", "international_migration")


@dataclass(frozen=True, eq=False)
class Model:
    """All that `advance` takes."""

    base: Base
    regimes: list[Regime]
    fertility: Floats
    newborn: Floats
    abroad: Floats | None

    @classmethod
    def on(cls, base: Base) -> "Model":
        if np.isnan(middle(base.launch)):
            raise UnavailableError(said("multi_need_dated_count"))
        fertility, newborn = events.fertility(base)
        regimes = [observed_regime(base, sex) for sex in base.sexes]
        return cls(base, regimes, fertility, newborn, events.net_abroad(base))

    def under(self, changes: Changes) -> "Model":
        """The model with a scenario's changes to its rates."""
        return replace(
            self,
            regimes=[regime_under(self.base, regime, changes) for regime in self.regimes],
            fertility=self.fertility * changes.fertility_factors(list(self.base.codes)),
        )

    @property
    def start(self) -> Floats:
        return np.array([self.base.people(sex) for sex in self.base.sexes])

    def step(self, people: Floats) -> Step:
        return advance(people, self.regimes, self.fertility, self.newborn, self.abroad)

    def run(self, last_year: int) -> Projection:
        """Step from the launch to the last year, keeping each step's components."""
        base, width = self.base, int(self.base.width)
        launch = int(middle(base.launch))
        years = [*range(launch, last_year, width), max(launch, last_year)]
        path = [self.start]
        parts = np.zeros((len(_COMPONENTS), len(years) - 1, len(base.codes)))
        for at, length in enumerate(np.diff(years)):
            step = self.step(path[-1])
            # A last year between two steps lies on the straight line between them.
            path.append(path[-1] + (step.people - path[-1]) * length / width)
            parts[:, at] = np.array(step[1:]) * length / width
        people = np.array(path).transpose(0, 3, 1, 2)[:, :, ::-1]
        components = dict(zip(_COMPONENTS, parts, strict=True))
        labels = base.groups.labels
        return Projection(
            METHOD, list(base.codes), base.sexes[::-1], labels, years, people, components
        )


def project(
    study: Selection, last_year: int, changes: Changes | None = None, *, launch: str | None = None
) -> Projection:
    """From the last count. With `launch`, from an earlier one, using nothing dated after it."""
    model = _model_of(study) if launch is None else Model.on(Base.of(study, launch))
    return model.under(changes or Changes()).run(last_year)


def _model_of(study: Selection) -> Model:
    return _kept_with_notes(study, "multiregional model", lambda: Model.on(base_of(study)))


def _kept_with_notes(study: Selection, key: str, make: Callable[[], T]) -> T:
    """Computed once, but noted at each use, since a failed projection's notes are withdrawn."""
    notes = study.inputs.notes

    def noted() -> tuple[T, list[Note]]:
        count = len(notes)
        return make(), notes[count:]

    result, own = study.once(key, noted)
    notes += [note for note in own if note not in notes]
    return result


def base_of(study: Selection) -> Base:
    """Events after the last count are set against the people whom they themselves lead to."""

    def make() -> Base:
        base = Base.of(study)
        if base.has_later_events:
            with suppress(UnavailableError):  # a life table needs no births
                for _ in range(_ROUNDS):
                    model = Model.on(base)
                    base = replace(base, ahead=model.step(model.start).people)
        return base

    return _kept_with_notes(study, "multiregional base", make)


def observed_regime(base: Base, sex: str) -> Regime:
    moves, shares = migration(base, sex)
    return Regime(base.width, events.mortality(base, sex), moves, shares)


def regime_under(base: Base, regime: Regime, changes: Changes) -> Regime:
    """One sex's mortality and migration, with a scenario's changes."""
    codes = list(base.codes)
    if (gain := changes.years_gained(codes)).any():
        rates = with_longer_lives(regime.mortality, base.width, gain)
        before, after = (life_expectancy(x, base.width) for x in (regime.mortality, rates))
        if not np.allclose(after - before, gain, atol=0.01):
            raise InputError(said("multi_impossible_lives", name=changes.name))
        regime = replace(regime, mortality=rates)
    if changes.migration or changes.has_pairs:
        changed = Migration(regime.moves, regime.shares).times(changes.flow_factors(codes))
        regime = replace(regime, moves=changed.moves, shares=changed.shares)
    return regime


def causes(study: Selection, last_year: int, changes: Changes) -> dict[str, Floats]:
    """Each region's change, split by projections that each add one thing to the one before.

    The first has no migration, the country's present death rates, and births that just replace
    each generation: all that it gains or loses is due to its age structure.
    """
    present = _model_of(study)
    model = present.under(changes)
    base, width = model.base, model.base.width
    national = []
    for sex, regime in zip(base.sexes, present.regimes, strict=True):
        weights = base.people(sex) + 1e-12
        rates = np.average(regime.mortality, axis=1, weights=weights)
        national.append(Regime(width, np.repeat(rates[:, None], len(base.codes), axis=1)))
    # A region without births has no ages of mothers of its own.
    ages = np.where(
        present.fertility.any(axis=0), present.fertility, present.fertility.mean(1)[:, None]
    )
    daughters = model.newborn[0] * (ages * person_years(national[0].mortality, width)).sum(axis=0)
    closed = replace(model, abroad=None)
    variants = {
        "age_structure": replace(
            closed, regimes=national, fertility=ratio(ages, daughters, otherwise=0)
        ),
        "fertility": replace(closed, regimes=national),
        "mortality": replace(closed, regimes=[Regime(width, r.mortality) for r in model.regimes]),
        "internal_migration": closed,
        "international_migration": model,
    }
    ends = [variant.run(last_year).people[-1].sum(axis=(1, 2)) for variant in variants.values()]
    start = model.start.sum(axis=(0, 1))
    return dict(zip(variants, np.diff([start, *ends], axis=0), strict=True))
