"""The accelerometer-aided Kalman filter (aaKF) for one axis.

States: position, velocity, acceleration and accelerometer bias. The model is kinematic (white
jerk, slowly wandering bias), so it needs no mass and serves every arm. The encoder measures
position; the accelerometer measures acceleration plus bias.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.control.plane import Vec
from app.control.stage import Axis, Stage
from app.kernels import Records, bound, kernel, layout, records

Array = NDArray[np.float64]
BIAS_DENSITY = 1e-6  # (m/s²)² per s: the bias is nearly constant
FALLBACK_TIME_S = 0.002  # time constant of the filtered derivative
_FILTER = layout(
    state=(float, 4), covariance=(float, (4, 4)), noise=(float, (4, 4)), cross=(float, 4),
    last=float, dt=float, step=float, accelerometer_variance=float, smoothing=float, reset=bool,
)  # fmt: skip


def transition(dt: float) -> Array:
    return np.array([[1, dt, dt**2 / 2, 0], [0, 1, dt, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


def process_noise(dt: float, jerk_density: float) -> Array:
    noise = np.zeros((4, 4))
    noise[:3, :3] = jerk_density * np.array(
        [
            [dt**5 / 20, dt**4 / 8, dt**3 / 6],
            [dt**4 / 8, dt**3 / 3, dt**2 / 2],
            [dt**3 / 6, dt**2 / 2, dt],
        ]
    )
    noise[3, 3] = BIAS_DENSITY * dt
    return noise


@kernel
def _predict(state: Array, covariance: Array, noise: Array, dt: float) -> None:
    """Set x = F x and P = F P Fᵀ + Q, written out for the F of `transition`."""
    half = dt * dt / 2
    state[0] += dt * state[1] + half * state[2]
    state[1] += dt * state[2]
    for j in range(4):
        covariance[0, j] += dt * covariance[1, j] + half * covariance[2, j]
        covariance[1, j] += dt * covariance[2, j]
    for i in range(4):
        covariance[i, 0] += dt * covariance[i, 1] + half * covariance[i, 2]
        covariance[i, 1] += dt * covariance[i, 2]
        for j in range(4):
            covariance[i, j] += noise[i, j]


@kernel
def _correct(axis: Any, first: int, last: int, measured: float, variance: float) -> None:
    """Take in one sensor that measures the sum of states `first` to `last`."""
    state, covariance, cross = axis.state, axis.covariance, axis.cross
    for i in range(4):
        cross[i] = 0.0
    for j in range(first, last + 1):
        measured -= state[j]
        for i in range(4):
            cross[i] += covariance[i, j]
    for j in range(first, last + 1):
        variance += cross[j]
    for i in range(4):
        state[i] += cross[i] * measured / variance
        for j in range(i + 1):
            covariance[i, j] -= cross[i] * cross[j] / variance
            covariance[j, i] = covariance[i, j]


@kernel
def _update(filters: Records, i: int, position: float, acceleration: float) -> tuple[float, float]:
    axis = filters[i]
    state, dt, step = axis.state, axis.dt, axis.step
    if math.isnan(axis.last):
        axis.last = state[0] = position
    difference = (position - axis.last) / dt
    axis.last = position
    if not (axis.accelerometer_variance and math.isfinite(acceleration)):
        state[0] = position
        state[1] += axis.smoothing * (difference - state[1])
        return state[0], state[1]
    _predict(state, axis.covariance, axis.noise, dt)
    _correct(axis, 0, 0, position, step * step / 12)
    _correct(axis, 2, 3, acceleration, axis.accelerometer_variance)
    if axis.reset:
        # The truth lies within half a step of the encoder. A backward difference lags by half a
        # tick, so its bound is widened by |a|·Ts/2.
        slack = step / dt + abs(state[2]) * dt / 2
        state[0] = min(max(state[0], position - step / 2), position + step / 2)
        state[1] = min(max(state[1], difference - slack), difference + slack)
    return state[0], state[1]


@kernel
def _update_both(filters: Records, position: Vec, acceleration: Vec) -> tuple[Vec, Vec]:
    x, vx = _update(filters, 0, position.real, acceleration.real)
    y, vy = _update(filters, 1, position.imag, acceleration.imag)
    return complex(x, y), complex(vx, vy)


def _filters(axes: Sequence[Axis], dt: float, reset: bool) -> Records:
    return records(
        _FILTER,
        len(axes),
        covariance=[np.diag([axis.encoder_step_m**2, 1e-4, 1.0, 1.0]) for axis in axes],
        noise=[process_noise(dt, axis.jerk_density_m2_s5) for axis in axes],
        last=math.nan,
        dt=dt,
        step=[axis.encoder_step_m for axis in axes],
        accelerometer_variance=[(axis.accelerometer_noise_m_s2 or 0.0) ** 2 for axis in axes],
        smoothing=1 - math.exp(-dt / FALLBACK_TIME_S),
        reset=reset,
    )


class AaKF:
    """`update` takes the encoder and the accelerometer, and gives position and velocity.

    Without an accelerometer it is a filtered derivative.
    """

    def __init__(self, axis: Axis, dt: float, *, reset: bool = True) -> None:
        filters = _filters([axis], dt, reset)
        self.state: Array = filters["state"][0]
        self.covariance: Array = filters["covariance"][0]
        self.update: Callable[[float, float], tuple[float, float]] = bound(_update, filters, 0)


class PlaneAaKF:
    """This is `AaKF` for both axes in one call."""

    def __init__(self, stage: Stage) -> None:
        filters = _filters(stage.axes, stage.tick_s, reset=True)
        self.update: Callable[[Vec, Vec], tuple[Vec, Vec]] = bound(_update_both, filters)
