"""What earlier sessions say about an arm."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from app.analysis.impedance.terms import Impedance
from app.analysis.reach import Reach
from app.clinic.patient import Seating, Side
from app.clinic.prescription import Prescription
from app.clinic.results import Known, Phase, Session
from app.control.plane import Vec
from app.messages import Message

SAME_PLACE_M = 0.03
RESEATED = Message(
    "reseated",
    "The seating has changed since the guided range of {day}. Its walls still hold, but may be in "
    "the wrong place: measure the range again.",
)


def of_arm(sessions: Sequence[Session], arm: Side, simulated: bool) -> list[Session]:
    """Those that may inform a new one. Simulated and real sessions never inform each other."""
    return [
        session
        for session in sessions
        if (session.prescription.arm, session.simulated) == (arm, simulated) and not session.voided
    ]


def up_to(sessions: Sequence[Session], last: Session) -> list[Session]:
    """Return that session and those of its arm before it. A voided one has no course."""
    earlier = list(takewhile(lambda session: session.id != last.id, sessions))
    return [] if last.voided else [*of_arm(earlier, last.prescription.arm, last.simulated), last]


def of_other_arm(sessions: Sequence[Session], session: Session) -> list[Session]:
    other = Side.LEFT if session.prescription.arm is Side.RIGHT else Side.RIGHT
    return of_arm(sessions, other, session.simulated)


@dataclass
class ArmHistory:
    """Features share through this, and never import one another."""

    sessions: list[Session] = field(default_factory=list)  # oldest first
    arms: dict[int, tuple[Impedance, Session]] = field(default_factory=dict)  # latest reliable
    known: dict[Known, Any] = field(default_factory=dict)
    guided_in: Session | None = None

    @classmethod
    def of(
        cls,
        sessions: Sequence[Session],
        prescription: Prescription,
        seating: Seating,
        simulated: bool,
    ) -> "ArmHistory":
        history = cls(of_arm(sessions, prescription.arm, simulated))
        for session in history.sessions:
            for assessment in session.assessments:
                guard = Known.GUIDED_RANGE in assessment.gives
                if guard:  # no change of the seating may take the walls away
                    history.guided_in = session
                if guard or session.seating == seating:
                    history.known |= assessment.gives
            if session.seating != seating:
                continue
            then, now = session.prescription.circle, prescription.circle
            for point, arm in (session.reliable(Phase.PRE) | session.reliable(Phase.POST)).items():
                if abs(then.point(point) - now.point(point)) <= SAME_PLACE_M:
                    history.arms[point] = arm, session
        return history

    @property
    def active_reach(self) -> Reach | None:
        return self.known.get(Known.ACTIVE_RANGE)

    @property
    def guided_reach(self) -> Reach | None:
        return self.known.get(Known.GUIDED_RANGE)

    @property
    def taught(self) -> list[Vec]:
        return list(self.known.get(Known.TAUGHT_PATH, ()))

    def range_warning(self, seating: Seating) -> str:
        if not self.guided_in or self.guided_in.seating == seating:
            return ""
        return RESEATED(day=str(self.guided_in.day))
