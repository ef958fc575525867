"""The reaches of one test, and whether to trust them."""

from dataclasses import dataclass

from app.analysis.recording import Recording
from app.clinic.results import Judged
from app.features.reaching.analysis.hand_speed import stretches
from app.features.reaching.analysis.scores import METHOD, ReachScore, cues, score_reaches
from app.features.reaching.settings import CHOICES
from app.messages import Message, Sentence
from app.session.notices import NO_ARM_FELT

DIRECTIONS, BLOCKS = 8, 4
LEAST_REACHES = 2 * DIRECTIONS
TOO_FEW = Message("reaching-too-few", "Only {done} reaches were tried, and a result needs {least}.")
CUT_SHORT = Message("reaching-cut-short", "The test ended after {done} of its {all} reaches.")
UNMOVED = Message(
    "reaching-unmoved",
    "The handle never left the middle. A push too weak for the robot's friction does not show.",
)


@dataclass(frozen=True)
class ReachingResult(Judged):
    reaches: tuple[ReachScore, ...]  # without the practice
    catch_trials: int  # in which no target appeared
    false_starts: int  # in those
    distance_m: float
    radius_m: float  # of a target
    cued: bool  # arrows pointed to the side that the patient does not see
    reliable: bool
    warnings: list[Sentence]
    method: str
    recording: int
    kind: str = CHOICES.stored_as


def reaching_result(
    recording: Recording,
    number: int,
    catches: list[bool],
    distance: float,
    radius: float,
    cued: bool,
    hand_felt: bool,
) -> ReachingResult:
    """`catches` says for each catch trial whether the hand set off."""
    reaches = score_reaches(stretches(recording), cues(recording), radius)
    done, moved = len(reaches), any(reach.moved for reach in reaches)
    faults: list[Sentence] = [NO_ARM_FELT] if not moved and not hand_felt else []
    if done < LEAST_REACHES:
        faults.append(TOO_FEW(done=done, least=LEAST_REACHES))
    notes: list[Sentence] = [UNMOVED] if not moved else []
    if done < BLOCKS * DIRECTIONS:
        notes.append(CUT_SHORT(done=done, all=BLOCKS * DIRECTIONS))
    return ReachingResult(
        tuple(reaches),
        len(catches),
        sum(catches),
        distance,
        radius,
        cued,
        not faults,
        faults or notes,
        METHOD,
        number,
    )
