"""Hold against the patient's push, giving way slowly, so that the push can be measured."""

from app.control.activities.base import Activity
from app.control.friction import FRICTION_SHARE
from app.control.gains.lqr import Gains
from app.control.gains.schedule import cautious_gains
from app.control.plane import Vec, capped, dot, per_axis
from app.control.signals import Demand, Instruction, Motion
from app.control.stage import Stage

READY_S = 1.0
PUSH_S = 4.0
RELEASE_S = 1.5
YIELD_M_S = 0.015  # a handle that stood still would hide the push behind static friction
MARKER_M = 0.08  # from the start, in the direction of the push
FIRM = Gains(4000.0, 120.0)
HOLD_SHARE = 0.85  # of the force limit: the rest brakes a patient who is stronger
HEAT_FACTOR = 1.75  # times the continuous force, which pushes and rests then average below
AT_LIMIT_S = 0.15  # after this long at the limit, the patient is told to stop
RECOIL_M_S = 0.02  # moved this fast by its own force, the handle has been let go
RECOIL_S = 0.01


def holding_limit(stage: Stage, force_limit: float) -> float:
    """The greatest push that can be measured, in whole newtons."""
    most = HOLD_SHARE * min(force_limit, HEAT_FACTOR * stage.continuous_force_N)
    return float(max(round(most), 1))


def _sign(value: float) -> int:
    return (value > 1e-6) - (value < -1e-6)


class Resist(Activity):
    """A stiff spring whose anchor slips, so it stores next to nothing for a released handle."""

    def __init__(self, stage: Stage, way: Vec, stroke: float, force_limit: float) -> None:
        self._kp, self._kv = cautious_gains(FIRM, stage)
        self._dt = stage.tick_s
        self._way = way
        self._stroke = stroke
        self._limit = holding_limit(stage, force_limit)
        # Most of the friction is taken up beforehand, so that a weak push moves the handle too.
        signs = complex(_sign(way.real), _sign(way.imag))
        self._preload = FRICTION_SHARE * per_axis(stage.friction, signs)
        self._start = self._last = self._hold = 0j
        self._time = self._at_limit = 0.0
        self._push_ends = READY_S + PUSH_S

    def begin(self, motion: Motion, force: Vec) -> None:
        self._start = self._last = motion.position
        self._hold = force - motion.pull

    def step(self, motion: Motion) -> Demand:
        self._time += self._dt
        self._slip(motion)
        travelled = dot(motion.position - self._start, self._way)
        if self._at_limit >= AT_LIMIT_S or travelled >= self._stroke:
            self._push_ends = min(self._push_ends, self._time)
        self.done = self._time >= self._push_ends + RELEASE_S
        force = self._hold - per_axis(self._kv, motion.velocity) + motion.pull
        if READY_S <= self._time < self._push_ends:
            marker = self._start + MARKER_M * self._way
            force += per_axis(self._preload, motion.rub)
            return Demand(Instruction.PUSH, force, marker, kp=self._kp)
        return Demand(Instruction.RELAX, force, motion.position, kp=self._kp)

    def _slip(self, motion: Motion) -> None:
        way, hold = self._way, self._hold
        moved, self._last = motion.position - self._last, motion.position
        if dot(hold, way) < 0 and self._time >= READY_S:
            moved -= YIELD_M_S * self._dt * way
        hold -= per_axis(self._kp, moved)
        if dot(hold, motion.velocity) > RECOIL_M_S * abs(hold):
            hold -= hold * self._dt / RECOIL_S
        along = dot(hold, way)
        self._at_limit += self._dt * (-along >= self._limit)
        self._hold = capped(along * way, self._limit) + capped(hold - along * way, self._limit)
