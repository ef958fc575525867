"""How a muscle's force follows its nerve: a delay, and then a second-order lag."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import fft

from app.analysis.recording import Array

Shape = Mapping[str, float]  # the unknowns that a fit is not linear in
SETTLED_S = 1.5


@dataclass(frozen=True)
class Prior:
    """This is what is expected of an unknown before any data, and its bounds."""

    usual: float
    spread: float
    lowest: float
    highest: float


ACTIVATION = {
    "delay": Prior(0.035, 0.015, 0.01, 0.12),
    "log hertz": Prior(math.log(2.5), 0.2, math.log(1.0), math.log(60.0)),
    "damping ratio": Prior(0.85, 0.2, 0.3, 2.0),
}


class Activation:
    """It takes evenly spaced signals, which rested at their first values before they began."""

    def __init__(self, count: int, dt: float) -> None:
        self._size = fft.next_fast_len(count + round(SETTLED_S / dt), real=True)
        self._s = 1j * math.tau * fft.rfftfreq(self._size, dt)[:, None]
        self._shape: tuple[float, ...] = ()

    def __call__(self, drive: Array, shape: Shape) -> Array:
        """`drive` has a column for each signal."""
        if (activation := tuple(shape[name] for name in ACTIVATION)) != self._shape:
            self._shape = delay, log_hertz, ratio = activation
            s = self._s / (math.tau * math.exp(log_hertz))
            self._response = np.exp(-self._s * delay) / (1 + (2 * ratio + s) * s)
        spectrum = fft.rfft(drive - drive[0], self._size, axis=0) * self._response
        return np.asarray(drive[0] + fft.irfft(spectrum, self._size, axis=0)[: len(drive)])
