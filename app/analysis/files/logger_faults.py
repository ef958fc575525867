"""Finds two faults of loggers: a clock that overflows, and a position that is logged twice."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from app.analysis.files.column import Column
from app.analysis.jumps import lengths, usual
from app.analysis.recording import Recording
from app.messages import Message

COUNTER_BITS = (16, 24, 31, 32)
TICKS = (1.0, 1e-3, 1e-6)  # a count of milliseconds or microseconds may be written in seconds
LOOKED_AT_ROWS = 200_000
LEAST_REPEATS = 0.08  # share of the brisk steps
LONGEST_HOLD_S = 0.21

OVERFLOWED = Message(
    "file-clock-overflow",
    "The clock in column '{name}' overflows its {bits} bits at row {row}, and was unwrapped.",
)
REPEATED = Message(
    "file-positions-repeat",
    "Positions repeat: the sensor gives about {sensor:.0f} new ones a second, in {rows:.0f} rows. "
    "So the movement seems jerkier and its peak speed higher than they were. Export each of the "
    "sensor's samples once, with its own time.",
)


def unwrapped(time: Column, row_numbers: NDArray[np.int64]) -> tuple[Column, list[str]]:
    """Undo each overflow of a counter: a fall by a power of two, less about one step."""
    if time.clock or not (np.diff(time.values) < 0).any():
        return time, []
    rows = np.flatnonzero(np.isfinite(time.values))
    steps = np.diff(time.values[rows])
    step = usual(steps)
    for bits in COUNTER_BITS:
        for period in (2**bits * tick for tick in TICKS):
            wraps = (steps + period > 0) & (steps + period < 5 * step)
            if period > 100 * step > 0 and wraps.any():
                values = time.values.copy()
                values[rows[1:]] += period * np.cumsum(wraps)
                row = int(row_numbers[rows[np.argmax(wraps) + 1]])
                return replace(time, values=values), [
                    OVERFLOWED(name=time.name, bits=bits, row=row)
                ]
    return time, []


def repeated_positions(recording: Recording) -> list[str]:
    """Warn if a moving hand's position keeps standing still for a row or a few.

    A coarse encoder repeats too, but then goes on by one count, and noise goes back and forth.
    """
    start = max(len(recording.time) - LOOKED_AT_ROWS, 0) // 2
    part = slice(start, start + LOOKED_AT_ROWS)
    time, steps = recording.time[part], np.diff(recording.position[part], axis=0)
    changes = np.flatnonzero((sizes := lengths(steps)) > 0)
    if len(changes) < 6:
        return []
    earlier, later = changes[:-1], changes[1:]
    count = np.abs(steps[changes])
    brisk = sizes[later] > max(4 * count[count > 0].min(), usual(sizes[changes], 0.9) / 3)
    brisk &= np.einsum("ij,ij->i", steps[earlier], steps[later]) > sizes[later] ** 2 / 2
    apart_s = time[later + 1] - time[earlier + 1]
    brisk &= apart_s < LONGEST_HOLD_S
    held = brisk & (time[later] > time[earlier + 1])
    if held.sum() < max(4, LEAST_REPEATS * brisk.sum()):
        return []
    seconds = float(apart_s[brisk].sum())
    rows = float((later - earlier)[brisk].sum())
    return [REPEATED(sensor=brisk.sum() / seconds, rows=rows / seconds)]
