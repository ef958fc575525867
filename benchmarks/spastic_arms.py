"""Random linear arms with reflexes, a tremor, or stiffness that fades, on the simulated stage.

They have the fit's own form, with drawn time constants, so their figures are best cases. The
simulated patients `spastic` and `tremor` do not. The benchmark and the tests share them.
"""

import cmath
import math
from collections import deque
from dataclasses import dataclass, field, replace
from random import Random

import numpy as np

from app.analysis.impedance.terms import OneWay, Tremor
from app.analysis.recording import Recording
from app.control.activities.shake import BANDS, WIDE_BANDS, multisine
from app.control.plane import dot, per_axis
from app.control.signals import Instruction
from app.control.stage import Stage
from app.features.fast_stretch.analysis.resistance import Parts
from app.hw.profiles import load_profile
from app.hw.sim.load import LinearLoad
from app.hw.sim.noise import slow_noise
from app.hw.sim.simulator import Simulator
from app.hw.truth import Truth
from benchmarks.arms import DT, drawn_matrix

LOOSE = 1.3  # the loop here is softer than a session's, so it is asked for this much more
KINDS = {
    "plain": (),
    "restless": ("restless",),
    "slack": ("slack",),
    "spastic": ("muscle",),
    "two muscles": ("muscle", "muscle"),
    "linear reflex": ("linear",),
    "tremor": ("tremor",),
    "viscoelastic": ("relaxing",),
    "short-range": ("short range",),
    "mixed": ("muscle", "tremor", "short range"),
}


class Activation:
    """A delay, and then a second-order lag."""

    def __init__(self, rng):
        self._nerve = deque([0j] * int(rng.integers(25, 46)))
        self.delay_s = len(self._nerve) * DT
        self._rate, self._ratio = math.tau * rng.uniform(1.8, 3.2), rng.uniform(0.65, 1.05)
        self._force = self._slope = 0j

    def step(self, drive):
        self._nerve.append(drive)
        gap = self._nerve.popleft() - self._force
        self._slope += (self._rate * gap - 2 * self._ratio * self._slope) * self._rate * DT
        self._force += self._slope * DT
        return self._force


def _times(matrix, vector):
    (xx, xy), (yx, yy) = matrix
    return complex(xx, yx) * vector.real + complex(xy, yy) * vector.imag


class DrawnArm(LinearLoad):
    """Its rest point goes along with any movement but shaking."""

    def __init__(self, kind, seed):
        rng, parts = np.random.default_rng(seed), KINDS[kind]
        angle = rng.uniform(-0.7, 0.7)
        springs = ((15, 35), (35, 90)) if "slack" in parts else ((100, 380), (400, 900))
        mass = drawn_matrix(rng, (0.3, 0.7), (0.8, 1.5), rng.uniform(0, 1.2))
        damping = drawn_matrix(rng, (10, 25), (30, 60), angle)
        stiffness = drawn_matrix(rng, *springs, angle)
        super().__init__(Truth(mass, damping, stiffness))
        self.activation, self._parts = Activation(rng), parts
        first = 90 + math.degrees(angle) + rng.uniform(-20, 20)
        self.one_way = [
            OneWay((first - k * rng.uniform(60, 120)) % 360, *rng.uniform((20, 0), (80, 0.04)))
            for k in range(parts.count("muscle"))
        ]
        self.position_gain = (("linear" in parts) * rng.uniform(0.05, 0.3) * stiffness).tolist()
        self.velocity_gain = (("linear" in parts) * rng.uniform(0.3, 1.0) * damping).tolist()
        self.fading = (rng.uniform(0.2, 0.9) * stiffness).tolist()
        self._reach_m, self._fade_s = rng.uniform((0.001, 0.05), (0.004, 0.2))
        self.tremor = Tremor(*rng.uniform((4, 0.5), (8, 3))) if "tremor" in parts else None
        self._tremor_way = cmath.rect(math.sqrt(2), rng.uniform(0, math.pi))
        self._push_N = 2.0 if "restless" in parts else 0.5
        self._push, self._wander = (slow_noise(Random(seed + k), 0.3, DT) for k in (0, 999))
        self._faded, self._phase = 0j, 0.0

    def react(self, position, velocity, shown):
        if shown.instruction is Instruction.RELAX:
            self._anchor += 0.01 * (position - self._anchor)
        drive = _times(self.position_gain, position - self._anchor)
        drive += _times(self.velocity_gain, velocity)
        for one in self.one_way:
            way = cmath.rect(1, math.radians(one.direction_deg))
            drive += one.gain_Ns_m * way * max(dot(way, velocity) - one.threshold_m_s, 0)
        force = self._push_N * next(self._push) - self.activation.step(drive)
        if {"short range", "relaxing"} & {*self._parts}:
            wear = 1 / self._fade_s if "relaxing" in self._parts else abs(velocity) / self._reach_m
            force -= _times(self.fading, self._faded)
            self._faded += (velocity - wear * self._faded) * DT
        if self.tremor:
            wander = next(self._wander)
            self._phase += math.tau * (self.tremor.frequency_Hz + 0.2 * wander.real) * DT
            size = self.tremor.rms_N * (1 + 0.2 * wander.imag)
            force += size * self._tremor_way * math.sin(self._phase)
        return super().react(position, velocity, shown) + force


class StretchedArm(LinearLoad):
    """Tissue that stiffens along a line of 240 mm through the centre, and perhaps a catch."""

    def __init__(self, seed, catches, push_N=0.5):
        rng = np.random.default_rng(seed)
        self.direction_deg = float(rng.choice([0, 45, 90, 135]))
        self._way = cmath.rect(1, math.radians(self.direction_deg))
        mass, self._drag, self._slope, self._end_N = rng.uniform((0.5, 4, 10, 0), (1.5, 15, 35, 3))
        super().__init__(Truth(*(size * np.eye(2) for size in (mass, self._drag, 0.0))))
        gain, self._lead_s, self._threshold_m = rng.uniform((50, 0.12, 0.16), (140, 0.35, 0.26))
        self._gain, self.activation = gain * catches, Activation(rng)
        self._push_N, self._push = push_N, slow_noise(Random(seed), 0.3, DT)

    def _elastic(self, place):
        return self._slope * (place - 0.08) + self._end_N * math.exp((place - 0.2) / 0.05)

    def react(self, position, velocity, shown):
        place, speed = dot(position, self._way) + 0.12, dot(velocity, self._way)
        drive = self._gain * max(place + self._lead_s * speed - self._threshold_m, 0)
        pull = (self._elastic(place) + self.activation.step(drive)) * self._way
        return super().react(position, velocity, shown) - pull + self._push_N * next(self._push)

    @property
    def parts(self):
        elastic, catch = (
            self._elastic(0.2) - self._elastic(0.02),
            self._threshold_m - 0.3 * self._lead_s,
        )
        if not self._gain:
            return Parts(elastic, self._drag, 0.0)
        return Parts(
            elastic, self._drag, self._gain * max(0.2 - catch, 0), catch, self._threshold_m
        )


@dataclass(frozen=True)
class WithLoad:
    """For a session."""

    stage: Stage
    load: LinearLoad = field(compare=False)
    seed: int = 0
    name = "sim"
    simulated = True

    def open(self, limits):
        return Simulator(self.stage, self.load, Random(self.seed))


def followed(load, target, seed, encoder_step_m=1e-7):
    """A plain position loop takes the load along `target`, on the reference stage."""
    stage = load_profile()
    x, y = (replace(axis, encoder_step_m=encoder_step_m) for axis in stage.axes)
    stage = replace(stage, x=x, y=y, drive_delay_s=seed % 3 * DT)
    robot = Simulator(stage, load, Random(seed), start=target[0])
    speed = np.gradient(target, DT)
    rows, last, velocity = [], target[0], 0j
    for goal, v, a in zip(target.tolist(), speed.tolist(), np.gradient(speed, DT), strict=True):
        reading = robot.read()
        velocity += 0.3 * ((reading.position - last) / DT - velocity)
        last = reading.position
        ahead = per_axis(stage.mass, complex(a)) + (stage.damping.real + 10) * v
        robot.drive(ahead + 1000 * (goal - last) + per_axis(130 + 50j, v - velocity))
        rows.append((last, reading.force, goal))
    position, force, aim = (np.column_stack([z.real, z.imag]) for z in np.array(rows).T)
    return Recording(np.arange(len(target)) * DT, position, force, target=aim), stage


def shaken(kind, seed, wide=False, encoder_step_m=1e-7):
    """A recording of 15 s, or of 30 s in the wide band; the arm; and the true totals."""
    arm, time = DrawnArm(kind, seed), np.arange(30_000 if wide else 15_000) * DT
    wave = multisine(time, np.random.default_rng(seed), WIDE_BANDS if wide else BANDS)
    recording, stage = followed(arm, LOOSE * wave * np.minimum(time, 1) ** 2, seed, encoder_step_m)
    own = (np.diag([z.real, z.imag]) for z in (stage.mass, stage.damping, 0j))
    return recording, arm, Truth(*map(np.add, (arm.mass, arm.damping, arm.stiffness), own))
