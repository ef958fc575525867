"""Puts a question to the patient. The therapist, or a simulated patient, enters the answer."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from app.engine.samples import Samples
from app.errors import ArmloopError
from app.hw.robot import simulated_answers
from app.language import phrase
from app.messages import Message
from app.session.context import Context
from app.session.controls import Choice, Reply
from app.session.plan import Plan

THINKING_S = 0.55  # of a simulated patient
PATIENCE_S = 20.0
UNANSWERED = Message(
    "unanswered", "No answer was given, so the robot has let go of the hand. Resume to go on."
)


def require_answers(plan: Plan, attended: bool) -> None:
    for kind in plan.programme.kinds:
        if plan.step_types[kind].choice and not (attended or simulated_answers(plan.robot)):
            raise ArmloopError(
                phrase(
                    "{label} needs someone to enter the patient's answers. Start it at a terminal "
                    "or in the window.",
                    label=kind.label,
                )
            )


def ask(context: Context, holding: Iterator[Samples], moved_right_m: float = 0.0) -> Reply:
    """Open the step's `choice`, and read on from the activity until an answer comes.

    A simulated patient goes by how far the hand was moved. Without an answer the session pauses.
    """
    runner, stand_in = context.runner, simulated_answers(context.plan.robot)
    choice = runner.view.choice
    assert isinstance(choice, Choice)
    context.answer, asked_at = None, runner.now
    runner.show(choice=replace(choice, open=True))
    try:
        for _ in holding:
            if context.answer:
                return context.answer
            if stand_in and runner.now - asked_at >= THINKING_S:
                right = stand_in(moved_right_m, Random(int(context.rng.integers(2**62))))
                context.controls.ask(Reply.SECOND if right else Reply.FIRST)
                stand_in = None
            if runner.now - asked_at >= PATIENCE_S:
                break
        runner.pause(UNANSWERED, UNANSWERED)
    finally:
        runner.show(choice=choice)
