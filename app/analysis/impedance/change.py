"""Whether a difference in stiffness is more than the arm's own scatter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy import special

from app.analysis.impedance.scatter import Drift, Scatter
from app.analysis.impedance.terms import Ellipse, Impedance
from app.language import phrase

SHARED_WANDER = 0.7  # correlation between the four points of one round, measured within a minute


class Direction(StrEnum):
    LOWER = "lower"
    HIGHER = "higher"
    UNCLEAR = "no clear change"

    @property
    def label(self) -> str:
        ways = {Direction.LOWER: phrase("lower"), Direction.HIGHER: phrase("higher")}
        return ways.get(self, phrase("no clear change"))


@dataclass(frozen=True)
class Change:
    log_ratio: float
    threshold: float  # the smallest log ratio that would count

    @property
    def share(self) -> float:
        return math.expm1(self.log_ratio)

    @property
    def smallest_fall(self) -> float:
        return -math.expm1(-self.threshold)

    @property
    def verdict(self) -> Direction:
        if abs(self.log_ratio) <= self.threshold:
            return Direction.UNCLEAR
        return Direction.LOWER if self.log_ratio < 0 else Direction.HIGHER


def mean_stiffness(arm: Impedance) -> tuple[float, float]:
    """For small movements and over all directions, with its 95% half-width."""
    arm = arm.summed()
    return Ellipse.of(arm.stiffness_N_m).size, float(np.trace(arm.ci95.stiffness_N_m)) / 2


def log_ratio(before: Impedance, after: Impedance) -> float:
    return math.log(mean_stiffness(after)[0] / mean_stiffness(before)[0])


def _wander_share(points: int) -> float:
    """How much of one point's wander stays in the mean of so many."""
    return math.sqrt(SHARED_WANDER + (1 - SHARED_WANDER) / points)


def _bound(drift: Drift, level: float) -> float:
    factor = special.stdtrit(drift.sessions - 1, level) if drift.sessions else special.ndtri(level)
    return float(factor * drift.deviation)


def _fit_error(arms: Sequence[Impedance]) -> float:
    shares = (float(arm.summed().comparing_ci95().mean()) / mean_stiffness(arm)[0] for arm in arms)
    return math.hypot(*shares) / len(arms)


def uncertainty(arms: Sequence[Impedance], scatter: Scatter, comparisons: int = 1) -> float:
    """The half-width of one round's mean log stiffness, at 95% across `comparisons` questions."""
    wander = scatter.deviation * _wander_share(len(arms))
    factor = special.stdtrit(scatter.freedom, 1 - 0.025 / comparisons)
    return math.hypot(factor * wander, _fit_error(arms))


def change(
    pairs: Sequence[tuple[Impedance, Impedance]], scatter: Scatter, comparisons: int = 1
) -> Change:
    """The mean change over (before, after) pairs. It must exceed both wander and drift."""
    rounds = list(zip(*pairs, strict=True))
    threshold = math.hypot(*(uncertainty(arms, scatter, comparisons) for arms in rounds))
    if scatter.drift:
        fewer_points = _wander_share(len(pairs)) / _wander_share(4)
        drift = _bound(scatter.drift, 1 - 0.025 / comparisons) * fewer_points
        threshold = max(threshold, math.hypot(drift, *map(_fit_error, rounds)))
    return Change(sum(log_ratio(*pair) for pair in pairs) / len(pairs), threshold)
