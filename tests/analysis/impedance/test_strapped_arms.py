from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from app.analysis.impedance import diagnosis
from app.analysis.impedance.change import mean_stiffness
from app.analysis.impedance.fitting import FitOptions, fit_recording
from app.analysis.impedance.identify import identify
from app.analysis.impedance.resistance import Resistance
from app.analysis.impedance.responses import lingering
from app.hw.profiles import load_profile
from benchmarks import muscles, spastic_arms
from benchmarks.arms import error, width
from benchmarks.measuring import arm_of
from benchmarks.strapped_arms import Build


@cache
def measured(build, seed=1, seconds=8.0):
    return muscles.measured(build, seed, seconds)[:2]


@pytest.mark.parametrize("grip_N_m", [3000.0, 12000.0])
def test_the_arm_is_seen_through_its_grip_and_the_grip_is_reported(grip_N_m):
    fit, arm = measured(Build(grip_N_m))
    assert (fit.reliable, fit.reflex) == (True, None)
    assert error(fit, arm.truth()) <= min(0.06, width(fit))
    assert error(fit, arm.truth(), "mass_kg") <= 0.03
    assert error(fit, arm.truth(), "grip_N_m") <= 0.15


def test_a_softer_arm_reads_softer_and_a_softer_strap_does_not():
    builds = Build(12000.0), Build(3000.0), Build(3000.0, tissue=0.8)
    firm, soft, softer_arm = (mean_stiffness(measured(build)[0])[0] for build in builds)
    assert soft / firm == pytest.approx(1, abs=0.06)
    assert softer_arm / soft == pytest.approx(0.8, abs=0.05)


def test_halving_a_reflex_halves_its_figure_and_leaves_the_stiffness():
    (before, arm), (after, _) = (measured(Build(reflex=gain), 1, 12.0) for gain in (1.0, 0.5))
    assert (before.reliable, after.reliable) == (True, True)
    assert error(before, arm.truth()) <= min(0.1, width(before))
    assert mean_stiffness(after)[0] == pytest.approx(mean_stiffness(before)[0], rel=0.1)
    forces = [Resistance.of(fit).force_N for fit in (before, after)]
    assert forces == pytest.approx([arm.reflex_N(), arm.reflex_N() / 2], rel=0.15)


def test_short_range_stiffness_that_cannot_be_told_apart_counts_in_the_stiffness():
    fit, arm = measured(Build(short_range=1.0), seconds=5.0)
    assert (fit.reliable, fit.includes_short_range, fit.reflex) == (True, True, None)
    assert error(fit, arm.truth()) <= min(0.1, width(fit))


def test_a_trunk_that_gives_is_fitted_and_is_no_reflex():
    fit, arm = measured(Build(trunk_N_m=5000.0))
    assert fit.reflex is None
    assert fit.trunk_N_m == pytest.approx(5000, rel=0.35)
    assert error(fit, arm.truth()) <= width(fit)
    assert fit.warnings in ([], [diagnosis.LOOSE_TRUNK])


@pytest.mark.parametrize("build", [Build(play_m=5e-4), Build(700.0)], ids=["play", "too soft"])
def test_a_loose_strap_is_named_and_is_neither_a_reflex_nor_the_patients_fault(build):
    fit, _ = measured(build, seconds=5.0)
    assert (fit.reliable, fit.warnings, fit.reflex) == (False, [diagnosis.LOOSE_STRAP], None)


def test_a_bolted_arm_gets_no_grip_even_beside_a_reflex():
    """A heavily damped grip can mimic part of this arm's reflex."""
    recording, _, truth = spastic_arms.shaken("spastic", seed=3)
    fit = fit_recording(recording, FitOptions(stage=load_profile())).totals
    assert (fit.reliable, fit.grip_N_m, fit.trunk_N_m) == (True, None, None)
    assert error(fit, truth) <= 0.03
    assert identify(recording.rows(slice(4000))).grip_N_m is None  # none is sought without a stage


def test_verdicts_follow_the_sum_whether_or_not_the_split_succeeded():
    rest = arm_of(200, 5)
    spring, unsure = [[100.0, 0], [0, 100.0]], [[12.0, 0], [0, 12.0]]
    ci95 = replace(rest.ci95, short_range_stiffness_N_m=unsure)
    split = replace(rest, short_range_stiffness_N_m=spring, ci95=ci95)
    assert mean_stiffness(split) == pytest.approx(mean_stiffness(arm_of(300, 13)))


def test_activation_rises_and_falls_with_its_two_time_constants():
    drive = np.repeat([0.0, 1.0, 0.0], [10, 200, 200])
    level = lingering(drive, 0.02, 0.1, 0.005)
    assert level[[13, 229]] == pytest.approx([1 - np.exp(-0.875), np.exp(-0.975)], abs=0.01)
