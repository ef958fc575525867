"""What a soft grip and short-range stiffness do to the tests that read the hand through them.

Run `python -m benchmarks.strap joints`, `... stretch`, `... catch` or `... strength`. Each runs on
the realistic stage, and `--count` says with how many arms of each kind.
"""

import argparse
import math
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from app import registry
from app.features.joints.result import PARTS, part
from app.features.stretch.result import stiffness_at
from app.hw.sim.involuntary import patient_with
from app.hw.sim.patient import STRENGTH_N
from app.hw.sim.simulator import Simulator, SimulatorSpec
from app.hw.sim.traits import traits_of
from app.validation.limb import joints_trial, stretch_trial
from benchmarks import stages
from benchmarks.sessions import ready
from benchmarks.spasticity import spastic_parts, stretched

ARMS = {
    "rigid": (math.inf, 0.0),
    "5 kN/m grip": (5000.0, 0.0),
    "and short range": (5000.0, 0.4),
}


@dataclass(frozen=True)
class Held(SimulatorSpec):
    """The named patient with another grip, and perhaps with no push of its own."""

    grip_N_m: float = 5000.0
    short_range: float = 0.4
    steady: bool = False

    def open(self, limits):
        traits, rng = traits_of(self.patient), Random(self.seed)
        traits = replace(traits, grip_N_m=self.grip_N_m, short_range=self.short_range)
        if self.steady:
            traits = replace(traits, push_N=0.0)
        load = patient_with(traits, self.left, self.stage.tick_s, rng, mouse=False)
        return Simulator(self.stage, load, rng)


def _arms(patient, count, kinds=ARMS, steady=False):
    """The name of each kind, and its arms. Every other one is a left arm."""
    for name, (grip_N_m, short_range) in kinds.items():
        first = Held(stages.STAGE, patient, grip_N_m=grip_N_m, short_range=short_range)
        seeds = range(100, 100 + count)
        yield name, [replace(first, left=n % 2 == 1, seed=n, steady=steady) for n in seeds]


def _believed():
    return stages.spring_checked().applied_to(stages.STAGE)


def joints(count):
    print("arm | reliable | E_R: median, worst | E_D | bias: shoulder, elbow, cross | covered")
    others = {f"at {grip / 1000:g} kN/m": (grip, 0.4) for grip in (15e3, 3e3, 1.5e3)}
    for name, arms in _arms("moderate", count, ARMS | others):
        trials = [joints_trial(arm, _believed()) for arm in arms]
        stiffness, viscosity = np.transpose([trial.errors for trial in trials])
        means = [[trial.result.mean_stiffness(joint) for joint in PARTS] for trial in trials]
        truths = [[part(trial.stiffness.mean(0), joint) for joint in PARTS] for trial in trials]
        shares, widths = np.moveaxis(means, -1, 0) / truths
        print(
            f"{name} | {sum(trial.result.reliable for trial in trials)} of {count} |",
            f"{np.median(stiffness):.0f}%, {stiffness.max():.0f}% | {np.median(viscosity):.0f}% |",
            ", ".join(f"{share - 1:+.0%}" for share in shares.mean(axis=0)),
            f"| {np.mean(np.abs(shares - 1) <= widths):.0%}",
            flush=True,
        )


def stretch(count):
    """With no push, which leaves the error that averaging cannot take away."""
    print("patient, arm | error of the slow curve at the soft end, the middle and the stiff end")
    for patient in ("contracture", "severe"):
        for name, arms in _arms(patient, count, steady=True):
            asked = registry.prescribed(stretch_s=150)
            trials = [stretch_trial(arm, asked, _believed()) for arm in arms]
            truth = np.mean([trial.truth for trial in trials], axis=0)
            read = np.mean([stiffness_at(t.curve, t.places)[0] for t in trials], axis=0)
            cells = (f"{read[k] - truth[k]:+.1f} of {truth[k]:.0f} N/m" for k in (0, 10, -1))
            print(f"{patient}, {name}", *cells, sep=" | ", flush=True)


def catch(count):
    print("arm | found | force: mean error, median size | where it begins: mean error | covered")
    for name, arms in _arms("spastic", count):
        true = spastic_parts(arms[0])
        runs = [stretched(arm, calibration=stages.spring_checked()) for arm in arms]
        results = [run.run().assessments[0] for run in runs]
        caught = [result for result in results if result.reliable and result.neural_N]
        errors = np.array([result.neural_N - true.neural_N for result in caught])
        places = [result.catch_m - true.catch_m for result in caught]
        print(
            f"{name} | {len(caught)} of {count} |",
            f"{errors.mean():+.1f} N, {np.median(np.abs(errors)):.1f} N |",
            f"{1000 * np.mean(places):+.0f} mm |",
            f"{np.mean(np.abs(errors) <= [result.ci95.neural_N for result in caught]):.0%}",
            flush=True,
        )


def strength(count):
    """Against the force that the patient's muscles made."""
    print("patient, arm | pushes that were measured | error: mean, largest")
    for patient in ("moderate", "severe"):
        traits = traits_of(patient)
        for name, arms in _arms(patient, count):
            errors = []
            for arm in arms:
                run = ready(
                    arm, registry.programme("strength"), calibration=stages.spring_checked()
                )
                for push in run.run().assessments[0].pushes:
                    weak = max(math.sin(math.radians(push.direction_deg)), 0.0)
                    if push.force_N is not None and not push.beyond_limit:
                        made = STRENGTH_N * traits.ability * (1 - traits.weakness * weak)
                        errors.append(push.force_N - made)
            print(
                f"{patient}, {name} | {len(errors)} |",
                f"{np.mean(errors):+.1f} N, {max(errors, key=abs):+.1f} N",
                flush=True,
            )


if __name__ == "__main__":
    parts = {"joints": joints, "stretch": stretch, "catch": catch, "strength": strength}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, default=4, help="how many arms of each kind")
    asked = parser.parse_args()
    parts[asked.part](asked.count)
