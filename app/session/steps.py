"""What a feature says about each of its kinds of step."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from app.clinic.arm_history import ArmHistory
from app.clinic.prescription import Prescription
from app.clinic.programme import Step
from app.clinic.results import Known
from app.control.paths import Path
from app.errors import ArmloopError
from app.language import to_patient
from app.session.controls import Choice, Sketch

if TYPE_CHECKING:
    from app.session.context import Context
    from app.session.plan import Plan

CARRY_S = 3.7  # a typical move between points, with its settling


class Needs(ArmloopError):
    """A step cannot run before another has found something out."""

    def __init__(self, needed: Known, advice: str) -> None:
        super().__init__(advice)
        self.needed = needed


def within_the_circle(asked: Prescription, step: Step, history: ArmHistory) -> Path | None:
    return asked.circle


def nowhere(asked: Prescription, step: Step, history: ArmHistory) -> Path | None:
    """Stand as the `area` of a step in which the robot takes the hand nowhere."""
    return None


@dataclass(frozen=True)
class StepType:
    run: Callable[["Context", Step], None]
    seconds: Callable[["Plan", int], float]  # about, given the step's place in the programme
    # The outline of where the robot may take the hand. The session refuses one beyond the range.
    area: Callable[[Prescription, Step, ArmHistory], Path | None] = within_the_circle
    check: Callable[["Plan", Step], None] = lambda plan, step: None  # raises ArmloopError
    sketch: Callable[[Prescription], Sketch] = lambda asked: Sketch()
    # How fast it moves the hand, in any unit of its own. A rise since last time is pointed out.
    speed: Callable[[Prescription, Step, ArmHistory], float] = lambda asked, step, _: step.speed
    gives: Known | None = None
    choice: Choice | None = None  # if it asks the patient, someone must enter the answers


def _rest(context: "Context", step: Step) -> None:
    runner, rested = context.runner, 0.0
    runner.show(say=to_patient("Have a rest."))

    def wait() -> None:
        nonlocal rested
        for batch in runner.perform(None):
            rested += len(batch) * runner.stage.tick_s
            if rested >= step.rest_s:
                return
            context.advance(rested / step.rest_s)

    runner.attempt(wait)


RESTING = StepType(_rest, lambda plan, index: plan.programme.steps[index].rest_s, nowhere)
