import cmath
from random import Random

import numpy as np
import pytest

from app.control.activities.stretch import Stretch
from app.control.safety.guard import Limits
from app.engine.samples import as_recording
from app.features.stretch.analysis.force_curve import force_curve
from app.features.stretch.analysis.stiffness_curve import stiffness_curve
from app.features.stretch.result import middle, stiffness_at
from app.hw.profiles import load_profile
from app.hw.sim.load import LinearLoad
from app.hw.sim.simulator import Simulator
from app.hw.truth import Truth
from app.validation.bench import Bench


def holding(spring, limit):
    stage = load_profile()
    load = LinearLoad(Truth(np.eye(2), 30 * np.eye(2), spring * np.eye(2)))
    return Bench(Simulator(stage, load, Random(0)), stage, Limits(limit))


def against(spring, limit):
    trial = holding(spring, limit)
    return trial.run(
        Stretch(trial.stage, 0j, 1j, [0, *[-0.06, 0.06] * 3, 0], 0.06, limit), 30
    ).samples


def test_a_soft_arm_is_taken_to_both_ends_and_no_further_and_then_home():
    samples = against(50, 35)
    assert samples["position"].imag.max() == pytest.approx(0.06, abs=0.005)
    assert np.abs(samples["target"]).max() <= 0.0601
    assert samples["done"][-1]
    assert abs(samples["position"][-1]) < 0.005


@pytest.mark.parametrize("spring", [600, 20000])
def test_a_stiff_arm_turns_the_stretch_back_before_the_force_limit(spring):
    samples = against(spring, 20)
    assert samples["done"][-1]
    assert not samples["stop"].any()
    assert 16 < np.abs(samples["force"]).max() < 19.5
    assert np.abs(samples["position"]).max() < 20 / spring


@pytest.mark.parametrize("spring", [50, 600])
def test_one_round_hands_over_to_the_next_without_a_step_in_force(spring):
    trial = holding(spring, 20)
    last = trial.run(Stretch(trial.stage, 0j, 1j, [0, -0.06], 0.06, 20), 30).samples[-1]
    following = Stretch(trial.stage, 0j, 1j, [last["target"].imag, 0], 0.06, 20)
    assert np.abs(trial.run(following, 0.01).samples["force"] - last["force"]).max() < 1


@pytest.mark.parametrize("degrees", [3, 45, 75, 150])
def test_on_a_slant_a_carriage_that_sticks_after_each_turn_does_not_bend_the_curve(degrees):
    trial, way = holding(40, 35), cmath.rect(1, np.radians(degrees))
    stretch = Stretch(trial.stage, 0j, way, [0, *[-0.08, 0.08] * 3, 0], 0.02, 35)
    curve = stiffness_curve(force_curve(as_recording(trial.run(stretch, 60).samples), 0j, way))
    assert stiffness_at(curve, middle(curve))[0] == pytest.approx(40, rel=0.05)
