"""The bridge as a Robot."""

import cmath
import math
from dataclasses import dataclass

from app.control.plane import Vec, capped
from app.control.safety.guard import Limits
from app.control.safety.stops import Stop
from app.control.signals import Reading
from app.control.stage import Stage
from app.errors import ArmloopError
from app.hw.bridge import protocol
from app.hw.bridge.faults import explain
from app.hw.bridge.protocol import NEVER, NO_ACCELERATION, DeviceMode, DeviceSample, Info
from app.hw.bridge.transport import BridgeTransport
from app.hw.frozen import STOOD_STILL, FrozenCheck
from app.hw.link_meter import LinkMeter
from app.hw.port import Port
from app.hw.robot import Link, Robot
from app.language import phrase

# As long as the device waits for the host. Waiting is safe: with no sample there is no fresh
# answer, so the device has taken the force away after 15 ms.
SILENCE_S = 0.1
GREETING_S = 3.0  # opening its port restarts some boards
WRAP = 2**32


class BridgeRobot(Robot):
    keeps_clock = True

    def __init__(self, port: Port, stage: Stage, limits: Limits) -> None:
        self._port, self._stage, self._limits = port, stage, limits
        self._transport = BridgeTransport(port)
        self._meter = LinkMeter(stage.link_delay_s, stage.tick_s)
        self._answered = -1  # the sample that the command in force answered
        self._last = Reading(0.0, 0j, complex(math.nan, math.nan), 0j, homed=False)
        self._ticks = 0
        self._sequence: int | None = None  # None until the first sample after a greeting
        self._heard_at = 0.0
        self._broken = Stop.NONE  # trouble with the link itself; the device latches the rest
        self._detail = ""
        self._on = False
        self._clearing = self._homing = False  # each is asked for until the device has done it
        self._sent = DeviceMode.OFF
        self._unheard = 0  # samples in a row that did not echo the mode sent
        self._encoders = FrozenCheck(stage)
        self._origin_lost = False  # which the device does not know
        port.open()
        try:
            self._info = self._transport.greet(stage, limits, GREETING_S)
        except ArmloopError:
            port.close()
            raise

    def read(self) -> Reading:
        if self._broken:
            self._port.read(self._stage.tick_s)  # keeps the loop's pace and the port's buffer clear
        elif sample := self._next_sample():
            self._last = self._reading(sample)
            self._watch_encoders()
            if not self._broken:
                return self._last
        return self._last._replace(force=0j, fault=self._broken)

    def drive(self, force: Vec) -> None:
        if self._sequence is None or self._broken:
            return
        if self._clearing or self._homing:
            mode = DeviceMode.CLEAR if self._clearing else DeviceMode.HOME
        else:
            mode = DeviceMode.DRIVE if self._on else DeviceMode.OFF
        self._sent = mode
        usable = mode is DeviceMode.DRIVE and cmath.isfinite(force)
        counts = capped(force / self._info.force_N, 32767) if usable else 0j
        self._port.write(
            protocol.command(self._sequence, round(counts.real), round(counts.imag), mode)
        )

    def enable(self, on: bool) -> None:
        self._on, self._homing = on, False

    def home(self) -> None:
        self._on, self._homing = False, not self._broken

    def clear(self) -> None:
        if self._broken:
            self._reconnect()
        elif not self._last.fault:
            return
        if not self._broken:
            self._clearing, self._detail = True, ""

    def fault_detail(self) -> str:
        return self._detail

    def link(self) -> Link:
        return self._meter.link(self._transport.parser.corrupt)

    def close(self) -> None:
        self._switch_off()
        self._port.close()

    def _next_sample(self) -> DeviceSample | None:
        """Return the next new sample. If there is none, the link is marked as broken."""
        transport, port = self._transport, self._port
        if not self._meter.samples:
            transport.skip_backlog()  # what piled up while the loop was being compiled
        began = port.now()
        while message := transport.receive(SILENCE_S):
            if isinstance(message, Info):
                self._break(Stop.DEVICE_RESET, phrase("The bridge asked to be greeted again."))
                self._last = self._last._replace(homed=False)
                return None
            if isinstance(message, DeviceSample) and self._advance(message.sequence, began):
                return message
            if port.now() - began > SILENCE_S:
                break
        how = phrase("sent no sample for 100 ms") if port.connected else phrase("was disconnected")
        self._break(Stop.LINK_LOST, phrase("The bridge on {name} {how}.", name=port.name, how=how))
        return None

    def _advance(self, sequence: int, now: float) -> bool:
        """Move the clock on to a sample, unless it is one that has been seen."""
        if self._sequence is not None:
            step = (sequence - self._sequence) % WRAP
            if not 0 < step < WRAP // 2:
                return False
            self._meter.lost += step - 1
            self._ticks += step
        elif self._meter.samples:  # the device may have restarted its count since
            self._ticks += max(round((now - self._heard_at) / self._stage.tick_s), 1)
        self._sequence, self._heard_at = sequence, now
        self._meter.samples += 1
        return True

    def _reading(self, sample: DeviceSample) -> Reading:
        sequence, x, y, ax, ay, fx, fy, age, mode, status, code = sample
        info, tick = self._info, self._stage.tick_s
        if age != NEVER:
            self._time_link(age * tick, (sequence - age) % WRAP)
        self._unheard = 0 if mode == self._sent else self._unheard + 1
        if self._unheard * tick > SILENCE_S:
            self._break(Stop.LINK_LOST, phrase("The bridge sends samples but takes no commands."))
        if self._clearing and mode == DeviceMode.CLEAR:
            self._clearing = False
        if self._homing and mode == DeviceMode.HOME and not status & protocol.HOMING:
            self._homing = self._origin_lost = False
        fault = Stop.NONE
        # Samples that left the device before a clear reached it still carry the old fault.
        if code and (status & protocol.EMERGENCY or not self._clearing):
            fault, self._detail = explain(code)
            self._on = self._clearing = self._homing = False
        return Reading(
            self._ticks * tick,
            complex(x * info.x_m, y * info.y_m),
            complex(
                math.nan if ax == NO_ACCELERATION else ax * info.acceleration_m_s2,
                math.nan if ay == NO_ACCELERATION else ay * info.acceleration_m_s2,
            ),
            complex(fx, fy) * info.force_N,
            bool(status & protocol.HOMED) and not (self._homing or self._origin_lost),
            fault,
        )

    def _time_link(self, delay_s: float, answered: int) -> None:
        self._meter.note(delay_s, fresh=answered != self._answered)
        self._answered = answered
        if self._on and (slow := self._meter.turned_slow(delay_s)):
            self._break(Stop.LINK_SLOW, slow)

    def _watch_encoders(self) -> None:
        """The protocol lets a device leave this out. Homing pushes on the end stops on purpose."""
        axis = self._encoders.frozen(self._last, driving=self._on)
        self.shares = self._encoders.shares
        if axis:
            self._break(Stop.SENSOR_FROZEN, STOOD_STILL(axis=axis))
            self._origin_lost, self._last = True, self._last._replace(homed=False)

    def _switch_off(self) -> None:
        self._on = self._clearing = self._homing = False
        self.drive(0j)

    def _break(self, stop: Stop, detail: str) -> None:
        self._switch_off()
        self._broken, self._detail = stop, detail

    def _reconnect(self) -> None:
        try:
            if not self._port.connected:
                self._port.open()
            self._info = self._transport.greet(self._stage, self._limits, SILENCE_S)
        except ArmloopError as error:
            self._detail = str(error)
            return
        self._broken, self._sequence = Stop.NONE, None
        self._on, self._sent, self._unheard = False, DeviceMode.OFF, 0


@dataclass(frozen=True)
class BridgeSpec:
    stage: Stage
    port: str
    simulated = False

    @property
    def name(self) -> str:
        return f"serial:{self.port}"

    def open(self, limits: Limits) -> Robot:
        return BridgeRobot(Port(self.port), self.stage, limits)
