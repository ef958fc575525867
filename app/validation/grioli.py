"""Grioli, chapters 3 and 4: the non-parametric and the parametric observer of stiffness.

Grioli, "Identification for Control of Variable Impedance Actuators" (doctoral thesis, University of
Pisa). The 1% bound on the springs and the three errors on the AwAS actuator are its own figures.
Armloop's runs have no noise, so they show only that the observers converge.

Armloop departs from the source in these ways:

- Equation 3.6 is read as the prediction's error. Equations 5.1 to 5.3 lack dots, and 5.6 swaps 1/I
  with N/I and has a wrong sign, so those four are derived again.
- The three springs' deflection is a chirp, where the source makes the force one.
- The pause of Figure 3.8 is checked within the run with the inexact model.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import integrate

from app.analysis.recording import Array
from app.control.estimation.stiffness_observers import ParametricObserver, StiffnessObserver
from app.reports.chart import Chart, Series
from app.reports.shapes import Ink
from app.validation.checks import Check, Experiment, Findings

INKS = (Ink.BLUE, Ink.GREEN, Ink.PURPLE)
SPRINGS = ((2.7e-2, 1), (8.1e-6, 3), (13.5e-10, 5))  # a·exp(b·y), with y in cm
INERTIA, WEIGHT, DRAG = 0.05, 0.1, 1.0  # of the link: I, m·g·l and β
GAIN = 100.0  # the thesis's, for both observers in chapter 4
SLOW_GAIN = 20.0  # per s, without derivatives
DT = 0.005


def tracking(
    title: str, unit: str, time: Array, truth: Array, estimates: dict[str, Array]
) -> Chart:
    every = max(len(time) // 600, 1)
    series = [
        Series(name, (time + 1j * values)[every::every].tolist(), ink)
        for (name, values), ink in zip(estimates.items(), INKS, strict=False)
    ]
    series.append(Series("Truth", (time + 1j * truth)[::every].tolist(), Ink.ORANGE, open=True))
    return Chart(title, "Time (s)", unit, series)


def _percent(estimates: Array, truth: Array) -> Array:
    return 100 * np.abs(estimates / truth - 1)


def _observed(force: Array, deflection: Array, gain: float) -> Array:
    observer = StiffnessObserver(gain)
    changes = np.diff(force).tolist(), np.diff(deflection).tolist()
    return np.array([0.0, *map(observer.update, *changes)])


def exponential_springs() -> Findings:
    time = np.arange(0, 5, 2e-5)
    y = 1.25 + np.sin(math.tau * (0.1 * time + 0.99 * time**2))  # from 0.1 to 10 Hz
    checks, series = [], []
    for (a, b), ink in zip(SPRINGS, INKS, strict=True):
        force = a * np.exp(b * y)
        error = _percent(_observed(force, y, gain=2000.0), b * force)
        name = f"Spring with b = {b}: worst error after 0.3 s"
        checks.append(Check.at_most(name, 1, error[time >= 0.3].max(), "%"))
        worst = error.reshape(-1, 500).max(axis=1)
        series.append(Series(f"b = {b}", (time[::500] + 1j * worst)[1:].tolist(), ink))
    return Findings(checks, [Chart("Error on three springs", "Time (s)", "%", series)])


def _pair(title: str, muscles: Callable[[float], float]) -> Findings:
    """Both muscle models come to a torque of -k(t)·θ, where `muscles` gives k from the ramp."""
    time = np.arange(0, 20, DT)

    def elastic(t: float) -> float:
        return muscles(min(max((t - 1) / 14, 0), 1))

    def slope(state: Array, t: float) -> tuple[float, float]:
        angle, speed = state
        torque = 0.02 * math.sin(5 * t) + WEIGHT * math.sin(angle) - elastic(t) * angle
        return speed, (torque - DRAG * speed * abs(speed)) / INERTIA

    angle, speed = integrate.odeint(slope, [0, 0], time, rtol=1e-9, atol=1e-12).T
    truth = np.array([elastic(t) for t in time]) - WEIGHT * np.cos(angle)
    link = INERTIA * np.gradient(speed, DT) + DRAG * speed * np.abs(speed)
    estimates = {
        name: _observed(0.02 * np.sin(5 * time) - share * link, angle, gain=GAIN)
        for name, share in (("Exact link", 1.0), ("10% wrong", 1.1))
    }
    exact, wrong = (_percent(values, truth)[time >= 2].mean() for values in estimates.values())
    checks = [
        Check.at_most(f"{title}: mean error", 5, exact, "%"),
        Check.within(f"{title}: with 10% wrong mass and damping", 10, wrong, 5, "%"),
    ]
    return Findings(checks, [tracking(title, "N·m/rad", time, truth, estimates)])


def muscle_pairs() -> Findings:
    first = _pair("Linear muscles", lambda ramp: 1.0 * (1 + ramp))
    second = _pair("Quadratic muscles", lambda ramp: 0.6 * math.pi * (1 - 2 / 3 * (1 - ramp)))
    return Findings([*first.checks, *second.checks], [*first.charts, *second.charts])


def _path(seconds: float, pauses: bool) -> tuple[Array, Array, Array, Array]:
    """Time, y, u, and how long y has been still: with pauses, from 10 to 20 s and 40 to 50 s."""
    time = np.arange(0, seconds, 2 * DT)
    still = np.where(pauses & (time % 30 >= 10) & (time % 30 < 20), time % 30 - 10 + DT, 0)
    y = np.where(still > 0, 0, 0.5 * np.sin(math.tau * time))
    return time, y, 0.8 + 0.4 * np.sin(0.3 * time), still


def _learnt(force: Array, points: Array, degree: int) -> Array:
    observer, estimates = ParametricObserver(degree, GAIN), [0.0]
    for k in range(1, len(force)):
        observer.update(force[k] - force[k - 1], points[k - 1], points[k])
        estimates.append(observer.stiffness(points[k]))
    return np.array(estimates)


def _learnt_without_derivatives(force: Array, points: Array, degree: int) -> Array:
    """On y and u scaled to unit variance: this law crawls on a basis that is far from normal."""
    observer, estimates = ParametricObserver(degree, SLOW_GAIN), []
    scale = points.std(axis=0)
    for value, point in zip(force, (points - points.mean(axis=0)) / scale, strict=True):
        observer.update_without_derivatives(value, point, 2 * DT)
        estimates.append(observer.stiffness(point) / scale[0])
    return np.array(estimates)


def exact_model() -> Findings:
    time, y, u, _ = _path(180, pauses=False)
    force, truth, points = 2 * y**3 + 6 * y * u**2, 6 * (y**2 + u**2), np.column_stack([y, u])
    estimates = {
        "Parametric": _learnt(force, points, 3),
        "Non-parametric": _observed(force, y, GAIN),
        "Without derivatives": _learnt_without_derivatives(force, points, 3),
    }
    checks, early = [], []
    for (name, values), after in zip(estimates.items(), (5, 5, 120), strict=True):
        error = _percent(values, truth)
        label = f"{name}: mean error after {after} s"
        checks.append(Check.at_most(label, 5, error[time >= after].mean(), "%"))
        early.append(f"{name.lower()} {error[(time >= 5) & (time < 25)].mean():.1f}%")
    shown = {name: values[time < 20] for name, values in estimates.items()}
    chart = tracking("Cubic springs", "Stiffness", time[time < 20], truth[time < 20], shown)
    return Findings(checks, [chart], f"Mean error from 5 to 25 s: {', '.join(early)}.")


def inexact_model() -> Findings:
    time, y, u, still = _path(60, pauses=True)
    force, truth = np.exp(u + y) - np.exp(u - y), np.exp(u + y) + np.exp(u - y)
    learnt, plain = _learnt(force, np.column_stack([y, u]), 4), _observed(force, y, GAIN)
    resting, error, plain_error = still > 0.1, _percent(learnt, truth), _percent(plain, truth)
    crept = np.abs(np.diff(plain, prepend=0))[resting].sum()
    resumed = plain_error[(time % 30 >= 20.1) & (time % 30 < 21)].mean()
    checks = [
        Check.at_most("Parametric: mean error after 5 s", 5, error[time >= 5].mean(), "%"),
        Check.at_most(
            "Parametric at rest, against the non-parametric",
            plain_error[resting].mean(),
            error[resting].mean(),
            "%",
        ),
        Check.within("Non-parametric at rest: change of its estimate", 0, crept, 1e-9),
        Check.at_most("Non-parametric: mean error in the second after a rest", 5, resumed, "%"),
    ]
    estimates = {"Parametric": learnt, "Non-parametric": plain}
    return Findings(checks, [tracking("Exponential springs", "Stiffness", time, truth, estimates)])


EXPERIMENTS = [
    Experiment("Grioli", "three exponential springs", exponential_springs),
    Experiment("Grioli", "two muscle-like pairs", muscle_pairs),
    Experiment("Grioli", "parametric observer, exact model", exact_model),
    Experiment("Grioli", "parametric observer, inexact model", inexact_model),
]
