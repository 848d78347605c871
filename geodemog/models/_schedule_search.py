"""Least squares for a schedule, which has many local optima.

The levels enter linearly and are solved out, none below zero. The shapes are searched within
their bounds by Levenberg-Marquardt steps, from many starts at once. Then each term of the best
is drawn afresh while the others stay, which frees one that had settled on the wrong bump.

x is age and y the rate. Arrays have a row for each trial, so that many are worked at once.
"""

from collections.abc import Sequence

import numpy as np

from geodemog.models._schedule_terms import Term
from geodemog.population._arrays import Floats

_DRAWS, _STARTS, _FINALISTS, _ROUNDS = 400, 40, 6, 3


class Search:
    """The search for one schedule's parameters.

    Shapes are held as places from 0 to 1 between their bounds, with slopes and widths in logs.
    `owner` is the number of the term that each shape belongs to.
    """

    def __init__(self, terms: Sequence[Term], x: Floats, y: Floats) -> None:
        self.terms, self.x, self.y = terms, x, y
        self.owner = np.array([at for at, term in enumerate(terms) for _ in term.bounds])
        self.is_log = np.array([name != "mu" for term in terms for name in term.bounds])
        bounds = np.array([pair for term in terms for pair in term.bounds.values()], float)
        bounds[self.is_log] = np.log(bounds[self.is_log])
        self.low, self.span = bounds[:, 0], bounds[:, 1] - bounds[:, 0]

    def best(self, seed: int) -> tuple[Floats, Floats, Floats]:
        """The levels (the constant first), the shapes, and where these lie between their bounds."""
        random = np.random.default_rng(seed)
        size = len(self.owner)
        best, least = self._best_from(random.random((_DRAWS, size)))
        for _ in range(_ROUNDS * (len(self.terms) - 1)):
            redrawn = self.owner == random.integers(len(self.terms), size=(_DRAWS // 2, 1))
            found, loss = self._best_from(np.where(redrawn, random.random(redrawn.shape), best))
            gain = least - loss
            if gain > 0:
                best, least = found, loss
            if gain < 1e-4 * least and len(self.terms) < 4:
                break
        best = self._descend(best[None], 400)[0][0]
        return self._evaluate(best[None])[0][0], self.shapes(best), best

    def shapes(self, places: Floats) -> Floats:
        """The parameters that lie at these places between their bounds."""
        values = self.low + places * self.span
        return np.where(self.is_log, np.exp(np.where(self.is_log, values, 0)), values)

    def _best_from(self, draws: Floats) -> tuple[Floats, float]:
        """Take a few steps from many draws and more from the best. Gives its places and loss."""
        order = np.argsort((self._evaluate(draws)[1] ** 2).sum(axis=1))
        # The best draws crowd into one basin, so half of the starts are any draws.
        starts = np.concatenate([draws[order[: _STARTS // 2]], draws[: _STARTS // 2]])
        places, losses = self._descend(starts, 14)
        places, losses = self._descend(places[np.argsort(losses)[:_FINALISTS]], 40)
        return places[losses.argmin()], float(losses.min())

    def _evaluate(self, places: Floats) -> tuple[Floats, Floats, Floats]:
        """The levels, the residuals, and the fit's derivatives net of the levels (Kaufman 1975)."""
        shapes = self.shapes(places)
        curves = [
            term.curve(self.x, shapes[:, self.owner == at]) for at, term in enumerate(self.terms)
        ]
        basis = np.stack([np.ones_like(curves[0][0]), *(y for y, _ in curves)], axis=1)
        norms = np.sqrt(np.vecdot(basis, basis)) + 1e-100
        basis /= norms[..., None]
        gram, moments, unit = basis @ basis.mT, basis @ self.y, np.eye(basis.shape[1])
        used = np.ones(moments.shape, bool)
        for _ in unit:  # drop the most negative level until none is
            system = np.where(used[:, None] & used[..., None], gram, unit) + 1e-13 * unit
            levels = np.linalg.solve(system, (moments * used)[..., None])[..., 0]
            if levels.min() >= 0:
                break
            used &= (levels >= 0) | (levels > levels.min(axis=1, keepdims=True))
        residuals = self.y - (levels[:, None] @ basis)[:, 0]
        levels = levels / norms
        slopes = np.stack([slope for _, parts in curves for slope in parts], axis=1)
        # The chain rule, from a term's shapes at a level of 1 to their places.
        per_place = levels[:, self.owner + 1] * self.span * np.where(self.is_log, shapes, 1)
        slopes *= per_place[..., None]
        basis *= used[..., None]
        slopes -= np.linalg.solve(system, basis @ slopes.mT).mT @ basis
        return levels, residuals, slopes

    def _descend(self, places: Floats, steps: int) -> tuple[Floats, Floats]:
        """Take at most so many Levenberg-Marquardt steps. Gives each trial's places and loss."""
        _, residuals, slopes = self._evaluate(places)
        losses, unit = np.vecdot(residuals, residuals), np.eye(places.shape[1])
        damping, places = np.full(len(places), 1e-2), places.copy()
        for _ in range(steps):
            downhill = (slopes @ residuals[..., None])[..., 0]
            # A shape that presses against its bound is held there for this step.
            free = ~(((places <= 0) & (downhill < 0)) | ((places >= 1) & (downhill > 0)))
            curvature = (slopes @ slopes.mT) * (free[:, None] & free[..., None])
            ridge = damping * (curvature.max(axis=(1, 2)) + 1e-30)
            step = np.linalg.solve(
                curvature + ridge[:, None, None] * unit, (downhill * free)[..., None]
            )
            trial = np.clip(places + step[..., 0], 0, 1)
            _, new_residuals, new_slopes = self._evaluate(trial)
            gain = losses - np.vecdot(new_residuals, new_residuals)
            better = gain > 0
            places[better], residuals[better] = trial[better], new_residuals[better]
            slopes[better] = new_slopes[better]
            losses = np.vecdot(residuals, residuals)
            damping = np.clip(np.where(better, damping / 5, damping * 4), 1e-14, 1e4)
            if ((better & (gain < 1e-9 * losses)) | (damping >= 1e4)).all():
                break
        return places, losses
