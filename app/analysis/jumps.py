"""Finds the steps of a position that no hand made."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.analysis.recording import Array, Recording

LEAST_M = 0.001
HARDEST_M_S2 = 40.0  # a hand's acceleration
LEVER_M = 0.3  # turns these limits into angles
LONGEST_HOLD_S = 0.05  # for which a slow sensor repeats its value in a fast log
NEIGHBOURS = np.array([-3, -2, -1, 1, 2, 3])
SAMPLED = 20_000  # steps that suffice for a median


def usual(values: Array, share: float = 0.5) -> float:
    return float(np.quantile(values[:: len(values) // SAMPLED + 1], share)) if len(values) else 0.0


def lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", vectors, vectors)))


@dataclass(frozen=True)
class Changes:
    """These are the steps in which a position changes. Its rows must all be numbers."""

    rows: NDArray[np.intp]  # that each step leads to
    steps: Array
    sizes: Array
    seconds: Array  # that each step had
    hold_s: float  # the usual time from one change to the next
    least: float  # a smaller step may be the sensor's noise or resolution
    scale: float  # from metres to the recording's unit

    @classmethod
    def of(cls, recording: Recording) -> "Changes":
        steps, time = np.diff(recording.position, axis=0), recording.time
        sizes, rows = lengths(steps), np.arange(1, len(time))
        if not sizes.all():
            rows = rows[sizes > 0]
            steps, sizes = steps[rows - 1], sizes[rows - 1]
        hold = min(usual(np.diff(time[rows])), LONGEST_HOLD_S) or usual(np.diff(time))
        scale = 1 / LEVER_M if recording.rotary else 1.0
        least = scale * LEAST_M
        if len(rows) >= 10:
            every = len(rows) // SAMPLED + 1
            noise = usual(lengths(steps[1::every] - steps[:-1:every]))
            least = max(least, 8 * noise, 3 * usual(sizes, 0.05))
        seconds = np.maximum(time[rows] - time[rows - 1], hold or LONGEST_HOLD_S)
        return cls(rows, steps, sizes, seconds, hold, least, scale)

    def jumps(self) -> tuple[NDArray[np.intp], Array]:
        """Return the row after each jump, and what the step has beyond the movement around it."""
        at, last = np.flatnonzero(self.sizes > self.least), len(self.rows) - 1
        around = at[:, None] + NEIGHBOURS
        beyond = np.where(around < 0, at[:, None] + 3 - NEIGHBOURS, at[:, None] - 3 - NEIGHBOURS)
        around = np.where((around < 0) | (around > last), beyond, around).clip(0, last)
        velocity = np.median(self.steps[around] / self.seconds[around, None], axis=1)
        expected = velocity * self.seconds[at, None] * (last >= len(NEIGHBOURS))
        excess = self.steps[at] - expected
        hardest = self.scale * HARDEST_M_S2 * self.seconds[at] ** 2
        possible = np.maximum(2 * lengths(expected), hardest)
        jumped = lengths(excess) > np.maximum(possible, self.least)
        return self.rows[at[jumped]], excess[jumped]
