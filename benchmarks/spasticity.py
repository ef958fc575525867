"""Tells tissue from reflex, on drawn arms and on the simulated patients.

Run `python -m benchmarks.spasticity arms`, `... coarse`, `... sessions` or `... stretches`.
"""

import argparse
import sys
import time

import numpy as np

from app import registry
from app.analysis.impedance.identify import identify
from app.analysis.reach import Reach
from app.clinic.arm_history import ArmHistory
from app.clinic.results import Known
from app.features.fast_stretch.analysis.resistance import Parts
from app.hw.sim.simulator import SimulatorSpec
from benchmarks import stages
from benchmarks.arms import TERMS, error, held, width
from benchmarks.sessions import ready
from benchmarks.spastic_arms import KINDS, DrawnArm, StretchedArm, WithLoad, shaken

WIDE = ("spastic", "two muscles", "linear reflex", "viscoelastic", "mixed")
MOST_TIME_SHARE = 0.1  # of the recording's length
HEADER = "reliable | wrong and reliable | K error | held: K, all | reflex found | median errors"


def apart_deg(one, other):
    return abs((one - other + 180) % 360 - 180)


def _share(found, true):
    return np.linalg.norm(np.subtract(found, true)) / np.linalg.norm(true)


def _further(fit, arm):
    """The name, error and half-width of each figure that is both there and found."""
    if fit.tremor and arm.tremor:
        found, true, unsure = fit.tremor, arm.tremor, fit.ci95.tremor
        yield "tremor Hz", abs(found.frequency_Hz - true.frequency_Hz), unsure.frequency_Hz
        yield "tremor %", 100 * _share(found.rms_N, true.rms_N), 100 * unsure.rms_N / true.rms_N
    if not (reflex := fit.reflex):
        return
    unsure = fit.ci95.reflex
    yield "delay ms", 1000 * abs(reflex.delay_s - arm.activation.delay_s), 1000 * unsure.delay_s
    for true in arm.one_way if reflex.one_way else ():
        pairs = zip(reflex.one_way, unsure.one_way, strict=True)
        found, doubt = min(pairs, key=lambda p: apart_deg(p[0].direction_deg, true.direction_deg))
        yield "direction °", apart_deg(found.direction_deg, true.direction_deg), doubt.direction_deg
        gap = abs(found.gain_Ns_m - true.gain_Ns_m)
        yield "gain %", 100 * gap / true.gain_Ns_m, 100 * doubt.gain_Ns_m / true.gain_Ns_m
    for key, true in (
        ("position_gain_N_m", arm.position_gain),
        ("velocity_gain_Ns_m", arm.velocity_gain),
    ):
        if np.any(true):
            doubt = np.linalg.norm(getattr(unsure, key)) / np.linalg.norm(true)
            yield (
                f"{key.split('_')[0]} gain %",
                100 * _share(getattr(reflex, key), true),
                100 * doubt,
            )


def _line(name, results):
    """Each result is a fit, its truth, and the drawn arm if it had one."""
    good = [(fit, truth) for fit, truth, _ in results if fit.reliable]
    silent = sum(error(*pair) > max(0.1, width(pair[0])) for pair in good)
    figures = [one for fit, _, arm in results if arm for one in _further(fit, arm)]
    medians = {key: np.median([e for k, e, _ in figures if k == key]) for key, _, _ in figures}
    covered = [[held(*pair, term) for term in TERMS] for pair in good] or [[np.nan]]
    print(
        f"{name} | {len(good)} of {len(results)} | {silent} |",
        f"{np.median([error(fit, truth) for fit, truth, _ in results]):.1%} |",
        f"{np.mean(covered, axis=0)[0]:.0%}, {np.mean(covered):.0%} |",
        f"{sum(bool(fit.reflex) for fit, _, _ in results)} |",
        ", ".join(f"{key} {value:.2g}" for key, value in medians.items()),
        f"({np.mean([e <= w for _, e, w in figures]):.0%} held)" if figures else "",
        flush=True,
    )


def _drawn(groups, count):
    print(f"arm | {HEADER}")
    slowest = 0.0
    for number, (kind, wide, step) in enumerate(groups):
        results = []
        for seed in range(5000 + 100 * number, 5000 + 100 * number + count):
            recording, arm, truth = shaken(kind, seed, wide, step)
            began = time.process_time()
            results.append((identify(recording), truth, arm))
            slowest = max(slowest, (time.process_time() - began) / recording.seconds)
        _line(kind + ", wide band" * wide + f", {1e6 * step:g} µm" * (step > 1e-7), results)
    print(f"The slowest fit took {slowest:.1%} of its recording's length.")
    if slowest > MOST_TIME_SHARE:
        sys.exit(f"That is over {MOST_TIME_SHARE:.0%}.")


def arms(count):
    _drawn(
        [*((kind, False, 1e-7) for kind in KINDS), *((kind, True, 1e-7) for kind in WIDE)], count
    )


def coarse(count):
    kinds = ("plain", "spastic", "tremor")
    _drawn([(kind, False, step) for step in (2e-5, 1e-4) for kind in kinds], count)


def sessions(count):
    """On the realistic stage. Every attempt at a point counts."""
    print(f"arm, programme | {HEADER}")
    made = stages.spring_checked()
    groups = [("spastic", "measure"), ("spastic", "reflex"), ("tremor", "measure")]
    groups += [("moderate", "measure"), ("moderate", "reflex")]
    groups += [("drawn spastic", "measure"), ("drawn spastic", "reflex")]
    groups += [("drawn linear reflex", "reflex"), ("drawn tremor", "measure")]
    for name, programme in groups:
        results = []
        for seed in range(count):
            arm = DrawnArm(name[6:], 900 + seed) if name.startswith("drawn") else None
            robot = SimulatorSpec(stages.STAGE, name, seed % 2 == 1, seed) if not arm else None
            robot = robot or WithLoad(stages.STAGE, arm, seed)
            run = ready(robot, registry.programme(programme), seed=seed, calibration=made)
            results += [(m.arm, m.truth, arm) for m in run.run().measurements]
        _line(f"{name}, {programme}", results)


def stretched(robot, direction_deg=90.0, calibration=None, watched=False, **asked):
    """A fast-stretch session, ready to run, for an arm whose guided range is wide."""
    history = ArmHistory(known={Known.GUIDED_RANGE: Reach((0.17,) * 16)})
    prescription = registry.prescribed(stretch_direction_deg=direction_deg, **asked)
    programme = registry.programme("fast-stretch")
    return ready(
        robot, programme, prescription, calibration=calibration, watched=watched, history=history
    )


def spastic_parts(robot):
    """The catch of the patient `spastic` in a forward stretch. Its tissue has no such figures."""
    patient = robot.open(None).load
    forces = {s: patient.steady_reflex_N((s - 0.12) * 1j, 0.3j) for s in np.arange(241) / 1000}
    return Parts(neural_N=forces[0.2], catch_m=next(s for s, force in forces.items() if force))


def _stretch_line(name, results):
    good = [(found, true) for found, true in results if found.reliable]
    cells, holds = [], []
    for key in ("elastic_N", "viscous_Ns_m", "neural_N", "catch_m"):
        pairs = [(f, getattr(f, key), getattr(true, key)) for f, true in good]
        gaps = [(abs(a - b), getattr(f.ci95, key)) for f, a, b in pairs if None not in (a, b)]
        cells.append(f"{np.median([gap for gap, _ in gaps]):.2g}" if gaps else "")
        holds += [gap <= half_width for gap, half_width in gaps]
    caught = sum(found.catch_m is not None for found, _ in good)
    unknown = sum(found.neural_N is None for found, _ in good)
    counts = f"{len(good)} of {len(results)} | {caught}, {unknown}"
    print(name, counts, *cells, f"{np.mean(holds):.0%}", sep=" | ", flush=True)


def stretches(count):
    """Whole sessions on the realistic stage."""
    print(
        "arm | reliable | catch: found, unknown | errors: elastic | viscous | neural | catch | held"
    )
    made = stages.spring_checked()
    for name, catches, push_N in (
        ("catch", True, 0.5),
        ("none", False, 0.5),
        ("catch, 2 N", True, 2.0),
    ):
        results = []
        for seed in range(700, 700 + count):
            arm = StretchedArm(seed, catches, push_N)
            run = stretched(WithLoad(stages.STAGE, arm, seed), arm.direction_deg, made)
            results.append((run.run().assessments[0], arm.parts))
        _stretch_line(f"drawn, {name}", results)
    for names in (["spastic"], ["healthy", "moderate", "severe", "contracture", "limp", "tremor"]):
        results = []
        for seed in range(count):
            robot = SimulatorSpec(stages.STAGE, names[seed % len(names)], seed >= count / 2, seed)
            true = spastic_parts(robot) if names == ["spastic"] else Parts(neural_N=0.0)
            results.append((stretched(robot, calibration=made).run().assessments[0], true))
        _stretch_line(", ".join(names), results)


if __name__ == "__main__":
    parts = {
        "arms": (arms, 12),
        "coarse": (coarse, 6),
        "sessions": (sessions, 2),
        "stretches": (stretches, 12),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--count", type=int, help="how many arms or sessions in each group")
    asked = parser.parse_args()
    run, usual = parts[asked.part]
    run(asked.count or usual)
