"""The force of the hand on the handle, without a force sensor.

A steady-state Kalman observer per axis, after Shojaei Barjuei, Caldwell and Ortiz, "Bond Graph
Modeling and Kalman Filter Observer Design for an Industrial Back-Support Exoskeleton". The stage
has no torque sensor, so the hand's force is a state, a random walk:

    M·a + D·v = gain(x)·motor - pull(x) + friction(x) + hand

The states are position, velocity, hand force and accelerometer bias.
"""

import math
from collections import deque
from typing import Any

import numpy as np
from scipy.linalg import solve_discrete_are

from app.control.estimation.bond_graph import (
    Array,
    BondGraph,
    Damper,
    EffortSource,
    Inertia,
    StateSpace,
)
from app.control.plane import Vec, per_axis
from app.control.rail_maps import RailMaps
from app.control.signals import Reading
from app.control.stage import Axis, Stage
from app.kernels import Records, bound, kernel, layout, records

FORCE_DENSITY = 50.0  # N² per s: quick enough to follow the hand while it is shaken
BIAS_DENSITY = 1e-3  # (m/s²)² per s: learns the bias within the rest before a run
STUCK_M_S = 0.0005  # slower than this, friction has no known direction
SLIDING_M_S = 0.004  # faster than this, static friction has given way
FORGET_S = 0.5  # on a stuck axis the estimate sinks to the least force that fits
_OBSERVER = layout(
    state=(float, 4), model=(float, (5, 5)), gains=(float, (2, 4, 2)), friction=float,
    remembered=float,  # the force when the axis last slid
    fade=float, scale=float, started=bool,
)  # fmt: skip


def carriage(axis: Axis) -> BondGraph:
    """The inputs are the motor with dry friction, and the hand."""
    name = "carriage"
    motor = hand = EffortSource(name)
    return BondGraph([motor, Inertia(name, axis.mass_kg), Damper(name, axis.damping_Ns_m), hand])


def _design(axis: Axis, dt: float) -> tuple[Array, Array]:
    """Return the model, and the gains with and without the accelerometer.

    The model's rows are the four next states and the accelerometer's reading. Its columns are the
    four states and the input.
    """
    plant = carriage(axis).state_space()
    a, b = np.zeros((4, 4)), np.zeros((4, 1))
    a[:2, :2], a[:2, 2], b[:2, 0] = plant.a, plant.b[:, 1], plant.b[:, 0]
    step, drive = StateSpace(a, b).held(dt)
    sensors = np.array([[1.0, 0, 0, 0], a[1] + [0, 0, 0, 1]])
    noise = dt * FORCE_DENSITY * np.outer(step[:, 2], step[:, 2])
    noise[3, 3] = dt * BIAS_DENSITY
    spread = np.array([axis.encoder_step_m / math.sqrt(12), axis.accelerometer_noise_m_s2 or 0])
    scale = np.array([dt * dt, dt, axis.mass_kg, 1.0])  # the solver needs states of like size

    gains = np.zeros((2, 4, 2))
    for gain, states, used in ((gains[0], 4, 2), (gains[1], 3, 1)):
        if not spread[used - 1]:
            continue
        s = scale[:states]
        c = sensors[:used, :states] * s / spread[:used, None]
        f, q = step[:states, :states] * s / s[:, None], noise[:states, :states] / np.outer(s, s)
        p = solve_discrete_are(f.T, c.T, q, np.eye(used))
        scaled = p @ c.T @ np.linalg.inv(c @ p @ c.T + np.eye(used))
        gain[:states, :used] = s[:, None] * scaled / spread[:used]
    if not axis.accelerometer_noise_m_s2:
        gains[0] = gains[1]
    return np.block([[step, drive], [sensors[1], b[1]]]), gains


@kernel
def _observe(
    axis: Any, position: float, speed: float, felt: float, push: float, rub: float, turned: float
) -> float:
    """Update the observer of one axis. `push` is the motor's force less the rail's pull."""
    x, model, grip = axis.state, axis.model, rub * axis.friction
    if not axis.started:
        x[0], x[1], x[2], x[3], axis.remembered = position, speed, 0.0, 0.0, 0.0
    blind = not math.isfinite(felt)
    if blind:
        speed = x[1]
    axis.remembered = x[2] if abs(speed) > SLIDING_M_S else (1 - axis.fade) * axis.remembered
    if abs(speed) > STUCK_M_S:
        push -= grip * turned if math.isfinite(turned) else math.copysign(grip, speed)
    else:  # friction is whatever leaves the hand's force as it was, up to its grip
        push -= min(max(push + axis.remembered, -grip), grip)
    x[0], x[1] = (
        model[0, 0] * x[0] + model[0, 1] * x[1] + model[0, 2] * x[2] + model[0, 4] * push,
        model[1, 0] * x[0] + model[1, 1] * x[1] + model[1, 2] * x[2] + model[1, 4] * push,
    )
    moved = position - x[0]
    felt -= model[4, 4] * push
    for j in range(4):
        felt -= model[4, j] * x[j]
    gain = axis.gains[int(blind)]
    for j in range(4):
        x[j] += gain[j, 0] * moved + (0.0 if blind else gain[j, 1] * felt)
    return float(x[2])


@kernel
def _update(
    axes: Records,
    position: Vec,
    velocity: Vec,
    felt: Vec,
    motor: Vec,
    gain: Vec,
    pull: Vec,
    rub: Vec,
    turned: Vec,
) -> tuple[Vec, bool]:
    x, y, push = axes[0], axes[1], per_axis(gain, motor) - pull
    fx = _observe(x, position.real, velocity.real, felt.real, push.real, rub.real, turned.real)
    fy = _observe(y, position.imag, velocity.imag, felt.imag, push.imag, rub.imag, turned.imag)
    x.started = y.started = known = math.isfinite(fx + fy)
    sure = known and abs(velocity.real) > SLIDING_M_S and abs(velocity.imag) > SLIDING_M_S
    return complex(x.scale * fx, y.scale * fy) if known else 0j, sure


class ForceObserver:
    def __init__(self, stage: Stage) -> None:
        models, gains = zip(*(_design(axis, stage.tick_s) for axis in stage.axes), strict=True)
        self._axes = records(
            _OBSERVER,
            2,
            model=models,
            gains=gains,
            friction=[axis.friction_N for axis in stage.axes],
            fade=stage.tick_s / FORGET_S,
            scale=[axis.force_scale for axis in stage.axes],
        )
        self._update = bound(_update, self._axes)
        self.maps = RailMaps(stage)
        # The oldest of these acted during the tick that has just ended.
        self._forces = deque([0j], maxlen=round(stage.drive_delay_s / stage.tick_s) + 1)
        self.force = 0j
        self.sure = False  # False while static friction may hold an axis

    def restart(self) -> None:
        self._axes["started"] = False

    def update(self, reading: Reading, velocity: Vec) -> None:
        """Take in one tick. `velocity`, from the aaKF, gives friction its direction."""
        maps = self.maps
        if maps.known:
            maps.update(reading.position)
        self.force, self.sure = self._update(
            reading.position,
            velocity,
            reading.acceleration,
            self._forces[0],
            maps.gain,
            maps.pull,
            maps.rub,
            maps.turned,
        )
        self._forces.append(reading.force)
