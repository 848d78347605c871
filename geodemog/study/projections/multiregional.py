"""A study's multiregional projection, and what its change is due to."""

from dataclasses import dataclass, replace

import numpy as np

from geodemog._errors import InputError, UnavailableError
from geodemog._said import said
from geodemog.population._arrays import Floats, ratio
from geodemog.population._multiregional_step import (
    Regime,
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

METHOD = "multiregional"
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
    def of(cls, study: Selection, changes: Changes, launch: str | None = None) -> "Model":
        base = base_of(study, launch)
        if np.isnan(middle(base.launch)):
            raise UnavailableError(said("multi_need_dated_count"))
        fertility, newborn = study.once(("fertility", launch), lambda: events.fertility(base))
        regimes = [regime_of(base, sex, changes) for sex in base.sexes]
        abroad = study.once(("net abroad", launch), lambda: events.net_abroad(base))
        factors = changes.fertility_factors(list(base.codes))
        return cls(base, regimes, fertility * factors, newborn, abroad)

    def run(self, last_year: int) -> Projection:
        base, width = self.base, int(self.base.width)
        launch = int(middle(base.launch))
        years = [*range(launch, last_year, width), max(launch, last_year)]
        path = [np.array([base.people(sex) for sex in base.sexes])]
        parts = np.zeros((len(_COMPONENTS), len(years) - 1, len(base.codes)))
        for at, length in enumerate(np.diff(years)):
            step = advance(path[-1], self.regimes, self.fertility, self.newborn, self.abroad)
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
    return Model.of(study, changes or Changes(), launch).run(last_year)


def base_of(study: Selection, launch: str | None = None) -> Base:
    if launch is not None:  # not kept, since each launch has its own matrices
        return Base.of(study, launch)
    return study.once("multiregional base", lambda: Base.of(study))


def regime_of(base: Base, sex: str, changes: Changes) -> Regime:
    """How one sex dies and moves under a scenario."""

    def observed() -> Regime:
        moves, shares = migration(base, sex)
        return Regime(base.width, events.mortality(base, sex), moves, shares)

    regime = observed() if base.is_backtest else base.study.once(("regime", sex), observed)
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
    each generation: all that it gains or loses is due to its age structure. The method is that
    of Bongaarts and Bulatao (1999), but for the country's death rates as the point of reference.
    """
    model, present = Model.of(study, changes), Model.of(study, Changes())
    base, width = model.base, model.base.width
    national = []
    for sex, regime in zip(base.sexes, present.regimes, strict=True):
        weights = base.people(sex) + 1e-12
        rates = np.average(regime.mortality, axis=1, weights=weights)
        national.append(Regime(width, np.repeat(rates[:, None], len(base.codes), axis=1)))
    # A region without births has no ages of mothers of its own.
    ages = np.where(present.fertility.any(axis=0), present.fertility, present.fertility.mean(1)[:, None])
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
    start = sum(base.people(sex).sum(axis=0) for sex in base.sexes)
    return dict(zip(variants, np.diff([start, *ends], axis=0), strict=True))
