from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from app.features.stretch.analysis.force_curve import force_curve
from app.features.stretch.analysis.gauge import StretchGauge
from app.features.stretch.analysis.stiffness_curve import stiffness_curve
from app.features.stretch.report import StretchReport
from app.features.stretch.result import RESTLESS, StretchResult, middle, peak_force, stiffness_at
from app.registry import prescribed
from tests.rigs.stretches import stretched


def fitted(recording, slow=None):
    return stiffness_curve(force_curve(recording, 0j, 1j), slow and force_curve(slow, 0j, 1j))


def result(slow, fast=None):
    curves = [fitted(slow), *([fitted(fast, slow)] if fast else [])]
    return StretchResult.of(prescribed(radius_m=0.1), [(curve, 0) for curve in curves])


def stiffening(y):
    return 6 * np.exp(10 * y)


def assert_slope(curve, spring, within):
    places = middle(curve)
    slope = (spring(places + 1e-6) - spring(places - 1e-6)) / 2e-6
    assert stiffness_at(curve, places)[0] == pytest.approx(slope, rel=within)


@pytest.mark.parametrize(
    "spring",
    [lambda y: 80 * y, lambda y: 20 * y + 8000 * y**3, lambda y: 50 * y + 2 * np.tanh(y / 0.04)],
    ids=["linear", "stiff at both ends", "a catch midway"],
)
def test_the_curve_is_the_springs_slope_whatever_the_drag(spring):
    assert_slope(fitted(stretched(spring)), spring, 0.05)


@pytest.mark.parametrize("speed", [0.02, 0.06])
@pytest.mark.parametrize("settling_s", [0.04, 0.3, 0.5, 0.8])
def test_muscle_that_settles_after_each_turn_is_not_taken_for_stiffness(speed, settling_s):
    assert_slope(fitted(stretched(stiffening, speed, settling_s=settling_s)), stiffening, 0.05)


def test_an_arm_that_slowly_relaxes_keeps_its_curve():
    recording = stretched(stiffening)
    recording.hand_force[:, 1] += 4 * (1 - np.exp(-recording.time / 60))
    assert_slope(fitted(recording), stiffening, 0.05)


@pytest.mark.parametrize("push_s", [0.3, 3.0])
def test_the_intervals_hold_the_truth_for_a_quick_or_a_slow_push(push_s):
    scores = []
    for seed in range(25):
        curve = fitted(stretched(stiffening, push=0.3, push_s=push_s, cycles=6, seed=seed))
        found, widths = stiffness_at(curve, middle(curve))
        scores.append(np.abs(found - 10 * stiffening(middle(curve))) / widths)
    assert np.mean(np.less(scores, 1)) > 0.9
    assert np.mean(np.less(scores, 0.25)) < 0.6


def test_a_catch_that_only_the_faster_stretch_meets_is_not_smoothed_into_the_slow_shape():
    def catching(y):
        return stiffening(y) + 1.6 * np.tanh(y / 0.04)

    slow = stretched(stiffening, push=0.1, cycles=6)
    assert_slope(fitted(stretched(catching, 0.06, 0.1, cycles=12, seed=1), slow), catching, 0.1)


def test_one_cycle_that_was_cut_short_does_not_shorten_the_curve():
    curve = fitted(stretched(stiffening, turns=[-0.1, 0.1, -0.1, 0.0, -0.1, 0.1, -0.1]))
    assert curve.travel_m == pytest.approx((-0.1, 0.1), abs=0.003)
    assert_slope(curve, stiffening, 0.05)


@pytest.mark.parametrize("turns", [[-0.1, 0.1, -0.1], [-0.015, 0.015] * 4, [0.001]])
def test_one_cycle_or_too_little_travel_gives_no_curve(turns):
    assert force_curve(stretched(stiffening, turns=turns), 0j, 1j) is None


def test_the_rise_is_placed_where_an_exponential_spring_has_doubled():
    early = np.exp(20 * np.linspace(-0.08, -0.08 + 0.16 / 3)).mean()
    found = result(stretched(lambda y: 2 * np.exp(20 * y))).rise_m()
    assert found == pytest.approx(np.log(2 * early) / 20, abs=0.003)
    assert result(stretched(lambda y: 80 * y)).rise_m() is None


def test_an_arm_that_is_stiff_at_the_start_gives_the_same_rise_and_peak_in_a_mirror():
    out = result(stretched(lambda y: 2 * np.exp(20 * y)))
    back = result(stretched(lambda y: -2 * np.exp(-20 * y)))
    assert (out.rise_m(back=True), back.rise_m()) == (None, None)
    assert back.rise_m(back=True) == pytest.approx(-out.rise_m(), abs=0.002)
    most = 2 * np.exp(20 * out.slow.position_m[-1]) + 60 * 0.02 + 0.5
    assert [peak_force(out.slow), peak_force(back.slow)] == pytest.approx([most, most], abs=0.2)
    assert (
        "on the way back: from 15 mm before the centre"
        in StretchReport().sections(None, [back])[0].text
    )


def test_progress_reads_stretches_of_different_lengths_at_the_same_place():
    long = result(stretched(stiffening))
    short = replace(long, half_length_m=0.06)
    sessions = [SimpleNamespace(assessments=[one], results=[one]) for one in (long, short)]
    read = {figure.line: figure.read for figure in StretchReport().figures(sessions)}["40 mm out"]
    assert [read(one).value for one in sessions] == pytest.approx([60 * np.exp(0.4)] * 2, rel=0.03)


def test_drag_adds_resistance_at_speed_but_no_stiffness():
    effect = result(*(stretched(lambda y: 80 * y, v, 0.1) for v in (0.02, 0.06))).speed_effect()
    assert not effect.clear
    assert effect.resistance_N == pytest.approx(60 * 0.04, abs=0.2)


def test_an_arm_that_is_stiffer_when_moved_faster_is_reported_so():
    slow, fast = stretched(lambda y: 80 * y, 0.02, 0.1), stretched(lambda y: 120 * y, 0.06, 0.1)
    effect = result(slow, fast).speed_effect()
    assert effect.clear
    assert effect.stiffness_N_m == pytest.approx(40, abs=4)


def test_a_restless_arm_is_flagged_and_a_restless_faster_stretch_is_dropped():
    assert not result(stretched(lambda y: 80 * y, push=5.0)).reliable
    found = result(stretched(lambda y: 80 * y), stretched(lambda y: 80 * y, 0.06, push=5.0))
    assert (found.reliable, found.fast, found.warnings) == (True, None, [RESTLESS(speed="faster")])


def test_the_gauge_shows_nothing_at_first_and_then_the_springs_rate():
    recording, gauge, shown = stretched(lambda y: 80 * y), StretchGauge(), []
    for row in zip(
        recording.time, recording.position[:, 1], -recording.hand_force[:, 1], strict=True
    ):
        gauge.update(*row)
        shown.append(gauge.stiffness)
    assert shown[400] is None
    assert shown[1200:] == pytest.approx([80] * len(shown[1200:]), rel=0.1)
