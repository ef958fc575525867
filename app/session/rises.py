"""What a plan asks of the arm beyond last time, for the therapist to see before Start."""

from contextlib import suppress

from app.clinic.prescription import Prescription
from app.clinic.programme import Programme, StepKind
from app.errors import ArmloopError
from app.language import phrase
from app.session.easing import final_force_limit
from app.session.plan import Plan

NOTICEABLE = 1.005


def rises(plan: Plan) -> list[str]:
    """Each kind of step is compared with the last session of this arm that had it."""
    earlier, lines = plan.history.sessions, list[str]()
    limit = plan.prescription.force_limit_N
    if earlier and limit > (last_limit := final_force_limit(earlier[-1])):
        lines.append(
            phrase(
                "The force limit is {limit:g} N, up from {last:g} N last time.",
                limit=limit,
                last=last_limit,
            )
        )
    for kind in dict.fromkeys(plan.programme.kinds):
        last = next((past for past in reversed(earlier) if kind in past.programme.kinds), None)
        before = last and _top_speed(plan, last.prescription, last.programme, kind)
        now = _top_speed(plan, plan.prescription, plan.programme, kind)
        if before and now > NOTICEABLE * before:
            lines.append(
                phrase(
                    "{step} is {rise:.0%} faster than last time.",
                    step=kind.label,
                    rise=now / before - 1,
                )
            )
    return lines


def _top_speed(plan: Plan, asked: Prescription, programme: Programme, kind: StepKind) -> float:
    speed, steps = plan.step_types[kind].speed, programme.steps
    with suppress(ArmloopError):  # a taught path may no longer be known
        return max(speed(asked, step, plan.history) for step in steps if step.kind == kind)
    return 0.0
