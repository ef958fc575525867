"""The staircase that picks each distance, and the threshold that the answers show."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from app.analysis.recording import Array

METHOD = "position sense 1"
SHORTEST_M = 0.002  # the robot cannot be relied on to make a shorter move
FIRST_STEP, STEP = 2.0, 1.41  # factors, before and after the first wrong answer
LAPSES = 0.04  # share of the answers that are taken for guesses, however far the hand went
THRESHOLDS_M: Array = np.geomspace(0.0003, 0.4, 400)  # all equally likely beforehand


@dataclass(frozen=True)
class SenseAnswer:
    moved_m: float  # as measured; to the right is positive
    said_right: bool

    @property
    def correct(self) -> bool:
        return self.said_right == (self.moved_m > 0)


class Staircase:
    """Three right answers running shorten the distance, and a wrong one lengthens it. Until the
    first wrong one, every answer shortens it, so that it soon gets near."""

    def __init__(self, longest_m: float) -> None:
        self.distance_m = self._longest = longest_m
        self._erred, self._run = False, 0

    def answered(self, correct: bool) -> None:
        self._erred |= not correct
        self._run = self._run + 1 if correct else 0
        if not correct:
            self.distance_m = min(self.distance_m * STEP, self._longest)
        elif self._run == 3 or not self._erred:
            step = STEP if self._erred else FIRST_STEP
            self.distance_m, self._run = max(self.distance_m / step, SHORTEST_M), 0


def share_correct(distance_m: Array | float, threshold_m: Array | float) -> Array:
    """Return a cumulative normal, which but for lapses is 75% at the threshold."""
    felt = special.ndtr(special.ndtri(0.75) * np.divide(distance_m, threshold_m))
    return np.asarray(LAPSES / 2 + (1 - LAPSES) * felt)


def threshold(answers: Sequence[SenseAnswer]) -> tuple[float, float, float]:
    """Return the median of the threshold's posterior, and the ends of its central 95%."""
    chance = share_correct(np.abs([[answer.moved_m] for answer in answers]), THRESHOLDS_M)
    likelihood = np.where([[answer.correct] for answer in answers], chance, 1 - chance).prod(axis=0)
    below = likelihood.cumsum() / likelihood.sum()
    middle, low, high = THRESHOLDS_M[below.searchsorted([0.5, 0.025, 0.975])].tolist()
    return middle, low, high
