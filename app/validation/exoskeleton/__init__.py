"""The experiments of the paper that the force observer follows.

Shojaei Barjuei, Caldwell and Ortiz, "Bond Graph Modeling and Kalman Filter Observer Design for an
Industrial Back-Support Exoskeleton". Most inertias and stiffnesses are not printed, so the checks
support the method and not the paper's digits. The gear ratio comes from the gearbox's part number.

Armloop departs from the source in these ways:

- Equations (1) and the bond graph disagree on the gearbox's friction. Armloop follows the
  equations, restores a missing dot in their first d_g term, and keeps b_f, which the paper both
  gives and neglects.
- The printed gains leave the assumed plant nearly unstable, so all gains come from the LQR of
  equation (12). Equation (15) lists seven weights for eight states, so the first six are taken from
  (14).
- The observer is designed for ten times the motor's noise, to keep its margins.
- Armloop's stage has no torque sensor. Its observer therefore estimates the hand's force, and
  bounded compensation replaces the paper's double integrator.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, signal

from app.control.estimation.bond_graph import Array, StateSpace
from app.control.gains.margins import GAIN_MARGIN_DB, PHASE_MARGIN_DEG
from app.reports.chart import Chart, Series
from app.reports.shapes import Ink, ring
from app.validation.checks import Check, Experiment, Findings, curve, rms
from app.validation.exoskeleton.drive import Drive
from app.validation.exoskeleton.torque_loop import DT, SENSOR_NOISE, TorqueLoop

PAPER = "Shojaei Barjuei"
STEP_NM, TRUNK_RAD_S, PRELOAD_NM = 10.0, 0.1, 1.0
CHIRP_S, CHIRP_NM, CHIRP_HZ = 20.0, 0.25, (0.1, 130.0)


def bond_graph() -> Findings:
    drive = replace(Drive(), d_s=0.3, d_eh=2.0)  # the paper's zeros would leave two terms untested
    equations = drive.equations()
    printed = np.hstack([equations.a, equations.b])
    # With the trunk driven, its velocity is the last input and its own equation drops out.
    cases = {"free": printed, "driven": printed[:7, [0, 1, 2, 3, 4, 5, 6, 8, 7]]}
    checks = []
    for trunk, expected in cases.items():
        model = drive.graph(trunk == "driven").state_space()
        gap = np.abs(np.hstack([model.a, model.b]) - expected) / np.abs(expected).clip(1e-6)
        name = f"Bond graph against equations (1), trunk {trunk}: largest relative gap"
        checks.append(Check.at_most(name, 1e-9, gap.max()))
    return Findings(checks)


def _response(model: StateSpace, output: Array, hertz: Array) -> NDArray[np.complex128]:
    a, b = model.held(DT)
    z = np.exp(2j * np.pi * DT * hertz)[:, None, None]
    return np.asarray(np.linalg.solve(z * np.eye(len(a)) - a, b)[..., 0] @ output, complex)


def chirp() -> Findings:
    """The rig is simulated from equations (1), and the bond graph is fitted to it."""
    rig, time = Drive(), np.arange(0, CHIRP_S + 3, DT)
    sweep = signal.chirp(time, CHIRP_HZ[0], CHIRP_S, CHIRP_HZ[1], "logarithmic", -90)
    torque = CHIRP_NM * sweep * (time < CHIRP_S)
    sensor = rig.graph(trunk_driven=False).effort("inner", "outer")[:8]
    sensed = signal.dlsim((*rig.equations().held(DT), [sensor], [[0]], DT), torque)[1].ravel()
    sensed += SENSOR_NOISE[1] * np.random.default_rng(0).uniform(-1, 1, len(time))
    hertz = np.fft.rfftfreq(len(time), DT).astype(np.float64)
    band = (hertz >= CHIRP_HZ[0]) & (hertz <= CHIRP_HZ[1])
    hertz, driven, felt = hertz[band], np.fft.rfft(torque)[band], np.fft.rfft(sensed)[band]

    def modelled(values: Array) -> NDArray[np.complex128]:
        graph = replace(rig, b_g=values[0], d_g=values[1]).graph(trunk_driven=False)
        return _response(graph.state_space(), sensor, hertz)

    fitted = optimize.least_squares(
        lambda values: (modelled(values) * driven - felt).view(float), [2.0, 1.0], diff_step=1e-4
    ).x
    rows = np.unique(np.geomspace(1, len(hertz), 300).astype(int)) - 1
    series = [
        Series(name, curve(np.log10(hertz[rows]), 20 * np.log10(abs(gain[rows]))), ink, open=dashed)
        for name, gain, ink, dashed in (
            ("Chirp", felt / driven, Ink.ORANGE, False),
            ("Fitted bond graph", modelled(fitted), Ink.BLUE, True),
        )
    ]
    ticks = [(power, f"{10.0**power:g}") for power in range(-1, 3)]
    return Findings(
        [
            Check.near("Gearbox friction from the chirp", rig.b_g, fitted[0], 0.05, "N·m·s/rad"),
            Check.near("Gearbox damping from the chirp", rig.d_g, fitted[1], 0.05, "N·m·s/rad"),
        ],
        [Chart("Sensor torque over motor torque", "Hz", "dB", series, ticks)],
    )


def step() -> Findings:
    loop = TorqueLoop(Drive())
    double, single, strapped = (
        tried.step_response(STEP_NM, TRUNK_RAD_S, preload, np.random.default_rng(0))
        for tried, preload in (
            (loop, 0),
            (TorqueLoop(Drive(), integrators=1), 0),
            (loop, PRELOAD_NM),
        )
    )
    time, settled = double.time, double.torque[double.time >= 0.6]
    error = double.torque - double.estimate
    left = abs(strapped.torque[-1] - strapped.estimate[-1])
    furthest = settled[np.abs(settled - STEP_NM).argmax()]
    checks = [
        Check.near("Gain of the second integrator, equation (17)", -70.71, loop.gains[7], 0.001),
        Check.near("Torque from 0.5 s after the step, at worst", STEP_NM, furthest, 0.02, "N·m"),
        Check.at_most("Observer's mean squared error", 1e-4, rms(error) ** 2, "N²·m²"),
        Check.at_most("Observer's error 1 s after an unknown 1 N·m preload", 0.01, left, "N·m"),
    ]
    series = [
        Series("True", curve(time, double.torque)),
        Series("Observed", curve(time, double.estimate), Ink.ORANGE, open=True),
        Series("One integrator", curve(time, single.torque), Ink.GREEN),
    ]
    note = (
        f"With one integrator the torque ends at {single.torque[-1]:.1f} N·m. The motor peaks at "
        f"{np.abs(double.motor).max():.2f} N·m; the paper chose its weights for 0.56 N·m."
    )
    return Findings(checks, [Chart("Torque on the moving trunk", "s", "N·m", series)], note)


def margins() -> Findings:
    loop = TorqueLoop(Drive())
    margins, nyquist = loop.margins(), loop.open_loop(np.geomspace(10, 3000, 400))
    series = [
        Series("", ring(0j, 1.0, 64), Ink.GRID),
        Series("", nyquist[np.abs(nyquist) < 5].tolist()),
    ]
    return Findings(
        [
            Check.at_least("Gain margin, paper 8.46", GAIN_MARGIN_DB, margins.gain_db, "dB"),
            Check.at_least("Phase margin, paper 59", PHASE_MARGIN_DEG, margins.phase_deg, "°"),
            Check.at_least("Delay margin, paper 7", 1000 * DT, 1000 * margins.delay_s, "ms"),
        ],
        [Chart("Nyquist plot", "Real", "Imaginary", series, square=True, labels=[(-1, "+")])],
        "The paper's margins depend on values that it does not print. The bounds are Armloop's.",
    )


EXPERIMENTS = [
    Experiment(PAPER, "exoskeleton's bond graph", bond_graph),
    Experiment(PAPER, "exoskeleton's chirp", chirp),
    Experiment(PAPER, "exoskeleton's 10 N·m step", step),
    Experiment(PAPER, "exoskeleton's margins", margins),
]
