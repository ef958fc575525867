"""How hard a game is, and how that follows the patient.

One scale runs from 0 to 1. Over its lower half the help is withdrawn, at a slow pace. Over its
upper half the pace rises. So a patient is never hurried while the robot still helps.

It is a weighted staircase: up by step·(1 − p) after a hit and down by step·p after a miss, which
stands still at the success rate p. Each quarter of the compass has a staircase of its own on top,
or all the misses of a weak arm would fall in its weak direction.
"""

import cmath
import math
from dataclasses import dataclass

from app.control.plane import Vec, clamped

STEP = 0.07
DIRECTION_STEP = 0.11
MOST_OFFSET = 0.45
SEARCH_STEP = 0.05  # after each hit of a first game, until the first miss
SLUMP_STEP, UNLIKELY = 0.1, 0.01  # more, in so unlikely a run of misses: the patient is worse today
UNAIDED = 0.5
LEVELS = 10


def _quarter(way: Vec) -> int:
    return round(cmath.phase(way) / (math.pi / 2)) % 4


def help_at(value: float) -> float:
    return max(1 - value / UNAIDED, 0.0)


def pace_at(value: float) -> float:
    """Return the pace that a challenge asks for, from 0 to 1."""
    return max(0.15 * value / UNAIDED, 0.15 + 0.85 * (value - UNAIDED) / (1 - UNAIDED))


@dataclass(frozen=True)
class Challenge:
    overall: float = 0.0
    offsets: tuple[float, ...] = (0.0,) * 4  # to the right, away, to the left, and near
    searching: bool = True
    misses: int = 0  # in a row

    @property
    def mean(self) -> float:
        return sum(self.towards(1j**quarter) for quarter in range(4)) / 4

    @property
    def level(self) -> int:
        return min(int(self.mean * LEVELS), LEVELS - 1) + 1

    def towards(self, way: Vec) -> float:
        return clamped(self.overall + self.offsets[_quarter(way)], 0.0, 1.0)

    def after(self, hit: bool, way: Vec, success: float) -> "Challenge":
        if hit and self.searching:
            return Challenge(min(self.overall + SEARCH_STEP, 1.0))
        misses, error = 0 if hit else self.misses + 1, hit - success
        change = STEP * error - SLUMP_STEP * ((1 - success) ** misses < UNLIKELY)
        overall, offsets = clamped(self.overall + change, 0.0, 1.0), list(self.offsets)
        offset = offsets[_quarter(way)] + DIRECTION_STEP * error
        offset = clamped(offset, -MOST_OFFSET, MOST_OFFSET)
        offsets[_quarter(way)] = clamped(offset, -overall, 1 - overall)
        return Challenge(overall, tuple(offsets), False, misses)
