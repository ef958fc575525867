"""Fits any set of responses to what the regression leaves, under its present model of the push."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeVar

import numpy as np
from scipy import linalg

from app.analysis.activation import Prior, Shape
from app.analysis.impedance.regression import Regression
from app.analysis.impedance.responses import ArmResponse, HandMovement
from app.analysis.jackknife import Solution, solve
from app.analysis.recording import Array

NUDGE = 1e-4  # of a prior's spread, for a slope
SETTLED = 0.5  # a step that gains less, in whitened squares, is the last
Kind = TypeVar("Kind", bound=ArmResponse)


@dataclass(frozen=True)
class Candidate:
    """Some responses, with the gains that suit this shape best."""

    responses: tuple[ArmResponse, ...]
    shape: Shape
    gains: dict[ArmResponse, Array]
    cost: float  # twice the negative log evidence, but for a constant and the responses' prices
    left: Array  # whitened, with the rows of the gains' priors
    design: Array  # likewise

    @property
    def priors(self) -> dict[str, Prior]:
        return {
            name: prior for response in self.responses for name, prior in response.priors.items()
        }

    def find(self, kind: type[Kind]) -> Kind | None:
        """Its first response of that kind."""
        return next((response for response in self.responses if isinstance(response, kind)), None)

    def force(self, response: ArmResponse) -> Array:
        """That of one of its responses, with a column for each axis."""
        mixed = response.mixing(self.shape) @ self.gains[response]
        return np.asarray(response.signals(self.shape) @ mixed.T)


class ModelFitter:
    def __init__(self, regression: Regression, movement: HandMovement) -> None:
        self._regression, self._movement = regression, movement
        self._averaging = [axis.windows.of_every(movement.step) for axis in regression.axes]
        self._renew()

    def _measured(self) -> Array:
        """The whitened force, with all that the regression takes as explained put back."""
        regression = self._regression
        if not any(axis.explained.any() for axis in regression.axes):
            return np.asarray(regression.outcome)
        explained = [axis.whiten_means(axis.explained[:, None]) for axis in regression.axes]
        return np.asarray(regression.outcome + np.vstack(explained)[:, 0])

    def _equations(self) -> tuple[Array, Array]:
        """The whitened columns of the regression's own unknowns, and the outcome."""
        return self._regression.design, self._measured()

    def _renew(self) -> None:
        self._design, self._outcome = self._equations()
        scale = np.maximum(np.linalg.norm(self._design, axis=0), 1e-300)
        design = self._design / scale
        root = np.linalg.cholesky(design.T @ design + 1e-14 * np.eye(design.shape[1]))
        self._from_basis = np.linalg.inv(root).T / scale[:, None]
        self._basis = self._design @ self._from_basis
        self._rest = self._apart(self._outcome)
        self._known: dict[object, tuple[Array, Array]] = {}

    def _explained(self, candidate: Candidate) -> list[Array]:
        """In each axis's windows, the force that is not mass, damping or stiffness."""
        force = sum(
            map(candidate.force, candidate.responses), np.zeros_like(self._movement.position)
        )
        return [mean @ force[:, i] for i, mean in enumerate(self._averaging)]

    def adopt(self, candidate: Candidate, passes: int = 1) -> Candidate:
        """Go on from this candidate."""
        return self.reweighed(candidate, passes)

    def reweighed(self, candidate: Candidate, passes: int) -> Candidate:
        """Learn the push, the delay and the outliers again, from what this candidate leaves."""
        for axis, force in zip(self._regression.axes, self._explained(candidate), strict=True):
            axis.explained = force
        self._regression.refine(passes)
        self._renew()
        return self.at(candidate.responses, candidate.shape)

    def _apart(self, white: Array) -> Array:
        """What mass, damping, stiffness and friction cannot take up."""
        return np.asarray(white - self._basis @ (self._basis.T @ white))

    def _columns(self, response: ArmResponse, shape: Shape) -> Array:
        """Whitened, with one for each gain."""
        signals = response.signals(shape)
        each = zip(self._regression.axes, self._averaging, response.mixing(shape), strict=True)
        return np.vstack([axis.whiten_means(mean @ signals) @ mix for axis, mean, mix in each])

    def _whitened(self, response: ArmResponse, shape: Shape) -> tuple[Array, Array]:
        """Whitened, and then also apart."""
        key = response, *(shape[name] for name in response.priors)
        if key not in self._known:
            white = self._columns(response, shape)
            self._known[key] = white, self._apart(white)
        return self._known[key]

    def at(self, responses: tuple[ArmResponse, ...], shape: Shape) -> Candidate:
        if not responses:
            nothing = self._basis[:, :0]
            return Candidate((), {}, {}, float(self._rest @ self._rest), self._rest, nothing)
        blocks = [self._whitened(response, shape)[1] for response in responses]
        widths = [block.shape[1] for block in blocks]
        weights = np.concatenate(
            [
                np.ones(width) / response.spreads
                for response, width in zip(responses, widths, strict=True)
            ]
        )
        held = np.flatnonzero(weights)
        design = np.vstack([np.hstack(blocks), np.diag(weights)[held]])
        outcome, gram = np.pad(self._rest, (0, len(held))), design.T @ design
        gram += np.diag(1e-12 * np.diag(gram) + 1e-30)
        gains = np.linalg.solve(gram, design.T @ outcome)
        left = outcome - design @ gains
        priors = {name: prior for response in responses for name, prior in response.priors.items()}
        cost = left @ left + sum(((shape[n] - p.usual) / p.spread) ** 2 for n, p in priors.items())
        # Many small gains pay for their freedom.
        cost += np.linalg.slogdet(gram[np.ix_(held, held)])[1] - 2 * np.log(weights[held]).sum()
        each = dict(zip(responses, np.split(gains, np.cumsum(widths)[:-1]), strict=True))
        return Candidate(responses, {n: shape[n] for n in priors}, each, float(cost), left, design)

    def best_gain(self, given: ArmResponse, tried: Sequence[tuple[ArmResponse, Shape]]) -> float:
        """The most that any one of these explains beside `given`. It whitens them all at once."""
        tried = [(given, {}), *tried]
        signals = [response.signals(shape) for response, shape in tried]
        together, ends = np.hstack(signals), np.cumsum([block.shape[1] for block in signals])[:-1]
        mixing = [response.mixing(shape) for response, shape in tried]
        white = []
        for i, axis in enumerate(self._regression.axes):
            parts = np.hsplit(axis.whiten_means(self._averaging[i] @ together), ends)
            white.append(
                np.hstack([block @ mix[i] for block, mix in zip(parts, mixing, strict=True)])
            )
        columns = np.column_stack([self._apart(np.vstack(white)), self._rest])
        first, *others = np.cumsum([mix.shape[2] for mix in mixing])
        gram = columns.T @ columns
        given_gram = gram[:first, :first] + np.diag(given.spreads**-2.0)
        gram -= gram[:first].T @ np.linalg.solve(given_gram, gram[:first])
        blocks = (slice(*pair) for pair in pairwise([first, *others]))
        return max(float(gram[b, -1] @ np.linalg.lstsq(gram[b, b], gram[b, -1])[0]) for b in blocks)

    def _slopes(self, candidate: Candidate, apart: bool) -> Array:
        """Of the whitened force, for each unknown of the shape, in spreads of its prior."""
        shape, slopes = candidate.shape, np.zeros((len(self._rest), len(candidate.shape)))
        for k, (name, prior) in enumerate(candidate.priors.items()):
            nudged = {**shape, name: shape[name] + NUDGE * prior.spread}
            for response, gains in candidate.gains.items():
                if name in response.priors:
                    moved = (
                        self._whitened(response, nudged)[apart]
                        - self._whitened(response, shape)[apart]
                    )
                    slopes[:, k] += moved @ gains / NUDGE
        return slopes

    def tuned(self, candidate: Candidate, steps: int) -> Candidate:
        """Gauss and Newton's steps in the shape, with the gains solved anew after each."""
        if not (priors := candidate.priors):
            return candidate
        usual, spread, lowest, highest = np.array([[*vars(p).values()] for p in priors.values()]).T
        for _ in range(steps):
            now, design = np.array([*candidate.shape.values()]), candidate.design
            slopes = self._slopes(candidate, apart=True)
            slopes = np.pad(slopes, ((0, len(design) - len(slopes)), (0, 0)))
            slopes -= design @ np.linalg.lstsq(design.T @ design, design.T @ slopes, rcond=1e-30)[0]
            curvature, pull = slopes.T @ slopes, slopes.T @ candidate.left - (now - usual) / spread
            pinned = np.where(pull < 0, now <= lowest, now >= highest)
            for caution in (0.0, 0.03, 1.0):
                damped = curvature + np.diag(1 + caution * np.diag(curvature) + 1e15 * pinned)
                goal = np.clip(now + spread * np.linalg.solve(damped, pull), lowest, highest)
                tried = self.at(candidate.responses, dict(zip(priors, goal.tolist(), strict=True)))
                if tried.cost < candidate.cost:
                    break
            else:
                break
            candidate, gained = tried, candidate.cost - tried.cost
            if gained < SETTLED:
                break
        return candidate

    def tissue(self, candidate: Candidate) -> Array:
        """The regression's own unknowns, beside these responses."""
        white = (self._whitened(r, candidate.shape)[0] @ g for r, g in candidate.gains.items())
        return np.asarray(self._from_basis @ (self._basis.T @ (self._outcome - sum(white))))

    def columns(self, candidate: Candidate) -> Array:
        """Whitened: one for each gain, and then for each unknown of the shape."""
        gains = [self._whitened(response, candidate.shape)[0] for response in candidate.responses]
        return np.hstack([*gains, self._slopes(candidate, apart=False)])

    def solution(self, candidate: Candidate) -> Solution:
        """The regression's unknowns, the gains, and the shape's moves in spreads of its priors.

        The shape is free in it, so the intervals include what is unknown of the shape.
        """
        regression, shape = self._regression, candidate.shape
        design = np.hstack([self._design, self.columns(candidate)])
        priors = linalg.block_diag(
            regression.design[:0], candidate.design[len(design) :], np.eye(len(shape))
        )
        outcome = np.pad(self._outcome, (0, len(priors)))
        return solve(np.vstack([design, priors]), outcome, regression.place)

    def half_widths(
        self, candidate: Candidate, solution: Solution
    ) -> tuple[dict[ArmResponse, Array], dict[str, float]]:
        """Of the gains and of the shape, out of its solution."""
        ends = np.cumsum([len(gains) for gains in candidate.gains.values()], dtype=int)
        *gains, moves = np.split(solution.half_widths[self._regression.design.shape[1] :], ends)
        priors = zip(candidate.priors.items(), moves.tolist(), strict=True)
        shape = {name: prior.spread * move for (name, prior), move in priors}
        return dict(zip(candidate.gains, gains, strict=True)), shape
