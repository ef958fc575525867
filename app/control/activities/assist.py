"""The help that draws a hand after a moving target, with the gains of the sector that it is in."""

from collections.abc import Callable

from app.control.friction import friction_compensation
from app.control.gains.schedule import GainSchedule, blended
from app.control.plane import Vec, per_axis
from app.control.stage import Stage
from app.kernels import Records, bound, kernel, layout, records

GLIDE_S = 0.15  # a new schedule, or a hand that crosses the centre, never makes the gains jump
UNSTICK = 0.7
_ASSIST = layout(points=(complex, (4, 2)), kp=complex, kv=complex, friction=complex, glide=float)


@kernel
def _force(
    state: Records,
    bearing: float,
    target: Vec,
    velocity: Vec,
    hand: Vec,
    hand_velocity: Vec,
    pull: Vec,
    rub: Vec,
) -> tuple[Vec, Vec]:
    gains = state[0]
    kp, kv = blended(gains.points, bearing)
    gains.kp += gains.glide * (kp - gains.kp)
    gains.kv += gains.glide * (kv - gains.kv)
    force = per_axis(gains.kp, target - hand) + per_axis(gains.kv, velocity - hand_velocity)
    # A stuck carriage has no speed to go by, so the target's shows the way out.
    way = hand_velocity + UNSTICK * velocity
    return force + friction_compensation(per_axis(gains.friction, rub), way) + pull, gains.kp


def compile_assist() -> None:
    """It is made while the motors run, which is no time to compile."""
    bound(_force, records(_ASSIST))


class Assist:
    """It is made in the loop's process. The gains glide up from zero.

    `force` takes the hand's bearing, the target and its velocity, and the fields of a `Motion`.
    It gives the force and the kp in use.
    """

    def __init__(self, stage: Stage, schedule: GainSchedule) -> None:
        self._state = records(_ASSIST, friction=stage.friction, glide=stage.tick_s / GLIDE_S)
        self.force: Callable[[float, Vec, Vec, Vec, Vec, Vec, Vec], tuple[Vec, Vec]]
        self.force = bound(_force, self._state)
        self.retune(schedule)

    def retune(self, schedule: GainSchedule) -> None:
        self._state["points"] = schedule.points
