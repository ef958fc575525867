"""Calibration and measuring on stages with the flaws of real motors.

Run `python -m benchmarks.realistic accuracy`, `... limits`, `... slack`, `... force`,
`... movement` or `... speed`.
"""

import argparse
import sys
import time
from dataclasses import replace

import numpy as np

from app import registry
from app.analysis.impedance.identify import identify
from app.control.activities.mode import Mode
from app.control.activities.shake import Shake
from app.errors import ArmloopError
from app.features.stretch.rounds import SPEEDS_M_S
from app.hw.sim.simulator import SimulatorSpec
from app.validation.bench import Bench, with_axes
from app.validation.checks import rms
from app.validation.limb import joints_trial
from benchmarks.arms import SLACK, error, held, shaken_arm
from benchmarks.limb import both_speeds
from benchmarks.sessions import ready
from benchmarks.stages import (
    STAGE,
    WithArm,
    calibrated,
    drawn_stage,
    live_errors,
    spring_checked,
    with_flaws,
)

LEAST_SPEED = 12  # times real time
LIMITS = {
    **{f"cogging {n} N": with_flaws(STAGE, cogging_N=n) for n in (3.0, 5.0)},
    **{f"pre-sliding {n} µm": with_flaws(STAGE, presliding_m=n / 1e6) for n in (200, 500)},
    **{f"encoder {n} µm": with_axes(STAGE, encoder_step_m=n / 1e6) for n in (20, 50)},
    **{f"link {n} ms": replace(STAGE, link_delay_s=n / 1e3) for n in (7,)},
    **{f"resonance {n} Hz": with_flaws(STAGE, handle_Hz=n) for n in (35, 25)},
}


def _points(stage, major, calibration, seed):
    run = ready(WithArm(stage, major, seed), seed=seed, calibration=calibration, watched=True)
    return list(zip(run.run().measurements, live_errors(run), strict=False))


def _summary(points):
    good = [(m.arm, m.truth) for m, _ in points if m.arm.reliable]
    if not good:
        return f"0 of {len(points)} reliable"
    errors = [error(*pair) for pair in good]
    covered, counts = np.mean([held(*pair) for pair in good]), f"{len(good)} of {len(points)}"
    return f"{np.median(errors):.1%}, {max(errors):.1%} | {covered:.0%} | {counts}"


def accuracy(count):
    print(
        "arm | spring | K error: median, worst | held | reliable | live from stored: median, worst"
    )
    stages = [drawn_stage(seed) for seed in range(count)]
    for major, calibrate in ((500, calibrated), (500, spring_checked), (200, spring_checked)):
        points = [
            point for n, s in enumerate(stages) for point in _points(s, major, calibrate(s), n)
        ]
        live = np.quantile([apart for _, apart in points], (0.5, 1))
        print(
            f"{major} N/m | {calibrate is spring_checked} | {_summary(points)} |",
            f"{live[0]:.1%}, {live[1]:.1%}",
            flush=True,
        )


def limits(count):
    print("the realistic stage with | K error: median, worst | held | reliable")
    for name, stage in LIMITS.items():
        try:
            made = spring_checked(stage)
            found = _summary([p for n in range(count) for p in _points(stage, 500, made, n)])
        except ArmloopError as refusal:
            found = f"refused: {refusal}"
        print(name, found, sep=" | ", flush=True)


def slack(count):
    arms = [shaken_arm(SLACK, 1000 + seed) for seed in range(count)]
    found = {"ideal stage, 15 s of noise": [(identify(r), truth) for r, truth in arms]}
    found["realistic stage, a session's points"] = [
        (m.arm, m.truth)
        for n in range(count // 4)
        for m, _ in _points(STAGE, 80, spring_checked(), n)
    ]
    print("case | K error in N/m: median, worst | held | reliable")
    for name, fits in found.items():
        errors = [error(*pair) * np.linalg.norm(pair[1].stiffness_N_m) for pair in fits]
        print(
            f"{name} | {np.median(errors):.1f}, {max(errors):.1f} |",
            f"{np.mean([held(*pair) for pair in fits]):.0%} |",
            f"{sum(fit.reliable for fit, _ in fits)} of {len(fits)}",
        )


def force(count):
    """The observed force against the simulator's own, sticking included."""
    print("stage | rms error in N: in a lap, while shaken")
    for name, believed in (("calibrated", spring_checked().applied_to(STAGE)), ("no maps", STAGE)):
        errors = []
        for seed in range(count):
            trial = Bench.of(SimulatorSpec(STAGE, "moderate", seed=seed), believed)
            shake = Shake(believed, 0.12 + 0j, 5.0, 35.0, np.random.default_rng(seed))
            traces = trial.circle(Mode.ASSIST), trial.run(shake)
            errors.append([rms(one.samples["hand_force"] - one.true_force) for one in traces])
        print(name, "|", ", ".join(f"{worst:.2f}" for worst in np.max(errors, axis=0)))


def movement(count):
    believed = spring_checked().applied_to(STAGE)
    arms = (SimulatorSpec(STAGE, "moderate", seed % 2 == 1, seed) for seed in range(4))
    errors = [joints_trial(arm, believed).errors[0] for arm in arms]
    print(f"joints, E_R | median {np.median(errors):.0f}%, worst {max(errors):.0f}%")
    arm = SimulatorSpec(STAGE, "contracture")
    pairs = [both_speeds(seed, arm, believed=believed) for seed in range(count)]
    for name, trials in zip(SPEEDS_M_S, zip(*pairs, strict=True), strict=True):
        worst = np.array([trial.errors.max() for trial in trials])
        print(
            f"{name} stretch, worst point | median {np.median(worst):.0f}%,",
            f"worst {worst.max():.0f}% | within 10% in {np.sum(worst <= 10)} of {count}",
        )


def speed(count):
    """A standard session in virtual time, fits included."""
    made, ratios = spring_checked(), []
    for seed in range(count + 1):  # the first compiles
        run = ready(
            SimulatorSpec(STAGE, "moderate", seed=seed), registry.programme(), calibration=made
        )
        began = time.process_time()
        run.run()
        ratios.append(run.engine.recent(1)["time"][-1] / (time.process_time() - began))
    print(f"{np.median(ratios[1:]):.1f} times real time")
    if np.median(ratios[1:]) < LEAST_SPEED:
        sys.exit(f"That is under {LEAST_SPEED}.")


if __name__ == "__main__":
    parts = {
        "accuracy": (accuracy, 16),
        "limits": (limits, 2),
        "slack": (slack, 24),
        "force": (force, 4),
        "movement": (movement, 10),
        "speed": (speed, 3),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, help="how many stages, arms or sessions")
    asked = parser.parse_args()
    run, usual = parts[asked.part]
    run(asked.count or usual)
