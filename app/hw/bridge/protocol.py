"""The bytes of docs/bridge-protocol.md. No I/O."""

import struct
from enum import IntEnum
from typing import NamedTuple
from zlib import crc32

from app.control.safety.guard import Limits

VERSION = 1
START = 0xA5
NO_ACCELERATION = -32768
NEVER = 0xFFFF  # the age before any command has come
HOMED, HOMING, ENABLED, EMERGENCY = 1, 2, 4, 8  # status bits


class DeviceMode(IntEnum):
    OFF = 0
    DRIVE = 1
    HOME = 2
    CLEAR = 3


class Info(NamedTuple):
    version: int
    tick_us: int
    x_m: float  # this and the next three: per count
    y_m: float
    acceleration_m_s2: float
    force_N: float
    peak_force_N: float
    travel_m: float


class Grant(NamedTuple):
    """These are the limits that the device enforces."""

    force_N: float
    force_rate_N_s: float
    speed_m_s: float


class DeviceSample(NamedTuple):
    sequence: int
    x: int
    y: int
    ax: int
    ay: int
    fx: int
    fy: int
    age: int  # ticks since the sample that the command in force answered
    mode: int  # of that command
    status: int
    fault: int


Message = Info | Grant | DeviceSample

_LAYOUTS: dict[int, tuple[struct.Struct, type[Message]]] = {
    ord("I"): (struct.Struct("<2xBH6f"), Info),
    ord("G"): (struct.Struct("<2x3f"), Grant),
    ord("S"): (struct.Struct("<2xI2i4hH3B"), DeviceSample),
}
_COMMAND = struct.Struct("<2sI2hB")
_CRC_BYTES = 4
_CRC_RESIDUE = 0x2144DF1C  # the CRC-32 of any bytes followed by their own CRC-32


def _sealed(body: bytes) -> bytes:
    return body + crc32(body).to_bytes(_CRC_BYTES, "little")


def hello() -> bytes:
    return _sealed(b"\xa5H" + bytes([VERSION]))


def limits(asked: Limits) -> bytes:
    values = asked.force_N, asked.force_rate_N_s, asked.speed_m_s
    return _sealed(b"\xa5L" + struct.pack("<3f", *values))


def command(answers: int, fx: int, fy: int, mode: DeviceMode) -> bytes:
    return _sealed(_COMMAND.pack(b"\xa5C", answers, fx, fy, mode))


class FrameParser:
    """It finds a device's messages in a stream of bytes, however it is cut up or damaged."""

    def __init__(self) -> None:
        self.corrupt = 0  # stretches of bytes that were no frame
        self._rest = b""
        self._in_step = True

    def feed(self, data: bytes) -> list[Message]:
        data = self._rest + data
        messages, at, end = [], 0, len(data)
        while end - at >= 2:
            if data[at] == START and (known := _LAYOUTS.get(data[at + 1])):
                layout, kind = known
                after = at + layout.size + _CRC_BYTES
                if after > end:
                    break
                if crc32(data[at:after]) == _CRC_RESIDUE:
                    messages.append(kind._make(layout.unpack_from(data, at)))
                    at, self._in_step = after, True
                    continue
            self.corrupt += self._in_step
            self._in_step = False
            next_start = data.find(START, at + 1)  # a real frame may begin inside a false one
            at = end if next_start < 0 else next_start
        self._rest = data[at:]
        return messages
