"""The step in which the robot moves the unseen hand, and the patient says which way."""

from collections.abc import Iterator
from functools import partial

from app.clinic.arm_history import ArmHistory
from app.clinic.prescription import Prescription
from app.clinic.programme import Step
from app.clinic.results import EventKind
from app.control.paths import Circle
from app.control.plane import Vec, clamped
from app.engine.samples import Samples
from app.features.position_sense.activity import Shift
from app.features.position_sense.analysis import SenseAnswer, Staircase
from app.features.position_sense.result import MOST_UNMOVED, TRIALS, sense_result
from app.language import phrase, to_patient
from app.picture import Picture
from app.session.asking import ask
from app.session.context import Context
from app.session.controls import Choice, Reply, Sketch
from app.session.recorder import Recorder

LONGEST_M = 0.06
MOVE_S = 1.2, 2.0  # drawn afresh for each move, so that its length in time says nothing
SETTLE_S = 0.3
STILL_S = 0.4, 0.8  # before a move
SLACK_M = 0.001  # friction takes up to this; a move of under half the rest tests nobody
TOLD_S = 2.5
PRACTICE = 4
SECONDS = 6.0 * (PRACTICE + TRIALS)
FEEL = to_patient("Keep your eyes closed and your arm loose. Feel which way your hand is moved.")
QUESTION = to_patient(
    "Did your hand move to your left, or to your right? Guess if you are not sure."
)
LEFT_OR_RIGHT = Choice(phrase("Patient says left"), phrase("Patient says right"))
BACK = to_patient("Now your hand goes back to the middle.")
TO_THE_RIGHT, TO_THE_LEFT = (
    to_patient("That was to your right."),
    to_patient("That was to your left."),
)


def _longest(asked: Prescription) -> float:
    return min(LONGEST_M, asked.radius_m)


def area(asked: Prescription, step: Step, history: ArmHistory) -> Circle:
    return Circle(asked.circle.centre, _longest(asked))


def sketch(asked: Prescription) -> Sketch:
    return Sketch(((asked.circle.centre - _longest(asked), asked.circle.centre + _longest(asked)),))


def position_sense(context: Context, step: Step) -> None:
    runner, longest = context.runner, _longest(context.plan.prescription)
    runner.show(picture=Picture(hand_hidden=True), sketch=Sketch(), say=FEEL)
    for index in range(PRACTICE):
        runner.show(
            title=phrase(
                "Position sense: practice {index} of {practice}", index=index + 1, practice=PRACTICE
            )
        )
        context.advance(index / (PRACTICE + TRIALS))
        if not runner.attempt(partial(_trial, context, None, longest / (1 + index // 2))):
            break
    stairs, answers = Staircase(longest), list[SenseAnswer]()
    unmoved = in_a_row = 0
    with context.recorder(phrase("position sense")) as recorder:
        try:
            for index in range(TRIALS):
                runner.show(
                    title=phrase(
                        "Position sense: {index} of {trials}", index=index + 1, trials=TRIALS
                    )
                )
                context.advance((PRACTICE + index) / (PRACTICE + TRIALS))
                answer = runner.attempt(partial(_trial, context, recorder, stairs.distance_m))
                if answer is None:
                    break
                if abs(answer.moved_m) < (stairs.distance_m - SLACK_M) / 2:
                    unmoved, in_a_row = unmoved + 1, in_a_row + 1
                    if in_a_row == MOST_UNMOVED:
                        break
                else:
                    in_a_row = 0
                    answers.append(answer)
                    stairs.answered(answer.correct)
        finally:  # a stop keeps the answers that were given
            if answers or unmoved:
                context.keep(result := sense_result(answers, unmoved, longest, recorder.number))
                for warning in result.warnings:
                    runner.note(EventKind.WARNING, warning)


def _hand_after(context: Context, batches: Iterator[Samples], seconds: float) -> Vec:
    ends = context.runner.now + seconds
    return next(
        complex(b["position"][-1]) for b in batches if len(b) and context.runner.now >= ends
    )


def _trial(context: Context, recorder: Recorder | None, distance: float) -> SenseAnswer:
    """Without a recorder it is practice, and the patient is told the right answer."""
    runner, rng, centre = context.runner, context.rng, context.plan.prescription.circle.centre
    runner.carry(centre)
    runner.show(say=FEEL)
    holding = runner.perform(Shift(runner.stage, 0j, 1.0))
    start = _hand_after(context, holding, rng.uniform(*STILL_S))
    seconds, side = rng.uniform(*MOVE_S), int(rng.choice((-1, 1)))
    # From where friction has left the hand, but never beyond the longest move from the centre.
    longest = _longest(context.plan.prescription)
    goal = clamped((start - centre).real + side * distance, -longest, longest)
    moving = runner.perform(Shift(runner.stage, goal - (start - centre).real, seconds))
    kept = map(recorder.add, moving) if recorder else moving
    moved = (_hand_after(context, kept, seconds + SETTLE_S) - start).real
    runner.show(say=QUESTION)
    answer = SenseAnswer(round(moved, 6), ask(context, moving, moved) is Reply.SECOND)
    if not recorder:
        runner.show(say=TO_THE_RIGHT if moved > 0 else TO_THE_LEFT)
        _hand_after(context, moving, TOLD_S)
    runner.show(say=BACK)
    return answer
