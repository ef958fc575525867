"""Recursive least squares for the full mass, damping and stiffness matrices.

It solves the coupled fit's equation, one 60 ms window at a time, so that the live figure agrees
with the stored one. Samples in which an axis sticks or turns get no weight, and a high-pass
filter on every term alike takes the place of the spline for the patient's own push.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.control.plane import Vec, per_axis
from app.control.rail_curve import TURNED
from app.control.stage import Stage
from app.kernels import Records, bound, kernel, layout, records

Array = NDArray[np.float64]
HOP_S = 0.03  # half a window. A shorter one lets in the handle's ringing, which lowers stiffness.
SLIDING_M_S = 0.007
HIGH_PASS_S = 0.12  # twice over
MEMORY_S = 20.0
# The columns of a sample, each for X and then Y.
PLACE, FORCE, PULL, FRICTION, SLIDES = range(0, 10, 2)
# Mass, damping and stiffness against each axis, then friction and the error of the force's delay.
SPREADS = (10.0, 10.0, 100.0, 100.0, 1e3, 1e3, 10.0, 0.01)
_RLS = layout(
    values=(float, (2, 8)), covariances=(float, (2, 8, 8)), means=(float, (2, 2, 9)), dt=float,
    turned=float, fade=int, late=int, hop=int,
    fresh=int,  # samples since the last window
)  # fmt: skip


@kernel
def _window(fit: Any, past: Array, hann: Array, i: int) -> tuple[Array, float]:
    """Return one axis's regressors and its force, as weighted means, and how much of the window
    counts."""
    fade, late, dt = fit.fade, fit.late, fit.dt
    row, clear, slid = np.zeros(9), np.zeros(len(past)), 0
    for k in range(len(past)):
        slid = slid + 1 if past[k, SLIDES + i] else 0
        if slid > 2 * fade:
            clear[k - fade] = 1.0
    cover = 0.0
    for k, weight in enumerate(hann, 2 * fade + late + 1):
        share = 0.0
        for by in range(1 - fade, fade):
            share += clear[k + by] * (fade - abs(by))
        weight *= share / fade**2
        cover += weight
        for j in range(2):
            before, now, after = past[k - 1, j], past[k, j], past[k + 1, j]
            row[j] += weight * (before - 2 * now + after) / dt**2
            row[2 + j] += weight * (after - before) / (2 * dt)
            row[4 + j] += weight * now
        earlier, later = past[k - late - 1, FORCE + i], past[k - late, FORCE + i]
        row[6] += weight * past[k, FRICTION + i]
        row[7] += weight * (later - earlier) / dt
        row[8] += weight * ((earlier + later) / 2 - past[k, PULL + i])
    row /= max(cover, 1e-9)
    return row, cover


@kernel
def _learn(means: Array, values: Array, covariance: Array, row: Array, cover: float) -> None:
    """Take one window into one axis's regression."""
    first = math.isnan(means[0, 0])
    for j in range(9):
        if first:
            means[0, j] = row[j]
        for k in range(2):
            row[j] -= means[k, j]
            means[k, j] += row[j] * cover * HOP_S / HIGH_PASS_S
        row[j] *= cover
    cross, scale, error, growth = np.zeros(8), 1.0, row[8], 1 + HOP_S / MEMORY_S
    for j in range(8):
        for k in range(8):
            cross[j] += covariance[j, k] * row[k]
        scale += cross[j] * row[j]
        error -= values[j] * row[j]
    for j in range(8):
        values[j] += cross[j] * error / scale
        for k in range(8):
            covariance[j, k] = (covariance[j, k] - cross[j] * cross[k] / scale) * growth


@kernel
def _update(
    state: Records,
    past: Array,
    hann: Array,
    position: Vec,
    velocity: Vec,
    motor: Vec,
    gain: Vec,
    pull: Vec,
    rub: Vec,
    turned: Vec,
) -> None:
    fit, vx, vy = state[0], velocity.real, velocity.imag
    if math.isnan(turned.real):  # no maps
        turned = complex(math.copysign(1.0, vx), math.copysign(1.0, vy))
    slides = complex(
        int(abs(vx) > SLIDING_M_S and abs(turned.real) > fit.turned),
        int(abs(vy) > SLIDING_M_S and abs(turned.imag) > fit.turned),
    )
    newest, force = fit.fresh - fit.hop, per_axis(gain, motor)
    for k, pair in enumerate((position, force, pull, per_axis(rub, turned), slides)):
        past[newest, 2 * k], past[newest, 2 * k + 1] = pair.real, pair.imag
    fit.fresh = (fit.fresh + 1) % fit.hop
    if fit.fresh:
        return
    for i in range(2):
        row, cover = _window(fit, past, hann, i)
        if cover >= 0.25:
            _learn(fit.means[i], fit.values[i], fit.covariances[i], row, cover)
    for k in range(len(past) - fit.hop):
        for j in range(past.shape[1]):
            past[k, j] = past[k + fit.hop, j]


class CoupledRls:
    """`update` takes a tick's position, velocity and motor force, and then the gain, pull, rub
    and turned of `RailMaps`."""

    def __init__(self, stage: Stage) -> None:
        dt, step = stage.tick_s, max(axis.encoder_step_m for axis in stage.axes)
        late, hop = round(stage.drive_delay_s / dt), round(HOP_S / dt)
        # The weights fade in and out slowly enough to keep the encoder's steps out.
        fade = min(max(math.ceil(4 * step / (SLIDING_M_S * dt)), 4), hop)
        state = records(
            _RLS,
            covariances=np.diag(SPREADS) ** 2,
            dt=dt,
            turned=TURNED,
            fade=fade,
            late=late,
            hop=hop,
        )
        state["means"][0, :, 0, 0] = math.nan
        self._values: Array = state["values"][0]
        past = np.zeros((2 * (hop + 2 * fade + late + 1) - 1, 10))
        hann = np.hanning(2 * hop + 1)[1:-1] / hop
        self.update: Callable[[Vec, Vec, Vec, Vec, Vec, Vec, Vec], None]
        self.update = bound(_update, state, past, hann)

    def totals(self) -> tuple[Array, Array, Array]:
        """Return mass, damping and stiffness of all that moves. They change as it learns."""
        return self._values[:, :2], self._values[:, 2:4], self._values[:, 4:6]
