"""The position loop that moves a relaxed arm."""

from app.control.friction import friction_compensation
from app.control.gains.adaptation import FULL_HELP
from app.control.gains.schedule import CAUTIOUS_ARM, PlaneGains, plane_gains
from app.control.plane import Vec, capped, per_axis
from app.control.signals import Motion
from app.control.stage import Stage
from app.kernels import bound, kernel

INTEGRAL_TIME_S = 0.8
MOST_INTEGRAL_N = 15.0


@kernel
def _force(
    kp: Vec,
    kv: Vec,
    friction: Vec,
    haste: Vec,
    rate: float,
    integral: Vec,
    target: Vec,
    velocity: Vec,
    hand: Vec,
    hand_velocity: Vec,
    pull: Vec,
    rub: Vec,
) -> tuple[Vec, Vec]:
    """Return the force, and the new integral."""
    spring = per_axis(kp, target - hand)
    integral = capped(integral + rate * spring, MOST_INTEGRAL_N)
    drag = per_axis(kv, velocity - hand_velocity)
    dry = friction_compensation(per_axis(friction, rub), per_axis(haste, velocity))
    return spring + drag + integral + dry + pull, integral


def compile_servo() -> None:
    """A servo is sent to the loop while the motors run, which is no time to compile."""
    bound(_force)


class Servo:
    """This is full-help gains, plus a slow, bounded integral that takes up the arm's resting
    pull."""

    def __init__(self, stage: Stage, haste: Vec = 1 + 1j, gains: PlaneGains | None = None) -> None:
        """Each axis's friction is compensated as if it were asked for `haste` times the speed."""
        self.gains = gains or plane_gains(stage, CAUTIOUS_ARM, FULL_HELP, FULL_HELP)
        self._friction, self._haste = stage.friction, haste
        self._rate = stage.tick_s / INTEGRAL_TIME_S
        self._integral = 0j

    def take_over(self, motion: Motion, force: Vec, target: Vec) -> None:
        """Start from the force that is on the handle, so that the hand feels no step."""
        spring = per_axis(self.gains.kp, target - motion.position) + motion.pull
        self._integral = capped(force - spring, MOST_INTEGRAL_N)
        self._force = bound(_force, *self.gains, self._friction, self._haste, self._rate)

    def force(self, motion: Motion, target: Vec, velocity: Vec) -> Vec:
        """Return the force for this tick. `take_over` must have been called."""
        force, self._integral = self._force(self._integral, target, velocity, *motion)
        return force
