"""The flesh and the strap between a simulated arm and the handle.

They are stiffer along the forearm than across it, and firm up as they are squeezed. The hand then
moves by itself, and the stage feels nothing of the arm but the force that passes through them.
"""

import numpy as np

from app.control.plane import Vec
from app.hw.sim.arm import TwoLinkArm, times
from app.kernels import Records, bound, kernel, layout, records

ALONG_FOREARM = 1.5  # the stiffness along the forearm, over that across it
DAMPING_S = 0.008  # damping over stiffness
FIRMING_M = 0.015  # squeezed this far, the grip pushes twice as hard as a plain spring would
LIGHTEST_KG = 0.15  # a damper that stopped this mass within one tick would make it chatter
JUMP_M = 0.001  # a handle this far from where it was heading has been let go and taken again
_GRIP = layout(
    stiffness=float, damping_s=float, dt=float, hand=complex, velocity=complex, expected=complex
)


@kernel
def _acceleration(arm_state: Records, velocity: Vec, force: Vec, dt: float) -> Vec:
    """The arm's own spring and damper are taken at the middle of the tick."""
    arm = arm_state[0]
    force -= times(arm.stiffness, velocity) * dt / 2
    xx = arm.mass[0, 0] + arm.damping[0, 0] * dt / 2
    xy = arm.mass[0, 1] + arm.damping[0, 1] * dt / 2
    yy = arm.mass[1, 1] + arm.damping[1, 1] * dt / 2
    solved = complex(yy * force.real - xy * force.imag, xx * force.imag - xy * force.real)
    return complex(solved / (xx * yy - xy * xy))


@kernel
def _pass_on(
    state: Records, arm_state: Records, handle: Vec, handle_velocity: Vec, arm_force: Vec
) -> tuple[Vec, Vec, Vec]:
    """Return the force on the handle in this tick, and the hand's place and velocity after it."""
    grip, forearm = state[0], arm_state[0].forearm
    if abs(handle - grip.expected) > JUMP_M:
        grip.hand, grip.velocity = handle, handle_velocity
    grip.expected = handle + handle_velocity * grip.dt

    slip = grip.velocity - handle_velocity
    squeeze = grip.hand - handle + slip * grip.dt / 2
    strain = (squeeze * (1 + (abs(squeeze) / FIRMING_M) ** 2) + grip.damping_s * slip) / forearm
    force = grip.stiffness * complex(ALONG_FOREARM * strain.real, strain.imag) * forearm

    gained = _acceleration(arm_state, grip.velocity, arm_force - force, grip.dt) * grip.dt
    grip.hand += (grip.velocity + gained / 2) * grip.dt
    grip.velocity += gained
    return force, grip.hand, grip.velocity


class Strap:
    """`stiffness_N_m` is across the forearm. `pass_on` takes the handle's place and velocity, and
    the force with which the arm pulls the hand."""

    def __init__(self, arm: TwoLinkArm, stiffness_N_m: float, dt: float) -> None:
        self._arm, self._across_N_m = arm, stiffness_N_m
        damping_s = min(DAMPING_S, LIGHTEST_KG / (ALONG_FOREARM * stiffness_N_m * dt))
        state = records(_GRIP, stiffness=stiffness_N_m, damping_s=damping_s, dt=dt)
        self.pass_on = bound(_pass_on, state, arm.state)

    def stiffness_at(self, hand: Vec) -> list[list[float]]:
        """The 2×2 matrix for a light squeeze, in N/m."""
        forearm = self._arm.forearm_at(hand)
        along = np.array([forearm.real, forearm.imag])
        matrix = self._across_N_m * (np.eye(2) + (ALONG_FOREARM - 1) * np.outer(along, along))
        return [[float(entry) for entry in row] for row in matrix]
