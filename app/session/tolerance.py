"""How fast this arm may still be stretched. It lasts through a pause, a skip and the next step."""

import math

from app.control.safety.stops import Stop


class Tolerance:
    def __init__(self) -> None:
        self.stretching_m_s = 0.0  # a step that raises the speed by degrees says how far it is
        self._refused_m_s = math.inf

    def allows(self, speed_m_s: float) -> bool:
        return speed_m_s < self._refused_m_s

    def refuse(self) -> None:
        """The arm has not taken the present speed, so neither that nor a higher one follows."""
        self._refused_m_s = min(self._refused_m_s, self.stretching_m_s)

    def note_stop(self, stop: Stop) -> None:
        """Any stop in a stretch counts. So does a spasm elsewhere, which rules out every speed."""
        if self.stretching_m_s or stop.runaway:
            self.refuse()
