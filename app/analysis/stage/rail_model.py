"""What a calibrated axis does to a recording: its maps, its pre-sliding and its sprung handle."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from app.analysis.recording import Array
from app.control.rail_curve import TURNED, maps_at
from app.control.stage import Rail

Spectrum = NDArray[np.complex128]
PAD_S = 0.5
# Of a map along its rail, as when homing has found another origin.
SHIFTS_M = np.outer([-1e-3, 1e-3], [0.5, 1, 2, 3, 4, 6, 8, 10, 13, 16, 20]).ravel()


def grip(position: Array, presliding_m: float) -> Array:
    """Return friction over its sliding value, from -1 to 1, by Dahl's law."""
    steps = np.diff(position, prepend=position[0])
    shares = -np.expm1(-np.abs(steps) / max(presliding_m, 1e-12))
    moves = zip(np.sign(steps).tolist(), shares.tolist(), strict=True)
    return np.array([*accumulate(moves, lambda s, to: s + (to[0] - s) * to[1], initial=0.0)][1:])


def filtered(values: Array, dt: float, respond: Callable[[Spectrum, Spectrum], Spectrum]) -> Array:
    """`respond` takes s = iω as a column, and the spectrum of `values`."""
    count, pad = len(values), round(PAD_S / dt)
    size = fft.next_fast_len(count + 2 * pad, real=True)
    # A smooth way from the end back to the start, because the transform joins them.
    blend = (1 - np.cos(np.linspace(0, math.pi, size - count)))[:, None] / 2
    spectrum = fft.rfft(np.vstack([values, values[-1] + blend * (values[0] - values[-1])]), axis=0)
    s = 1j * math.tau * fft.rfftfreq(size, dt)[:, None]
    result: Array = fft.irfft(respond(s, spectrum), size, axis=0)[:count]
    return result


def amplified(force: Array, dt: float, lag_s: float, late_s: float = 0.0) -> Array:
    """Return one motor's force, rounded off by its amplifier, but only `late_s` later: the fits
    find the delay that the axes share. A difference between them would pass for a reflex."""
    if not (lag_s or late_s):
        return force
    ahead = lag_s - late_s
    return filtered(force[:, None], dt, lambda s, f: f * np.exp(s * ahead) / (1 + s * lag_s))[:, 0]


@dataclass(frozen=True)
class OnRail:
    """This is one axis of a recording. `motor` has every sample, and the rest the inner ones."""

    motor: Array  # as it acts on the carriage
    pull: Array
    friction: Array  # over the axis's mean, with its sign
    known: NDArray[np.bool_]  # on the map, and past the pre-sliding
    shifted: Array  # a column for each of SHIFTS_M: how much more force the rail would take

    @classmethod
    def of(cls, rail: Rail, position: Array, force: Array, dt: float) -> "OnRail":
        pull, friction, gain = maps_at(rail, position)
        turned, inner = grip(position, rail.presliding_m)[1:-1], position[1:-1]
        motor = amplified(force, dt, rail.amplifier_s, rail.late_s)
        near = np.linspace(inner.min() - SHIFTS_M.max(), inner.max() + SHIFTS_M.max(), 800)
        places = inner[:, None] + np.append(SHIFTS_M, 0)
        pulls, gains = (np.interp(places, near, values) for values in maps_at(rail, near)[::2])
        taken = pulls - gains * motor[1:-1, None]
        return cls(
            motor * gain,
            pull[1:-1],
            friction[1:-1] * turned,
            (np.abs(turned) > TURNED) & (np.abs(inner) <= rail.reach_m),
            taken[:, :-1] - taken[:, -1:],
        )
