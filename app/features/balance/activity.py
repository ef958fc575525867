"""A reach with a load: a mass on a spring, whose pull the hand feels through the motors."""

import math

from app.control.plane import Vec, capped
from app.control.signals import Motion
from app.control.stage import Stage
from app.games.activity import Aid, Target
from app.games.slot import Slot

SWAY_RAD_S = math.tau * 0.9
DAMPING_RATIO = 0.15  # more than the longest usable delay takes away, which is about 0.04
MOST_PULL_N = 8.0


class Carrying(Slot):
    def __init__(
        self, stage: Stage, goal: Target, aid: Aid, mass_kg: float, spill_m: float
    ) -> None:
        super().__init__(stage, goal, aid)
        self._mass, self._spill_m = mass_kg, spill_m

    def begin(self, motion: Motion, force: Vec) -> None:
        super().begin(motion, force)
        self._water, self._flow = motion.position, motion.velocity

    def _help(self, motion: Motion, target: Vec) -> Vec:
        offset, slip = self._water - motion.position, self._flow - motion.velocity
        pull = self._mass * SWAY_RAD_S * (SWAY_RAD_S * offset + 2 * DAMPING_RATIO * slip)
        self._load = capped(pull, MOST_PULL_N)
        self._flow -= self._load / self._mass * self._dt
        self._water += self._flow * self._dt
        self._sway = offset / self._spill_m
        return super()._help(motion, target)
