"""How a rail's map is read between its values, in the tick and in every fit alike."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline

from app.control.stage import Rail

# Friction counts as known once it has come this far round after a turn. What is left then hardly
# depends on the law that it follows.
TURNED = 0.8
SHAKEN_M = 0.004  # rms, which smooths what a shaking feels of a map


def curve(reach_m: float, values: ArrayLike) -> CubicSpline:
    return CubicSpline(np.linspace(-reach_m, reach_m, np.shape(values)[0]), values)


def maps_at(rail: Rail | None, places: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return three rows: pull, friction and gain. Beyond a map's ends, its last values hold."""
    if not rail:
        return np.outer([0.0, 1.0, 1.0], np.ones(len(places)))
    maps = curve(rail.reach_m, np.transpose([rail.pull_N, rail.friction, rail.gain]))
    return np.asarray(maps(places.clip(-rail.reach_m, rail.reach_m)).T)


def felt_slope(reach_m: float, force: NDArray[np.float64]) -> float:
    """Return the rms stiffness that a shaking finds in a map of force."""
    waves = math.tau * np.fft.rfftfreq(2 * len(force), 2 * reach_m / (len(force) - 1))
    mirrored = np.fft.rfft(np.concatenate([force, force[::-1]]))
    slope = np.fft.irfft(1j * waves * mirrored * np.exp(-((waves * SHAKEN_M) ** 2) / 2))
    return math.sqrt(np.mean(slope**2))
