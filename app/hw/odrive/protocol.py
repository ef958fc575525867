"""Lines of ODrive's ASCII protocol. No I/O."""

from functools import reduce
from operator import xor

LONGEST_REPLY = 64  # bytes: the drive's own buffer
IDLE, CLOSED_LOOP = 1, 8  # axis states


def line(command: str) -> bytes:
    """Return a command with its checksum, which also makes the drive put one on its reply."""
    body = command.encode("ascii")
    return b"%s*%d\n" % (body, reduce(xor, body, 0))


def numbers(reply: str) -> list[float]:
    """Return the numbers that a reply consists of, or none if it is anything else."""
    try:
        return [float(word) for word in reply.split()]
    except ValueError:
        return []


class LineParser:
    """It finds the replies whose checksums hold."""

    def __init__(self) -> None:
        self.corrupt = 0
        self._rest = b""

    def feed(self, data: bytes) -> list[str]:
        *lines, rest = (self._rest + data).split(b"\n")
        self._rest = rest[-LONGEST_REPLY:]
        replies = []
        for text in lines:
            body, star, checksum = text.rstrip(b"\r").rpartition(b"*")
            if star and body.isascii() and checksum == b"%d" % reduce(xor, body, 0):
                replies.append(body.decode())
            else:
                self.corrupt += 1
        return replies

    def forget(self) -> None:
        """Drop half a line, which would spoil the next reply."""
        self._rest = b""
