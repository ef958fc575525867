"""Moves the relaxed hand sideways in a set time, and holds it there."""

from app.control.activities.base import Activity
from app.control.activities.servo import Servo
from app.control.friction import SMOOTHING_M_S
from app.control.gains.lqr import Gains
from app.control.gains.schedule import cautious_gains
from app.control.plane import Vec
from app.control.signals import Demand, Instruction, Motion
from app.control.stage import Stage

FIRM = Gains(4000.0, 120.0)  # or friction would swallow the shortest moves
LEFT_BEHIND_M = 0.005  # so the move soon waits for an arm that resists


class Shift(Activity):
    """This is a minimum-jerk move. It never ends by itself, so that it holds while the patient
    answers."""

    def __init__(self, stage: Stage, way: Vec, seconds: float) -> None:
        # A move of millimetres is so slow that its friction would hardly be compensated.
        peak = 1.875 * abs(way) / seconds
        haste = complex(max(3 * SMOOTHING_M_S / max(peak, 1e-3), 1.0), 1.0)
        self._servo = Servo(stage, haste, cautious_gains(FIRM, stage))
        self._dt, self._way, self._seconds = stage.tick_s, way, seconds
        self._start = self._target = 0j
        self._time, self._pace = 0.0, 1.0

    def begin(self, motion: Motion, force: Vec) -> None:
        self._start = self._target = motion.position
        self._servo.take_over(motion, force, self._start)

    def step(self, motion: Motion) -> Demand:
        waiting = abs(self._target - motion.position) > LEFT_BEHIND_M
        self._pace += ((not waiting) - self._pace) * self._dt / 0.1
        self._time += self._pace * self._dt
        t, way = min(self._time / self._seconds, 1.0), self._way
        self._target = self._start + way * t**3 * (10 - 15 * t + 6 * t * t)
        velocity = way * 30 * (t * (1 - t)) ** 2 * self._pace / self._seconds
        force = self._servo.force(motion, self._target, velocity)
        return Demand(
            Instruction.RELAX, force, self._target, velocity, self._servo.gains.kp, waiting
        )
