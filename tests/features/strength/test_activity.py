import cmath
import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from app.control.signals import Instruction
from app.engine.samples import as_recording
from app.features.strength.activity import Resist, holding_limit
from app.features.strength.analysis import score_push
from app.hw.profiles import load_profile
from app.hw.sim.load import Load
from app.hw.sim.simulator import Simulator
from app.validation.bench import Bench

STAGE = load_profile()


class KnownPush(Load):
    """Builds up over a second, and leaves the handle empty at once when it ends."""

    def __init__(self, force, seconds):
        super().__init__()
        self.force, self.seconds, self.time = force, seconds, 0.0

    def react(self, position, velocity, shown):
        if shown.instruction is not Instruction.PUSH:
            return 0j
        self.time += 0.001
        return self.force * min(self.time, 1) * (self.time < self.seconds)


def push(newtons, degrees, seconds=9.0, stage=STAGE):
    way = cmath.rect(1, math.radians(degrees))
    simulator = Simulator(stage, KnownPush(newtons * way, seconds), Random(0))
    samples = Bench(simulator, stage).run(Resist(stage, way, 0.07, 35.0)).samples
    result = score_push(as_recording(samples[::10]), degrees, holding_limit(stage, 35.0))
    return samples, (samples["position"] * way.conjugate()).real, result


@pytest.mark.parametrize(("newtons", "degrees"), [(5, 0), (25, 180), (3, 90), (15, 225)])
def test_a_known_push_is_read_within_half_a_newton(newtons, degrees):
    samples, _, result = push(newtons, degrees)
    assert result.force_N == pytest.approx(newtons, abs=0.5)
    assert not result.beyond_limit
    assert np.abs(samples["velocity"][samples["instruction"] == Instruction.PUSH]).max() < 0.04


def test_a_stronger_patient_is_told_to_stop_and_scored_as_at_least_the_limit():
    samples, _, result = push(40, 90)
    assert (result.force_N, result.beyond_limit) == (30, True)
    assert np.sum(samples["instruction"] == Instruction.PUSH) < 1500
    assert np.abs(samples["force"]).max() <= 35
    assert not samples["stop"].any()


def test_an_empty_handle_stays_put_and_gives_no_strength():
    _, travel, result = push(0, 45)
    assert np.abs(travel).max() < 1e-4
    assert result.force_N is None


@pytest.mark.parametrize("degrees", [0, 90, 135])
@pytest.mark.parametrize(("delay", "most"), [(0.001, 0.01), (0.008, 0.025)])
def test_a_handle_let_go_at_full_force_hardly_springs_back(degrees, delay, most):
    samples, travel, _ = push(29, degrees, 2.0, replace(STAGE, link_delay_s=delay))
    assert np.max(np.maximum.accumulate(travel) - travel) < most
    assert not samples["stop"].any()
