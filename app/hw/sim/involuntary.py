"""A patient whose elbow flexor answers a stretch by itself, or whose elbow trembles.

Neither has the form that the fits assume. The reflex acts at the joint, so its direction at the
hand turns with the posture. Two pathways share one pool of motor neurones, which saturates:

- the spindles' burst at the start of a stretch, which grows less than in proportion to the speed,
  and dies away as the stretch goes on;
- a threshold of length, which a faster stretch reaches sooner.

The muscle then tenses faster than it relaxes, and pulls through a tendon that lags. The tremor is
a van der Pol oscillator, with overtones, whose size and pace wander.
"""

import cmath
import math
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.control.plane import Vec, dot
from app.control.signals import Demand
from app.hw.sim.arm import elbow_lever
from app.hw.sim.noise import slow_noise
from app.hw.sim.patient import SimulatedPatient
from app.hw.sim.traits import Traits
from app.kernels import Records, bound, kernel, layout, records

DELAY_S = 0.03
BURST_POWER, BURST_FROM_RAD_S, BURST_RAD = 0.8, 0.05, 0.09
BURST_NM = 2.5  # at 1 rad/s, for a spasticity of 1
THRESHOLD_RAD = 1.45  # the elbow's flexion below which the muscle is active even at rest
THRESHOLD_LEAD_S = 0.3
THRESHOLD_NM_RAD = 9.0
MOST_NM = 12.0
TENSING_S, RELAXING_S, TENDON_S = 0.045, 0.07, 0.05
TREMOR_HZ, TREMOR_PACE_WANDER, TREMOR_SIZE_WANDER = 5.5, 0.03, 0.2
VAN_DER_POL = 0.4
_MUSCLE = layout(
    side=float,
    dt=float,
    spasticity=float,
    tremor_Nm=float,
    ticks=int,
    stretched=float,
    active=float,
    pull=float,
    swing=float,
    swing_rate=float,
)


@kernel
def _past_threshold(flexion: float, stretching: float) -> float:
    return THRESHOLD_NM_RAD * max(THRESHOLD_RAD - flexion + THRESHOLD_LEAD_S * stretching, 0.0)


@kernel
def _recruited(drive: float) -> float:
    return MOST_NM * math.tanh(drive / MOST_NM)


@kernel
def _reflex(muscle: Any, nerve: NDArray[np.float64], flexion: float, stretching: float) -> float:
    muscle.stretched = (
        muscle.stretched + stretching * muscle.dt if stretching > -BURST_FROM_RAD_S else 0.0
    )
    burst = max(max(stretching, 0.0) ** BURST_POWER - BURST_FROM_RAD_S**BURST_POWER, 0.0)
    burst *= BURST_NM / (1 + (muscle.stretched / BURST_RAD) ** 4)
    muscle.ticks += 1
    due = muscle.ticks % len(nerve)
    wanted = nerve[due]
    nerve[due] = _recruited(muscle.spasticity * (burst + _past_threshold(flexion, stretching)))
    lag = TENSING_S if wanted > muscle.active else RELAXING_S
    muscle.active += (wanted - muscle.active) * muscle.dt / lag
    muscle.pull += (muscle.active - muscle.pull) * muscle.dt / TENDON_S
    return float(muscle.pull)


@kernel
def _tremor(muscle: Any, wander: Vec) -> float:
    step = 2 * math.pi * TREMOR_HZ * (1 + TREMOR_PACE_WANDER * wander.real) * muscle.dt
    muscle.swing_rate += (
        VAN_DER_POL * (1 - muscle.swing**2) * muscle.swing_rate - muscle.swing
    ) * step
    muscle.swing += muscle.swing_rate * step
    size = muscle.tremor_Nm * math.exp(TREMOR_SIZE_WANDER * wander.imag)
    return float(size * muscle.swing / math.sqrt(2))  # the swing settles at ±2


@kernel
def _act(state: Records, nerve: NDArray[np.float64], hand: Vec, velocity: Vec, wander: Vec) -> Vec:
    muscle = state[0]
    flexion, lever = elbow_lever(hand, muscle.side)
    return lever * (
        _reflex(muscle, nerve, flexion, -dot(lever, velocity)) + _tremor(muscle, wander)
    )


class InvoluntaryPatient(SimulatedPatient):
    """Its `truth` is the tissue's alone."""

    def __init__(self, traits: Traits, left: bool, dt: float, rng: Random, mouse: bool) -> None:
        super().__init__(traits, left, dt, rng, mouse)
        self._side, self._spasticity = -1.0 if left else 1.0, traits.spasticity
        state = records(
            _MUSCLE,
            side=self._side,
            dt=dt,
            spasticity=traits.spasticity,
            tremor_Nm=traits.tremor_Nm,
            swing=2.0,
        )
        self._act = bound(_act, state, np.zeros(max(round(DELAY_S / dt), 1)))
        self._tremor_wander = slow_noise(rng, 0.6, dt)

    def _pull(self, position: Vec, velocity: Vec, shown: Demand) -> Vec:
        involuntary = self._act(position, velocity, next(self._tremor_wander))
        return super()._pull(position, velocity, shown) + involuntary

    def stretching_deg(self, hand: Vec) -> float:
        """The direction of the movement that stretches the muscle fastest."""
        return math.degrees(cmath.phase(-elbow_lever(hand, self._side)[1])) % 360

    def steady_reflex_N(self, hand: Vec, velocity: Vec) -> float:
        """Against a long stretch that passes `hand`, if the muscle had no lag."""
        flexion, lever = elbow_lever(hand, self._side)
        stretching = -dot(lever, velocity)
        torque = _recruited(self._spasticity * _past_threshold(flexion, stretching))
        return torque * stretching / abs(velocity)


def patient_with(
    traits: Traits, left: bool, dt: float, rng: Random, mouse: bool
) -> SimulatedPatient:
    """A patient with neither reflex nor tremor pays nothing for them in a tick."""
    kind = InvoluntaryPatient if traits.spasticity or traits.tremor_Nm else SimulatedPatient
    return kind(traits, left, dt, rng, mouse)
