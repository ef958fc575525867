"""Carry the hand gently to a place, and let the arm settle there."""

from app.control.activities.base import Activity
from app.control.activities.servo import Servo
from app.control.plane import Vec
from app.control.signals import Demand, Instruction, Motion
from app.control.stage import Stage

PEAK_SPEED_M_S = 0.12
SHORTEST_S = 0.5
SETTLE_S = 1.0
LEFT_BEHIND_M = 0.04  # the move waits for a hand this far from it


class Carry(Activity):
    """This is a straight minimum-jerk move."""

    def __init__(self, stage: Stage, goal: Vec) -> None:
        self._servo = Servo(stage)
        self._dt = stage.tick_s
        self._goal = self._start = self._target = goal
        self._duration = SHORTEST_S
        self._time = 0.0
        self._pace = 1.0  # eases to 0 while waiting

    def begin(self, motion: Motion, force: Vec) -> None:
        self._start = self._target = motion.position
        self._duration = max(1.875 * abs(self._goal - self._start) / PEAK_SPEED_M_S, SHORTEST_S)
        self._servo.take_over(motion, force, self._start)

    def step(self, motion: Motion) -> Demand:
        waiting = abs(self._target - motion.position) > LEFT_BEHIND_M
        self._pace += ((not waiting) - self._pace) * self._dt / 0.1
        self._time += self._pace * self._dt
        self.done = self._time >= self._duration + SETTLE_S
        t = min(self._time / self._duration, 1.0)
        way = self._goal - self._start
        self._target = self._start + way * t**3 * (10 - 15 * t + 6 * t * t)
        velocity = way * 30 * (t * (1 - t)) ** 2 * self._pace / self._duration
        force = self._servo.force(motion, self._target, velocity)
        return Demand(
            Instruction.RELAX, force, self._target, velocity, self._servo.gains.kp, waiting
        )
