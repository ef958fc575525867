"""Follow a target along a path: the one controller behind every exercise and mode."""

import cmath

from app.control.activities.assist import GLIDE_S, UNSTICK, Assist
from app.control.activities.base import Activity
from app.control.activities.mode import Mode
from app.control.activities.pacer import Pacer
from app.control.friction import (
    LIGHT_SMOOTHING_M_S,
    SMOOTHING_M_S,
    even_resistance,
    friction_at,
    lightening,
    unsticking,
)
from app.control.gains.schedule import GainSchedule
from app.control.paths import Path, bearing
from app.control.plane import Vec, capped
from app.control.signals import Demand, Instruction, Motion
from app.control.stage import Stage

CATCH_UP_S = 1.0
NUDGE_AFTER_S = 1.5  # of waiting: the patient gets the first try
NUDGE_N, NUDGE_N_S, NUDGE_FADE_S = 5.0, 3.0, 2.0
FREED_M_S = 0.1  # a hand this fast needs no nudge, and would be flung past the target
FREED_FADE_S = 0.1


class Track(Activity):
    def __init__(
        self,
        stage: Stage,
        path: Path,
        pacer: Pacer,
        schedule: GainSchedule,
        mode: Mode = Mode.ASSIST,
        drag: float = 0.0,  # N·s/m, in the resisted mode
    ) -> None:
        self._stage = stage
        self._path = path
        self._pacer = pacer
        self._schedule = schedule
        self._helps = mode.helps
        self._instruction = Instruction.RELAX if mode is Mode.PASSIVE else Instruction.FOLLOW
        self._drag = drag
        self._bearing = cmath.phase(path.at(pacer.angle) - path.centre)
        self._inherited = self._nudge = 0j
        self._waited = 0.0

    def retune(self, schedule: GainSchedule, pace: float) -> None:
        self._assist.retune(schedule)
        self._pacer.pace = pace

    def finish(self) -> None:
        self._pacer.end_with_this_lap()

    def begin(self, motion: Motion, force: Vec) -> None:
        self._inherited = force - motion.pull
        self._assist = Assist(self._stage, self._schedule)

    def step(self, motion: Motion) -> Demand:
        pacer, path, dt = self._pacer, self._path, self._stage.tick_s
        self._bearing = bearing(path, motion.position, self._bearing)
        lead = path.lead(pacer.angle, motion.position, self._bearing)
        pacer.step(lead, dt)
        self.done = pacer.done
        target, velocity = path.at(pacer.angle), pacer.speed * path.slope(pacer.angle)

        self._inherited -= dt / GLIDE_S * self._inherited
        kp = 0j
        if self._helps:
            force, kp = self._assist.force(self._bearing, target, velocity, *motion)
            if pacer.waiting or self._waited or self._nudge:
                force += self._nudged(target - motion.position, abs(motion.velocity), dt)
        elif self._drag:
            force = even_resistance(self._stage, motion, self._drag)
        else:
            force = lightening(self._stage, motion)
        if (slowed := 1 - pacer.speed / pacer.pace) > 0:
            way = motion.velocity + UNSTICK * velocity * self._helps
            towards = slowed * (target - motion.position) / CATCH_UP_S
            smoothing = SMOOTHING_M_S if self._helps or self._drag else LIGHT_SMOOTHING_M_S
            force += unsticking(friction_at(self._stage, motion), way, towards, smoothing)
        return Demand(
            self._instruction,
            force + self._inherited,
            target,
            velocity,
            kp,
            pacer.waiting,
            pacer.angle,
            lead,
        )

    def _nudged(self, error: Vec, speed: float, dt: float) -> Vec:
        """Help adapts only between laps, so a hand that stalls with too little of it is drawn
        towards the waiting target by a force that grows slowly."""
        self._waited = self._waited + dt if self._pacer.waiting else 0.0
        if speed > FREED_M_S:
            self._nudge -= capped(self._nudge, NUDGE_N * dt / FREED_FADE_S)
        elif self._waited > NUDGE_AFTER_S:
            step = cmath.rect(NUDGE_N_S * dt, cmath.phase(error))
            self._nudge = capped(self._nudge + step, NUDGE_N)
        elif not self._waited:
            self._nudge -= capped(self._nudge, NUDGE_N * dt / NUDGE_FADE_S)
        return self._nudge
