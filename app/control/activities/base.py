"""What every activity offers the loop."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from app.control.plane import Vec
from app.control.signals import Demand, Motion

if TYPE_CHECKING:
    from app.control.gains.schedule import GainSchedule


class Activity(ABC):
    """It is built outside the loop, sent to it whole, and then stepped every tick.

    A finished activity sets `done` and holds its last position until the next one takes over.
    """

    done = False

    @abstractmethod
    def begin(self, motion: Motion, force: Vec) -> None:
        """Take over from where the handle is and from the force that is on it."""

    @abstractmethod
    def step(self, motion: Motion) -> Demand: ...

    def finish(self) -> None:  # noqa: B027
        """Wind down early, if this activity can."""

    def retune(self, schedule: "GainSchedule", pace: float) -> None:  # noqa: B027
        """Change the help and the pace (rad/s), if this activity has them."""
