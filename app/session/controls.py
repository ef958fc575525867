"""What passes between the therapist and a running session."""

from dataclasses import dataclass
from enum import Enum, auto
from queue import Empty, SimpleQueue
from typing import Any, Protocol, TypeVar

from app.clinic.programme import Step, StepKind
from app.control.activities.mode import Mode
from app.control.gains.adaptation import Weights
from app.control.paths import Path
from app.control.plane import Vec
from app.engine.engine import Engine
from app.language import phrase
from app.session.state import State as State

T_co = TypeVar("T_co", covariant=True)
Stroke = tuple[Vec, ...]


class Intent(Enum):
    PAUSE = auto()
    RESUME = auto()  # also "yes" to an offer
    SKIP = auto()  # also "no"
    CLEAR = auto()  # unlatch a safety stop
    HALT = auto()  # stop the robot, and leave the therapist to go on or to finish
    STOP = auto()  # stop the robot, and end the run
    FINISH = auto()  # leave out whatever is still to come
    FASTER = auto()
    SLOWER = auto()
    MORE_HELP = auto()
    LESS_HELP = auto()
    SMALLER = auto()  # this and the next: only in a pause, or after a stop
    LESS_FORCE = auto()


class Reply(Enum):
    """This is the patient's answer to a step's `Choice`."""

    FIRST = auto()
    SECOND = auto()


@dataclass(frozen=True)
class Choice:
    """These are the words on two buttons, with which the therapist enters the patient's answer."""

    first: str
    second: str
    open: bool = False  # an answer is awaited now


@dataclass(frozen=True)
class Swap:
    """It asks for another exercise, another mode, or a rest first, for the rest of a step's
    time."""

    step: int  # it is dropped if that step is over
    kind: StepKind | None = None
    mode: Mode | None = None
    rest_s: float = 0.0


@dataclass(frozen=True)
class Pain:
    """This is what the patient says, from 0 to 10."""

    score: int


Request = Intent | Swap | Pain | Reply


@dataclass(frozen=True)
class Sketch:
    """This is where a step takes the hand, if not along a path."""

    strokes: tuple[Stroke, ...] = ()
    points: tuple[Vec, ...] = ()  # numbered


@dataclass(frozen=True)
class View:
    """This is what a screen needs to know, beside the samples. It is replaced whole, never
    changed."""

    state: State = State.PREPARING
    title: str = phrase("Preparing the robot")
    say: str = ""  # what to tell the patient
    notice: str = ""  # why it is not running
    step: int = 0
    share: float = 0.0  # of the whole session
    seconds_left: float = 0.0  # in this step
    total_left_s: float = 0.0
    kind: StepKind | None = None
    coming: Step | None = None
    mode: Mode | None = None  # of an exercise, which can be swapped
    force_limit_N: float = 0.0
    size: float = 1.0  # of an exercise, as a share of what was prescribed
    advice: str = ""  # for the therapist
    path: Path | None = None
    weights: Weights | None = None  # while the robot helps
    help: float | None = None  # likewise, as a share, in a game
    sketch: Sketch = Sketch()
    trail_s: float = 2.0  # how much of the hand's way is drawn
    tuning: str = ""  # the speed and help, while they can be changed
    choice: Choice | None = None
    picture: object = None  # the feature's own: a `Picture`, or what its canvas draws

    def changed(self, changes: dict[str, Any]) -> "View":
        """Return what `dataclasses.replace` would, in a tenth of the time."""
        assert changes.keys() <= vars(self).keys()
        made = object.__new__(View)
        vars(made).update(vars(self), **changes)
        return made


class Controls:
    """It is safe to use from any thread.

    Unattended, nobody can answer: a safety stop ends the run, and an offer is taken once.
    """

    def __init__(self, engine: Engine, attended: bool) -> None:
        self.attended = attended
        self._engine = engine
        self._intents: SimpleQueue[Request] = SimpleQueue()

    def ask(self, intent: Request) -> None:
        if intent in (Intent.HALT, Intent.STOP):
            self._engine.stop()  # at once, even if the session is busy fitting or saving
        self._intents.put(intent)

    def next(self) -> Request | None:
        try:
            return self._intents.get_nowait()
        except Empty:
            return None


class Work(Protocol[T_co]):
    """This is a session or a calibration. `run` blocks, while another thread attends to the
    rest."""

    engine: Engine
    controls: Controls

    @property
    def view(self) -> View: ...

    def run(self) -> T_co: ...
