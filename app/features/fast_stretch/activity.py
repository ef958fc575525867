"""Quick stretches of a relaxed arm, each with a hold and a slow return. They never force it."""

import math
from collections.abc import Sequence
from enum import Enum, auto

from app.control.activities.base import Activity
from app.control.activities.carry import LEFT_BEHIND_M
from app.control.activities.servo import Servo
from app.control.plane import Vec, capped, dot, per_axis
from app.control.signals import Demand, Instruction, Motion
from app.control.stage import Stage

ACCELERATION_M_S2 = 3.0
INERTIA_SHARE = 0.3  # of the force limit, that speeding up may take
ARM_KG, ARM_NS_M = 1.0, 10.0  # pushed against in advance; a slack arm has about this much
HOLD_S, REST_S = 1.0, 0.4
RETURN_M_S, RETURN_M_S2 = 0.1, 1.0
FORCE_SHARE = 0.85  # of the force limit: at this the stretch yields
STRAINED_S = 0.02
LEAST_SHARE = 0.1  # of the stretch: a carriage with less gets less help against friction


class _Part(Enum):
    OUT = auto()
    YIELD = auto()
    HOLD = auto()
    BACK = auto()
    REST = auto()


def ramp_seconds(stroke_m: float, speed: float) -> float:
    out = stroke_m / speed + speed / ACCELERATION_M_S2
    return out + HOLD_S + stroke_m / RETURN_M_S + RETURN_M_S / RETURN_M_S2 + REST_S


class Ramps(Activity):
    """To yield, the servo's goal falls back to the hand, slows with it, and returns. No stretch
    follows that, nor a hand that stayed behind: both show as `waiting`. The target falls back only
    slowly, so the spasm stop still sees a hand that jerks away.
    """

    def __init__(
        self,
        stage: Stage,
        start: Vec,
        way: Vec,
        stroke_m: float,
        speeds: Sequence[float],
        force_limit: float,
    ) -> None:
        haste = (1 / max(abs(share), LEAST_SHARE) for share in (way.real, way.imag))
        self._servo = Servo(stage, complex(*haste))
        self._dt = stage.tick_s
        self._start, self._way, self._stroke, self._speeds = start, way, stroke_m, [*speeds]
        self._inertia = per_axis(stage.mass, way) + ARM_KG * way
        self._drag = per_axis(stage.damping, way) + ARM_NS_M * way
        self._rate = min(ACCELERATION_M_S2, INERTIA_SHARE * force_limit / abs(self._inertia))
        self._ceiling = FORCE_SHARE * force_limit
        self._part, self._waited, self._resisted = _Part.OUT, 0.0, False
        self._place = self._shown = self._speed = self._strained = 0.0

    def begin(self, motion: Motion, force: Vec) -> None:
        self._servo.take_over(motion, force, self._start)

    def step(self, motion: Motion) -> Demand:
        before = self._speed
        self._advance(motion)
        gain = min(max((self._speed - before) / self._dt, -self._rate), self._rate)
        target, velocity = self._start + self._place * self._way, self._speed * self._way
        force = self._servo.force(motion, target, velocity)
        force += self._inertia * gain + self._drag * self._speed

        held = abs(target - motion.position) > LEFT_BEHIND_M
        strained = (held or abs(force) > self._ceiling) and dot(force, velocity) > 0
        self._strained = self._strained + self._dt if strained else 0.0
        if self._part is _Part.OUT and self._strained >= STRAINED_S:
            self._part = _Part.YIELD
        waiting = held or self._part is _Part.YIELD
        self._resisted |= waiting
        self._shown = max(self._place, self._shown - 2 * RETURN_M_S * self._dt)
        target = self._start + self._shown * self._way
        force = capped(force, self._ceiling)
        return Demand(Instruction.RELAX, force, target, velocity, self._servo.gains.kp, waiting)

    def _advance(self, motion: Motion) -> None:
        part = self._part
        if part is _Part.OUT:
            if self._approach(self._stroke, self._speeds[0], self._rate):
                self._part, self._speeds = _Part.HOLD, self._speeds[1:]
        elif part is _Part.YIELD:
            hand = dot(motion.position - self._start, self._way)
            slower = min(self._speed - self._rate * self._dt, dot(motion.velocity, self._way))
            self._speed = max(slower, 0.0)
            self._place = min(self._place + self._speed * self._dt, hand)
            if not self._speed:
                self._part = _Part.BACK
        elif part is _Part.BACK:
            waits = abs(self._start + self._place * self._way - motion.position) > LEFT_BEHIND_M
            if self._approach(0.0, RETURN_M_S * (not waits), RETURN_M_S2):
                self._part, self._waited = _Part.REST, 0.0
        else:
            self._waited += self._dt
            if part is _Part.HOLD and self._waited >= HOLD_S:
                self._part = _Part.BACK
            elif part is _Part.REST and self._waited >= REST_S:
                self.done = self._resisted or not self._speeds
                if not self.done:
                    self._part, self._waited = _Part.OUT, 0.0

    def _approach(self, goal: float, top_speed: float, rate: float) -> bool:
        """Move the target on, so that it stops at `goal`. Returns whether it is there."""
        left, most = goal - self._place, rate * self._dt
        wanted = math.copysign(min(top_speed, math.sqrt(1.9 * rate * abs(left))), left)
        self._speed += min(max(wanted - self._speed, -most), most)
        self._place += self._speed * self._dt
        if (goal - self._place) * left > 0:
            return False
        self._place, self._speed = goal, 0.0
        return True
