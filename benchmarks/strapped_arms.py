"""Drawn two-joint arms with six muscles, behind a strap and on a trunk that may give.

Much of them is unlike the fit's model. Each muscle gives way over its own reach and by a squared
law, a reflex stiffens its muscle, the flesh firms as it is pressed, and the shoulder's inertia is
that of the true linkage. The reflex's activation has the fit's form. Their sizes are plausible
choices, not measurements. The benchmark and the tests share them.
"""

import math
from collections import deque
from dataclasses import dataclass
from random import Random

import numpy as np

from app.control.activities.shake import multisine
from app.control.signals import Instruction
from app.hw.sim.load import Load
from app.hw.sim.noise import slow_noise
from app.hw.truth import Truth
from benchmarks.arms import DT
from benchmarks.spastic_arms import LOOSE, followed

UPPER_M, FORE_M, HAND_KG, GIRDLE_KG = 0.32, 0.34, 0.3, 6.0
# How far each muscle is stretched by the shoulder's and the elbow's flexion, in m/rad.
LEVERS = np.array([[-35, 0], [35, 0], [0, -30], [0, 22], [-25, -32], [25, 20]]) / 1000
FLEXORS = np.array([0, 0, 1.0, 0, 0.4, 0])
RISE_S, FALL_S, LEAD_S, THRESHOLD_M = 0.02, 0.06, 0.12, 0.0003
RECRUITED = 0.1  # the bridges that a reflex recruits hold this share of its force
FIRMING_M, GRIP_DAMPING_S = 0.008, 0.008


@dataclass(frozen=True)
class Build:
    grip_N_m: float = 6000.0
    play_m: float = 0.0  # each way, before the strap pulls
    trunk_N_m: float = math.inf
    tissue: float = 1.0  # times the drawn springs
    short_range: float = 0.0  # likewise
    reflex: float = 0.0  # 1 gives 5 to 9 N for 10 mm at 100 mm/s


def _unit(angle):
    return np.array([math.cos(angle), math.sin(angle)])


def _rod(kg, near, far):
    """A uniform rod's mass matrix, given how each of its ends moves with the coordinates."""
    return kg / 6 * ((near + far).T @ (near + far) + near.T @ near + far.T @ far)


class StrappedArm(Load):
    """Its coordinates are the hand's place and the shoulder's, about a posture that is drawn.

    That posture goes along with any movement but shaking.
    """

    def __init__(self, build, seed):
        super().__init__()
        rng, self.build = np.random.default_rng(seed), build
        shoulder, elbow, weight = rng.uniform((0.4, 1.3, 0.8), (1.1, 2.1, 1.2))
        upper, fore = _unit(shoulder), _unit(shoulder + elbow)
        at_hand, at_shoulder = np.eye(4)[:2], np.eye(4)[2:]
        at_elbow = np.linalg.solve([fore, upper], [fore @ at_hand, upper @ at_shoulder])
        self._mass = _rod(1.2 * weight, at_elbow, at_hand) + _rod(2 * weight, at_shoulder, at_elbow)
        self._mass += np.diag([HAND_KG, HAND_KG, GIRDLE_KG, GIRDLE_KG])
        moving = 4 if math.isfinite(build.trunk_N_m) else 2
        self._mobility = np.zeros((4, 4))
        self._mobility[:moving, :moving] = np.linalg.inv(self._mass[:moving, :moving])
        self._trunk = build.trunk_N_m if moving == 4 else 0.0
        swing = FORE_M * _unit(shoulder + elbow + math.pi / 2)
        jacobian = np.column_stack([UPPER_M * _unit(shoulder + math.pi / 2) + swing, swing])
        self._stretching = LEVERS @ np.linalg.solve(jacobian, at_hand - at_shoulder)
        springs = rng.uniform(3500, 8000, 6)
        self._springs, self._dampers = build.tissue * springs, rng.uniform(0.04, 0.07) * springs
        self._bridges, self._reach_m = build.short_range * springs, rng.uniform(0.0008, 0.0016, 6)
        self._grip_ways = np.array([fore, _unit(shoulder + elbow + math.pi / 2)])
        self._grip = build.grip_N_m * np.array([rng.uniform(1, 1.8), 1])
        self._nerve = deque([np.zeros(6)] * int(rng.integers(25, 46)))
        self._push = slow_noise(Random(seed), 0.3, DT)
        self._place, self._speed, self._anchor = np.zeros(4), np.zeros(4), 0j
        self._held, self._activation = np.zeros(6), np.zeros(6)
        self._activation_sum, self._ticks = np.zeros(6), 0

    def _reflex(self, stretch, rate):
        return (
            22_000
            * self.build.reflex
            * FLEXORS
            * np.maximum(stretch + LEAD_S * rate - THRESHOLD_M, 0)
        )

    def _tensions(self):
        stretch, rate = self._stretching @ self._place, self._stretching @ self._speed
        self._nerve.append(self._reflex(stretch, rate))
        gap = self._nerve.popleft() - self._activation
        self._activation += gap * DT / np.where(gap > 0, RISE_S, FALL_S)
        self._activation_sum += self._activation
        self._ticks += 1
        worn = self._held / self._reach_m
        self._held += DT * (rate - np.abs(rate * worn) * worn)
        active = self._activation * (1 + RECRUITED * self.build.short_range * worn)
        return self._springs * stretch + self._dampers * rate + self._bridges * self._held + active

    def react(self, position, velocity, shown):
        if shown.instruction is Instruction.RELAX:
            self._anchor += 0.01 * (position - self._anchor)
            self._activation_sum[:], self._ticks = 0.0, 0
        handle, play = position - self._anchor, self.build.play_m
        slip = self._grip_ways @ (self._speed[:2] - (velocity.real, velocity.imag))
        squeeze = self._grip_ways @ (self._place[:2] - (handle.real, handle.imag)) + slip * DT / 2
        squeeze -= np.minimum(np.maximum(squeeze, -play), play)
        strain = squeeze * (1 + (squeeze / FIRMING_M) ** 2) + GRIP_DAMPING_S * slip
        on_handle = self._grip * strain @ self._grip_ways
        force, push = -self._tensions() @ self._stretching, 0.5 * next(self._push)
        force[:2] += (push.real, push.imag) - on_handle
        force[2:] -= self._trunk * (self._place[2:] + 0.015 * self._speed[2:])
        self._speed += DT * self._mobility @ force
        self._place += DT * self._speed
        return complex(*on_handle)

    def truth(self):
        """Of the arm alone, for the smallest movements, at its mean activation while shaken."""
        ways, activation = self._stretching[:, :2], self._activation_sum / max(self._ticks, 1)
        recruited = RECRUITED * self.build.short_range * activation / self._reach_m
        springs = self._springs + self._bridges + recruited
        damping, stiffness = (ways.T * sizes @ ways for sizes in (self._dampers, springs))
        grip = self._grip_ways.T * self._grip @ self._grip_ways
        return Truth(*(m.tolist() for m in (self._mass[:2, :2], damping, stiffness, grip)))

    def reflex_N(self):
        """What 10 mm at 100 mm/s calls up once it has built up, where that is greatest."""
        stretches = [self._stretching[:, :2] @ _unit(angle) for angle in np.radians(range(360))]
        return max(self._reflex(0.01 * way, 0.1 * way) @ way for way in stretches)


def shaken(build, seed, seconds=15.0, visit=0):
    """A recording, its stage and the arm. Each visit has tones of its own."""
    arm, time = StrappedArm(build, seed), np.arange(round(seconds / DT)) * DT
    wave = multisine(time, np.random.default_rng([seed, visit]))
    return *followed(arm, LOOSE * wave * np.minimum(time, 1) ** 2, seed), arm
