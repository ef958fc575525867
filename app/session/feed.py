"""Reads the engine's samples for a run, and keeps count of how they came."""

from collections.abc import Callable

import numpy as np

from app.clinic.results import Timing
from app.control.signals import Instruction
from app.engine.engine import Engine
from app.engine.samples import Samples

LATE_S = 0.001


class Feed:
    def __init__(
        self, engine: Engine, tick_s: float, accelerometer_failed: Callable[[], None]
    ) -> None:
        self.now = 0.0  # s since the run began
        self.homed = False
        self.timing = Timing()
        self._engine, self._tick_s = engine, tick_s
        self._accelerometer_failed = accelerometer_failed
        self._origin: float | None = None
        self._accelerometers = 0

    def read(self) -> Samples:
        batch = self._engine.read()
        if self._origin is None:
            self._origin = float(batch["time"][0])
        batch["time"] -= self._origin
        self._keep_time(batch)
        self.now, self.homed = float(batch["time"][-1]), bool(batch["homed"][-1])
        felt = batch["acceleration"]
        working = int(np.isfinite(felt.real).any()) + int(np.isfinite(felt.imag).any())
        if working < self._accelerometers and not batch["stop"].any():
            self._accelerometer_failed()
        self._accelerometers = working
        return batch

    def _keep_time(self, batch: Samples) -> None:
        driving = batch["instruction"] != Instruction.REST.value
        old, time_s = self.timing, batch["time"]
        late = batch["late"][driving]
        steps = (time_s - np.concatenate(([self.now], time_s[:-1])))[driving] / self._tick_s
        self.timing = Timing(
            old.ticks + len(late),
            old.late_ticks + int(np.count_nonzero(late > LATE_S)),
            float(late.max(initial=old.worst_late_s)),
            old.lost_samples + sum(round(step) - 1 for step in steps[steps >= 1.5].tolist()),
        )
