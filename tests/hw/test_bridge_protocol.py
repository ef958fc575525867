"""The protocol's page, the Python parser and the firmware agree, and no bytes upset them."""

import math
import re
import struct
from pathlib import Path
from zlib import crc32

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.control.safety.guard import Limits
from app.hw.bridge import protocol
from app.hw.bridge.protocol import DeviceMode, DeviceSample, FrameParser, Info
from app.hw.profiles import load_profile
from tests.rigs.firmware import Firmware

STAGE = load_profile()
PAGE = (Path(__file__).parents[2] / "docs" / "bridge-protocol.md").read_text("utf-8")
HELLO, INFO, LIMITS, GRANT, FIRST, COMMAND, SECOND = (
    bytes.fromhex(text) for text in re.findall(r"^(?:host|device) +\w+ +(A5 .*)$", PAGE, re.M)
)
STARTS = [b"\xa5", *(b"\xa5" + bytes([letter]) for letter in b"HILGSC"), FIRST[:-1], COMMAND[:-1]]
NOISE = st.lists(st.binary(max_size=40) | st.sampled_from(STARTS), max_size=12).map(b"".join)


class Device:
    """Greeted and homed firmware, with no stage behind it."""

    def __init__(self, limits=None):
        self.firmware = Firmware(STAGE)
        self.firmware.set_origin()
        self.firmware.tick(HELLO)
        self.tick(protocol.limits(limits or Limits()))

    def tick(self, received=b""):
        self.last = FrameParser().feed(self.firmware.tick(received))[-1]
        return self.last

    def answer(self, fx=0, fy=0, mode=DeviceMode.DRIVE, behind=0):
        answers = (self.last.sequence - behind) % 2**32
        return self.tick(protocol.command(answers, fx, fy, mode))

    def pushing(self):
        for _ in range(30):
            self.answer(10_000)
        return self


def test_the_host_writes_and_reads_the_examples_on_the_page():
    assert protocol.hello() == HELLO
    assert protocol.limits(Limits(35, 1500, 0.8)) == LIMITS
    assert protocol.command(2, 496, -248, DeviceMode.DRIVE) == COMMAND
    info, grant, first, second = FrameParser().feed(INFO + GRANT + FIRST + SECOND)
    assert info == pytest.approx((1, 1000, 1e-7, 1e-7, 200 / 32768, 66 / 32768, 66, 0.2))
    assert grant == pytest.approx((35, 1500, 0.8))
    assert first == DeviceSample(2, 100_000, -200_000, 164, -32768, 0, 0, 65535, 0, 1, 0)
    assert second == DeviceSample(3, 100_000, -200_000, 165, -32768, 495, -247, 1, 1, 5, 0)


def test_the_firmware_holds_the_conversation_on_the_page():
    firmware = Firmware(STAGE)
    firmware.set_origin()
    inputs = firmware.inputs
    inputs.x, inputs.y, inputs.ax, inputs.ay = 100_000, -200_000, 164, -32768
    assert firmware.tick(HELLO) == INFO
    assert firmware.tick(LIMITS) == GRANT + FIRST
    inputs.ax = 165
    assert firmware.tick(COMMAND) == SECOND


@given(NOISE, st.integers(1, 50))
def test_no_bytes_wedge_the_python_parser(noise, size):
    parser, stream = FrameParser(), noise + bytes(1) + FIRST + SECOND
    found = [m for at in range(0, len(stream), size) for m in parser.feed(stream[at : at + size])]
    assert found[-2:] == FrameParser().feed(FIRST + SECOND)


@given(NOISE)
def test_no_bytes_wedge_the_c_parser(noise):
    device = Device()
    assert device.tick(noise).fx == 0
    device.answer(500)  # may wait behind a false start until the next one comes
    assert device.answer(500)[7:9] == (1, DeviceMode.DRIVE)


def test_every_single_flipped_bit_is_rejected():
    device = Device()
    for bit in range(8 * len(COMMAND)):
        damaged = (int.from_bytes(COMMAND) ^ 1 << bit).to_bytes(len(COMMAND))
        assert device.tick(damaged).mode == DeviceMode.OFF
    for bit in range(8 * len(FIRST)):
        assert not FrameParser().feed((int.from_bytes(FIRST) ^ 1 << bit).to_bytes(len(FIRST)))


COUNTS = st.integers(-32768, 32767)
MODES = st.sampled_from([1, 1, 1, 1, 1, 0, 2, 3, 200])
BURSTS = st.tuples(COUNTS, COUNTS, MODES, st.sampled_from([0, 0, 0, 8, 20, -3]), st.integers(1, 40))


@given(st.floats(1, 200), st.floats(100, 5000), st.lists(BURSTS, max_size=12))
def test_no_command_takes_the_firmware_past_its_limits(force_N, rate, bursts):
    device, last = Device(Limits(force_N, rate)), 0j
    for *command, repeats in bursts:
        for _ in range(repeats):
            sample, force = device.answer(*command), device.firmware.force
            assert abs(force) <= min(force_N, STAGE.peak_force_N)
            assert abs(force) - abs(last) <= rate * STAGE.tick_s + 0.003  # a count on each axis
            assert not force or (
                sample.age < 15 and sample.mode in (DeviceMode.DRIVE, DeviceMode.HOME)
            )
            last = force


def test_a_command_fades_from_5_ms_is_gone_at_15_and_latches_at_100():
    device = Device().pushing()
    by_age = {sample.age: sample for sample in (device.tick() for _ in range(110))}
    assert [by_age[age].fx for age in (5, 10, 14)] == pytest.approx([10_000, 5000, 1000], abs=1)
    assert (by_age[15].fx, by_age[99].fault, by_age[100].fault) == (0, 0, 2)
    assert device.pushing().last.fx == 0


def test_silence_at_rest_latches_nothing():
    device = Device()
    device.answer(mode=DeviceMode.OFF)
    for _ in range(70_000):  # past the age's 16 bits
        device.firmware.tick()
    assert device.tick().fault == 0
    assert device.pushing().last.fx > 9990


def test_past_the_speed_limit_only_braking_is_allowed_and_then_nothing():
    pushed, braked = (
        Device(Limits(speed_m_s=0.1)).pushing(),
        Device(Limits(speed_m_s=0.1)).pushing(),
    )
    seen = []
    for _ in range(10):
        pushed.firmware.inputs.x += 1100
        braked.firmware.inputs.x -= 1100
        seen.append((pushed.answer(10_000).fx, braked.answer(10_000).fx > 9990))
    assert seen == [(0, True)] * 9 + [(0, False)]
    assert pushed.last.fault == braked.last.fault == 3


def test_limits_cannot_be_raised_without_a_new_greeting():
    device = Device(Limits(5.0))
    device.tick(protocol.limits(Limits(60.0)))
    assert abs(device.pushing().firmware.force) == pytest.approx(5.0, abs=0.003)


@pytest.mark.parametrize(
    ("version", "force_N"), [(2, 35), (1, math.nan), (1, math.inf), (1, 0), (1, -1)]
)
def test_a_bad_greeting_enables_nothing(version, force_N):
    firmware, hello = Firmware(STAGE), b"\xa5H" + bytes([version])
    firmware.set_origin()
    sent = firmware.tick(hello + struct.pack("<I", crc32(hello)) + protocol.limits(Limits(force_N)))
    sent += firmware.tick(protocol.command(1, 500, 0, DeviceMode.DRIVE))
    assert {type(message) for message in FrameParser().feed(sent)} == {Info}
    assert not firmware.outputs.enable
