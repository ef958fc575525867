"""The exoskeleton's Kalman observer, and its LQR with a double integrator, sampled at 1 kHz."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_continuous_are

from app.control.estimation.bond_graph import Array
from app.control.gains.margins import Margins
from app.validation.exoskeleton.drive import Drive

DT = 0.001
RICCATI_STEPS = 1500
# The paper's bounds on the noise, taken as uniform.
INPUT_NOISE = np.array([0.1e-3, 0.15e-3])  # motor torque, trunk velocity
# The paper prints no Q. An observer that trusts the motor's torque as far as its noise allows
# leaves the loop 3.6 dB and 26° of margin, so it is designed for more (loop transfer recovery).
DESIGN_NOISE = INPUT_NOISE * [10, 1]
SENSOR_NOISE = np.array([0.1e-6, 35e-3])  # motor velocity, torque sensor
WEIGHTS = np.array([1e5, 1e5, 1e7, 1e7, 1e7, 1e7, 5e13, 5e15]) / 1e12  # equations (14) and (15)


@dataclass(frozen=True)
class Transfer:
    time: Array
    torque: Array  # on the body
    estimate: Array
    motor: Array


class TorqueLoop:
    """The states are those of equation (2). The inputs are motor torque and trunk velocity."""

    def __init__(self, drive: Drive, integrators: int = 2) -> None:
        graph = drive.graph(trunk_driven=True)
        plant = graph.state_space()
        self._a, self._b = plant.held(DT)
        self._sensors = np.array([graph.motion("motor")[1], graph.effort("inner", "outer")])[:, :7]
        self._body = graph.effort("outer", "trunk")
        self._preload = np.eye(7)[6] / -drive.k_eh
        self._kalman = self._observer_gain()

        size = 6 + integrators  # equation (12)
        a, b = np.zeros((8, 8)), np.zeros((8, 1))
        a[:6, :6], a[6, :6], a[7, 6], b[:6, 0] = plant.a[:6, :6], -self._body[:6], 1, plant.b[:6, 0]
        cost = solve_continuous_are(a[:size, :size], b[:size], np.diag(WEIGHTS[:size]), np.eye(1))
        self.gains = np.pad((b[:size].T @ cost).ravel(), (0, 8 - size))

    def _observer_gain(self) -> Array:
        """No sensor sees the whole train turn with the trunk, so the covariance grows for ever
        and the algebraic Riccati equation has no solution. The recursion's gain still settles."""
        a, b, c = self._a, self._b * DESIGN_NOISE, self._sensors / SENSOR_NOISE[:, None]
        p = b @ b.T
        for _ in range(RICCATI_STEPS):
            gain = p @ c.T @ np.linalg.inv(c @ p @ c.T + np.eye(2))
            kept = np.eye(7) - gain @ c
            p = a @ (kept @ p @ kept.T + gain @ gain.T) @ a.T + b @ b.T
        return np.asarray(gain / SENSOR_NOISE)

    def step_response(
        self, reference: float, trunk_speed: float, preload: float, rng: np.random.Generator
    ) -> Transfer:
        """One second, with the step at 0.1 s. The observer is not told of the strap's preload."""
        time = np.arange(1000.0, dtype=np.float64) * DT
        state, guess, integrals, rows = preload * self._preload, np.zeros(7), np.zeros(2), []
        for now in time:
            sensed = self._sensors @ state + SENSOR_NOISE * rng.uniform(-1, 1, 2)
            guess = guess + self._kalman @ (sensed - self._sensors @ guess)
            motor = -self.gains @ np.append(guess[:6], integrals)
            known = np.array([motor, trunk_speed])
            true = known + INPUT_NOISE * rng.uniform(-1, 1, 2)
            estimate = self._body @ np.append(guess, known)
            rows.append((self._body @ np.append(state, true), estimate, motor))
            integrals += DT * np.array([reference * (now >= 0.1) - estimate, integrals[0]])
            state, guess = self._a @ state + self._b @ true, self._a @ guess + self._b @ known
        return Transfer(time, *np.array(rows).T)

    def open_loop(self, rad_s: Array) -> NDArray[np.complex128]:
        """From the motor's input, through plant, observer and controller, back to it."""
        a, b, c, gain = self._a, self._b[:, :1], self._sensors, self._kalman
        z, eye = np.exp(1j * DT * rad_s)[:, None, None], np.eye(7)
        summed = DT / (z - 1)
        integral = self.gains[6] * summed + self.gains[7] * summed**2
        law = np.append(self.gains[:6], 0) - integral * self._body[:7]
        sensed = c @ np.linalg.solve(z * eye - a, b)
        guessed = np.linalg.solve(z * eye - (eye - gain @ c) @ (a - b @ law), z * gain @ sensed)
        return np.asarray((law @ guessed).ravel(), complex)

    def margins(self) -> Margins:
        """The integrators make the loop fail at low gain too, so the gain margin is either way."""
        rad_s = np.geomspace(1, math.pi / DT, 6000)
        loop = self.open_loop(rad_s)
        opposed = (np.diff(np.sign(loop.imag)) != 0) & (loop.real[1:] < 0)
        unit = np.diff(np.sign(np.abs(loop) - 1)) != 0
        spare = np.angle(-loop[1:][unit])
        return Margins(
            gain_db=float(np.abs(20 * np.log10(np.abs(loop[1:][opposed]))).min(initial=math.inf)),
            phase_deg=math.degrees(np.abs(spare).min()),
            delay_s=float((spare % math.tau / rad_s[1:][unit]).min()),
        )
