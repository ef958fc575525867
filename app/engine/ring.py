"""The memory that the engine's process shares with the user's program. Nobody waits on it."""

import ctypes
from multiprocessing.sharedctypes import RawArray, RawValue

import numpy as np

from app.engine.samples import ROW, SAMPLE, Sample, Samples
from app.errors import ArmloopError
from app.language import phrase

CAPACITY = 2**15  # samples: half a minute for the reader to catch up


class Ring:
    """Samples go one way, with one writer and one reader; stop and heartbeat go the other."""

    def __init__(self) -> None:
        self._memory = RawArray(ctypes.c_byte, CAPACITY * SAMPLE.itemsize)
        self._written = RawValue(ctypes.c_int64)
        self.beats = RawValue(ctypes.c_int64)
        self.stop_asked = RawValue(ctypes.c_bool)
        self._taken = 0
        self._view: Samples | None = None

    def __getstate__(self) -> dict[str, object]:
        """Each process makes its own view: one that was sent would be a copy, and not shared."""
        return vars(self) | {"_view": None}

    def _slots(self) -> Samples:
        if self._view is None:
            self._view = np.frombuffer(memoryview(self._memory), SAMPLE)
        return self._view

    def put(self, sample: Sample) -> None:
        self._slots()[self._written.value % CAPACITY] = sample
        self._written.value += 1

    def put_many(self, samples: Samples) -> None:
        slots, rows = self._slots().view(ROW), samples.view(ROW)
        first = self._written.value % CAPACITY
        fit = min(len(rows), CAPACITY - first)
        slots[first : first + fit], slots[: len(rows) - fit] = rows[:fit], rows[fit:]
        self._written.value += len(samples)

    def recent(self, count: int, every: int = 1) -> Samples:
        """Return the latest samples, for the screen. The newest is always among them."""
        last = self._written.value - 1
        older = np.arange(max(last - count, 0) // every * every, last, every)
        samples: Samples = self._slots().take(np.append(older, max(last, 0)) % CAPACITY)
        return samples

    def take(self) -> Samples:
        first, self._taken = self._taken, self._written.value
        samples = self._slots().take(np.arange(first, self._taken) % CAPACITY)
        if self._written.value - first >= CAPACITY:
            raise ArmloopError(
                phrase("Armloop fell too far behind the robot, and samples were lost.")
            )
        return samples
