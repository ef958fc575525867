"""The last word on every force. No path to the motors goes around `Safety.force`.

The limits are engineering choices, not a standard's.
"""

import math
from dataclasses import dataclass

from app.control.plane import BOTH, Vec, capped, clamped, per_axis, usable
from app.control.safety.brake import Brake
from app.control.safety.held_arm import HELD_FORCE_N, LET_GO_AFTER_S, HeldArm
from app.control.safety.reversal import ReversalCheck
from app.control.safety.spasm import SpasmWatch
from app.control.safety.stops import Stop
from app.control.safety.walls import Walls
from app.control.signals import Demand, Instruction, Motion, Reading
from app.control.stage import Stage

RAMP_IN_S = 0.5
FADE_AFTER_S = 2.0  # by then, a waiting robot's force is down to HELD_FORCE_N
_REST = Instruction.REST  # looking up a member is slow for a tick


@dataclass(frozen=True)
class Limits:
    """These hold from the start of a run to its end. The device is given them too."""

    force_N: float = 35.0  # as a vector
    force_rate_N_s: float = 1500.0
    speed_m_s: float = 0.8


SET_UP_LIMITS = Limits(force_N=20.0, speed_m_s=0.5)  # before calibration, with an empty handle


@dataclass(frozen=True)
class Guards:
    """The session sends these with each job. By default every guard is on.

    Nothing that an activity says can lift one: its demand can only make them stricter.
    """

    reach_m: tuple[float, ...] = ()  # the patient's guided range, where the walls stand
    force_N: float = math.inf  # a limit that the therapist has lowered
    free_movement: bool = False  # a brisk stroke is no spasm, for as long as the robot is passive
    empty_handle: bool = False  # a handle that runs away is not put down to a patient
    # Walls and braking are feedback, which a reversed motor or encoder would turn around.
    wiring_proven: bool = True


class Safety:
    def __init__(self, stage: Stage, limits: Limits, heat: Vec = 0j) -> None:
        self.stop = Stop.NONE
        self.heat = heat  # mean squared force per motor, N²
        self._stage = stage
        self._dt = stage.tick_s
        self._limits = limits
        self._guards = Guards()
        self._most = self._ceiling = min(limits.force_N, stage.peak_force_N)
        self._longest_step = limits.force_rate_N_s * stage.tick_s
        self._hottest = stage.continuous_force_N**2
        self._force = 0j
        self._allowed = 0.0  # N: rises from zero, and falls while the arm is held
        self._waited = 0.0
        self._shares = BOTH
        self._walls = Walls(stage)
        self._walls_placed = False
        self._brake = Brake(stage)
        self._held = HeldArm(stage.tick_s)
        self._spasm = SpasmWatch(stage)
        self._reversal = ReversalCheck(stage)

    @property
    def active(self) -> bool:
        """Return whether the motors are needed: while driving, and until the braking has ended."""
        return self._brake.left_s > 0 or self._force != 0

    def use(self, guards: Guards) -> None:
        if guards.reach_m != self._guards.reach_m:
            self._walls, self._walls_placed = Walls(self._stage, guards.reach_m), False
        self._guards = guards
        self._ceiling = min(self._most, guards.force_N)

    def trip(self, reason: Stop) -> None:
        """Latch a stop. The first reason is kept, unless the robot proves to have caused it."""
        if reason.cuts_force:
            self._force, self._allowed = 0j, 0.0
            self._brake.release()
        if reason.runaway:
            self._brake.yielding = True
            self._reversal.distrust()
        if not self.stop or (self.stop.runaway and reason is Stop.MOTOR_REVERSED):
            self.stop = reason

    def clear(self) -> None:
        self.stop = Stop.NONE
        self._held.try_again()

    def watch_motors(self, reading: Reading, motion: Motion, demand: Demand, shares: Vec) -> None:
        """Call before `force`. The robot's `shares`, like the reversal check, can pause a motor."""
        reversal = self._reversal
        if not self._brake.left_s:  # no loop is closed
            reversal.rest()
            shares = BOTH
        elif reversal.reversed(reading, motion.velocity, demand.target):
            self.trip(Stop.MOTOR_REVERSED)
        self._shares = shares if reversal.shares == BOTH else reversal.shares

    def force(self, demand: Demand, motion: Motion) -> Vec:
        """Return the force that may go to the motors this tick."""
        if not usable(demand.force, motion.position, motion.velocity):
            self.trip(Stop.NOT_A_NUMBER)
            return 0j
        driving = demand.instruction is not _REST
        if driving and not self.stop and (danger := self._danger(demand, motion)):
            self.trip(danger)
        wanted = self._drive(demand, motion) if driving and not self.stop else self._rest(motion)
        if self._shares != BOTH:
            wanted = per_axis(wanted, self._shares)
        # Both ends of this step lie within the force limit, so every point on it does.
        step = capped(wanted - self._force, self._longest_step)
        self._force = force = capped(self._force + step, self._most)
        self._held.update(force, motion.position)
        self.heat += (per_axis(force, force) - self.heat) * self._dt / self._stage.thermal_time_s
        return force

    def _danger(self, demand: Demand, motion: Motion) -> Stop | None:
        jerked = self._spasm.jerked(demand, motion, self._guards.free_movement)
        if jerked or abs(motion.velocity) > self._limits.speed_m_s:
            # The sharpest spasms pass the speed limit while they are still near the target.
            spasm = self._spasm.leaving and not self._guards.empty_handle
            return Stop.SPASM if spasm else Stop.TOO_FAST
        if self.heat.real > self._hottest or self.heat.imag > self._hottest:
            return Stop.OVERHEATED
        self._waited = self._waited + self._dt if demand.waiting else 0.0
        return Stop.HELD if self._waited >= LET_GO_AFTER_S or self._held.in_vain else None

    def _drive(self, demand: Demand, motion: Motion) -> Vec:
        ceiling = self._ceiling
        ramp_step = ceiling * self._dt / RAMP_IN_S
        if self._waited or self._held.fade:
            fade = min(max(2 * self._waited / FADE_AFTER_S - 1, self._held.fade), 1.0)
            ceiling -= fade * max(ceiling - HELD_FORCE_N, 0.0)
        self._allowed = clamped(self._allowed + ramp_step, 0.0, ceiling)
        force = capped(demand.force, self._allowed)
        if not self._guards.wiring_proven:
            self._brake.release()
            return force
        self._brake.arm()
        if not self._walls_placed:
            self._walls.make_room(motion.position)
            self._walls_placed = True
        return capped(self._walls.restrain(force, motion.position), self._allowed)

    def _rest(self, motion: Motion) -> Vec:
        self._allowed = self._waited = 0.0
        self._walls_placed = False
        self._spasm.rest()
        most = min(self._ceiling, HELD_FORCE_N) if self._held.fade else self._ceiling
        return self._brake.force(self._force, motion.velocity, most)
