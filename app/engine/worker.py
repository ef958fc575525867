"""The engine's process: a worker thread that ticks, and a main thread that listens.

A thread beside Qt is late on over a third of its ticks, so the loop has a process to itself.
"""

import contextlib
import gc
import os
import signal
import sys
import threading
import time
from collections import deque
from multiprocessing.connection import Connection

from app import log
from app.control.safety.brake import BRAKE_S
from app.control.safety.guard import Limits, Safety
from app.control.safety.stops import Stop
from app.control.stage import Stage
from app.engine.clock import DeviceClock, HostClock
from app.engine.commands import Command
from app.engine.heat_file import HeatFile
from app.engine.loop import Loop
from app.engine.priority import priority
from app.engine.ring import Ring
from app.errors import ArmloopError
from app.hw.robot import RobotSpec

HEARTBEAT_S = 0.4
KEEP_HEAT_S = 0.5
COLD_N2 = 0.01
ASK_STATUS = "status"
# On Windows Python waits for its lock in whole milliseconds, so a shorter wait would be a spin.
SWITCH_S = 0.001 if sys.platform == "win32" else 0.0002


class Worker(threading.Thread):
    def __init__(self, loop: Loop, ring: Ring, tick_s: float) -> None:
        super().__init__(name="control loop")
        self.commands: deque[Command] = deque()
        self.leaving = False
        self.error: Exception | None = None  # what ended the loop
        self._loop, self._ring, self._tick_s = loop, ring, tick_s
        self._clock = (DeviceClock if loop.robot.keeps_clock else HostClock)(tick_s)
        self._beats, self._beat_at = 0, time.perf_counter()

    def run(self) -> None:
        try:
            with priority():
                while not self.leaving:
                    self.tick()
                for _ in range(round(BRAKE_S / self._tick_s)):
                    self.tick()
        except Exception as error:  # the user's program reports the lost engine, in a sentence
            self.error = error
            if os.environ.get("ARMLOOP_DEBUG"):
                raise
        finally:
            self._loop.robot.close()

    def tick(self) -> None:
        loop, ring = self._loop, self._ring
        late, now = self._clock.wait(), time.perf_counter()
        while self.commands:
            loop.obey(self.commands.popleft())
        if ring.beats.value != self._beats:
            self._beats, self._beat_at = ring.beats.value, now
        if ring.stop_asked.value:
            loop.safety.trip(Stop.THERAPIST)
        elif self.leaving or (loop.moving and now - self._beat_at > HEARTBEAT_S):
            loop.safety.trip(Stop.NO_HEARTBEAT)
        sample = loop.tick(late)
        self._clock.answered(sample.time)
        ring.put(sample)


def _keep_heat(file: HeatFile, safety: Safety, worker: Worker) -> None:
    """Save the heat from a thread of its own, so that no tick or command waits for the disk."""
    while worker.is_alive():
        worker.join(KEEP_HEAT_S)
        if abs(safety.heat) > COLD_N2:
            file.save(safety.heat)
    file.save(safety.heat)


def serve(
    spec: RobotSpec,
    limits: Limits,
    stage: Stage,
    heat: HeatFile | None,
    ring: Ring,
    pipe: Connection,
) -> None:
    """Run until the pipe closes, which it also does when the user's program dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which stops cleanly
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    try:
        carried = heat.load() if heat else 0j
        loop = Loop(spec.open(limits), stage, limits, carried)
    except Exception as error:
        log.failure("The engine did not start.", error)
        if not isinstance(error, ArmloopError):
            raise
        pipe.send(error)
        return
    log.note("The engine started.", robot=log.Impersonal(type(loop.robot).__name__))
    gc.collect()
    gc.disable()  # a tick makes no reference cycles
    sys.setswitchinterval(SWITCH_S)
    worker = Worker(loop, ring, stage.tick_s)
    worker.start()
    keeper = threading.Thread(target=_keep_heat, args=(heat, loop.safety, worker))
    if heat:
        keeper.start()
    try:
        with contextlib.suppress(EOFError, OSError):
            pipe.send(None)
            while worker.is_alive():
                if not pipe.poll(0.1):
                    continue
                message = pipe.recv()
                if message == ASK_STATUS:
                    pipe.send(loop.robot.status())
                else:
                    worker.commands.append(message)
    except Exception as error:
        log.failure("The engine failed.", error)
        raise
    finally:
        worker.leaving = True
        worker.join()
        if heat:
            keeper.join()
        if worker.error:
            log.failure("The control loop failed.", worker.error)
        log.note("The engine ended.", stop=loop.safety.stop)
