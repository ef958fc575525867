"""Brings the handle to rest when the driving ends, and gives way to a hand that fights it."""

import math

from app.control.plane import Vec, capped, dot, per_axis
from app.control.stage import Stage

BRAKE_S = 0.5  # full braking for the first half, fading out over the second
BRAKE_RATE = 30.0  # 1/s: braking force per unit of the empty carriage's momentum
YIELD_N = 15.0  # the most that brakes a spasm: it gives way, but does not fling the arm
OVERPOWERED_M_S = 0.1  # a handle that gains this much speed against the brake is being pushed


class Brake:
    def __init__(self, stage: Stage) -> None:
        self._dt = stage.tick_s
        self._damping = -BRAKE_RATE * stage.mass
        self.release()

    def arm(self) -> None:
        """Call on every tick of driving."""
        self.left_s, self.yielding, self._slowest = BRAKE_S, False, math.inf

    def release(self) -> None:
        self.left_s, self.yielding, self._slowest = 0.0, False, math.inf

    def force(self, applied: Vec, velocity: Vec, most: float) -> Vec:
        """`applied` is the force of the last tick."""
        self.left_s = max(self.left_s - self._dt, 0.0)
        if dot(applied, velocity) < 0:
            speed = abs(velocity)
            self._slowest = min(self._slowest, speed)
            self.yielding |= speed > self._slowest + OVERPOWERED_M_S
        share = min(2 * self.left_s / BRAKE_S, 1.0)
        most = min(most, YIELD_N) if self.yielding else most
        return share * capped(per_axis(self._damping, velocity), most)
