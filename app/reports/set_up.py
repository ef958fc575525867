"""What must be alike for two sessions to be compared."""

from collections.abc import Iterable
from dataclasses import replace

from app.clinic.patient import Side
from app.clinic.results import Session
from app.language import phrase, tr, worded

Conditions = dict[str, object]  # by their names, as they stand in a sentence
ARM = phrase("the arm")
POINTS = phrase("the measuring points")
CALIBRATION = phrase("the calibration")
FORCE_LIMIT = phrase("the force limit")


def set_up(session: Session, without: Iterable[str] = ()) -> Conditions:
    """Return the conditions that every figure depends on, unless it names them in `without`."""
    conditions: Conditions = {
        tr("simulated against real"): session.simulated,
        ARM: session.prescription.arm,
        POINTS: session.prescription.circle,
        tr("the seat position or arm lengths"): replace(session.seating, trunk_strapped=False),
        tr("the trunk strap"): session.seating.trunk_strapped,
        tr("the robot"): session.stage.name,
        CALIBRATION: session.calibration_id,
        FORCE_LIMIT: session.prescription.force_limit_N,
    }
    return {name: value for name, value in conditions.items() if name not in without}


def differing(set_ups: Iterable[Conditions]) -> list[str]:
    """Return the names of the conditions that are not the same in all."""
    first, *others = [*set_ups] or [{}]
    names = (name for other in others for name in other if other[name] != first.get(name))
    return [*dict.fromkeys(names)]


def marked_if_simulated(arm: str, session: Session) -> str:
    return worded(arm + tr(", simulated") if session.simulated else arm)


def by_arm(sessions: Iterable[Session], affected: Side | None = None) -> dict[str, list[Session]]:
    """Group the sessions that may share a chart, under the name of their arm.

    Real sessions of the affected arm come first, and then the arm that was seen last.
    """
    groups: dict[str, list[Session]] = {}
    for session in sessions:
        if not session.voided:
            name = marked_if_simulated(session.prescription.arm.arm, session)
            groups[name] = [*groups.pop(name, []), session]

    def rank(name: str) -> tuple[bool, bool]:
        session = groups[name][0]
        return session.simulated, session.prescription.arm != affected

    latest_first = reversed(groups)
    return {name: groups[name] for name in sorted(latest_first, key=rank)}
