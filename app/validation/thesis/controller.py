"""The controller: its gains, its adaptation and its waiting system."""

import math

import numpy as np

from app.clinic.results import Lap
from app.control.activities.mode import Mode
from app.control.gains.adaptation import Adaptation, SectorErrors, Weights
from app.control.gains.lqr import Plant, lqr_gains
from app.features.training.analysis.laps import score_lap
from app.features.training.settings import Settings
from app.hw.profiles import load_profile
from app.hw.sim.simulator import SimulatorSpec
from app.reports.chart import Chart, Mark, Series, counted
from app.reports.shapes import Ink
from app.validation.bench import Bench
from app.validation.checks import Check, Findings, curve

PLANTS = {"X": Plant(4.6023, 22.3834, 93.3894), "Y": Plant(1.4094, 46.3824, 554.4791)}
WEIGHTS = (1, 25, 1000)
# Kp and Kv at each weight: for the plants as measured, and as Table 3.1 prints them.
RIGHT = {
    "X": ((898.487, 113.788), (126.786, 23.097), (5.195, 1.258)),
    "Y": ((560.471, 68.499), (33.903, 5.019), (0.874, 0.133)),
}
PRINTED = {
    "X": ((787.7902, 81.3090), (185.7766, 20.9878), (27.1804, 4.6055)),
    "Y": ((684.9462, 98.0700), (58.9382, 21.8287), (1.0898, 3.5108)),
}
LAPS = 7


def gain_tables() -> Findings:
    """Table 3.1 comes only from a plant with mass 1/M, damping 1/D and stiffness K/M²."""
    checks = []
    for axis, plant in PLANTS.items():
        slipped = Plant(1 / plant.mass, 1 / plant.damping, plant.stiffness / plant.mass**2)
        for label, solved, table, digit in (
            ("right plant", plant, RIGHT, 1e-3),
            ("Table 3.1", slipped, PRINTED, 1e-4),
        ):
            for r_opt, (kp, kv) in zip(WEIGHTS, table[axis], strict=True):
                gains, name = lqr_gains(solved, r_opt), f"{axis}, {label}, R = {r_opt}"
                checks.append(Check.within(f"Kp {name}", kp, gains.kp, digit, "N/m"))
                checks.append(Check.within(f"Kv {name}", kv, gains.kv, digit, "N·s/m"))
    return Findings(checks)


def _train(patient: str, laps: int, adaptation: Adaptation) -> list[Lap]:
    stage, asked = load_profile(), Settings(adaptation=adaptation)
    trial, weights, done = Bench.of(SimulatorSpec(stage, patient)), Weights(), []
    for number in range(1, laps + 1):
        samples = trial.circle(Mode.ASSIST, weights).samples
        done.append(score_lap(samples, number, asked.exercise, 0, weights, 0j, stage))
        weights = asked.help_law.next_weights(weights, done[-1].squared_error_m2)
    return done


def adaptation() -> Findings:
    asked = Settings(adaptation=Adaptation.IMMEDIATE)
    ends = (asked.largest_error_m**2, asked.smallest_error_m**2) * 2
    most, least = asked.help_law.next_weights(Weights(), SectorErrors(ends, ends)).x[:2]
    runs = {name: _train(name, LAPS, Adaptation.GRADUAL) for name in ("healthy", "severe")}
    healthy, severe = ([100 * lap.help for lap in laps] for laps in runs.values())
    checks = [
        Check.near("Ropt at the largest error", 1, most, 1e-6),
        Check.near("Ropt at the smallest error", 1000, least, 1e-6),
        Check.at_most("Healthy patient's help in the last lap", 50, healthy[-1], "%"),
        Check.at_least("Severe patient's help beyond that", 10, severe[-1] - healthy[-1], "points"),
        Check.at_most(
            "Severe patient's last change of help", 5, abs(np.diff(severe)[-1]), "points"
        ),
    ]
    series = [
        Series(name, curve(np.arange(LAPS) + 1, helps), ink, Mark.JOINED)
        for name, helps, ink in (("Healthy", healthy, Ink.BLUE), ("Severe", severe, Ink.ORANGE))
    ]
    return Findings(checks, [Chart("Help", "Lap", "%", series, counted(LAPS), from_zero=True)])


def waiting() -> Findings:
    """The simulated patient holds still for five seconds in the second lap."""
    trial = Bench.of(SimulatorSpec(load_profile(), "blocked"))
    samples = trial.circle(Mode.ASSIST, laps=2).samples
    lead = np.degrees(samples["lead"])
    advancing = lead[:-1][np.diff(samples["angle"]) > 0]
    checks = [
        Check.within("Greatest lead at which the target moves", 30, advancing.max(), 0.5, "°"),
        Check.near("Laps finished despite the block", 2, samples["angle"][-1] / math.tau, 1e-6),
    ]
    series = [Series("", curve(samples["time"], lead))]
    note = f"The lead peaks at {lead.max():.1f}°: the hand falls back as the robot's force fades."
    return Findings(checks, [Chart("Lead over the hand", "s", "degrees", series)], note)
