"""Which guards a step runs under. The session decides that, and never a feature."""

from app.clinic.programme import Step
from app.clinic.results import Known
from app.control.safety.guard import Guards
from app.session.plan import Plan

# In these the patient or the therapist chooses the way, so there is no target to jerk away from.
# The spasm stop still watches whenever the robot pushes. A new kind of step has every guard.
FREE_MOVEMENT = frozenset({"active-range", "guided-range", "teach", "circles", "wipe"})


def guards_for(plan: Plan, step: Step) -> Guards:
    # While the range is measured again, the old walls must not hide a gain.
    remeasured = (
        step.kind in FREE_MOVEMENT and plan.step_types[step.kind].gives is Known.GUIDED_RANGE
    )
    reach = None if remeasured else plan.history.guided_reach
    return Guards(
        reach_m=reach.distances_m if reach else (),
        force_N=plan.prescription.force_limit_N,
        free_movement=step.kind in FREE_MOVEMENT,
    )
