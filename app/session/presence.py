"""Tells whether a hand was on the handle.

With an empty handle the observer still reports a force: the calibration's error. That force is
an exact function of the movement, which a person's never is. So a stretch counts as empty when a
slightly wrong mass, damping and friction explain the observed force down to the sensors' noise.
"""

import math

import numpy as np
from scipy.optimize import lsq_linear

from app.analysis.recording import Array
from app.control.estimation.force_observer import SLIDING_M_S
from app.control.rail_curve import maps_at
from app.control.stage import Axis, Stage
from app.engine.samples import Samples

BLOCK_S = 0.05  # averaged, against the observer's noise
WINDOW = 40  # blocks
STRIDE = 10
LEAST_BLOCKS = 15  # in which an axis slides, for a window to be judged on it
UNEXPLAINED_N = 0.04  # rms: between an empty simulated handle and the steadiest simulated hand
MISFITS = 4.0  # times what the maps left at calibration, since a stage changes a little by the day
EMPTY_SHARE = 0.25  # of a lap's time
MASS_ERROR, DRAG_ERROR = 0.25, 0.35  # shares by which the calibration may be wrong
PULL_N = 0.3  # of a cable, or of a table that is not level


def _blocks(values: Array, size: int) -> Array:
    return values[: len(values) // size * size].reshape(-1, size)


def _unexplained(
    axis: Axis, time: Array, position: Array, velocity: Array, force: Array, size: int
) -> Array:
    """Return the rms force that no calibration error explains, by window; NaN where it cannot be
    told."""
    speeds = _blocks(velocity, size)
    sliding = (speeds.min(axis=1) > SLIDING_M_S) | (speeds.max(axis=1) < -SLIDING_M_S)
    acceleration = _blocks(np.gradient(velocity, time), size).mean(axis=1)
    speed, observed = speeds.mean(axis=1), _blocks(force, size).mean(axis=1)
    _, rub, _ = maps_at(axis.rail, _blocks(position, size).mean(axis=1))
    errors = np.column_stack(
        [
            MASS_ERROR * axis.mass_kg * acceleration,
            DRAG_ERROR * axis.damping_Ns_m * speed,
            DRAG_ERROR * axis.friction_N * rub * np.sign(speed),
            np.full(len(speed), PULL_N),
        ]
    )
    left = []
    for start in range(0, max(len(speed) - WINDOW, 0) + 1, STRIDE):
        rows = start + np.flatnonzero(sliding[start : start + WINDOW])
        if len(rows) < LEAST_BLOCKS:
            left.append(math.nan)
            continue
        fit = lsq_linear(errors[rows], observed[rows], (-1, 1), "bvls")
        left.append(math.sqrt(2 * fit.cost / len(rows)))
    return np.array(left)


def _most_when_empty(axis: Axis, stage: Stage) -> float:
    noise = axis.mass_kg * (axis.accelerometer_noise_m_s2 or 0) * math.sqrt(stage.tick_s / BLOCK_S)
    return max(UNEXPLAINED_N, math.hypot(noise, MISFITS * axis.rail.misfit_N if axis.rail else 0))


def signs_of_life(samples: Samples, stage: Stage) -> Array:
    """Return, for each window of two seconds, the unexplained force over the most that an empty
    handle leaves. The axis that shows more of it counts."""
    size, time = round(BLOCK_S / stage.tick_s), np.array(samples["time"], float)
    position, velocity, force = samples["position"], samples["velocity"], samples["hand_force"]
    x = _unexplained(stage.x, time, position.real, velocity.real, force.real, size)
    y = _unexplained(stage.y, time, position.imag, velocity.imag, force.imag, size)
    return np.asarray(
        np.fmax(x / _most_when_empty(stage.x, stage), y / _most_when_empty(stage.y, stage))
    )


def hand_on(samples: Samples, stage: Stage) -> bool:
    """Return False if the handle moved empty for a quarter of the time. A still handle says
    nothing."""
    blocks = len(samples) // round(BLOCK_S / stage.tick_s)
    if blocks < LEAST_BLOCKS:
        return True
    empty = np.zeros(blocks, bool)
    for window in np.flatnonzero(signs_of_life(samples, stage) < 1):
        empty[window * STRIDE : window * STRIDE + WINDOW] = True
    return bool(empty.mean() < EMPTY_SHARE)
