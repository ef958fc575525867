"""Move a relaxed arm out and back along a line at a steady speed, and never force it."""

import math
from collections.abc import Sequence
from itertools import pairwise

from app.control.activities.base import Activity
from app.control.activities.carry import LEFT_BEHIND_M
from app.control.activities.servo import Servo
from app.control.plane import Vec, capped, dot
from app.control.signals import Demand, Instruction, Motion
from app.control.stage import Stage

EASE_S = 0.2  # from rest to full speed
FORCE_SHARE = 0.85  # of the force limit: at this the stretch turns back
LEAST_SHARE = 0.1  # of the stretch: a carriage with less gets less help against friction


def stretch_seconds(places: Sequence[float], speed: float) -> float:
    return sum(abs(end - start) / speed + EASE_S for start, end in pairwise(places))


class Stretch(Activity):
    """It goes from the first of `places` to each of the others. They count from the centre along
    `way`.

    Each leg ends early where the arm resists too much, in whichever direction it is going.
    """

    def __init__(
        self,
        stage: Stage,
        centre: Vec,
        way: Vec,
        places: Sequence[float],
        speed: float,
        force_limit: float,
    ) -> None:
        # On a slant the slower carriage would get too little help, and stick after each turn.
        haste = (1 / max(abs(share), LEAST_SHARE) for share in (way.real, way.imag))
        self._servo = Servo(stage, complex(*haste))
        self._dt = stage.tick_s
        self._centre, self._way, self._top_speed = centre, way, speed
        self._place, *self._goals = places
        self._ceiling = FORCE_SHARE * force_limit
        self._speed = 0.0

    def begin(self, motion: Motion, force: Vec) -> None:
        self._servo.take_over(motion, force, self._centre + self._place * self._way)

    def step(self, motion: Motion) -> Demand:
        left = self._goals[0] - self._place if self._goals else 0.0
        rate = self._top_speed / EASE_S
        wanted = math.copysign(min(self._top_speed, math.sqrt(1.8 * rate * abs(left))), left)
        self._speed += min(max(wanted - self._speed, -rate * self._dt), rate * self._dt)
        self._place += self._speed * self._dt
        target, velocity = self._centre + self._place * self._way, self._speed * self._way
        force = self._servo.force(motion, target, velocity)

        held = abs(target - motion.position) > LEFT_BEHIND_M
        strained = (held or abs(force) > self._ceiling) and dot(force, self._way) * left > 0
        if self._goals and (strained or abs(left) <= self._top_speed * self._dt):
            self._goals.pop(0)
        self.done = not self._goals and not self._speed
        force = capped(force, self._ceiling)  # also while it slows down to turn
        return Demand(Instruction.RELAX, force, target, velocity, self._servo.gains.kp, held)
