"""An arm that locks, jerks or lets go on cue, in a session that a therapist attends by script."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from app import registry
from app.analysis.reach import Reach
from app.clinic.programme import Programme, Step
from app.control.plane import DIRECTIONS
from app.control.signals import Instruction
from app.hw.profiles import load_profile
from app.hw.sim.load import Load
from app.hw.sim.simulator import Simulator
from app.session.controls import Intent, Reply, State
from benchmarks.sessions import ready
from tests.rigs.scene import knowing

STAGE = load_profile()
RANGE_M = 0.085
BATCH_S = 0.05


class HostileArm(Load):
    """A relaxed arm of 1 kg with no spring. `act(arm)` gives whatever else it does in a tick."""

    def __init__(self, act=lambda arm: 0j, start=0j):
        super().__init__()
        self.mass[:], self.damping[:] = np.eye(2), 15 * np.eye(2)
        self.act, self.start, self.time = act, start, 0.0
        self._drag = 15.0

    def let_go(self):
        self.mass[:] = self.damping[:] = self._drag = 0.0

    def react(self, position, velocity, shown):
        self.position, self.velocity, self.shown = position, velocity, shown
        self.time += STAGE.tick_s
        return self.act(self) - self._drag * velocity

    @property
    def away(self):
        """From the target, or from the middle if the hand is on it."""
        gap = self.position - self.shown.target
        return gap / abs(gap) if abs(gap) > 1e-4 else 1j


def locked(stiffness):
    return lambda arm: stiffness * (arm.start - arm.position) - 100 * arm.velocity


class Jerk:
    """From a moment when the robot drives, `force(arm, way, share done)` acts for `seconds`."""

    def __init__(self, force, seconds, when):
        self._force, self._seconds, self._when = force, seconds, when
        self.began, self.way = None, 1j

    def __call__(self, arm):
        if self.began is None and arm.shown.instruction is not Instruction.REST and self._when(arm):
            self.began, self.way = arm.time, arm.away
        done = (arm.time - self.began) / self._seconds if self.began else 1
        return self._force(arm, self.way, done) if done < 1 else 0j


def spasm(newtons, seconds, when):
    return Jerk(lambda arm, way, done: way * newtons * math.sin(math.pi * done), seconds, when)


@dataclass(frozen=True)
class _Robot:
    load: HostileArm
    stage = STAGE
    name = "sim"
    simulated = True

    def open(self, limits):
        return Simulator(STAGE, self.load, Random(0), start=self.load.start)


def outside_m(position):
    return np.max([(position / way).real for way in DIRECTIONS], axis=0) - RANGE_M


def attended(kinds, arm, seconds, therapist=lambda run, time: None, range_m=RANGE_M, **asked):
    """Returns the run and its samples. Questions are answered, and offers declined."""
    known = registry.kinds().steps
    steps = [Step(known[kind], minutes=1.0 if known[kind].exercises else None) for kind in kinds]
    run = ready(
        _Robot(arm),
        Programme("Test", tuple(steps)),
        registry.prescribed(**{"radius_m": 0.06} | asked),
        attended=True,
        watched=True,
        history=knowing(Reach((range_m,) * len(DIRECTIONS))),
    )
    read, batches = run.engine.read, 0

    def reading():
        nonlocal batches
        batches += 1
        if batches * BATCH_S >= seconds:
            run.controls.ask(Intent.STOP)
        elif run.view.choice and run.view.choice.open:
            run.controls.ask(Reply.FIRST)
        elif run.view.state is State.OFFER:
            run.controls.ask(Intent.SKIP)
        else:
            therapist(run, batches * BATCH_S)
        return read()

    run.engine.read = reading
    run.run()
    return run, run.engine.samples


def stops(run):
    """All but the one that ended the test."""
    return [stop.code for stop in run.session.stops if not stop.by_therapist]


def going_on(run, time):
    """A therapist who clears every stop and resumes at once."""
    if run.view.state.halted:
        run.controls.ask(Intent.CLEAR)
        run.controls.ask(Intent.RESUME)
