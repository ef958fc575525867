"""A smooth curve through an evenly sampled path, and the noise around it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.interpolate import BSpline

from app.analysis.jumps import SAMPLED, lengths
from app.analysis.recording import Array, Recording

KNOT_S = 0.04  # the spline that gives the velocity follows up to about 12 Hz
WIDER_KNOTS = (1.5, 2.2, 3.3, 5, 8, 16)
VELOCITY_STEP_S = 0.01
SPIKY = 2.5  # times the usual misfit; for Gaussian noise, the rms is about 1.1 times that
PART_ROWS = 250_000  # at a time, to spare memory
FINEST_FIT_S = 0.004  # closer samples are averaged before a wider spline is tried


@dataclass(frozen=True)
class SmoothPath:
    """This is a least-squares quintic spline.

    Jerk from raw differences would measure the encoder, and a filter would ring at the ends.
    """

    position: Array
    velocity: Array
    rate: float  # of their rows
    misfit: float  # the sum of squares
    weights: int  # that were fitted
    noise: float  # the samples' rms distance from the hand, taking all above 12 Hz for noise
    spiky: bool  # a few samples have most of the misfit, and `noise` leaves them out

    @classmethod
    def of(cls, even: Recording, knot_s: float = KNOT_S) -> "SmoothPath":
        time, step = np.linspace(0, even.seconds, len(even.time), retstep=True)
        spans = int(even.seconds / max(knot_s, 2 * step))
        inner = np.linspace(0, even.seconds, spans + 1)[3:-3]  # long end spans amplify less noise
        knots = np.concatenate([np.zeros(6), inner, np.full(6, even.seconds)])
        # scipy's make_lsq_spline gives the same, in a time that grows with the length squared.
        parts = [slice(row, row + PART_ROWS) for row in range(0, len(time), PART_ROWS)]
        bands, sums = np.zeros((6, len(knots) - 6)), np.zeros((len(knots) - 6, even.axes))
        for part in parts:
            # Nothing lies outside the knots, and `extrapolate` skips a slow check of that.
            basis = BSpline.design_matrix(time[part], knots, 5, extrapolate=True)
            gram = basis.T @ basis
            bands += [np.pad(gram.diagonal(k), (k, 0)) for k in range(5, -1, -1)]
            sums += basis.T @ (even.position[part] - even.position[0])
        spline = BSpline(knots, linalg.solveh_banded(bands, sums), 5)
        misfit = sum(
            np.sum((even.position[part] - even.position[0] - spline(time[part])) ** 2)
            for part in parts
        )
        stride = max(int(VELOCITY_STEP_S / step + 1e-6), 1)
        position, velocity = spline(time[::stride]), spline(time[::stride], 1)
        free = max(1 - len(sums) / len(time), 1 / len(time))  # the share that was not fitted
        noise, some = math.sqrt(misfit / len(time) / free), slice(0, None, len(time) // SAMPLED + 1)
        apart = lengths(even.position[some] - even.position[0] - spline(time[some]))
        common = float(np.quantile(apart, 0.6)) / math.sqrt(free)
        spiky = noise > SPIKY * common
        return cls(
            position,
            velocity,
            float(1 / (stride * step)),
            float(misfit),
            sums.size,
            common if spiky else noise,
            spiky,
        )

    @classmethod
    def through_noise(cls, even: Recording, noise: float) -> "SmoothPath":
        """Fit with knots as far apart as the movement allows, by Mallows's Cp with twice its
        price."""
        block = max(int(FINEST_FIT_S * (len(even.time) - 1) / even.seconds), 1)
        if len(even.time) > 1000 * block > 1000:
            count = len(even.time) // block
            means = even.position[: count * block].reshape(count, block, -1).mean(axis=1)
            even, noise = Recording(even.time[::block][:count], means), noise / math.sqrt(block)
        best, price = cls.of(even), 4 * noise**2 / even.axes
        for widening in WIDER_KNOTS:
            wider = cls.of(even, widening * KNOT_S)
            if wider.misfit - best.misfit > price * (best.weights - wider.weights):
                break
            best = wider
        return best

    @cached_property
    def speed(self) -> Array:
        return lengths(self.velocity)

    @property
    def length(self) -> float:
        return float(lengths(np.diff(self.position, axis=0)).sum())

    @property
    def extent(self) -> float:
        return float(np.ptp(self.position, axis=0).max())
