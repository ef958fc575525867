"""The circles of one test, and whether to trust them."""

import statistics
from dataclasses import dataclass

from app.clinic.results import Judged
from app.features.circles.analysis import METHOD, DrawnCircle
from app.features.circles.settings import CHOICES
from app.messages import Message, Sentence

CIRCLES_EACH, SETS = 5, 4
LEAST_CIRCLES = 5
TOO_FEW = Message(
    "circles-too-few",
    "{done} whole circles were drawn, and a result needs {least}. Check that the hand is on the "
    "handle. A weak arm may also be held back by the robot's friction.",
)
FEWER = Message("circles-fewer", "{done} of the {all} circles were drawn.")
AT_WALL = Message(
    "circles-at-wall",
    "The hand met the robot's soft walls, which may have made the circles smaller and less round.",
)
SEATING = Message(
    "circles-seating",
    "The hand went where an arm of these lengths cannot reach, so shoulder and elbow are not "
    "scored there. Check the arm's lengths and the seat position.",
)


@dataclass(frozen=True)
class CirclesResult(Judged):
    circles: tuple[DrawnCircle, ...]  # without the practice
    reliable: bool
    warnings: list[Sentence]
    method: str
    recording: int
    kind: str = CHOICES.stored_as

    def median(self, figure: str) -> float | None:
        known = [value for circle in self.circles if (value := getattr(circle, figure)) is not None]
        return float(statistics.median(known)) if known else None


def circles_result(circles: list[DrawnCircle], at_wall: bool, recording: int) -> CirclesResult:
    warnings: list[Sentence] = []
    if not (reliable := len(circles) >= LEAST_CIRCLES):
        warnings.append(TOO_FEW(done=len(circles), least=LEAST_CIRCLES))
    elif len(circles) < SETS * CIRCLES_EACH:
        warnings.append(FEWER(done=len(circles), all=SETS * CIRCLES_EACH))
    warnings += [AT_WALL] * at_wall
    warnings += [SEATING] if any(circle.joint_correlation is None for circle in circles) else []
    return CirclesResult(tuple(circles), reliable, warnings, METHOD, recording)
