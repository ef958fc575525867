"""The two spectra that a calibration keeps."""

import math
from dataclasses import dataclass

import numpy as np

from app.analysis.recording import Array

CURVE_POINTS = 50


@dataclass(frozen=True)
class Whiteness:
    """This is Bartlett's test: white noise has a cumulative periodogram that follows the
    diagonal."""

    curve: tuple[float, ...]  # from 0 Hz to half the sampling rate
    distance: float  # the furthest from the diagonal
    band: float  # the distance that white noise stays within, 95% of the time

    @classmethod
    def of(cls, innovations: Array) -> "Whiteness":
        power = np.abs(np.fft.rfft(innovations - innovations.mean())) ** 2
        cumulative, diagonal = np.cumsum(power) / power.sum(), np.linspace(0, 1, len(power))
        curve = np.interp(np.linspace(0, 1, CURVE_POINTS + 1), diagonal, cumulative)
        distance = float(np.abs(cumulative - diagonal).max())
        return cls(tuple(curve.round(4).tolist()), distance, 1.36 / math.sqrt(len(power) - 1))


@dataclass(frozen=True)
class FrequencyResponse:
    """This is position over force, measured."""

    hertz: tuple[float, ...]
    gain_m_N: tuple[float, ...]
    phase_deg: tuple[float, ...]
