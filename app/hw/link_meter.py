"""Keeps the figures of a `Link`, and notices one that turns slow."""

from collections import deque

from app.hw.robot import SLOWEST_LINK_S, Link
from app.language import phrase

WINDOW = 500  # delays
ENOUGH_S = 0.3  # of delays, for their median to be believed
STALL_S = 0.02  # a wait for a command counts for this long at most: a stall is not a delay
SPARE_S = 0.003  # over the delay that the gains were designed for
SLOW_FOR_S = 0.2


class LinkMeter:
    def __init__(self, expected_delay_s: float, tick_s: float) -> None:
        self.samples = self.lost = 0
        self._tick = tick_s
        self._delays = deque([expected_delay_s], WINDOW)
        self._waited = self._slow_for = 0.0
        self._allowed: float | None = None

    def note(self, delay_s: float, fresh: bool = True) -> None:
        """Note the delay of the command in force. It is `fresh` if it came since the last tick."""
        self._waited = 0.0 if fresh else self._waited + self._tick
        if self._waited < STALL_S:
            self._delays.append(delay_s)

    def turned_slow(self, delay_s: float) -> str:
        """Call on each tick of driving. Says so once most commands have been late for a while."""
        if self._allowed is None:
            self._allowed = min(self._median() + SPARE_S, SLOWEST_LINK_S) + self._tick / 4
        late = delay_s > self._allowed
        self._slow_for = max(self._slow_for + (self._tick if late else -self._tick), 0.0)
        if self._slow_for < SLOW_FOR_S:
            return ""
        self._slow_for = 0.0
        return phrase("Its delay stayed above {allowed:.0f} ms.", allowed=self._allowed * 1000)

    def link(self, corrupt: int) -> Link:
        measured = len(self._delays) >= min(ENOUGH_S / self._tick, WINDOW)
        return Link(self.samples, self.lost, corrupt, self._median(), measured)

    def _median(self) -> float:
        delays = sorted(self._delays)
        return delays[len(delays) // 2]
