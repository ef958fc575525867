"""The answers of one test, the threshold, and whether to trust it."""

from dataclasses import dataclass

from scipy import special

from app.clinic.results import Judged
from app.features.position_sense.analysis import METHOD, SHORTEST_M, SenseAnswer, threshold
from app.features.position_sense.settings import CHOICES
from app.messages import Message, Sentence

TRIALS, LEAST_ANSWERS = 40, 20
MOST_UNMOVED = 3  # moves in a row that fell short, after which the test ends
ONE_SIDED = 0.01  # the chance of so many answers for one side, below which it is pointed out
TOO_FEW = Message("sense-too-few", "Only {done} answers count, and a threshold needs {least}.")
UNMOVED = Message(
    "sense-unmoved",
    "{count} moves do not count, because the handle did not go as far as asked. Check that the arm "
    "is relaxed, and that the force limit is well above the robot's friction.",
)
LEANING = Message(
    "sense-leaning",
    "Most answers named the same side, whichever way the hand went, which raises the threshold. "
    "Check that the patient can tell you left from right.",
)


@dataclass(frozen=True)
class SenseResult(Judged):
    """A distance at `shortest_m` or `longest_m` means that far or beyond: no more was tested."""

    answers: tuple[SenseAnswer, ...]  # without the practice
    threshold_m: float | None  # at which three answers in four are right; None if unreliable
    ci95_m: tuple[float, float] | None
    shortest_m: float
    longest_m: float
    reliable: bool
    warnings: list[Sentence]
    method: str
    recording: int
    kind: str = CHOICES.stored_as


def _leans(answers: list[SenseAnswer]) -> bool:
    """The wrong answers of an unbiased patient fall on both sides as the moves do."""
    wrong = [answer.said_right for answer in answers if not answer.correct]
    fewer = min(sum(wrong), len(wrong) - sum(wrong))
    return bool(wrong) and bool(2 * special.bdtr(fewer, len(wrong), 0.5) < ONE_SIDED)


def sense_result(
    answers: list[SenseAnswer], unmoved: int, longest: float, recording: int
) -> SenseResult:
    warnings: list[Sentence] = [UNMOVED(count=unmoved)] if unmoved >= MOST_UNMOVED else []
    middle = interval = None
    if reliable := len(answers) >= LEAST_ANSWERS:
        middle, low, high = (
            min(max(distance, SHORTEST_M), longest) for distance in threshold(answers)
        )
        interval = low, high
        warnings += [LEANING] * _leans(answers)
    else:
        warnings.insert(0, TOO_FEW(done=len(answers), least=LEAST_ANSWERS))
    return SenseResult(
        tuple(answers), middle, interval, SHORTEST_M, longest, reliable, warnings, METHOD, recording
    )
