"""Whether the tests of reaching, circles and position sense find the deficits that were put in.

Run `python -m benchmarks.ability {files,reaching,circles,sense,observers} [--seeds N]`.
The three tests run on the realistic stage.
"""

import argparse
from dataclasses import asdict, replace
from random import Random

import numpy as np

from app.features.position_sense.analysis import SenseAnswer, Staircase
from app.features.position_sense.protocol import LONGEST_M
from app.features.position_sense.result import TRIALS, sense_result
from app.features.reaching.analysis.hand_speed import stretches
from app.features.reaching.analysis.scores import cues, score_reaches, typical
from app.hw.sim.sensing import feels_right
from app.hw.sim.traits import traits_of
from benchmarks.made_up_reaches import made_up, shares_within
from benchmarks.therapy import prepared

SENSORS = [
    {}, {"noise_m": 2e-4}, {"noise_m": 1e-3}, {"rate": 30, "noise_m": 2e-4},
    {"rate": 1000, "noise_m": 2e-4}, {"noise_m": 1e-4, "slowest_s": 2.2},
    {"noise_m": 1e-4, "overlap": 0.3}, {"noise_m": 5e-5, "tremor_m": 3e-4},
    {"noise_m": 5e-5, "tremor_m": 1e-3},
]  # fmt: skip


def files(options):
    print("Share of 200 made-up reaches within the tolerances.")
    for sensor in SENSORS:
        recording, answers = made_up(200, seed=100, **sensor)
        found = [*map(asdict, score_reaches(stretches(recording), cues(recording)))]
        print(sensor, shares_within(found, answers))


def _results(kind, options):
    for patient in options.patients:
        for seed in range(options.seeds):
            session = prepared(kind, patient, seed=seed, realistic=True).run()
            for event in session.events:
                print(f"  {event.text}")
            for result in session.assessments:
                yield patient, traits_of(patient), result


def reaching(options):
    figures = "reaction_s", "direction_error_deg", "initial_distance_ratio", "speed_peaks"
    for patient, traits, result in _results("reaching", options):
        found = {
            name: (value := typical(result.reaches, name)) and round(value, 2)
            for name in (*figures, "movement_s", "path_ratio", "peak_speed_m_s")
        }
        reached = sum(one.arrived for one in result.reaches)
        given = f"{traits.start_s} s, {traits.aim_deg}°, {1 - traits.undershoot:.2f} of the way"
        print(f"{patient} ({given}): {reached} of {len(result.reaches)} reached, {found}")


def circles(options):
    figures = "axis_ratio", "area_m2", "joint_correlation", "round_correlation"
    for patient, traits, result in _results("circles", options):
        found = {name: (value := result.median(name)) and round(value, 4) for name in figures}
        print(f"{patient} (ratio {1 - traits.synergy:.2f}): {len(result.circles)} circles, {found}")


def sense(options):
    for patient, traits, result in _results("position-sense", options):
        found = np.round(1000 * np.array([result.threshold_m, *result.ci95_m]), 1)
        print(
            f"{patient} ({1000 * traits.sense_m:g} mm): {found} from {len(result.answers)} answers"
        )


def observed(sense_m, seed):
    """The staircase alone, with a robot that moves exactly as asked."""
    traits, rng = replace(traits_of("healthy"), sense_m=sense_m), Random(seed)
    stairs, answers = Staircase(LONGEST_M), []
    for _ in range(TRIALS):
        moved = rng.choice((-1, 1)) * stairs.distance_m
        answers.append(SenseAnswer(moved, feels_right(traits, moved, rng)))
        stairs.answered(answers[-1].correct)
    return sense_result(answers, 0, LONGEST_M, 0)


def observers(options):
    print("1000 staircases each: the threshold's 5th, 50th and 95th percentile, and the coverage.")
    for sense_m in (0.004, 0.008, 0.016, 0.03, 10.0):
        results = [observed(sense_m, seed) for seed in range(1000)]
        spread = np.percentile([1000 * one.threshold_m for one in results], (5, 50, 95)).round(1)
        covered = [one.ci95_m[0] <= min(sense_m, LONGEST_M) <= one.ci95_m[1] for one in results]
        ends = np.median([one.ci95_m[1] / one.ci95_m[0] for one in results])
        print(
            f"{1000 * sense_m:g} mm: {spread}, {np.mean(covered):.1%}, ends {ends:.1f} times apart"
        )


def main():
    parts = {part.__name__: part for part in (files, reaching, circles, sense, observers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--patients", nargs="+", default=["healthy", "mild", "moderate", "severe"])
    options = parser.parse_args()
    for part in options.parts:
        parts[part](options)


if __name__ == "__main__":
    main()
