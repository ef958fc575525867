"""One axis of a drive, in metres and newtons. Its methods raise ArmloopError."""

import math

from app.control.safety.guard import Limits
from app.errors import ArmloopError
from app.hw.odrive.firmware import FIRMWARES, OLDEST
from app.hw.odrive.protocol import CLOSED_LOOP, IDLE
from app.hw.odrive.transport import ODriveTransport
from app.language import phrase

WATCHDOG_S = 0.015  # the drive holds the last torque in full for this long, then disarms
OVERSPEED = 1.2  # times the limit: room for the host to brake before the drive lets go
TORQUE_CONTROL = PASSTHROUGH = 1
WATCHDOG_SETTINGS = {"config.watchdog_timeout": WATCHDOG_S, "config.enable_watchdog": 1}
LEAST_BANDWIDTH = 1000.0  # rad/s, of the filter between the encoder's counts and `f`
VANISHED_M = 0.0002  # from further off, no carriage comes to rest at exactly zero in one tick


class Motor:
    def __init__(
        self, label: str, drive: ODriveTransport, number: int, metres_per_turn: float
    ) -> None:
        self.label, self.drive = label, drive
        self._number = number
        self._axis = f"axis{number}"
        self._metres_per_turn = metres_per_turn
        self._lever = metres_per_turn / math.tau  # N·m per N
        self._position = 0.0

    def configure(self, limits: Limits) -> None:
        """Idle the axis and give it its limits. Nothing is saved to the drive's flash."""
        drive = self.drive
        version = drive.version()
        major, minor, _ = version
        if (major, minor) not in FIRMWARES or version < OLDEST:
            raise ArmloopError(
                phrase(
                    "The ODrive on {name} has firmware {version}: install 0.5.4 or a later 0.5, or "
                    "0.6.",
                    name=drive.port.name,
                    version=".".join(map(str, version)),
                )
            )
        self._firmware = FIRMWARES[major, minor]
        self._position = 0.0
        drive.get(f"{self._axis}.current_state")  # refused if there is no such axis
        self.idle()
        self._check_commissioning(limits)
        torque = abs(limits.force_N * self._lever)
        settings = {
            "controller.config.control_mode": TORQUE_CONTROL,
            "controller.config.input_mode": PASSTHROUGH,
            "controller.config.vel_limit": abs(limits.speed_m_s / self._metres_per_turn),
            "controller.config.vel_limit_tolerance": OVERSPEED,
            "controller.config.enable_overspeed_error": 1,
            # It would trim the torque unannounced, and the recorded force would be wrong.
            "controller.config.enable_torque_mode_vel_limit": 0,
            **{path: sign * torque for path, sign in self._firmware.torque_limits.items()},
            **WATCHDOG_SETTINGS,
        }
        for path, value in settings.items():
            drive.get(f"{self._axis}.{path}")  # a refused write would leave a stray reply
            drive.tell(f"w {self._axis}.{path} {value:.6g}")
            self._verify(path, value)

    def verify_watchdog(self) -> None:
        for path, value in WATCHDOG_SETTINGS.items():
            self._verify(path, value)

    def shortfall(self) -> str:
        """Return a warning if the drive cannot give the force limit. It would clip without a word,
        and the force that is recorded would be wrong. Its current limit falls as it heats."""
        amperes = self.drive.get(f"{self._axis}.motor.effective_current_lim")
        most = amperes * self._newtons_per_ampere
        if most >= self._force_limit * (1 - 1e-4):
            return ""
        return phrase(
            "The {label} ODrive can give only {most:.1f} N, and the force limit is {force_limit:g} "
            "N. Let it cool, raise its current limit, or lower the force limit.",
            label=self.label,
            most=most,
            force_limit=self._force_limit,
        )

    def position(self) -> float | None:
        """Return the metres from where the drive woke up, or None if it has lost its estimate."""
        turns, speed = self.drive.feedback(self._number)
        if turns == speed == 0 and abs(self._position) > VANISHED_M:  # how "missing" is sent
            return None
        self._position = turns * self._metres_per_turn
        return self._position

    def push(self, force: float) -> None:
        """Set the force, which also feeds the watchdog."""
        self.drive.tell(f"c {self._number} {force * self._lever + 0.0:.6f}")

    def arm(self) -> None:
        self.drive.tell(f"w {self._axis}.requested_state {CLOSED_LOOP}")

    def idle(self) -> None:
        self.push(0.0)
        self.drive.tell(f"w {self._axis}.requested_state {IDLE}")

    def armed(self) -> bool:
        return self.drive.get(f"{self._axis}.current_state") == CLOSED_LOOP

    def errors(self) -> list[str]:
        errors = []
        for register in self._firmware.errors:
            errors += register.explain(
                self.drive.get_integer(register.path.format(axis=self._axis))
            )
        return list(dict.fromkeys(errors))

    def _check_commissioning(self, limits: Limits) -> None:
        """Check what only the robot's builder can put right."""
        drive, firmware = self.drive, self._firmware
        constant = drive.get(f"{self._axis}.{firmware.torque_constant}")
        self._newtons_per_ampere, self._force_limit = abs(constant / self._lever), limits.force_N
        if shortfall := self.shortfall():
            raise ArmloopError(shortfall)
        if not drive.get(f"{self._axis}.{firmware.bandwidth}") >= LEAST_BANDWIDTH:
            raise ArmloopError(
                phrase(
                    "The {label} ODrive smooths its positions too much: set {axis}.{bandwidth} to "
                    "{least_bandwidth:g} or more.",
                    label=self.label,
                    axis=self._axis,
                    bandwidth=firmware.bandwidth,
                    least_bandwidth=LEAST_BANDWIDTH,
                )
            )
        if drive.get(firmware.brake_resistor, absent=0):  # a Pro has none
            return
        taken_W = -drive.get("config.dc_max_negative_current") * drive.get("vbus_voltage")
        if not taken_W >= (braked_W := limits.force_N * limits.speed_m_s):
            raise ArmloopError(
                phrase(
                    "The {label} ODrive would switch off when a patient pushes against it. Fit and "
                    "enable a brake resistor or, with a supply that can take back {braked_w:.0f} "
                    "W, set config.dc_max_negative_current to allow that.",
                    label=self.label,
                    braked_w=braked_W,
                )
            )

    def _verify(self, path: str, value: float) -> None:
        read_back = self.drive.get(f"{self._axis}.{path}")
        if not math.isclose(read_back, value, rel_tol=1e-4, abs_tol=2e-6):
            raise ArmloopError(
                phrase(
                    "The ODrive on {name} has {axis}.{path} = {found:g} where Armloop set "
                    "{value:g}, so it will not be armed: restart it and connect again.",
                    name=self.drive.port.name,
                    axis=self._axis,
                    path=path,
                    found=read_back,
                    value=value,
                )
            )
