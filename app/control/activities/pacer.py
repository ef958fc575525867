"""The waiting system: the target keeps its pace unless it gets too far ahead of the hand."""

import math

from app.control.plane import clamped

EASE_S = 0.4  # from standstill to full pace


class Pacer:
    """It moves the target's angle from `start` to `end`. Its speed never jumps."""

    def __init__(self, start: float, end: float, pace: float, wait_angle: float) -> None:
        self.angle = start
        self.speed = 0.0  # rad/s
        self.waiting = False
        self.done = start >= end
        self._end = end
        self.pace = pace  # rad/s; the therapist may change it during a run
        self._wait_angle = wait_angle

    def end_with_this_lap(self) -> None:
        self._end = min(self._end, math.tau * (math.floor(self.angle / math.tau + 1e-9) + 1))

    def step(self, lead: float, dt: float) -> None:
        """Advance one tick. `lead` is negative when the hand is ahead."""
        for_hand = self._speed_to_stop_in(self._wait_angle - lead)
        for_end = self._speed_to_stop_in(self._end - self.angle)
        wanted = clamped(for_end if for_end < for_hand else for_hand, 0.0, self.pace)
        change = self.pace / EASE_S * dt
        self.speed = clamped(wanted, self.speed - 3 * change, self.speed + change)
        self.angle = clamped(self.angle + self.speed * dt, self.angle, self._end)
        self.done = self.angle >= self._end
        self.waiting = for_hand < self.pace * (0.5 if self.waiting else 0.2)

    def _speed_to_stop_in(self, room: float) -> float:
        return 0.0 if room < 0 else math.sqrt(2 * self.pace / EASE_S * room)
