"""The measuring step on simulated patients, with early stopping on.

Run `python -m benchmarks.measuring time`, `... wander` or `... verdict`.
"""

import argparse
import itertools
import math

import numpy as np

from app.analysis.impedance.change import Direction, change
from app.analysis.impedance.scatter import Drift, Scatter
from app.analysis.impedance.terms import Impedance, Terms
from app.clinic.programme import REST, Programme, Step
from app.clinic.results import Phase
from app.features.impedance.comparison import Comparison
from app.features.impedance.settings import MEASURE
from app.hw.profiles import load_profile
from app.hw.sim.simulator import SimulatorSpec
from benchmarks import stages
from benchmarks.arms import error, held, width
from benchmarks.sessions import ready

STAGE = load_profile()
TWICE = Programme("Twice", (Step(MEASURE), Step(REST, rest_s=45), Step(MEASURE)))
POINT_S = 11.0
TIME_CONSTANTS_S = (15, 60, 180, 600)
TRAININGS_S = (120, 600, 2700)
FIT_ERROR = 0.012  # standard deviation of one point's mean stiffness, as a share


def shaking_time(count):
    print(
        "patient | four points (s): median, longest | median K error | K interval | held | reliable"
    )
    for patient in ("healthy", "mild", "moderate", "severe"):
        specs = [SimulatorSpec(stages.STAGE, patient, seed=seed) for seed in range(count)]
        made = stages.spring_checked()
        sessions = [ready(spec, seed=spec.seed, calibration=made).run() for spec in specs]
        seconds = [
            sum(m.shaken_s for m in s.measurements if m.phase is Phase.PRE) for s in sessions
        ]
        taken = [m for session in sessions for m in session.measurements]
        good = [(m.arm, m.truth) for m in taken if m.arm.reliable]
        print(
            f"{patient} | {np.median(seconds):.0f}, {max(seconds):.0f} |",
            f"{np.median([error(*pair) for pair in good]):.1%} |",
            f"{np.median([width(arm) for arm, _ in good]):.1%} |",
            f"{np.mean([held(*pair) for pair in good]):.0%} | {len(good)} of {len(taken)}",
        )


def wander(count):
    """A rest takes the training's place, so the arm only wanders."""
    specs = (SimulatorSpec(STAGE, "mild", seed=seed) for seed in range(count))
    found = [Comparison.within(ready(spec, TWICE, seed=spec.seed).run()) for spec in specs]
    overall = [comparison.overall for comparison in found]
    calm = [all(c.verdict is Direction.UNCLEAR for c in one.points.values()) for one in found]
    print(
        f"No clear change: {sum(c.verdict is Direction.UNCLEAR for c in overall)} of {count},",
        f"and at every point in {sum(calm)}.",
        f"Measured change: {np.std([c.log_ratio for c in overall]):.1%} rms.",
        f"Smallest fall that counts: {np.median([c.smallest_fall for c in overall]):.0%}.",
    )


def arm_of(stiffness, half_width):
    """An arm that is as stiff in every direction."""
    size, spread, nothing = (value * np.eye(2) for value in (stiffness, half_width, 0))
    ci95 = Terms(nothing, nothing, spread, [0, 0])
    return Impedance(nothing, nothing, size, [0, 0], ci95, reliable=True, warnings=[])


def drawn_rounds(size, time_constant_s, training_s, count, rng):
    """Log stiffness at nine points a session, wandering as the simulated tone does."""
    times = POINT_S * np.arange(9) + training_s * (np.arange(9) > 4)
    apart = np.abs(times[:, None] - times) / time_constant_s
    covariance = size**2 * (1 + apart) * np.exp(-apart) + FIT_ERROR**2 * np.eye(9)
    return rng.multivariate_normal(np.zeros(9), covariance, count)


def drawn_changes(size, time_constant_s, trainings_s, count, rng):
    """The verdict's arithmetic alone, in the last of a series of sessions with such trainings."""
    drawn = [drawn_rounds(size, time_constant_s, one, count, rng) for one in trainings_s]
    gaps = [5 * POINT_S + training for training in trainings_s]
    for series in np.stack(drawn, axis=1):
        arms = [arm_of(value, 2 * FIT_ERROR * value) for value in np.exp(series[-1])]
        ratios = (series[:, 5:] - series[:, :4]).mean(axis=1).tolist()
        drift = Drift.from_sessions(list(zip(ratios, gaps, strict=True))[:-1], gaps[-1])
        scatter = Scatter.from_repeats((series[:, 4] - series[:, 0]).tolist(), drift)
        yield change(list(zip(arms[:4], arms[5:], strict=True)), scatter)


def verdict(count):
    print("wander | earlier sessions | the worst share of false verdicts | fall found 80% of times")
    rng = np.random.default_rng(0)
    for size, earlier in itertools.product((0.04, 0.07, 0.1, 0.15, 0.2), (0, 4, 12)):
        false, falls = [], []
        for time_constant_s, training_s in itertools.product(TIME_CONSTANTS_S, TRAININGS_S):
            trainings = [training_s] * (earlier + 1)
            changes = list(drawn_changes(size, time_constant_s, trainings, count, rng))
            false.append(np.mean([c.verdict is not Direction.UNCLEAR for c in changes]))
            needed = np.quantile([c.threshold + c.log_ratio for c in changes], 0.8)
            falls.append(-math.expm1(-needed))
        print(f"{size:.0%} | {earlier} | {max(false):.1%} | {min(falls):.0%} to {max(falls):.0%}")


if __name__ == "__main__":
    parts = {"time": (shaking_time, 5), "wander": (wander, 30), "verdict": (verdict, 2000)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--sessions", type=int, help="how many sessions in each group")
    asked = parser.parse_args()
    run, usual = parts[asked.part]
    run(asked.sessions or usual)
