"""The arm that Deng and others simulate: their section 3.1 and appendices A and B.

Its dynamics are written out here, apart from the estimator's.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from app.analysis.limb import Limb
from app.analysis.recording import Array

DT = 0.001
LIMB = Limb(0.30, 0.33)
TRUE_INERTIA = np.array([0.4507, 0.1575, 0.1530])
ROUNDING_S = 0.15  # of the path's two corners in time, where the torque would be infinite


@dataclass(frozen=True)
class ArmMovement:
    time: Array
    hand: NDArray[np.complex128]  # as planned
    angles: Array
    torque: Array  # external, as measured
    stiffness: Array  # the truth, 2×2 at each sample
    viscosity: Array

    def thinned(self, every: int) -> "ArmMovement":
        return ArmMovement(*(values[::every] for values in vars(self).values()))


def _rigid_body(angles: Array, speeds: Array) -> tuple[Array, Array]:
    """Equations 34 and 35: the inertia matrix, and the Coriolis and centrifugal torque."""
    z1, z2, z3 = TRUE_INERTIA
    near, swing, (w1, w2) = z2 * math.cos(angles[1]), z2 * math.sin(angles[1]), speeds
    inertia = np.array([[z1 + 2 * near, z3 + near], [z3 + near, z3]])
    return inertia, np.array([-swing * (w2 * w2 + 2 * w1 * w2), swing * w1 * w1])


def _grown(effort: Array, slopes: tuple[float, ...], floors: tuple[float, ...]) -> Array:
    """Appendix B: shoulder, cross and elbow terms grow with the planned torque."""
    ss, se, ee = (np.abs(effort[:, [0, 1, 1]]) * slopes + floors).T
    return np.array([[ss, se], [se, ee]]).transpose(2, 0, 1)


def _random_torque(count: int, rng: np.random.Generator) -> Array:
    def joint(size: float, band: tuple[float, float]) -> Array:
        sections = signal.butter(4, band, "bandpass", fs=1 / DT, output="sos")
        return np.asarray(signal.sosfilt(sections, size * (rng.random(count) - 0.5)))

    return np.column_stack([joint(40, (4, 16)), joint(30, (8, 24))])


def perturbed(start: complex, end: complex, arc: bool, seed: int) -> ArmMovement:
    """Still for 1 s, moving evenly for 3 s, still for 1 s. An arc is centred on the shoulder."""
    rng, time = np.random.default_rng(seed), np.arange(0, 5, DT)
    share = ndimage.gaussian_filter1d(np.clip((time - 1) / 3, 0, 1), ROUNDING_S / DT, truncate=6)
    hand = start * (end / start) ** share if arc else start + (end - start) * share
    plan = LIMB.angles(np.column_stack([hand.real, hand.imag]))
    plan_speed = np.asarray(np.gradient(plan, DT, axis=0))
    planned = zip(
        map(_rigid_body, plan, plan_speed), np.gradient(plan_speed, DT, axis=0), strict=True
    )
    effort = np.array([inertia @ turning + swing for (inertia, swing), turning in planned])
    stiffness = _grown(effort, (20, 12, 28), (20, 6, 15))
    viscosity = _grown(effort, (0.6, 0.4, 0.8), (0.6, 0.3, 0.7))
    external = _random_torque(len(time), rng)

    angles, angle, speed = np.empty_like(plan), plan[0], np.zeros(2)
    for k in range(len(time)):  # leapfrog: `speed` is half a step behind, and viscosity implicit
        angles[k] = angle
        inertia, swing = _rigid_body(angle, speed)
        muscle = (
            effort[k] - stiffness[k] @ (angle - plan[k]) - viscosity[k] @ (speed - plan_speed[k])
        )
        push = muscle + external[k] - swing
        speed = speed + DT * np.linalg.solve(inertia + viscosity[k] * DT / 2, push)
        angle = angle + DT * speed
    measured = external + 0.09 + 0.045 * rng.random(external.shape)
    return ArmMovement(time, hand, angles, measured, stiffness, viscosity)
