"""A two-link arm in the plane of the table, and how it feels at the hand.

Muscle stiffness acts about a rest posture, which yields: that stiffness is local. Over long
range only the much lower passive stiffness remains. Both are joint properties, so at the hand
they change with posture and couple X with Y.

A share of the muscle stiffness may be short-range. That share lies in the cross-bridges of three
groups of muscles: those of the shoulder, of the elbow, and of both. Each group has a row of
bridges, which hold like springs and slip one after another as the group is stretched.

An effort goes through a flexor and an extensor at each joint, which tense faster than they relax.
"""

import cmath
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.control.plane import Vec
from app.hw.truth import Truth
from app.kernels import Records, kernel, layout, records

Array = NDArray[np.float64]
UPPER_M, FORE_M = 0.32, 0.36  # the forearm is measured to the handle
RIGHT_SHOULDER = complex(0.08, -0.38)
NEUTRAL_HAND = complex(0.0, -0.04)  # where passive stiffness would leave the hand
INERTIA = (0.21, 0.055, 0.06)  # kg·m²: H = [[z1 + 2·z2·cos q2, z3 + z2·cos q2], [the same, z3]]
MUSCLE = (20.0, 7.0, 19.0)  # N·m/rad at tone 1: shoulder, both joints, elbow
VISCOSITY_S = 0.08  # damping over muscle stiffness
BRIDGES_SLIP_RAD = (0.015, 0.03, 0.06)  # about 0.5 to 2% of a fibre's length
BRIDGES_CYCLE_S = 3.0  # bridges that are held stretched let go over this time
TENSING_S, RELAXING_S = 0.03, 0.06
DRAGGED_RAD = 0.12  # stretched further than this, the rest posture is dragged along
END_RANGE_RAD = 1.45  # the elbow's flexion at which a contracture has its stated torque
END_RANGE_WIDTH_RAD = 0.25  # that torque grows e-fold over this much more extension
_ARM = layout(
    mass=(float, (2, 2)),
    damping=(float, (2, 2)),
    stiffness=(float, (2, 2)),
    side=float,
    passive=float,
    end_range=float,
    short_range=float,
    forearm=complex,  # a unit vector, from the elbow to the hand
    levers=(complex, 2),  # the force on the hand for each N·m at the shoulder, and at the elbow
    active=(float, (2, 2)),  # the torque of each joint's flexor and extensor
    rest=complex,
    neutral=complex,
    posture=complex,  # postures: shoulder + i·elbow
    bridges=(float, (3, len(BRIDGES_SLIP_RAD))),  # how far each is stretched, in each group
)


@kernel
def times(matrix: Array, vector: Vec) -> Vec:
    first, second = complex(matrix[0, 0], matrix[1, 0]), complex(matrix[0, 1], matrix[1, 1])
    return first * vector.real + second * vector.imag


@kernel
def _joints(hand: complex, side: float) -> complex:
    """Shoulder + i·elbow angle. A left arm (side -1) is a right arm in a mirror."""
    reach = complex(side * hand.real, hand.imag) - RIGHT_SHOULDER
    cosine = (abs(reach) ** 2 - UPPER_M**2 - FORE_M**2) / (2 * UPPER_M * FORE_M)
    elbow = math.acos(min(max(cosine, -0.99), 0.99))
    return complex(cmath.phase(reach) - cmath.phase(UPPER_M + cmath.rect(FORE_M, elbow)), elbow)


@kernel
def elbow_lever(hand: Vec, side: float) -> tuple[float, Vec]:
    """The elbow's flexion, and the force on the handle for each N·m that flexes it."""
    flexion = _joints(hand, side).imag
    reach = hand - complex(side * RIGHT_SHOULDER.real, RIGHT_SHOULDER.imag)
    return flexion, -reach / (UPPER_M * FORE_M * math.sin(flexion))


@kernel
def _to_hand(out: Array, g1: complex, g2: complex, m11: float, m12: float, m22: float) -> None:
    """J⁻ᵀ·m·J⁻¹, where g1 and g2 are the rows of J⁻¹."""
    first, second = m11 * g1 + m12 * g2, m12 * g1 + m22 * g2
    out[0, 0] = g1.real * first.real + g2.real * second.real
    out[0, 1] = out[1, 0] = g1.real * first.imag + g2.real * second.imag
    out[1, 1] = g1.imag * first.imag + g2.imag * second.imag


@kernel
def _bridges_stretch(arm: Any, group: int, turned: float, dt: float) -> float:
    """Stretch one group's bridges by that angle, and return their mean stretch."""
    total = 0.0
    for k in range(len(BRIDGES_SLIP_RAD)):
        stretch = arm.bridges[group, k] * (1 - dt / BRIDGES_CYCLE_S) + turned
        arm.bridges[group, k] = min(max(stretch, -BRIDGES_SLIP_RAD[k]), BRIDGES_SLIP_RAD[k])
        total += arm.bridges[group, k]
    return total / len(BRIDGES_SLIP_RAD)


@kernel
def _bridges_torque(arm: Any, posture: Vec, dt: float) -> Vec:
    """Shoulder + i·elbow, if all the muscle stiffness of tone 1 lay in the bridges."""
    turned, arm.posture = posture - arm.posture, posture
    shoulder = (MUSCLE[0] - MUSCLE[1]) * _bridges_stretch(arm, 0, turned.real, dt)
    both = MUSCLE[1] * _bridges_stretch(arm, 1, turned.real + turned.imag, dt)
    elbow = (MUSCLE[2] - MUSCLE[1]) * _bridges_stretch(arm, 2, turned.imag, dt)
    return complex(shoulder + both, elbow + both)


@kernel
def _force(arm: Any, tone: float, rest: Vec, hand: Vec, velocity: Vec, dt: float) -> Vec:
    """Move the arm there in `dt`, fill in the matrices, and return the force on the hand."""
    side, passive = arm.side, arm.passive
    q = _joints(hand, side)
    upper, fore = cmath.rect(UPPER_M, q.real), cmath.rect(FORE_M, q.real + q.imag)
    area = UPPER_M * FORE_M * math.sin(q.imag)
    upper, fore = complex(side * upper.real, upper.imag), complex(side * fore.real, fore.imag)
    g1, g2 = fore / area, -(upper + fore) / area
    arm.forearm, arm.levers[0], arm.levers[1] = fore / FORE_M, g1, g2
    w1, w2 = (g1.conjugate() * velocity).real, (g2.conjugate() * velocity).real

    z1, z2, z3 = INERTIA
    h11, h12 = z1 + 2 * z2 * math.cos(q.imag), z3 + z2 * math.cos(q.imag)
    r11, r12, r22 = tone * MUSCLE[0], tone * MUSCLE[1], tone * MUSCLE[2]
    _to_hand(arm.mass, g1, g2, h11, h12, z3)
    _to_hand(arm.damping, g1, g2, VISCOSITY_S * r11, VISCOSITY_S * r12, VISCOSITY_S * r22)
    taut = arm.end_range * math.exp((END_RANGE_RAD - q.imag) / END_RANGE_WIDTH_RAD)
    _to_hand(arm.stiffness, g1, g2, r11 + passive, r12, r22 + passive + taut / END_RANGE_WIDTH_RAD)

    stretch = (1 - arm.short_range) * (q - rest) + VISCOSITY_S * complex(w1, w2)
    held = arm.short_range * tone * _bridges_torque(arm, q, dt)
    slack = q - arm.neutral
    swing = upper * w1**2 + fore * (w1 + w2) ** 2  # -J̇·q̇
    s1, s2 = (g1.conjugate() * swing).real, (g2.conjugate() * swing).real
    coriolis = z2 * math.sin(q.imag)
    shoulder = r11 * stretch.real + r12 * stretch.imag + passive * slack.real
    shoulder += h11 * s1 + h12 * s2 - coriolis * w2 * (2 * w1 + w2)
    elbow = r12 * stretch.real + r22 * stretch.imag + passive * slack.imag - taut
    elbow += h12 * s1 + z3 * s2 + coriolis * w1 * w1
    return complex(-(g1 * (shoulder + held.real) + g2 * (elbow + held.imag)))


@kernel
def exert(state: Records, wanted: Vec, dt: float) -> Vec:
    """The force that the muscles put on the hand, while the person wants that force."""
    arm, force = state[0], 0j
    for joint in range(2):
        lever, other = arm.levers[joint], arm.levers[1 - joint]
        torque = (wanted / other).imag / (lever / other).imag
        for muscle, sign in enumerate((1.0, -1.0)):
            change = max(sign * torque, 0.0) - arm.active[joint, muscle]
            arm.active[joint, muscle] += change * dt / (TENSING_S if change > 0 else RELAXING_S)
            force += sign * arm.active[joint, muscle] * lever
    return force


@kernel
def react(state: Records, hand: Vec, velocity: Vec, tone: float, yield_s: float, dt: float) -> Vec:
    """The force on the hand. The rest posture then gives way, with the time constant `yield_s`."""
    arm = state[0]
    force = _force(arm, tone, arm.rest, hand, velocity, dt)
    stretch = arm.posture - arm.rest
    arm.rest += stretch * max(dt / yield_s, 1 - DRAGGED_RAD / (abs(stretch) or 1e-9))
    return force


class TwoLinkArm:
    def __init__(
        self,
        left: bool,
        passive: float,
        hand: Vec,
        end_range: float = 0.0,
        short_range: float = 0.0,
    ) -> None:
        side = -1.0 if left else 1.0
        self.state = records(
            _ARM, side=side, passive=passive, end_range=end_range, short_range=short_range
        )
        self.state["rest"] = self.state["posture"] = _joints(hand, side)
        self.state["neutral"] = _joints(NEUTRAL_HAND, side)
        self.mass, self.damping = self.state["mass"][0], self.state["damping"][0]
        self.stiffness = self.state["stiffness"][0]

    @property
    def rest(self) -> Vec:
        return complex(self.state["rest"][0])

    def forearm_at(self, hand: Vec) -> Vec:
        """The unit vector from the elbow to a hand at that place."""
        side = float(self.state["side"][0])
        posture = _joints(hand, side)
        angle = posture.real + posture.imag
        return complex(side * math.cos(angle), math.sin(angle))

    def truth(self, hand: Vec, rest: Vec, tone: float) -> Truth:
        """Stiffness is the slope of the simulated force itself, lever-arm effects included.

        It is that for the smallest movements, in which every bridge holds.
        """
        arm = self.state.copy()[0]
        arm["bridges"], arm["posture"] = 0.0, _joints(hand, arm["side"])

        def force(at: Vec) -> Vec:
            return _force(arm, tone, rest, at, 0j, 0.0)

        slopes = np.array([force(hand - nudge) - force(hand + nudge) for nudge in (1e-5, 1e-5j)])
        force(hand)
        stiffness = np.array([slopes.real, slopes.imag]) / 2e-5
        return Truth(arm["mass"].tolist(), arm["damping"].tolist(), stiffness.tolist())
