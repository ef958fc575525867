"""Measures arms with muscles through a strap, and on a trunk that may give.

Run `python -m benchmarks.muscles arms`, `... changes` or `... sessions`.
"""

import argparse
import sys
import time
from dataclasses import replace

import numpy as np

from app.analysis.impedance import diagnosis
from app.analysis.impedance.change import mean_stiffness
from app.analysis.impedance.fitting import FitOptions, fit_recording
from app.analysis.impedance.resistance import Resistance
from benchmarks import stages
from benchmarks.arms import error, held, width
from benchmarks.sessions import ready
from benchmarks.spastic_arms import WithLoad
from benchmarks.strapped_arms import Build, StrappedArm, shaken

WHOLE = Build(short_range=1.0, reflex=1.0)
BUILDS = {
    "grip": Build(),
    "short range": Build(short_range=1.0),
    "reflex": Build(reflex=1.0),
    "both": WHOLE,
    "both, trunk of 10 kN/m": replace(WHOLE, trunk_N_m=1e4),
    "play of 0.5 mm": Build(play_m=5e-4),
}
CHANGES = {
    "strap half as stiff": (Build(grip_N_m=8000.0), Build(grip_N_m=4000.0)),
    "a fifth softer": (Build(), Build(tissue=0.8)),
    "reflex halved": (Build(reflex=1.0), Build(reflex=0.5)),
}
WRONG, MOST_TIME_SHARE = 0.15, 1 / 3
HEADER = (
    "reliable | reliable, wrong and outside | error | covered | grip error | reflex | strap named"
)


def measured(build, seed, seconds=15.0, visit=0):
    """The fit with its short-range stiffness summed, the arm, and the fit's share of the time."""
    recording, stage, arm = shaken(build, seed, seconds, visit)
    began = time.process_time()
    fit = fit_recording(recording, FitOptions(stage=stage)).impedance
    return fit.summed(), arm, (time.process_time() - began) / seconds


def _strapped(build, seed):
    """With a grip of 3 to 15 kN/m."""
    return replace(build, grip_N_m=3000 * 5 ** np.random.default_rng([seed, 1]).random())


def _line(name, results):
    good = [(fit, truth) for fit, truth in results if fit.reliable]
    silent = sum(error(fit, truth) > max(WRONG, width(fit)) for fit, truth in good)
    grips = [error(fit, truth, "grip_N_m") for fit, truth in good if fit.grip_N_m]
    print(
        name,
        f"{len(good)} of {len(results)}",
        silent,
        f"{np.median([error(*pair) for pair in results]):.1%}",
        f"{np.mean([held(*pair) for pair in good]):.0%}" if good else "",
        f"{np.median(grips):.0%}" if grips else "",
        sum(bool(fit.reflex) for fit, _ in results),
        sum(diagnosis.LOOSE_STRAP in fit.warnings for fit, _ in results),
        sep=" | ",
        flush=True,
    )


def arms(count):
    print(f"arm | {HEADER}")
    slowest = 0.0
    for name, seconds in [*((name, 15.0) for name in BUILDS), ("short range", 5.0), ("both", 5.0)]:
        fits = [measured(_strapped(BUILDS[name], seed), seed, seconds) for seed in range(count)]
        slowest = max(slowest, *(share for *_, share in fits))
        _line(f"{name}, {seconds:g} s", [(fit, arm.truth()) for fit, arm, _ in fits])
    print(f"The slowest fit took {slowest:.0%} of its recording's length.")
    if slowest > MOST_TIME_SHARE:
        sys.exit(f"That is over {MOST_TIME_SHARE:.0%}.")


def changes(count):
    print("change | pairs reliable | stiffness reads | reflex reads")
    for name, builds in CHANGES.items():
        pairs = [
            [measured(build, seed, visit=visit)[0] for visit, build in enumerate(builds)]
            for seed in range(count)
        ]
        good = [(before, after) for before, after in pairs if before.reliable and after.reliable]
        stiffness = [mean_stiffness(after)[0] / mean_stiffness(before)[0] for before, after in good]
        forces = [[Resistance.of(fit).force_N for fit in pair] for pair in good]
        reflex = [after / before for before, after in forces if before]
        reads = [
            f"{np.median(ratios) - 1:+.0%}" if ratios else "" for ratios in (stiffness, reflex)
        ]
        print(name, f"{len(good)} of {count}", *reads, sep=" | ", flush=True)


def sessions(count):
    """On the realistic stage. Every attempt at a point counts."""
    print(f"arm, median seconds a point | {HEADER}")
    for name in ("short range", "both", "both, trunk of 10 kN/m"):
        points = []
        for seed in range(count):
            robot = WithLoad(stages.STAGE, StrappedArm(_strapped(BUILDS[name], seed), seed), seed)
            points += (
                ready(robot, seed=seed, calibration=stages.spring_checked()).run().measurements
            )
        seconds = np.median([point.shaken_s for point in points])
        _line(f"{name}, {seconds:.0f} s", [(point.arm.summed(), point.truth) for point in points])


if __name__ == "__main__":
    parts = {"arms": (arms, 8), "changes": (changes, 6), "sessions": (sessions, 2)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, help="how many arms or sessions in each group")
    asked = parser.parse_args()
    run, usual = parts[asked.part]
    run(asked.count or usual)
