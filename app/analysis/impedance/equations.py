"""Turns a recording into the equations of motion that the coupled fit solves.

Each axis has one equation per short window. Every term is averaged over the window with the same
weights, so the equation stays exact while the encoder's rounding averages out. Samples in which
the axis is stuck or reversing get no weight, because friction is unknown there.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal, sparse

from app.analysis.recording import Array

WINDOW_S = 0.04  # windows overlap by half
CREEP_SHARE = 0.08  # of the axis's rms speed: slower than this counts as stuck
NEVER_STILL = 0.02  # share of the samples: friction that sticks stops the encoder dead


def encoder_step(position: Array) -> float:
    """The smallest change of step in one axis's positions."""
    changes = np.abs(np.diff(position, 2))
    changes = changes[changes > 1e-9 * np.ptp(position)]
    return float(changes.min()) if changes.size else 0.0


def _smooth(values: Array, half_width: int) -> Array:
    window = signal.windows.hann(2 * half_width + 1)
    smooth: Array = ndimage.convolve1d(values, window / window.sum(), axis=0, mode="nearest")
    return smooth


@dataclass(frozen=True)
class Kinematics:
    """Positions about their mean, with central differences. One row per inner sample."""

    dt: float
    position: Array
    velocity: Array
    acceleration: Array
    blur: int  # samples each way that it takes to see through the encoder's steps
    flex: Array | None = None  # the part of the position that is a sprung handle's

    @classmethod
    def of(cls, position: Array, dt: float) -> "Kinematics":
        position = np.asfortranarray(position)  # all that follows goes axis by axis
        velocity = (position[2:] - position[:-2]) / (2 * dt)
        coarseness = max(
            encoder_step(x) / (CREEP_SHARE * speed * dt) if speed else 0.0
            for x, speed in zip(position.T, velocity.std(axis=0), strict=True)
        )
        blur = min(max(math.ceil(2 * coarseness), 2), max(round(0.02 / dt), 2))
        centred = position[1:-1] - position.mean(axis=0)
        return cls(dt, centred, velocity, np.diff(position, 2, axis=0) / dt**2, blur)


class AxisWindows:
    """The windows in which one axis slides."""

    def __init__(
        self,
        motion: Kinematics,
        axis: int,
        creep: float = CREEP_SHARE,
        known: NDArray[np.bool_] | bool = True,
    ) -> None:
        """`creep` may be 0 to take every speed; an axis that sticks keeps the usual threshold.
        `known` is false for the samples in which the stage's own forces are not."""
        sticks = np.mean(motion.velocity[:, axis] == 0) >= NEVER_STILL
        speeds = _smooth(motion.velocity, motion.blur) / np.maximum(motion.velocity.std(0), 1e-30)
        speed, moving = speeds[:, axis], np.abs(speeds) > (CREEP_SHARE if sticks else creep)
        self.direction = np.sign(speed)
        self.slowness = self.direction * np.exp(-np.abs(speed) / (2 * CREEP_SHARE))
        steady = moving[:, axis] & (np.gradient(self.direction) == 0)
        if steady.mean() < 0.5 and not sticks:
            steady[:] = True  # driven in steps with rests between, but never stuck
        self.sliding_share = float(steady.mean())
        fade = 2 * motion.blur
        core = ndimage.minimum_filter1d(1.0 * (steady & known), 2 * fade + 1, mode="constant")
        mask, hop = _smooth(core, fade), max(round(WINDOW_S / 2 / motion.dt), fade)
        rows = np.arange(0, len(mask), hop)[:, None] + np.arange(1 - hop, hop)
        rows = rows.clip(0, len(mask) - 1)
        weights = mask[rows] * signal.windows.hann(2 * hop + 1)[1:-1] / hop
        kept = weights.sum(axis=1) > 0.25
        self.cover: Array = weights[kept].sum(axis=1)
        shares, starts = weights[kept] / self.cover[:, None], np.arange(kept.sum() + 1)
        self._averaging = sparse.csr_array(
            (shares.ravel(), rows[kept].ravel(), starts * rows.shape[1]), (kept.sum(), len(mask))
        )
        self.time = self.mean(np.arange(len(speed), dtype=np.float64) * motion.dt)
        self.others_slide = self.mean(moving.all(axis=1).astype(float)) > 0.999

    def mean(self, values: Array) -> Array:
        """A signal's weighted mean in each window. It may have several columns."""
        means: Array = self._averaging @ values
        return means

    def of_every(self, step: int) -> sparse.csr_array:
        """The matrix that gives the means of a smooth signal from every `step`th sample."""
        averaging = self._averaging
        count, last = averaging.shape[0], (averaging.shape[1] - 1) // step
        before, past = np.divmod(averaging.indices, step)
        later = averaging.data * past / step
        rows = np.tile(np.repeat(np.arange(count), np.diff(averaging.indptr)), 2)
        columns = np.concatenate([before, np.minimum(before + 1, last)])
        shares = np.concatenate([averaging.data - later, later])
        return sparse.csr_array((shares, (rows, columns)), (count, last + 1))


def acting_force(force: Array, delay_ticks: float) -> Array:
    """The mean force over the two ticks around each inner sample, as a second difference feels
    it, if each row's force acts `delay_ticks` late."""
    rows = np.arange(len(force), dtype=float)
    late = np.interp(rows - delay_ticks, rows, force)
    return (late[:-2] + late[1:-1]) / 2
