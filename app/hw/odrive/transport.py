"""Questions to a drive, one at a time: a reply does not say which it answers."""

import math
import re
from collections.abc import Callable

from app.errors import ArmloopError
from app.hw.odrive.firmware import OLDEST
from app.hw.odrive.protocol import LineParser, line, numbers
from app.hw.port import Port
from app.language import phrase

REPLY_S = 0.004
# Nothing feeds the drive's watchdog meanwhile, so no force is held for this long.
SILENCE_S = 0.1
REFUSAL = "invalid property"
FENCE = line("r armloop")  # no such property


class NoAnswer(ArmloopError):
    """The drive has gone, or says nothing that makes sense."""


class ODriveTransport:
    def __init__(self, port: Port) -> None:
        self.port = port
        self.parser = LineParser()
        self.unanswered = 0

    def tell(self, *commands: str) -> None:
        """Send commands that have no reply."""
        self.port.write(b"".join(map(line, commands)))

    def feedback(self, axis: int) -> list[float]:
        """Return position in turns and speed in turns per second."""
        return numbers(self._ask(f"f {axis}", lambda reply: len(numbers(reply)) == 2))

    def get(self, path: str, absent: float | None = None) -> float:
        reply = self._ask(f"r {path}", lambda reply: reply == REFUSAL or len(numbers(reply)) == 1)
        if reply == REFUSAL and absent is not None:
            return absent
        if reply == REFUSAL:
            raise ArmloopError(
                phrase(
                    "The ODrive on {name} has no setting {path}: check its firmware's version, and "
                    "give a port for each drive if a drive has one axis.",
                    name=self.port.name,
                    path=path,
                )
            )
        return float(reply)

    def get_integer(self, path: str) -> int:
        if not math.isfinite(value := self.get(path)):
            raise ArmloopError(
                phrase(
                    "The ODrive on {name} gives {value} for {path}.",
                    name=self.port.name,
                    value=value,
                    path=path,
                )
            )
        return int(value)

    def version(self) -> tuple[int, ...]:
        paths = [f"fw_version_{part}" for part in ("major", "minor", "revision")]
        try:
            return tuple(map(self.get_integer, paths))
        except NoAnswer:
            numbers = tuple(map(self._get_leniently, paths))
            if min(numbers) < 0 or numbers >= OLDEST:
                raise
            return numbers

    def _get_leniently(self, path: str) -> int:
        """Old firmware spoils a reply with a checksum, or puts a letter after a number."""
        port, heard = self.port, b""
        port.discard_input()
        port.write(f"r {path}\n".encode())
        deadline = port.now() + REPLY_S
        while port.now() < deadline and b"\n" not in heard:
            heard += port.read(REPLY_S)
        number = re.fullmatch(rb"(\d+)d?\r\n", heard)
        return int(number[1]) if number else -1

    def _ask(self, question: str, fits: Callable[[str], bool]) -> str:
        port = self.port
        deadline = port.now() + SILENCE_S
        in_step = True
        while True:
            if in_step and (reply := self._exchange(line(question), fits)):
                return reply
            self.unanswered += in_step
            # Replies do not name their question. Once the fence's has come, no late one can follow
            # and be taken for the other axis's.
            in_step = self._exchange(FENCE, REFUSAL.__eq__) is not None
            if not port.connected or port.now() > deadline:
                raise NoAnswer(
                    phrase(
                        "No ODrive answers on {name} within {time:g} ms: check its cable and "
                        "power, that its USB port is set to the ASCII protocol, and that no hub or "
                        "adapter slows the link.",
                        name=port.name,
                        time=REPLY_S * 1000,
                    )
                )

    def _exchange(self, question: bytes, fits: Callable[[str], bool]) -> str | None:
        port = self.port
        port.discard_input()
        self.parser.forget()
        port.write(question)
        deadline, left = port.now() + REPLY_S, REPLY_S
        while port.connected:
            for reply in self.parser.feed(port.read(left)):
                if fits(reply):
                    return reply
            if not left:  # the last look comes after the deadline, in case this process slept
                break
            left = max(deadline - port.now(), 0.0)
        return None
