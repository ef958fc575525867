"""Stability margins of the position loop, and gains reduced until they are kept."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.control.gains.lqr import Gains, Plant
from app.control.stage import Handle

GAIN_MARGIN_DB = 6.0
PHASE_MARGIN_DEG = 30.0
_FREQUENCIES = np.geomspace(0.1, 3000.0, 1200)  # rad/s


@dataclass(frozen=True)
class Margins:
    gain_db: float
    phase_deg: float
    delay_s: float  # the further delay that would make the loop unstable

    @property
    def enough(self) -> bool:
        return self.gain_db >= GAIN_MARGIN_DB and self.phase_deg >= PHASE_MARGIN_DEG


def open_loop(
    plant: Plant, gains: Gains, delay: float, rad_s: NDArray[np.float64]
) -> NDArray[np.complex128]:
    """L(s) = (kp + kv·s)·exp(-s·delay) / (M·s² + D·s + K)"""
    s = 1j * rad_s.astype(np.complex128)
    impedance = plant.mass * s**2 + plant.damping * s + plant.stiffness
    loop: NDArray[np.complex128] = (gains.kp + gains.kv * s) * np.exp(-s * delay) / impedance
    return loop


def margins(plant: Plant, gains: Gains, delay: float) -> Margins:
    """Return the worst margins over all frequencies."""
    undelayed = open_loop(plant, gains, 0.0, _FREQUENCIES)
    size, phase = np.abs(undelayed), np.angle(undelayed) - _FREQUENCIES * delay
    beyond = size[phase <= -math.pi]
    above = phase[size >= 1]
    spare = (math.pi + above) / _FREQUENCIES[size >= 1]
    return Margins(
        gain_db=-20 * math.log10(beyond.max()) if beyond.any() else math.inf,
        phase_deg=180 + math.degrees(above.min()) if above.size else math.inf,
        delay_s=float(spare.min(initial=math.inf)),
    )


def ringing_gain_db(
    carriage: Plant, handle: Handle, arm: Plant, gains: Gains, delay: float
) -> float:
    """Return the gain margin when the handle, with `arm` on it, is a second mass on a spring.

    Feedback damps that resonance while the delay is under a quarter of its period, and feeds it
    from then on.
    """
    s = 1j * _FREQUENCIES
    link = handle.stiffness_N_m + handle.damping_Ns_m * s
    held = (handle.mass_kg + arm.mass) * s**2 + arm.damping * s + arm.stiffness
    without_handle = (carriage.mass - handle.mass_kg) * s**2 + carriage.damping * s
    loop = (gains.kp + gains.kv * s) / (without_handle + link * held / (link + held))
    beyond = np.abs(loop)[np.angle(loop) - _FREQUENCIES * delay <= -math.pi]
    return -20 * math.log10(beyond.max()) if beyond.size else math.inf


def within_margins(gains: Gains, plants: Sequence[Plant], delay: float) -> Gains:
    """Reduce the gains until every plant keeps its margins.

    kp falls with the square of kv, which slows the loop without making it less damped.
    """
    while not all(margins(plant, gains, delay).enough for plant in plants):
        gains = Gains(gains.kp * 0.81, gains.kv * 0.9)
    return gains
