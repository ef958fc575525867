"""The loop in real time, in a process of its own."""

import contextlib
import multiprocessing
import threading
import time
from typing import Any

from app import log
from app.control.safety.guard import Limits
from app.control.stage import Stage
from app.engine.commands import Command
from app.engine.heat_file import HeatFile
from app.engine.ring import Ring
from app.engine.samples import Samples
from app.engine.worker import ASK_STATUS, serve
from app.errors import ArmloopError
from app.hw.robot import RobotSpec, RobotStatus
from app.language import phrase

POLL_S = 0.01
SILENCE_S = 3.0
STARTING_S = 180.0  # the first start compiles
ENGINE_LOST = phrase("The control loop ended unexpectedly, so the robot is no longer driven.")


class RealTimeEngine:
    def __init__(
        self,
        spec: RobotSpec,
        limits: Limits,
        stage: Stage | None = None,
        heat: HeatFile | None = None,
    ) -> None:
        """`stage` is the calibrated one, where that differs from the robot's profile."""
        context = multiprocessing.get_context("spawn")
        self._ring = Ring()
        self._pipe, self._far_end = context.Pipe()
        self._sending = threading.Lock()
        self.process = context.Process(
            target=serve,
            args=(spec, limits, stage or spec.stage, heat, self._ring, self._far_end),
            name="armloop engine",
        )

    def start(self) -> None:
        self.process.start()
        self._far_end.close()
        if error := self._reply(STARTING_S):
            raise error

    def send(self, command: Command | str) -> None:
        with self._sending, contextlib.suppress(OSError):  # `read` reports a lost engine
            self._pipe.send(command)

    def read(self) -> Samples:
        for _ in range(round(SILENCE_S / POLL_S)):
            time.sleep(POLL_S)
            samples = self._ring.take()
            if len(samples):
                return samples
            if not self.process.is_alive():
                break
        raise ArmloopError(ENGINE_LOST)

    def recent(self, count: int, every: int = 1) -> Samples:
        return self._ring.recent(count, every)

    def stop(self) -> None:
        self._ring.stop_asked.value = True

    def release(self) -> None:
        self._ring.stop_asked.value = False

    def beat(self) -> None:
        self._ring.beats.value += 1

    def status(self) -> RobotStatus:
        self.send(ASK_STATUS)
        status: RobotStatus = self._reply(SILENCE_S)
        return status

    def close(self) -> None:
        with self._sending:
            self._pipe.close()
        if self.process.pid is not None:
            self.process.join(SILENCE_S)
            self.process.kill()
            self.process.join()
            if self.process.exitcode:
                log.note("The engine's process died.", exit_code=self.process.exitcode)

    def _reply(self, patience: float) -> Any:
        with contextlib.suppress(EOFError, OSError):
            # The second look is in case it was this process that was frozen.
            if self._pipe.poll(patience) or self._pipe.poll(SILENCE_S):
                return self._pipe.recv()
        raise ArmloopError(ENGINE_LOST)
