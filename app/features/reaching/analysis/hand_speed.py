"""The hand's place and speed in the plane, filtered in one fixed way, so that peaks compare."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import signal

from app.analysis.movement import path_length
from app.analysis.recording import Array, Plane, Recording
from app.analysis.resample import complete_rows, evenly, long_gaps

CUT_OFF_HZ = 10.0
LOWEST_HZ = 4.0  # for a noisy sensor
NOISE_M_S = 0.003  # the most that the sensor's noise may leave in the speed
JITTER_HZ = 2.5  # a tremor or a sensor's noise is faster than this, and a drift slower
JUMP_M, JUMP_M_S = 0.02, 3.0  # a step both longer and faster than these is no hand's
LEAST_ROWS, LEAST_S = 12, 0.2


def _low_passed(values: Plane, hertz: float, rate: float) -> Plane:
    """Filter forwards and backwards, so that nothing is delayed."""
    sections = signal.butter(3, min(hertz, 0.4 * rate), fs=rate, output="sos")
    padding = min(len(values) - 1, round(3 * rate / hertz))
    return np.asarray(signal.sosfiltfilt(sections, values, padlen=padding))


@dataclass(frozen=True)
class HandSpeed:
    """This is the hand's speed in an unbroken stretch of a recording."""

    time: Array
    place: Plane
    speed: Array
    steady: Array  # the speed without a tremor
    unsteady: Array  # the part of the speed that changes quickly
    raw: Recording
    noise_m: float
    cut_off_hz: float

    @classmethod
    def of(cls, raw: Recording) -> "HandSpeed":
        even = evenly(raw)
        place = even.position @ np.array([1, 1j])[: raw.axes]
        rate = (len(place) - 1) / even.seconds
        # White noise of rms σ on each axis has third differences of median size 5.27 σ.
        noise = float(np.median(np.abs(np.diff(place, 3)))) / 5.27
        bearable = (NOISE_M_S / (4.2 * noise + 1e-12)) ** (2 / 3) * rate ** (1 / 3)
        cut_off = min(max(bearable, LOWEST_HZ), CUT_OFF_HZ)
        place = _low_passed(place, cut_off, rate)
        velocity = np.gradient(place) * rate
        slow = _low_passed(velocity, JITTER_HZ, rate)
        speeds = np.abs(velocity), np.abs(slow), np.abs(velocity - slow)
        return cls(even.time, place, *speeds, raw, noise, cut_off)

    @property
    def begins_s(self) -> float:
        return float(min(self.time[0], self.raw.time[0]))

    def rows(self, start_s: float, end_s: float) -> slice:
        return slice(*self.time.searchsorted([start_s - 1e-9, end_s - 1e-9]).tolist())

    def part(self, rows: slice) -> "HandSpeed":
        signals = ("time", "place", "speed", "steady", "unsteady")
        return replace(self, **{name: getattr(self, name)[rows] for name in signals})

    def jitter(self, rows: slice) -> float:
        """Return about the rms of the velocity's quick changes, on one axis."""
        return float(np.median(self.unsteady[rows])) / math.sqrt(2 * math.log(2))

    def length(self, start_s: float, end_s: float) -> float:
        """Return the length from sample to sample, as a device counts it, unless noise would
        lengthen that."""
        first, last = self.raw.time.searchsorted([start_s, end_s + 1e-9])
        smooth = float(np.abs(np.diff(self.place[self.rows(start_s, end_s)])).sum())
        if 2 * self.noise_m * (last - first) > 0.1 * smooth:
            return smooth
        return path_length(self.raw.rows(slice(first, last)))


def stretches(recording: Recording) -> list[HandSpeed]:
    """Cut at each long gap, and where the position jumps, as between trials that were joined."""
    whole = complete_rows(Recording(recording.time, recording.position))
    steps = np.linalg.norm(np.diff(whole.position, axis=0), axis=1)
    around = np.maximum(np.append(0, steps[:-1]), np.append(steps[1:], 0))
    sudden = (steps > JUMP_M_S * np.diff(whole.time)) | (steps > 5 * around)
    cuts = {*long_gaps(whole.time), *(np.flatnonzero(sudden & (steps > JUMP_M)) + 1).tolist()}
    edges = [0, *sorted(cuts), len(whole.time)]
    parts = [whole.rows(slice(*ends)) for ends in pairwise(edges)]
    if len(parts) > 1:  # a part may have a faster rate, and so gaps of its own
        return [
            stretch for part in parts if len(part.time) >= LEAST_ROWS for stretch in stretches(part)
        ]
    return (
        [HandSpeed.of(whole)] if len(whole.time) >= LEAST_ROWS and whole.seconds >= LEAST_S else []
    )
