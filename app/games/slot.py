"""Help as a slot with an advancing back wall, after Krebs et al., "Rehabilitation Robotics:
Performance-Based Progressive Robot-Assisted Therapy". Nothing holds back a hand that is ahead."""

from app.control.plane import Vec, dot
from app.control.signals import Instruction, Motion
from app.control.stage import Stage
from app.games.activity import Aid, Reaching, Target

FIRST_TRY_S = 2.0  # the clock waits this long for the patient to start
STARTED_M = 0.006
WALL_SHARE = 0.75  # of the time allowed, after which the wall has arrived
FASTEST_WALL_M_S = 0.2
HALF_WIDTH_M = 0.006
TOUCH_M = 0.003  # damping comes in over this depth, so that touching a wall is no knock


class BackWall:
    """It closes a distance along a minimum-jerk path, and can only push."""

    def __init__(self, distance: float, allowed_s: float, kp: float, kv: float) -> None:
        self._distance, self._kp, self._kv = distance, kp, kv
        self._seconds = max(WALL_SHARE * allowed_s, 1.875 * distance / FASTEST_WALL_M_S)

    def push(self, time: float, to_go: float, closing_m_s: float) -> float:
        t = time / self._seconds if time < self._seconds else 1.0
        depth = to_go - self._distance * (1 - t**3 * (10 - 15 * t + 6 * t * t))
        if depth <= 0:
            return 0.0
        speed = self._distance * 30 * (t * (1 - t)) ** 2 / self._seconds
        damping = self._kv * (speed - closing_m_s) * min(depth / TOUCH_M, 1.0)
        return max(self._kp * depth + damping, 0.0)


class Slot(Reaching):
    """This is a straight reach, whose clock starts when the patient does."""

    def __init__(self, stage: Stage, goal: Target, aid: Aid) -> None:
        super().__init__(stage, goal, aid)
        self._patience = 0.0 if self._instruction is Instruction.RELAX else FIRST_TRY_S

    def begin(self, motion: Motion, force: Vec) -> None:
        super().begin(motion, force)
        gap = self._goal.at - motion.position
        self._way = gap / abs(gap) if gap else 1 + 0j
        self._wall = BackWall(abs(gap), self._goal.seconds, self._kp, self._kv)

    def _help(self, motion: Motion, target: Vec) -> Vec:
        way = self._way
        if self._patience > 0:
            started = dot(motion.position - self._start, way) > STARTED_M
            self._patience = 0.0 if started else self._patience - self._dt
        else:
            self._time += self._dt
        gap, velocity = (target - motion.position) / way, motion.velocity / way  # along + i·across
        across = 0.0
        if (depth := abs(gap.imag) - HALF_WIDTH_M) > 0:
            side = 1 if gap.imag > 0 else -1
            damping = self._kv * side * velocity.imag * min(depth / TOUCH_M, 1.0)
            across = side * max(self._kp * depth - damping, 0.0)
        return complex(self._wall.push(self._time, gap.real, velocity.real), across) * way
