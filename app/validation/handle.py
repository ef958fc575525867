"""The force at the handle of the simulated stage. The reference is the simulation's truth."""

import itertools
import math
from random import Random

import numpy as np

from app.clinic.prescription import Prescription
from app.control.activities.base import Activity
from app.control.activities.mode import Mode
from app.control.activities.shake import Shake
from app.control.plane import Vec
from app.control.safety.guard import Limits
from app.control.signals import Demand, Motion
from app.control.stage import Stage
from app.hw.profiles import load_profile
from app.hw.sim.load import LeadingHand, Load
from app.hw.sim.simulator import Simulator, SimulatorSpec
from app.reports.chart import Chart, Series
from app.reports.shapes import Ink
from app.validation.bench import Bench, Trace, default_circle, miscalibrated, with_axes
from app.validation.checks import Check, Experiment, Findings, curve, rms

PAPER = "Handle"
START = Prescription().circle.at(0.0)


class _MotorsOff(Activity):
    """Shows another activity's target, and applies no force."""

    def __init__(self, shown: Activity) -> None:
        self._shown = shown

    def begin(self, motion: Motion, force: Vec) -> None:
        self._shown.begin(motion, force)

    def step(self, motion: Motion) -> Demand:
        demand = self._shown.step(motion)
        self.done = self._shown.done
        return demand._replace(force=0j)


def observer() -> Findings:
    reference = load_profile()
    blind = with_axes(reference, accelerometer_noise_m_s2=None)
    checks, charts, sure_errors = [], [], []
    for sensors, stage in (("", reference), (", no accelerometer", blind)):
        trial = Bench.of(SimulatorSpec(stage, "moderate"))
        lap = trial.circle(Mode.ASSIST)
        shaken = trial.run(Shake(stage, START, 5.0, Limits().force_N, np.random.default_rng(0)))
        for name, trace in (("in a lap", lap), ("while shaken", shaken)):
            error = trace.samples["hand_force"] - trace.true_force
            checks.append(Check.at_most(f"Force error {name}{sensors}", 1, rms(error), "N rms"))
            sure_errors.append(rms(error[trace.samples["hand_force_sure"]]))
            if stage is reference:
                time = trace.samples["time"]
                series = [
                    Series("Observed", curve(time, trace.samples["hand_force"].real), Ink.ORANGE),
                    Series("True", curve(time, trace.true_force.real)),
                ]
                charts.append(Chart(f"Hand force along X {name}", "s", "N", series))
    note = (
        "These include the moments in which an axis sticks. Where the force is marked sure, "
        f"the error is at most {max(sure_errors):.2f} N rms."
    )
    return Findings(checks, charts, note)


def _led(stage: Stage, believed: Stage | None = None) -> Bench:
    return Bench(Simulator(stage, LeadingHand(), Random(0), start=START), believed or stage)


def _effort_by_direction(trace: Trace) -> list[complex]:
    """Degrees + i·mean force along the movement, in twelve directions, at the lap's full pace."""
    velocity = trace.samples["velocity"]
    steady = slice(len(velocity) // 15, -len(velocity) // 15)
    heading = np.angle(velocity[steady])
    along = (trace.true_force[steady] * np.exp(-1j * heading)).real
    twelfth = np.round(heading / math.tau * 12) % 12
    return [complex(30 * k, along[twelfth == k].mean()) for k in range(12) if (twelfth == k).any()]


def free_and_resisted() -> Findings:
    stage = load_profile()
    off = _led(stage).run(_MotorsOff(default_circle(stage, Mode.FREE, laps=2)))
    free, resisted = (
        _led(stage).run(default_circle(stage, mode, laps=2)) for mode in (Mode.FREE, Mode.RESISTED)
    )
    heavy, light = rms(off.true_force), rms(free.true_force)
    efforts = np.imag(_effort_by_direction(resisted))
    spread = np.abs(efforts / efforts.mean() - 1).max()
    checks = [
        Check.at_least("Free mode: less hand force", 60, 100 * (1 - light / heavy), "%"),
        Check.at_most("Resisted mode: furthest direction from the mean", 10, 100 * spread, "%"),
    ]
    series = [
        Series("Motors off", _effort_by_direction(off), Ink.FAINT, open=True),
        Series("Resisted", _effort_by_direction(resisted), Ink.ORANGE),
        Series("Free", _effort_by_direction(free)),
    ]
    chart = Chart("Hand force along the circle", "Direction (degrees)", "N", series, from_zero=True)
    note = f"The hand's force is {heavy:.1f} N rms with the motors off and {light:.1f} N when free."
    return Findings(checks, [chart], note)


def _coast(mode: Mode, after_s: float, watched_s: float) -> tuple[float, float]:
    """The longest time (s) and way (mm) to rest, if the stage is 20% off its calibration."""
    believed, times, distances = load_profile(), [], []
    for mass, drag in itertools.product((0.8, 1.2), repeat=2):
        trial = _led(miscalibrated(believed, mass, drag), believed)
        trial.run(default_circle(believed, mode), after_s)
        trial.simulator.load = Load()
        samples = trial.carry_on(watched_s).samples
        moving = np.flatnonzero(np.abs(samples["velocity"]) > 0.001)
        times.append(believed.tick_s * moving.max(initial=0))
        distances.append(1000 * abs(samples["position"][-1] - samples["position"][0]))
    return max(times), max(distances)


def released() -> Findings:
    """The hand lets go early in a lap, and at the worst moment: at full speed along heavy X."""
    checks = []
    for mode in (Mode.FREE, Mode.RESISTED):
        seconds, distance = _coast(mode, 1.5, 2.0)
        name = f"Released on a diagonal in the {mode} mode"
        checks.append(Check.at_most(f"{name}: time to rest", 1.5, seconds, "s"))
        checks.append(Check.at_most(f"{name}: distance", 50, distance, "mm"))
    seconds, distance = _coast(Mode.FREE, 2.6, 4.0)
    checks.append(Check.at_most("Released along X in the free mode: time to rest", 3, seconds, "s"))
    return Findings(checks, note=f"Released along X, the free handle coasts {distance:.0f} mm.")


EXPERIMENTS = [
    Experiment(PAPER, "force observer", observer),
    Experiment(PAPER, "free and resisted modes", free_and_resisted),
    Experiment(PAPER, "released handle", released),
]
