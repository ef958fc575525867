"""Compensation for the stage's own friction, damping and pull."""

import math

from app.control.plane import Vec, per_axis
from app.control.signals import Motion
from app.control.stage import Stage

# Under the true values even if the calibration reads 25% high, so a free handle comes to rest.
FRICTION_SHARE = 0.79
DAMPING_SHARE = 0.6
SMOOTHING_M_S = 0.015  # sign(v) would chatter around standstill
LIGHT_SMOOTHING_M_S = 0.008  # unhelped, the hand feels all the friction that smoothing leaves


def friction_at(stage: Stage, motion: Motion) -> Vec:
    return per_axis(stage.friction, motion.rub)


def friction_compensation(friction: Vec, velocity: Vec, smoothing: float = SMOOTHING_M_S) -> Vec:
    return FRICTION_SHARE * complex(
        friction.real * math.tanh(velocity.real / smoothing),
        friction.imag * math.tanh(velocity.imag / smoothing),
    )


def lightening(stage: Stage, motion: Motion) -> Vec:
    """Return the force that makes the handle feel light. It is bounded, and integrates nothing."""
    viscous = DAMPING_SHARE * per_axis(stage.damping, motion.velocity)
    dry = friction_compensation(friction_at(stage, motion), motion.velocity, LIGHT_SMOOTHING_M_S)
    return dry + viscous + motion.pull


def unsticking(friction: Vec, way: Vec, towards: Vec, smoothing: float) -> Vec:
    """Return what turns the compensation for the velocity `way` towards a goal, which a weak hand
    could not start for against static friction. The sum stays under the friction, so it moves
    nothing.

    `smoothing` must be the compensation's own, or the two would add up to more than that.
    """
    turned = friction_compensation(friction, way + towards, smoothing)
    return turned - friction_compensation(friction, way, smoothing)


def even_resistance(stage: Stage, motion: Motion, drag: float) -> Vec:
    """Return the force that makes the handle equally heavy in every direction.

    Each axis's friction and damping are cancelled in full. In their place come `drag` (N·s/m) and
    a little friction against the movement, both enough to outweigh a calibration that reads high.
    """
    friction, velocity = friction_at(stage, motion), motion.velocity
    cancelled = friction_compensation(friction, velocity) / FRICTION_SHARE
    cancelled += per_axis(stage.damping, velocity) + motion.pull
    drag = max(drag, (1 - DAMPING_SHARE) * max(stage.x.damping_Ns_m, stage.y.damping_Ns_m))
    if speed := abs(velocity):
        dry = (1 - FRICTION_SHARE) * abs(stage.friction)
        drag += dry * math.tanh(speed / SMOOTHING_M_S) / speed
    return cancelled - drag * velocity
