"""Grioli, chapter 5: inertia, damping and stiffness of the AwAS actuator, in simulation.

The thesis prints the equations (5.10 to 5.14) and the range of stiffness, but no parameters.
"""

import math

import numpy as np
from scipy import integrate

from app.analysis.recording import Array
from app.control.estimation.impedance_observers import (
    CombinedObserver,
    DecoupledObserver,
    LinkFilter,
    LinkImpedance,
    LinkSample,
)
from app.validation.checks import Check, Experiment, Findings
from app.validation.grioli import tracking

DT, SECONDS, SETTLED_S = 0.002, 20.0, 2.0
INERTIA, DAMPING = 0.1, 0.8  # of the link
MOTOR = LinkImpedance(0.0, 2.0, 0.25)
LEVER_INERTIA, LEVER_DAMPING = 2e-5, 1e-3
SPRING_N_M, LEVER_M, SCREW_M_RAD = 16000.0, 0.062, 4e-4
GUESS = LinkImpedance(90.0, 0.7 * DAMPING, 1.3 * INERTIA)
GAIN = 100.0  # per rad
PUBLISHED = LinkImpedance(5.1, 6.7, 9.8)  # mean errors, %
UNITS = ("N·m/rad", "N·m·s/rad", "kg·m²")


def _torques(t: float) -> tuple[float, float, float]:
    """On the link from outside, of the joint's motor, and of the motor that moves the lever."""
    outside = 3 * math.sin(4.1 * t) + 3 * math.sin(17 * t)
    return outside, 6 * math.sin(9 * t), 0.009 * math.sin(0.4 * t)


def _slope(state: Array, t: float) -> list[float]:
    q, motor, screw, q_speed, motor_speed, screw_speed = state
    outside, drive, adjust = _torques(t)
    lever = LEVER_M - SCREW_M_RAD * screw
    elastic = SPRING_N_M * lever**2 * math.sin(2 * (q - motor))
    back = -2 * SPRING_N_M * SCREW_M_RAD * lever * math.sin(q - motor) ** 2
    return [
        q_speed,
        motor_speed,
        screw_speed,
        (outside - elastic - DAMPING * q_speed) / INERTIA,
        (drive + elastic - MOTOR.damping * motor_speed) / MOTOR.inertia,
        (adjust - back - LEVER_DAMPING * screw_speed) / LEVER_INERTIA,
    ]


def awas() -> Findings:
    time = np.arange(0, SECONDS, DT)
    q, motor, screw = integrate.odeint(_slope, np.zeros(6), time, rtol=1e-10, atol=1e-12).T[:3]
    samples = [LinkSample(a, b, *_torques(t)[:2]) for a, b, t in zip(q, motor, time, strict=True)]
    stiffness = 2 * SPRING_N_M * (LEVER_M - SCREW_M_RAD * screw) ** 2 * np.cos(2 * (q - motor))
    truth = np.column_stack(np.broadcast_arrays(stiffness, DAMPING, INERTIA))[2:-1]
    observers: dict[str, CombinedObserver | DecoupledObserver] = {
        "Combined": CombinedObserver(GUESS, GAIN / 5, LinkFilter(GUESS, DT, 1e-3, 10.0), DT),
        "Decoupled": DecoupledObserver(MOTOR, GAIN, LinkFilter(GUESS, DT, 1e-4, 0.1), DT),
    }
    estimates = {
        name: np.array([observer.update(samples[k : k + 4]) for k in range(len(truth))])
        for name, observer in observers.items()
    }
    time, checks, charts = time[2:-1], [], []
    for name, values in estimates.items():
        errors = 100 * np.abs(values / truth - 1)[time >= SETTLED_S].mean(axis=0)
        checks += [
            Check.at_most(f"{name}: mean error of {term}", bound, error, "%")
            for term, bound, error in zip(PUBLISHED._fields, PUBLISHED, errors, strict=True)
        ]
    for i, (term, unit) in enumerate(zip(PUBLISHED._fields, UNITS, strict=True)):
        of_joint = {name: values[:, i] for name, values in estimates.items()}
        charts.append(tracking(f"AwAS {term}", unit, time, truth[:, i], of_joint))
    note = f"The true stiffness runs from {stiffness.min():.0f} to {stiffness.max():.0f} N·m/rad."
    return Findings(checks, charts, note)


EXPERIMENTS = [Experiment("Grioli", "impedance observers on the AwAS actuator", awas)]
