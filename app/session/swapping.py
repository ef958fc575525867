"""The therapist's change to the exercise that is running."""

from dataclasses import replace

from app.clinic.exercise import MODE_LABELS
from app.clinic.programme import MINUTES, REST, Step
from app.clinic.therapy import Therapy
from app.messages import Message
from app.session.controls import Swap
from app.session.plan import Plan

SWAPPED = Message("swapped", "Changed to {step}, {mode}.")
RESTED = Message("rested", "A rest of {seconds:g} s was put in.")
NOT_SWAPPED = Message("not-swapped", "Nothing was changed. {cause}")


def swapped(plan: Plan, step: Step, swap: Swap, seconds_left: float) -> tuple[list[Step], Message]:
    """Return what takes the rest of the step's time. Raises ArmloopError if that is impossible."""
    assert MINUTES.within
    exercise = Therapy.of(plan.prescription).exercise_in(step)
    exercise = replace(exercise, mode=swap.mode or exercise.mode)
    minutes = max(seconds_left / 60, MINUTES.within[0])
    new = replace(step, kind=swap.kind or step.kind, exercise=exercise, laps=None, minutes=minutes)
    plan.check(new)
    if swap.rest_s:
        return [Step(REST, rest_s=swap.rest_s), new], RESTED(seconds=swap.rest_s)
    return [new], SWAPPED(step=new.kind.label, mode=MODE_LABELS[exercise.mode].lower())
