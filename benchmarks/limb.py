"""Accuracy of the joints step and the stretch step on the simulated stage.

Run `python -m benchmarks.limb joints` or `python -m benchmarks.limb stretch`.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from app.clinic.patient import Seating
from app.features.joints.result import PARTS, part
from app.features.stretch.result import doubts, stiffness_at
from app.features.stretch.rounds import SPEEDS_M_S
from app.hw.profiles import load_profile
from app.hw.sim.simulator import SimulatorSpec
from app.registry import prescribed
from app.validation.bench import miscalibrated, with_axes
from app.validation.limb import joints_trial, stretch_trial
from benchmarks.strap import Held

STAGE = load_profile()
PLAIN = with_axes(STAGE, accelerometer_noise_m_s2=None, encoder_step_m=1e-5)
WRONG = miscalibrated(STAGE, mass=1.05, drag=1.2)
CATCH_N_M, CATCH_M = 40.0, 0.04


def joints() -> None:
    cases = {name: (name, STAGE, {}) for name in ("healthy", "moderate", "severe")} | {
        "no accelerometer, 10 µm encoder": ("moderate", PLAIN, {}),
        "mass 5% and drag 20% high": ("moderate", STAGE, {"believed": WRONG}),
        "shoulder 20 mm wrong": ("moderate", STAGE, {"seating": Seating(shoulder_back_m=0.40)}),
        "force limit 25 N": ("moderate", STAGE, {"force_limit": 25.0}),
        "force limit 20 N": ("moderate", STAGE, {"force_limit": 20.0}),
    }
    print("case | E_R median, worst | E_D median | bias: shoulder, elbow, cross | reliable")
    for name, (patient, stage, options) in cases.items():
        specs = (SimulatorSpec(stage, patient, seed % 2 == 1, seed) for seed in range(4))
        trials = [joints_trial(spec, **options) for spec in specs]
        stiffness, viscosity = np.array([trial.errors for trial in trials]).T
        bias = [
            np.mean([t.result.mean_stiffness(j)[0] / part(t.stiffness.mean(0), j) for t in trials])
            for j in PARTS
        ]
        print(
            f"{name} | {np.median(stiffness):.0f}%, {stiffness.max():.0f}% |",
            f"{np.median(viscosity):.0f}% | {', '.join(f'{b - 1:+.0%}' for b in bias)} |",
            f"{sum(t.result.reliable for t in trials)} of {len(trials)}",
        )


class Catching(SimulatorSpec):
    """The named arm with a catch: 40 N/m more, over about 70 mm around the centre."""

    def open(self, limits):
        simulator = super().open(limits)
        react = simulator.load.react
        simulator.load.react = lambda position, *rest: (
            react(position, *rest) - 1j * CATCH_N_M * CATCH_M * math.tanh(position.imag / CATCH_M)
        )
        return simulator


def both_speeds(seed, arm, catch=False, turn_deg=0, **options):
    """The two get different seeds, so that their pushes are unrelated."""
    if turn_deg:
        options["asked"] = prescribed(stretch_direction_deg=float(seed * turn_deg))
    slow = stretch_trial(replace(arm, seed=seed), **options)
    faster_arm = Catching(arm.stage, arm.patient, rigid=arm.rigid) if catch else arm
    fast = stretch_trial(replace(faster_arm, seed=seed + 500), slow=slow, **options)
    extra = catch * CATCH_N_M / np.cosh(fast.places / CATCH_M) ** 2
    return slow, replace(fast, truth=fast.truth + extra)


def stretch() -> None:
    """On rigid arms, but for the case with no push. `benchmarks.strap` adds the grip."""
    arm = SimulatorSpec(STAGE, "contracture", rigid=True)
    cases = {
        "contracture": (arm, 60, {}),
        "in 210 s": (arm, 24, {"asked": prescribed(stretch_s=210)}),
        "a catch in the faster only": (arm, 12, {"catch": True}),
        "left arm, every 15°": (replace(arm, left=True), 24, {"turn_deg": 15}),
        "no push, every 5°": (Held(STAGE, "contracture", steady=True), 36, {"turn_deg": 5}),
        "no accelerometer, 10 µm encoder": (replace(arm, stage=PLAIN), 6, {}),
        "mass 5% and drag 20% high": (arm, 6, {"believed": WRONG}),
        "severe": (replace(arm, patient="severe"), 6, {}),
    }
    print("case | seconds | worst point: median, worst | within 10% | intervals held | reliable")
    for name, (spec, count, options) in cases.items():
        with ProcessPoolExecutor() as pool:
            pairs = list(pool.map(partial(both_speeds, arm=spec, **options), range(count)))
        for speed, trials in zip(SPEEDS_M_S, zip(*pairs, strict=True), strict=True):
            errors = np.array([trial.errors for trial in trials])
            widths = np.array([100 * stiffness_at(t.curve, t.places)[1] / t.truth for t in trials])
            worst = errors.max(axis=1)
            print(
                f"{name}, {speed} | {np.median([t.seconds for t in trials]):.0f} |",
                f"{np.median(worst):.0f}%, {worst.max():.0f}% | {np.sum(worst <= 10)} of {count} |",
                f"{np.mean(errors <= widths):.0%} | {sum(not doubts('', t.curve) for t in trials)}",
                flush=True,
            )


if __name__ == "__main__":
    {"joints": joints, "stretch": stretch}[sys.argv[1]]()
