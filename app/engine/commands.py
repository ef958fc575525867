"""What the loop can be told. Stop and the heartbeat do not queue: see `ring`."""

from dataclasses import dataclass

from app.control.activities.base import Activity
from app.control.gains.schedule import GainSchedule
from app.control.plane import Vec
from app.control.safety.guard import Guards


@dataclass(frozen=True)
class Run:
    """Start an activity, or let go of the hand if there is none. Samples carry `job` back."""

    job: int
    activity: Activity | None
    guards: Guards = Guards()


@dataclass(frozen=True)
class Finish:
    """Wind the activity down early."""


@dataclass(frozen=True)
class Retune:
    """Change the help and the pace (rad/s) of the exercise that is running."""

    schedule: GainSchedule
    pace: float


@dataclass(frozen=True)
class ClearStop:
    """Unlatch a stop. Nothing moves until the next `Run`."""


@dataclass(frozen=True)
class Home:
    """Have the robot find its origin. The handle must be empty."""


@dataclass(frozen=True)
class PointHand:
    position: Vec


Command = Run | Finish | Retune | ClearStop | Home | PointHand
