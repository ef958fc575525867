"""The two-motor rig: its friction, the driving motor alone, and the second motor as a spring."""

from random import Random

import numpy as np
from scipy.integrate import cumulative_trapezoid

from app.analysis.impedance.fitting import FitOptions, fit_recording
from app.analysis.recording import Array
from app.analysis.stage.fits import fit_sweeps, tune_aakf
from app.control.activities.shake import Shake
from app.control.estimation.rls import Rls
from app.control.safety.guard import Limits
from app.control.stage import Stage
from app.engine.live_estimate import WARM_UP_S
from app.engine.samples import Samples
from app.features.impedance.protocol import fit_arm
from app.hw.profiles import load_profile
from app.hw.sim.load import LinearLoad, Load
from app.hw.sim.simulator import Simulator
from app.hw.truth import Truth
from app.reports.chart import Chart, Mark, Series
from app.reports.shapes import Ink
from app.session.recorder import as_stored
from app.validation.bench import Bench, with_axes
from app.validation.checks import Check, Findings, curve

SHAKE_S = 15.0
# Tables 2.3 and 2.5, as speed + i·force, and the friction and damping of Tables 2.4 and 2.6.
SWEEPS = {
    "Motor 1": (
        [
            0.0998 + 0.3118j,
            0.0797 + 0.2583j,
            0.0499 + 0.1604j,
            0.0400 + 0.1392j,
            0.0200 + 0.0771j,
            0.0160 + 0.0570j,
            -0.1002 - 0.3122j,
            -0.0798 - 0.2621j,
            -0.0499 - 0.1574j,
            -0.0400 - 0.1268j,
            -0.0200 - 0.0857j,
            -0.0160 - 0.0529j,
        ],
        0.0127,
        3.0245,
    ),
    "Motor 2": (
        [
            0.0998 + 0.3382j,
            0.0799 + 0.2871j,
            0.0501 + 0.1833j,
            0.0400 + 0.1187j,
            0.0199 + 0.0745j,
            0.0161 + 0.0720j,
            -0.1000 - 0.3459j,
            -0.0799 - 0.2901j,
            -0.0498 - 0.1883j,
            -0.0401 - 0.1378j,
            -0.0199 - 0.0762j,
            -0.0160 - 0.0583j,
        ],
        0.0070,
        3.4125,
    ),
}
SECOND_MOTOR_KG, SECOND_MOTOR_NS_M = 0.605, 3.4125
SPRINGS = {300: (297.8, 280.8), 600: (596.4, 580.3), 900: (884.0, 859.3)}  # Table 2.8


def friction_sweeps() -> Findings:
    checks, charts = [], []
    for motor, (points, friction, damping) in SWEEPS.items():
        line = fit_sweeps(np.real(points), np.imag(points))
        checks += [
            Check.within(f"{motor} friction", friction, line.friction_N, 0.0001, "N"),
            Check.near(f"{motor} damping", damping, line.damping_Ns_m, 0.001, "N·s/m"),
        ]
        speeds = np.array([-0.1, -1e-9, 1e-9, 0.1])
        forces = line.friction_N * np.sign(speeds) + line.damping_Ns_m * speeds + line.offset_N
        series = [
            Series("Fitted", curve(speeds, forces)),
            Series("Measured in the thesis", points, Ink.ORANGE, Mark.DOTS),
        ]
        charts.append(Chart(motor, "m/s", "N", series))
    return Findings(checks, charts)


def _shaken(stage: Stage, load: Load) -> Samples:
    shake = Shake(stage, 0j, SHAKE_S, Limits().force_N, np.random.default_rng(0))
    return Bench(Simulator(stage, load, Random(0)), stage).run(shake).samples


def motor_alone() -> Findings:
    """The references are the means of Table 2.7, and the tolerances about its runs' spread."""
    stage = with_axes(load_profile("two-motor-rig"), friction_N=SWEEPS["Motor 1"][1])
    recording = as_stored([_shaken(stage, Load())])
    motor = fit_recording(recording, FitOptions("rls", stage=stage)).totals
    return Findings(
        [
            Check.near("Motor alone, mass", 0.6135, motor.mass_kg[0][0], 0.02, "kg"),
            Check.near("Motor alone, damping", 3.0233, motor.damping_Ns_m[0][0], 0.05, "N·s/m"),
            Check.within("Motor alone, stiffness", -0.0114, motor.stiffness_N_m[0][0], 0.5, "N/m"),
            Check.near("Motor alone, friction", 0.0133, motor.friction_N[0], 0.15, "N"),
        ]
    )


def bartlett() -> Findings:
    """The thesis prints curves and no figure. Whiteness is due only where the filter's model
    holds, so it is checked on white jerk of a known density, and reported for the shaken rig."""
    stage, rng, density, parts = load_profile("two-motor-rig"), np.random.default_rng(0), 100.0, 20
    axis, dt = stage.x, stage.tick_s
    h = dt / parts
    acceleration = np.cumsum(rng.normal(0, (density * h) ** 0.5, 10_000 * parts))
    velocity = cumulative_trapezoid(acceleration, dx=h, initial=0)
    position = cumulative_trapezoid(velocity, dx=h, initial=0)[::parts]
    counted = np.round(position / axis.encoder_step_m) * axis.encoder_step_m
    felt = rng.normal(acceleration[::parts] + 0.2, axis.accelerometer_noise_m_s2 or 0.0)
    tuned, white = tune_aakf(axis, dt, counted, felt)
    samples = _shaken(stage, Load())[:10_000]
    _, shaken = tune_aakf(axis, dt, samples["position"].real, samples["acceleration"].real)

    hertz = np.linspace(0, 0.5 / dt, len(white.curve))
    series = [
        Series("White noise", curve(hertz, hertz / hertz[-1]), Ink.FAINT, open=True),
        Series("White jerk", curve(hertz, white.curve)),
        Series("Shaken rig", curve(hertz, shaken.curve), Ink.ORANGE),
    ]
    checks = [
        Check.at_most("Bartlett's distance on white jerk", round(white.band, 4), white.distance),
        Check.near("Jerk density that the test picks", density, tuned, 0.5, "m²/s⁵"),
    ]
    note = (
        f"On the shaken rig the least distance is {shaken.distance:.3f}, "
        f"{'inside' if shaken.distance <= shaken.band else 'outside'} the 95% band. "
        "The filter assumes white jerk, and shaking is smooth."
    )
    return Findings(checks, [Chart("Bartlett's test", "Hz", "Cumulative power", series)], note)


def _running_stiffness(samples: Samples, stage: Stage) -> Array:
    """Of X, after each tick, by the thesis's per-axis RLS on the aaKF's speed."""
    rls, late, estimates = Rls(stage.tick_s), round(stage.drive_delay_s / stage.tick_s), []
    acting = np.pad(samples["force"].real, (late, 0), "edge")[: len(samples)]
    for tick in zip(samples["position"].real, samples["velocity"].real, acting, strict=True):
        rls.update(*map(float, tick))
        estimates.append(rls.estimate().stiffness)
    return np.where(samples["time"] > WARM_UP_S, estimates, np.nan)


def springs() -> Findings:
    stage = load_profile("two-motor-rig")
    blind = with_axes(stage, accelerometer_noise_m_s2=None)
    checks, series, notes = [], [], []
    inks = (Ink.BLUE, Ink.GREEN, Ink.PURPLE)
    for (spring, printed), ink in zip(SPRINGS.items(), inks, strict=True):
        terms = (SECOND_MOTOR_KG, SECOND_MOTOR_NS_M, spring)
        load = LinearLoad(Truth(*((value * np.eye(2)).tolist() for value in terms)))
        aided, unaided = _shaken(stage, load), _shaken(blind, load)
        live, name = _running_stiffness(aided, stage), f"Spring of {spring} N/m"
        stored = fit_arm(as_stored([aided]), stage).stiffness_N_m[0][0]
        checks += [
            Check.near(f"{name}, aaKF and RLS, thesis {printed[0]}", spring, live[-1], 0.02, "N/m"),
            Check.near(f"{name}, stored method", spring, stored, 0.005, "N/m"),
        ]
        notes.append(f"{_running_stiffness(unaided, blind)[-1]:.1f} (thesis: {printed[1]})")
        known = np.isfinite(live)
        series.append(Series(f"{spring} N/m", curve(aided["time"][known], live[known]), ink))
    chart = Chart("Running stiffness", "s", "N/m", series, from_zero=True)
    return Findings(checks, [chart], f"Without the accelerometer: {', '.join(notes)} N/m.")
