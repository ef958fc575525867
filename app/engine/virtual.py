"""The loop in virtual time: as fast as it will go, and the same every time."""

from collections import deque

import numpy as np
from numba import literal_unroll

from app.control.safety.guard import Limits
from app.control.safety.stops import Stop
from app.control.stage import Stage
from app.engine.commands import Command
from app.engine.loop import Loop
from app.engine.ring import Ring
from app.engine.samples import ROW, SAMPLE, Sample, Samples
from app.hw.robot import RobotSpec, RobotStatus
from app.kernels import bound, kernel

BATCH = 50  # ticks between two looks at the commands
_FIELDS = Sample._fields


@kernel
def _store(batch: Samples, row: int, sample: Sample) -> None:
    """Do `batch[row] = sample`, in a third of numpy's time."""
    for name in literal_unroll(_FIELDS):
        batch[row][name] = getattr(sample, name)


class VirtualEngine:
    loop: Loop

    def __init__(self, spec: RobotSpec, limits: Limits, stage: Stage | None = None) -> None:
        self._spec = spec
        self._stage = stage or spec.stage
        self._limits = limits
        self._commands: deque[Command] = deque()
        self._ring = Ring()
        self._stop_asked = False
        self._batch = np.zeros(BATCH, SAMPLE)

    def start(self) -> None:
        self._store = bound(_store, self._batch)
        self.loop = Loop(self._spec.open(self._limits), self._stage, self._limits)

    def send(self, command: Command) -> None:
        self._commands.append(command)

    def read(self) -> Samples:
        while self._commands:
            self.loop.obey(self._commands.popleft())
        if self._stop_asked:
            self.loop.safety.trip(Stop.THERAPIST)
        store, tick = self._store, self.loop.tick
        for row in range(BATCH):
            store(row, tick())
        self._ring.put_many(self._batch)
        return self._batch.view(ROW).copy().view(SAMPLE)

    def recent(self, count: int, every: int = 1) -> Samples:
        return self._ring.recent(count, every)

    def stop(self) -> None:
        self._stop_asked = True

    def release(self) -> None:
        self._stop_asked = False

    def beat(self) -> None:
        """Virtual time waits for its reader, so there is nothing to watch."""

    def status(self) -> RobotStatus:
        return self.loop.robot.status()

    def close(self) -> None:
        if hasattr(self, "loop"):
            self.loop.robot.close()
