"""An ODrive as its ASCII protocol shows it. It shares no code with the driver.

Written from ODrive's manual and from the 0.5 source (ascii_protocol.cpp, axis.cpp,
controller.cpp, encoder.cpp, motor.cpp, low_level.cpp and the change log), with its factory
settings. The 0.6 source is not public: there, only names and error bits differ.
"""

import math
import re

ERROR_BITS = {  # cause: where firmware 0.5 puts it, its bit there, and its bit in 0.6
    "uncalibrated": ("error", 0x1, 0x10),
    "watchdog": ("error", 0x800, 0x1000000),
    "emergency": ("error", 0x4000, 0x2000000),
    "overspeed": ("controller.error", 0x1, 0x8000),
    "no estimate": ("controller.error", 0x20, 0x8),
    "hot motor": ("motor.error", 0x20000, 0x2000),
    "fed back": ("motor.error", 0x1000000, 0x800),
}
NAMES = {  # what firmware 0.5 and 0.6 call it
    "bandwidth": ("encoder.config.bandwidth", "config.encoder_bandwidth"),
    "torque constant": ("motor.config.torque_constant", "config.motor.torque_constant"),
    "resistor": ("config.enable_brake_resistor", "config.brake_resistor0.enable"),
}
LOOP_S = 1 / 8000
COUNTS = 16384  # a turn
SUPPLY_V, PHASE_OHM = 24.0, 0.04
BUFFER = 512  # bytes of replies


class EmulatedAxis:
    def __init__(self, minor: int, revision: int) -> None:
        self._minor = minor
        self._bandwidth, self._constant = (
            NAMES[n][minor - 5] for n in ("bandwidth", "torque constant")
        )
        old = minor == 5 and revision <= 2
        self._trim = f"controller.config.enable_{'current' if old else 'torque'}_mode_vel_limit"
        self._counted = self._estimate = math.nan  # in counts
        self._rate = self.watts = 0.0
        self.turns = self.speed = self.asked = self._hungry_s = 0.0
        self.has_estimate = self.calibrated = True
        self.values: dict[str, float] = {
            "current_state": 1,
            "requested_state": 0,
            "config.enable_watchdog": 0,
            "config.watchdog_timeout": 0.0,
            "controller.config.control_mode": 3,
            "controller.config.input_mode": 1,
            "controller.config.vel_limit": 2.0,
            "controller.config.vel_limit_tolerance": 1.2,
            "controller.config.enable_overspeed_error": 1,
            self._trim: 1,
            self._bandwidth: 1000.0,
            self._constant: 0.04,
            "motor.effective_current_lim": 10.0,
        }
        if minor == 5:
            self._registers = ["error", "motor.error", "encoder.error", "controller.error"]
            self.values["motor.config.torque_lim"] = math.inf
        else:
            self._registers = ["active_errors", "disarm_reason"]
            self.values |= {"config.torque_soft_max": math.inf, "config.torque_soft_min": -math.inf}
        self.clear_errors()

    def clear_errors(self) -> None:
        self.values |= dict.fromkeys(self._registers, 0)

    def follow(self, turns: float, dt: float) -> None:
        """The encoder has moved there evenly. A critically damped loop tracks its counts."""
        start, self._counted = self._counted, turns * COUNTS
        if math.isnan(start + self._counted):  # just woken, or told to send no number
            self._estimate, self.turns = self._counted, turns
            return
        bandwidth, steps = self.values[self._bandwidth], round(dt / LOOP_S)
        estimate, rate, gain = self._estimate, self._rate, LOOP_S * bandwidth**2
        for step in range(1, steps + 1):
            estimate += LOOP_S * rate
            count = round(start + (self._counted - start) * step / steps)
            behind = count - math.floor(estimate)
            estimate += LOOP_S * 2 * bandwidth * behind
            rate += gain * behind
            if abs(rate) < gain / 2:
                rate = 0.0
        self._estimate, self._rate = estimate, rate
        self.turns, self.speed = estimate / COUNTS, rate / COUNTS

    def feed(self) -> None:
        self._hungry_s = 0.0

    def fail(self, cause: str) -> None:
        register, old_bit, new_bit = ERROR_BITS[cause]
        if self._minor == 5:
            self.values[register] |= old_bit
        else:
            self.values["active_errors"] |= new_bit
            self.values["disarm_reason"] |= new_bit * (self.values["current_state"] == 8)
        self.values["current_state"] = 1

    def request(self, state: float) -> None:
        if state == 8 and not self.calibrated:
            self.fail("uncalibrated")
        elif state == 1 or not any(self.values[register] for register in self._registers):
            self.values["current_state"] = int(state)

    def torque(self, dt: float) -> float:
        """Run for `dt`. The watchdog runs in every state."""
        values = self.values
        self._hungry_s += dt
        self.watts = 0.0
        if values["config.enable_watchdog"] and self._hungry_s > values["config.watchdog_timeout"]:
            self.fail("watchdog")
        limit = values["controller.config.vel_limit"]
        if values["current_state"] == 8:
            too_fast = abs(self.speed) > limit * values["controller.config.vel_limit_tolerance"]
            if not self.has_estimate:
                self.fail("no estimate")
            elif too_fast and values["controller.config.enable_overspeed_error"]:
                self.fail("overspeed")
        if values["current_state"] != 8 or values["controller.config.input_mode"] != 1:
            return 0.0
        torque = self.asked
        if values[self._trim]:
            gain = 1 / 6  # the default vel_gain
            torque = min(max(torque, (-limit - self.speed) * gain), (limit - self.speed) * gain)
        most = values.get("motor.config.torque_lim", values.get("config.torque_soft_max"))
        torque = min(max(torque, values.get("config.torque_soft_min", -most)), most)
        amperes = min(abs(torque) / values[self._constant], values["motor.effective_current_lim"])
        torque = math.copysign(amperes * values[self._constant], torque)
        self.watts = torque * self.speed * math.tau + 1.5 * PHASE_OHM * amperes**2
        return torque


def _xor(data: bytes) -> int:
    total = 0
    for byte in data:
        total ^= byte
    return total


class EmulatedODrive:
    def __init__(self, minor: int, axes: int, revision: int = 6) -> None:
        self.axes = [EmulatedAxis(minor, revision) for _ in range(axes)]
        self._version, self.resistor = (minor, revision), NAMES["resistor"][minor - 5]
        self.values: dict[str, float] = {
            "fw_version_major": 0,
            "fw_version_minor": minor,
            "fw_version_revision": revision,
            "vbus_voltage": SUPPLY_V,
            "config.dc_max_negative_current": -0.01,
            self.resistor: 0,
        }
        if minor == 5:
            self.values["error"] = 0
        self.ignored_writes: set[str] = set()
        self._pending = b""

    def commission(self) -> None:
        """What docs/robots.md has the user do."""
        self.values[self.resistor] = 1
        for axis in self.axes:
            axis.values["motor.effective_current_lim"] = 20.0

    def watch_supply(self) -> None:
        amperes = sum(axis.watts for axis in self.axes) / SUPPLY_V
        if (
            not self.values.get(self.resistor)
            and amperes < self.values["config.dc_max_negative_current"]
        ):
            if "error" in self.values:
                self.values["error"] |= 0x8
            for axis in self.axes:
                axis.fail("fed back")

    def receive(self, data: bytes) -> bytes:
        """Obey what has come. Replies queue, and what the queue cannot hold is lost."""
        *lines, self._pending = re.split(rb"[\r\n!]", self._pending + data)
        return b"".join(self._line(line) for line in lines if len(line) < 256)[:BUFFER]

    def _line(self, line: bytes) -> bytes:
        body, _, given = line.partition(b";")[0].partition(b"*")
        if given and not ((digits := re.match(rb"\d+", given)) and int(digits[0]) == _xor(body)):
            return b""
        reply = self._obey(body.decode("latin-1")).encode() if body else b""
        end = b"" if given and self._version == (5, 2) else b"\r\n"
        return reply and reply + (b"*%d" % _xor(reply) if given else b"") + end

    def _obey(self, command: str) -> str:
        words = command.split()
        try:
            if command[0] in "cfu":
                return self._motor_command(command[0], int(words[1]), words[2:])
            if command[0] in "rw":
                return self._property(words[1], float(words[2]) if command[0] == "w" else None)
        except (IndexError, ValueError):
            return "invalid command format"
        if command.startswith("sc"):
            if "error" in self.values:
                self.values["error"] = 0
            for axis in self.axes:
                axis.clear_errors()
        return "" if command[0] == "s" else "unknown command"

    def _motor_command(self, letter: str, number: int, rest: list[str]) -> str:
        if not 0 <= number < len(self.axes):
            return f"invalid motor {number}"
        axis = self.axes[number]
        if letter == "f":
            return f"{axis.turns:f} {axis.speed:f}" if axis.has_estimate else "0.000000 0.000000"
        if letter == "c":
            axis.asked = float(rest[0])
            axis.values["controller.config.control_mode"] = 1
        axis.feed()
        return ""

    def _property(self, path: str, value: float | None) -> str:
        owners = {f"axis{number}": axis for number, axis in enumerate(self.axes)}
        head, _, tail = path.partition(".")
        values, name = (owners[head].values, tail) if head in owners else (self.values, path)
        if name not in values:
            return "invalid property"
        if value is None:
            found = values[name]
            stray = "d" * (self._version == (5, 3))
            return (f"{found:f}" if isinstance(found, float) else f"{found}{stray}")[:9]
        if name == "requested_state":
            owners[head].request(value)
        elif name not in self.ignored_writes:
            values[name] = type(values[name])(value)
        return ""
