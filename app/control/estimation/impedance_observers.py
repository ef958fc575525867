"""Inertia, damping and stiffness of a link on a spring: I·q̈ + N·q̇ + τ(q - θ) = external torque.

After Grioli's thesis, chapter 5, with its equations 5.1 to 5.3 and 5.6 derived again. An
extended Kalman filter finds I and N, and the non-parametric observer the slope of τ.
"""

from typing import NamedTuple

import numpy as np

from app.control.estimation.stiffness_observers import StiffnessObserver

DRIFT = 0.1  # of 1/I and N/I, as a share of the first guess per √s
FIRST_DOUBT = 0.5  # likewise, at the start


class LinkSample(NamedTuple):
    angle: float  # q, of the link
    motor_angle: float  # θ, at the spring's other end
    external_torque: float
    motor_torque: float


class LinkImpedance(NamedTuple):
    stiffness: float
    damping: float
    inertia: float


class LinkFilter:
    """This is the extended Kalman filter for I·ẍ + N·ẋ = input. Its state is x, ẋ, 1/I and N/I."""

    def __init__(self, guess: LinkImpedance, dt: float, noise: float, input_noise: float) -> None:
        """`noise` is the rms error of a measured x, and `input_noise` that of an input."""
        self._state = np.array([0, 0, 1, guess.damping]) / guess.inertia
        self._covariance = np.diag([1, 1, *(FIRST_DOUBT * self._state[2:]) ** 2])
        kick = input_noise * dt / guess.inertia
        self._process = np.diag([0, kick**2, *(DRIFT * self._state[2:]) ** 2 * dt])
        self._dt, self._noise = dt, noise**2

    @property
    def inertia(self) -> float:
        return float(1 / self._state[2])

    @property
    def damping(self) -> float:
        return float(self._state[3] / self._state[2])

    def update(self, drive: float, measured: float) -> None:
        """`drive` is the input at the last sample, and `measured` is x at this one."""
        dt, (x, speed, lightness, decay) = self._dt, self._state
        speed_row = np.array([0, 1 - decay * dt, drive * dt, -speed * dt])
        slope = np.eye(4)
        slope[1] = speed_row
        slope[0] += dt * speed_row
        speed += (lightness * drive - decay * speed) * dt
        state = np.array([x + speed * dt, speed, lightness, decay])
        covariance = slope @ self._covariance @ slope.T + self._process
        gain = covariance[0] / (covariance[0, 0] + self._noise)
        self._state = state + gain * (measured - state[0])
        self._covariance = covariance - np.outer(gain, covariance[0])


def _inertial(inertia: float, damping: float, angles: list[float], dt: float) -> float:
    """I·q̈ + N·q̇ at the middle one of three angles."""
    first, middle, last = angles
    return inertia * (last - 2 * middle + first) / dt**2 + damping * (last - first) / (2 * dt)


def _deflection_change(before: LinkSample, after: LinkSample) -> float:
    return (after.angle - after.motor_angle) - (before.angle - before.motor_angle)


class CombinedObserver:
    """It needs only the external torque and the angles, and works on the equation's derivative.

    Each half leans on the other's estimate, so it needs a fair first guess.
    """

    def __init__(self, guess: LinkImpedance, gain: float, link: LinkFilter, dt: float) -> None:
        self._spring = StiffnessObserver(gain, guess.stiffness)
        self._link, self._dt = link, dt

    def update(self, recent: list[LinkSample]) -> LinkImpedance:
        """Update from the last four samples, oldest first."""
        link, dt, angles = self._link, self._dt, [sample.angle for sample in recent]
        travel = _deflection_change(recent[1], recent[2])
        pushed = recent[2].external_torque - recent[1].external_torque
        link.update((pushed - self._spring.stiffness * travel) / dt, (angles[3] - angles[2]) / dt)
        before, after = (
            _inertial(link.inertia, link.damping, angles[k : k + 3], dt) for k in (0, 1)
        )
        stiffness = self._spring.update(pushed - (after - before), travel)
        return LinkImpedance(stiffness, link.damping, link.inertia)


class DecoupledObserver:
    """It takes the spring's torque from the motor's side, so neither half needs the other."""

    def __init__(self, motor: LinkImpedance, gain: float, link: LinkFilter, dt: float) -> None:
        """`motor` holds the motor's own inertia and damping, as its data sheet gives them."""
        self._spring = StiffnessObserver(gain)
        self._motor, self._link, self._dt = motor, link, dt

    def update(self, recent: list[LinkSample]) -> LinkImpedance:
        """Update from the last four samples, oldest first."""
        motor, link, angles = self._motor, self._link, [sample.motor_angle for sample in recent]
        before, after = (
            _inertial(motor.inertia, motor.damping, angles[k : k + 3], self._dt)
            - recent[k + 1].motor_torque
            for k in (0, 1)
        )
        link.update(recent[2].external_torque - after, recent[3].angle)
        stiffness = self._spring.update(after - before, _deflection_change(recent[1], recent[2]))
        return LinkImpedance(stiffness, link.damping, link.inertia)
