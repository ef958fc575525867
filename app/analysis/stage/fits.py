"""Fits on a robot with an empty handle: friction, the aaKF's tuning, and frequency response."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, signal

from app.analysis.recording import Array, Recording
from app.analysis.stage.spectra import FrequencyResponse, Whiteness
from app.control.estimation.aakf import AaKF
from app.control.estimation.force_observer import STUCK_M_S
from app.control.rail_curve import maps_at
from app.control.stage import Axis

JERK_DENSITIES = np.geomspace(0.1, 1e4, 11)
ABOUT_AS_WHITE = 1.1  # times the least distance


@dataclass(frozen=True)
class FrictionLine:
    """This is force = friction·sign(v) + damping·v + offset"""

    friction_N: float
    damping_Ns_m: float
    offset_N: float  # the same both ways, as a weight or a cable's pull is


def fit_sweeps(speeds: Array, forces: Array) -> FrictionLine:
    """Return a line through each direction's constant-speed points, and the mean of the two."""
    (up_slope, up), (down_slope, down) = (
        np.polyfit(speeds[side], forces[side], 1).tolist() for side in (speeds > 0, speeds < 0)
    )
    return FrictionLine((up - down) / 2, (up_slope + down_slope) / 2, (up + down) / 2)


def pass_means(passes: Recording, legs: Sequence[slice], i: int, axis: Axis) -> tuple[Array, Array]:
    """Return the mean speed of each leg, and its mean force less inertia and any mapped pull."""
    assert passes.force is not None
    position = passes.position[:, i]
    speed = ndimage.gaussian_filter1d(np.gradient(position, passes.time), 5)
    force = passes.force[:, i] - axis.mass_kg * np.gradient(speed, passes.time)
    force -= maps_at(axis.rail, position)[0]
    speeds, forces = (np.array([values[leg].mean() for leg in legs]) for values in (speed, force))
    return speeds, forces


def tune_aakf(
    axis: Axis, dt: float, position: Array, acceleration: Array
) -> tuple[float, Whiteness]:
    """Return the jerk density that leaves the accelerometer's innovations whitest.

    The distance levels off at high densities, which only pass more noise, so of those that are
    about as white the lowest is taken.
    """

    def whiteness(density: float) -> Whiteness:
        aakf, innovations = AaKF(replace(axis, jerk_density_m2_s5=density), dt, reset=False), []
        for x, a in zip(position.tolist(), acceleration.tolist(), strict=True):
            innovations.append(a - aakf.state.item(2) - aakf.state.item(3))
            aakf.update(x, a)
        return Whiteness.of(np.array(innovations[len(innovations) // 20 :]))

    tried = [(density, whiteness(density)) for density in JERK_DENSITIES.tolist()]
    enough = ABOUT_AS_WHITE * min(white.distance for _, white in tried)
    return next(pair for pair in tried if pair[1].distance <= enough)


def without_friction(
    dt: float, position: Array, force: Array, friction: float, delay_s: float
) -> Array:
    """Return the force that is left to move the carriage. While it sticks, friction takes all of
    it."""
    rows = np.arange(len(position))
    speed = ndimage.gaussian_filter1d(position, 1.5, order=1, mode="nearest") / dt
    speed = np.interp(rows + delay_s / dt + 0.5, rows, speed)  # when each row's force acts
    return np.where(np.abs(speed) > STUCK_M_S, force - friction * np.sign(speed), 0.0)


def frequency_response(
    dt: float, target: Array, position: Array, force: Array, hertz: Array
) -> FrequencyResponse:
    """Measure the response from a chirp in closed loop.

    Both signals are correlated with the target, so the feedback does not bias their ratio.
    """
    reference, moved, pushed = (np.fft.rfft(signal.detrend(s)) for s in (target, position, force))
    bins = np.fft.rfftfreq(len(target), dt)
    ratios = []
    for middle in hertz:
        near = np.abs(bins - middle) <= max(0.06 * middle, bins[1])
        weights = reference[near].conj()
        ratios.append(weights @ moved[near] / (weights @ pushed[near]))
    phase = (np.degrees(np.angle(ratios)) - 90) % -360 + 90
    return FrequencyResponse(
        tuple(hertz.tolist()), tuple(np.abs(ratios).tolist()), tuple(phase.tolist())
    )
