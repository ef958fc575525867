import math

import numpy as np
import pytest
from scipy import stats

from app.analysis.impedance.change import Direction, change
from app.analysis.impedance.scatter import Drift, Scatter
from benchmarks.measuring import arm_of, drawn_changes


def pairs(ratio, half_width=0.0):
    return [(arm_of(400, half_width), arm_of(400 * ratio, half_width))] * 4


@pytest.mark.parametrize(
    ("wander", "time_constant_s", "trainings_s"),
    [
        (0.15, 15, [120]),
        (0.15, 600, [2700]),
        (0.1, 60, [120] * 5),
        (0.1, 60, [600] * 13),
        (0.25, 600, [2700] * 13),
        (0.15, 600, [120] * 12 + [2700]),
        (0.15, 600, [390] * 12 + [600]),
    ],
)
def test_an_arm_that_only_wanders_is_called_changed_in_at_most_7_percent_of_sessions(
    wander, time_constant_s, trainings_s
):
    changes = drawn_changes(wander, time_constant_s, trainings_s, 1000, np.random.default_rng(1))
    assert np.mean([found.verdict is not Direction.UNCLEAR for found in changes]) <= 0.07


@pytest.mark.parametrize(
    ("ratio", "verdict"),
    [(0.6, Direction.LOWER), (0.75, Direction.UNCLEAR), (1.6, Direction.HIGHER)],
)
def test_a_change_beyond_a_restless_arms_drift_is_found_in_a_first_session(ratio, verdict):
    found = change(pairs(ratio), Scatter.from_repeats([0.03]))
    assert (found.verdict, found.share) == (verdict, pytest.approx(ratio - 1))


def test_an_effect_that_every_training_has_is_found_and_not_taken_for_drift():
    earlier = [(math.log(ratio), 600.0) for ratio in (0.8, 0.83, 0.78, 0.82, 0.79)]
    scatter = Scatter.from_repeats([0.02] * 6, Drift.from_sessions(earlier, 600.0))
    assert change(pairs(0.8), scatter).verdict is Direction.LOWER


def test_one_point_needs_students_interval_for_a_difference():
    found = change(pairs(1.0)[:1], Scatter(0.05, 9))
    assert found.threshold == pytest.approx(stats.t.ppf(0.975, 9) * 0.05 * math.sqrt(2))


def test_steady_repeats_lower_the_threshold_and_wide_intervals_raise_it():
    def threshold(repeats, half_width=0.0):
        return change(
            pairs(1.0, half_width), Scatter.from_repeats(repeats, Drift(0.01, 12))
        ).threshold

    assert threshold([0.02] * 12) < 0.5 * threshold([0.02]) < 0.5 * threshold([0.3])
    assert threshold([0.02] * 12, half_width=60) > 1.5 * threshold([0.02] * 12)
