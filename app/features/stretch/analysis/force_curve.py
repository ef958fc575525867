"""The elastic force along a stretch, told apart from drag and from the patient's own push.

    force on the arm = f(y) + b(y)·((1 - s)·v + s·lag(v)) + m·dv/dt + drift(t) + push

f is a polynomial, as in Grioli's parametric observer. Drag and friction change sign on the way
back and f does not. Muscle gives way slowly, so a share s of the drag lags after each turn.

The push moves the hand a little, which would bias least squares on the hand's own speed. The
target's speed, which the push cannot move, is the instrument for it.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import ndimage, signal

from app.analysis.recording import Array, Recording
from app.control.plane import Vec

DEGREE = 10  # of the force's Legendre series
DRAG_DEGREE = DRIFT_DEGREE = 2
SMOOTH_S, STEP_S = 0.04, 0.05
BEFORE_TURN_S, AFTER_TURN_S = 0.05, 0.2  # left out: static friction may hide the force
SLIDING_SHARE = 0.3  # of the speed asked of it, a carriage must have
# A carriage with a slight share of the stretch adds little to the force. Unless it mostly slides,
# it is creeping in jerks, and waiting for it would leave no data.
SLIGHT, MOSTLY = 0.25, 0.5
SHORTEST_M = 0.04
# The lagging share, the logarithm of its time constant (s), and the arm's mass (kg). A stretch
# shows these only weakly, so each has a wide prior, whose doubt is part of the result's.
USUAL, SPREAD = np.array([0.5, math.log(0.2), 2.0]), np.array([0.3, 0.7, 1.5])
PASSES, STRIDE = 12, 0.35  # a pass moves at most this share of SPREAD, or it would overshoot
MEMORY_S, MEMORY_SHARE = 3.0, 0.05  # the push's autocovariance is taken over the longer of these
FINEST_N = 1e-3  # no coefficient is known better


@dataclass(frozen=True)
class ForceCurve:
    """Positions count from the circle's centre, along the stretch."""

    speed_m_s: float  # of the hand
    travel_m: tuple[float, float]  # the ends that two cycles reached
    domain_m: tuple[float, float]  # of both series
    force: Array  # N, as a Legendre series
    covariance: Array
    drag: Array  # N·s/m, as a Legendre series


def _lagged(speed: Array, seconds: float) -> Array:
    keep = math.exp(-STEP_S / seconds)
    lagged: Array = signal.lfilter([(1 - keep) / 2] * 2, [1, -keep], speed)
    return lagged


def _smoothed(recording: Recording) -> NDArray[np.complex128]:
    """The hand's position, the target's and the force on the arm, every STEP_S."""
    assert recording.hand_force is not None
    assert recording.target is not None
    signals = recording.position, recording.target, -recording.hand_force
    fine = STEP_S / 5
    time = np.arange(recording.time[0], recording.time[-1], fine)  # even, also across gaps
    even = [np.interp(time, recording.time, values @ (1, 1j)) for values in signals]
    return np.asarray(ndimage.gaussian_filter1d(even, SMOOTH_S / fine, mode="nearest"))[:, ::5]


def _sliding(velocity: NDArray[np.complex128], asked: Array, way: Vec) -> NDArray[np.bool_]:
    """Where neither carriage sticks. On a slant, one does so for longer after a turn."""
    both, least = np.ones(len(asked), bool), SLIDING_SHARE * np.abs(asked).max()
    for share, carriage in ((way.real, velocity.real), (way.imag, velocity.imag)):
        sliding = ndimage.binary_erosion(carriage * np.sign(share * asked) > least * abs(share))
        if abs(share) > SLIGHT or sliding[np.abs(asked) > least].mean() > MOSTLY:
            both &= sliding
    return both


def _push_covariance(gains: Array, residual: Array, used: int) -> Array:
    """Of `gains @ force`, for a push with the autocovariance of `residual`."""
    lags = round(max(MEMORY_S / STEP_S, MEMORY_SHARE * used))
    both_ways = signal.correlate(np.pad(residual, lags), residual, "valid") / used
    memory = both_ways * signal.windows.parzen(2 * lags + 1)
    covariance: Array = gains @ signal.fftconvolve(gains, memory[None], "same", axes=1).T
    return covariance


def _solve(basis: Array, force: Array, speed: Array, asked: Array) -> tuple[Array, Array]:
    """The coefficients, f's first and then b's, and their covariance. Unused rows are zero."""
    used, drag_basis = basis[:, :1], basis[:, : DRAG_DEGREE + 1]
    drift = used * legendre.legvander(np.linspace(-1, 1, len(force)), DRIFT_DEGREE)[:, 1:]
    arm, drag, noise = USUAL.copy(), np.zeros(len(force)), 1e6

    def design(v: Array) -> Array:
        """Linearised in the last three unknowns, about `arm`."""
        share, seconds = arm[0], math.exp(arm[1])
        late = _lagged(v, seconds)
        later = _lagged(late, seconds)
        felt = drag_basis * (v + share * (late - v))[:, None]
        settling = drag * (late - v), drag * share * (later - late)
        return np.column_stack([basis, felt, drift, *settling, used[:, 0] * np.gradient(v, STEP_S)])

    for _ in range(PASSES):
        columns, instruments = design(speed), design(asked)
        weights, expected = np.zeros((2, columns.shape[1]))
        weights[-3:], expected[-3:] = noise / SPREAD**2, USUAL - arm * (1, 1, 0)
        inverse = np.linalg.pinv(instruments.T @ columns + np.diag(weights))
        coefficients = inverse @ (instruments.T @ force + weights * expected)
        residual, doubt = force - columns @ coefficients, noise * (inverse * weights) @ inverse.T
        arm[:2] += coefficients[-3:].clip(-STRIDE * SPREAD, STRIDE * SPREAD)[:2]
        arm[0] = min(max(arm[0], 0.1), 1.0)
        drag = drag_basis @ coefficients[DEGREE + 1 : DEGREE + DRAG_DEGREE + 2]
        # The push's power at the lowest frequencies, as if it were white.
        noise = _push_covariance(used.T, residual, int(used.sum()))[0, 0] / used.sum()
    return coefficients, doubt + _push_covariance(
        inverse @ instruments.T, residual, int(used.sum())
    )


def force_curve(recording: Recording, centre: Vec, way: Vec) -> ForceCurve | None:
    """None if there were not two cycles with enough travel in common."""
    hand, target, on_arm = _smoothed(recording)
    if len(hand) < 2:
        return None
    velocity, wanted = np.gradient([hand, target], STEP_S, axis=1)
    place, speed, asked, force = (np.array([hand - centre, velocity, wanted, on_arm]) / way).real
    steady = np.abs(asked) > np.abs(asked).max() / 2
    before, after = round(BEFORE_TURN_S / STEP_S), round(AFTER_TURN_S / STEP_S)
    clear = ndimage.binary_erosion(
        steady, np.ones(before + after + 1), origin=(after - before) // 2
    )
    near, far = (
        np.sort(ends[signal.find_peaks(ends, prominence=SHORTEST_M)[0]]) for ends in (-place, place)
    )
    if min(len(near), len(far)) < 2:
        return None
    travel = float(-near[-2]), float(far[-2])
    sliding = _sliding(velocity, asked, way)
    used = clear & sliding & (travel[0] <= place) & (place <= travel[1])
    if used.sum() <= 4 * DEGREE:
        return None
    low, high = place[used].min(), place[used].max()

    basis = legendre.legvander((2 * place - low - high) / (high - low), DEGREE) * used[:, None]
    coefficients, covariance = _solve(basis, force * used, speed, _lagged(asked, 0.1))
    # The fit absorbs one cycle's worth of the push.
    covariance = covariance[: DEGREE + 1, : DEGREE + 1] * len(far) / (len(far) - 1)
    return ForceCurve(
        float(np.abs(speed[used]).mean()),
        travel,
        (float(low), float(high)),
        coefficients[: DEGREE + 1],
        covariance + FINEST_N**2 * np.eye(DEGREE + 1),
        coefficients[DEGREE + 1 : DEGREE + DRAG_DEGREE + 2],
    )
