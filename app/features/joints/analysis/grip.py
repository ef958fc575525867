"""The give of the flesh and the strap, by which the hand stays behind the handle.

Left out, it inflates the arm's inertia in the quick tones, and the shoulder's stiffness pays for
that. It has three unknowns: the give across the forearm, the give along it, and the damping.

They are fitted only to what the robot's shaking caused. Any other force, such as a tremor, is best
explained by an endlessly soft grip.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, signal

from app.analysis.recording import Array

# The equations are as good as linear in a give of this size, and about this damping.
USUAL_M_N, USUAL_DAMPING_S = 1e-4, 0.01
BOUNDS = (0, 0, -1), (np.inf, np.inf, 1.5)  # the gives, and the damping's share above the usual
LAGS_S = np.arange(-0.045, 0.09, 0.015)  # some mixture of these has any phase at each tone


def instruments(shaking: Array, dt: float) -> Array:
    """Columns that span any linear answer to the shaking, which may change along the movement."""
    lagged = np.hstack([np.roll(shaking, round(lag / dt), axis=0) for lag in LAGS_S])
    progress = np.linspace(-1, 1, len(shaking))[:, None]
    return np.hstack([lagged, lagged * progress, lagged * progress**2])


def _squeezes(on_arm: Array, across: Array, dt: float) -> list[Array]:
    """The usual grip's squeeze across the forearm and along it, then what more damping adds."""
    keep = math.exp(-dt / USUAL_DAMPING_S)
    lag = [(1 - keep) / 2] * 2, [1, -keep]
    usual = USUAL_M_N * signal.lfilter(*lag, on_arm, axis=0)
    later = signal.lfilter(*lag, usual, axis=0) - usual
    return [
        way * np.sum(way * squeeze, axis=1, keepdims=True)
        for squeeze in (usual, later)
        for way in (across, across[:, ::-1] * (1, -1))
    ]


def through_grip(
    terms_of: Callable[[Array], Array],
    caused: Array,
    handle: Array,
    on_arm: Array,
    across: Array,
    dt: float,
) -> tuple[Array, float]:
    """Return the terms for the hand's path that fits best, and the grip's greater give in m/N.

    `terms_of` turns a path of the hand into regressors for each step and axis, with the outcome
    last. `caused` has the `instruments`, filtered like those. `across` has a unit vector across
    the forearm for each sample.
    """
    rigid = terms_of(handle)
    changes = [terms_of(handle - squeeze) - rigid for squeeze in _squeezes(on_arm, across, dt)]
    parts = np.array([rigid, *changes])
    bases = np.linalg.qr(caused.transpose(1, 0, 2))[0]
    projected = bases.mT @ parts.transpose(0, 2, 1, 3)

    def mixed(grip: Array, terms: Array) -> Array:
        return np.tensordot([1, *grip[:2], *(grip[2] * grip[:2])], terms, 1)

    def misfit(grip: Array) -> Array:
        terms = np.vstack(list(mixed(grip, projected)))
        rows, outcomes = terms[:, :-1], terms[:, -1]
        return np.asarray(outcomes - rows @ np.linalg.lstsq(rows, outcomes)[0])

    grip = optimize.least_squares(misfit, [2.0, 2.0, 0.0], bounds=BOUNDS).x
    return mixed(grip, parts), USUAL_M_N * float(grip[:2].max())
