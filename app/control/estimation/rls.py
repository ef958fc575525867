"""The eight-term recursive least squares (RLS) estimate of one axis's impedance.

    x[k] = -a1·x[k-1] - a0·x[k-2] + b1·F[k-1] + b0·F[k-2]
           + c1·e[k-1] + c0·e[k-2] - f1·sign v[k-1] - f0·sign v[k-2] + e[k]

is M·a + D·v + K·x + fc·sign(v) = F under a zero-order hold, with coloured noise. It ignores the
other axis and static friction, which biases it on a real stage: it is kept as the thesis's
method, and Armloop's own figures come from `coupled_rls` and `app.analysis.impedance.coupled_fit`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.kernels import kernel

Array = NDArray[np.float64]
MM = 1000.0  # positions are regressed in millimetres, to keep the covariance well scaled
START_VARIANCE = 1e2
HIGH_PASS_TIME_S = 0.5  # removes the working point and the force that holds the hand there


class AxisEstimate(NamedTuple):
    """These are the totals for all that moves with the axis. They are NaN until the data say
    something."""

    mass: float
    damping: float
    stiffness: float
    friction: float


@kernel
def _update(
    terms: Array,
    covariance: Array,
    past: Array,
    means: Array,
    forgetting: float,
    leak: float,
    position: float,
    force: float,
    direction: float,
) -> None:
    # One linear filter on position, force and direction alike leaves the equation true.
    position -= means[0]
    force -= means[1]
    direction -= means[2]
    means[0] += leak * position
    means[1] += leak * force
    means[2] += leak * direction

    cross = np.zeros(8)
    error, scale, trace = position, forgetting, 0.0
    for i in range(8):
        for j in range(8):
            cross[i] += covariance[i, j] * past[j]
        error -= terms[i] * past[i]
        scale += past[i] * cross[i]
        trace += covariance[i, i]
    # Forgetting stops at the starting uncertainty, so a still handle cannot wind it up.
    growth = 1 / forgetting if trace < 8 * START_VARIANCE else 1.0
    for i in range(8):
        terms[i] += cross[i] * error / scale
        for j in range(i + 1):
            covariance[i, j] = (covariance[i, j] - cross[i] * cross[j] / scale) * growth
            covariance[j, i] = covariance[i, j]

    for i, newest in enumerate((-position, force, error * forgetting / scale, -direction)):
        past[2 * i + 1] = past[2 * i]
        past[2 * i] = newest


class Rls:
    def __init__(self, dt: float, memory_s: float = 10.0) -> None:
        self._dt = dt
        self._forgetting = math.exp(-dt / memory_s)
        self._leak = dt / HIGH_PASS_TIME_S
        self._terms = np.array([-2.0, 1.0, 0, 0, 0, 0, 0, 0])  # a free mass
        self._covariance = START_VARIANCE * np.eye(8)
        self._past = np.zeros(8)
        self._means = np.zeros(3)
        self._started = False

    def update(self, position: float, velocity: float, force: float) -> None:
        """Take in one sample. `force` acts from this sample until the next."""
        if not self._started:
            self._means[:2] = position * MM, force
            self._started = True
        _update(
            self._terms,
            self._covariance,
            self._past,
            self._means,
            self._forgetting,
            self._leak,
            position * MM,
            force,
            float((velocity > 0) - (velocity < 0)),
        )

    def estimate(self) -> AxisEstimate:
        """Convert back: a0 = exp(-Ts·D/M), b1 + b0 = √a0·Ts²/M, and 1/K is the static gain."""
        a1, a0, b1, b0, _, _, f1, f0 = self._terms.tolist()
        gain = (b1 + b0) / MM
        if a0 <= 0 or gain <= 0:
            return AxisEstimate(math.nan, math.nan, math.nan, math.nan)
        mass = math.sqrt(a0) * self._dt**2 / gain
        damping = -math.log(a0) * mass / self._dt
        return AxisEstimate(mass, damping, (1 + a1 + a0) / gain, (f1 + f0) / (b1 + b0))
