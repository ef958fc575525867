"""Turns a trace of the hand into a path."""

import numpy as np

from app.analysis.recording import Array
from app.control.plane import Vec

TAUGHT_POINTS = 48
TAUGHT_HARMONICS = 6  # keeps the gesture and drops the hand's unsteadiness


def taught_path(position: Array) -> list[Vec]:
    """Return a smooth closed path through a hand's trace, evenly paced. An open trace is
    retraced."""
    trace = position[:: max(len(position) // 400, 1)] @ np.array([1, 1j])
    size = float(np.ptp(position, axis=0).max())
    is_open = abs(trace[-1] - trace[0]) > 0.4 * size
    trace = np.concatenate([trace, trace[::-1] if is_open else trace[:1]])
    travelled = np.concatenate([[0], np.cumsum(np.abs(np.diff(trace)))])
    even = np.interp(np.linspace(0, travelled[-1], TAUGHT_POINTS, endpoint=False), travelled, trace)
    spectrum = np.fft.fft(even)
    spectrum[TAUGHT_HARMONICS + 1 : -TAUGHT_HARMONICS] = 0
    return list(map(complex, np.fft.ifft(spectrum).round(5)))
