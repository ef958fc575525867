"""Gets the patient's answer, left or right: from the therapist, or from a simulated patient."""

from collections.abc import Iterator
from random import Random
from typing import TYPE_CHECKING

from app.engine.samples import Samples
from app.errors import ArmloopError
from app.hw.sim.sensing import feels_right
from app.hw.sim.simulator import SimulatorSpec
from app.hw.sim.traits import MOUSE, Traits, traits_of
from app.language import phrase
from app.messages import Message
from app.session.controls import Intent
from app.session.plan import Plan

if TYPE_CHECKING:
    from app.session.context import Context

THINKING_S = 0.6  # of a simulated patient
PATIENCE_S = 20.0
UNANSWERED = Message(
    "unanswered", "No answer was given, so the robot has let go of the hand. Resume to go on."
)


def _simulated(plan: Plan) -> Traits | None:
    if isinstance(robot := plan.robot, SimulatorSpec) and robot.patient != MOUSE:
        return traits_of(robot.patient).recovered(robot.recovery)
    return None


def require_answers(plan: Plan, attended: bool) -> None:
    for kind in plan.programme.kinds:
        if plan.step_types[kind].asks and not (attended or _simulated(plan)):
            raise ArmloopError(
                phrase(
                    "{label} needs someone to enter the patient's answers. Start it at a terminal "
                    "or in the window.",
                    label=kind.label,
                )
            )


def says_right(context: "Context", holding: Iterator[Samples], moved_m: float) -> bool:
    """Reads on from the activity that holds the hand. Only a simulated patient feels `moved_m`,
    which is to the right. Without an answer the session pauses."""
    runner, traits = context.runner, _simulated(context.plan)
    context.answer, asked_at = None, runner.now
    runner.show(asking=True)
    try:
        for _ in holding:
            if context.answer:
                return context.answer is Intent.RIGHT
            if traits and runner.now - asked_at >= THINKING_S:
                return feels_right(traits, moved_m, Random(int(context.rng.integers(2**62))))
            if runner.now - asked_at >= PATIENCE_S:
                break
        runner.pause(UNANSWERED, UNANSWERED)
    finally:
        runner.show(asking=False)
