"""What the clinic sees of a running loop."""

from typing import Protocol

from app.engine.commands import Command
from app.engine.samples import Samples
from app.hw.robot import RobotStatus


class Engine(Protocol):
    """`send`, `recent`, `stop` and `beat` may be called from any thread."""

    def start(self) -> None:
        """Open the robot and compile. Returns once the loop is ticking."""

    def send(self, command: Command) -> None: ...

    def read(self) -> Samples:
        """Return the samples since the last call, at least one. Takes a few hundredths of a
        second."""

    def recent(self, count: int, every: int = 1) -> Samples:
        """Return the latest samples, and take nothing from `read`."""

    def stop(self) -> None:
        """Latch the therapist's stop on the next tick, whatever else is queued."""

    def release(self) -> None:
        """Withdraw `stop`. The latch stays until `ClearStop`."""

    def beat(self) -> None:
        """Show that the user's program is alive. Without it the robot stops."""

    def status(self) -> RobotStatus: ...

    def close(self) -> None: ...
