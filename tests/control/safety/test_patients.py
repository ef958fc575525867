"""The spasm stop and the waiting target, with the simulated patients on the default circle.

These runs are the hardest seconds of a session. `benchmarks/spasm.py` runs whole laps.
"""

import math
from functools import cache

import numpy as np
import pytest

from app.control.activities.carry import Carry
from app.control.activities.pacer import Pacer
from app.control.activities.shake import Shake
from app.control.gains.adaptation import FULL_HELP, LEAST_HELP, Weights
from app.control.gains.schedule import CAUTIOUS_ARM, GainSchedule
from app.control.safety.guard import Limits
from app.control.safety.stops import Stop
from app.engine.commands import Run
from app.engine.loop import Loop
from app.engine.samples import SAMPLE
from app.features.training.activity import Track
from app.hw.profiles import load_profile
from app.hw.sim.patient import BLOCK_S, EPISODE_ANGLE, SPASM_S
from app.hw.sim.simulator import SimulatorSpec
from app.registry import prescribed

STAGE, LIMITS, CIRCLE = load_profile(), Limits(), prescribed().circle
PACE = math.tau / 10
SEEDS = range(20)


@cache
def gains(r_opt):
    return GainSchedule.design(STAGE, [CAUTIOUS_ARM] * 4, Weights((r_opt,) * 4, (r_opt,) * 4))


def perform(loop, activity, seconds):
    loop.obey(Run(1, activity))
    return np.array([loop.tick() for _ in range(round(seconds * 1000))], SAMPLE)


def seated(patient, seed, angle, rigid=False):
    """With the hand carried to that angle. Half of the seeds are left arms."""
    robot = SimulatorSpec(STAGE, patient, left=seed % 4 > 1, seed=seed, rigid=rigid).open(LIMITS)
    loop = Loop(robot, STAGE, LIMITS)
    assert not perform(loop, Carry(STAGE, CIRCLE.at(angle)), 1.9)["stop"].any()
    return loop


def follow(loop, seed, angle, seconds):
    """Odd seeds get the least help, where a hand strays furthest, and even ones the most."""
    pacer = Pacer(angle, 10 * math.tau, PACE, math.radians(30))
    return perform(
        loop, Track(STAGE, CIRCLE, pacer, gains(LEAST_HELP if seed % 2 else FULL_HELP)), seconds
    )


def test_a_spasm_always_stops_the_robot():
    for seed in SEEDS:
        angle = EPISODE_ANGLE - (1.2 if seed % 2 else 0.3)  # unhelped, the hand has time to stray
        loop = seated("spasm", seed, angle)
        follow(loop, seed, angle, 0.1)
        assert any(loop.tick().angle >= EPISODE_ANGLE for _ in range(15_000)), seed
        assert not loop.safety.stop
        assert [loop.tick() for _ in range(round(1000 * SPASM_S))][-1].stop is Stop.SPASM, seed


@pytest.mark.parametrize("patient", ["healthy", "mild", "moderate", "severe"])
def test_an_arm_without_a_spasm_is_never_stopped(patient):
    for seed in SEEDS:
        angle = math.tau * seed / len(SEEDS)
        loop = seated(patient, seed, angle)
        shake = Shake(STAGE, CIRCLE.at(angle), 5, LIMITS.force_N, np.random.default_rng(seed))
        assert not perform(loop, shake, 0.8)["stop"].any(), seed
        assert not follow(loop, seed, angle, 1.5)["stop"].any(), seed


def test_the_target_waits_30_degrees_ahead_of_a_blocked_arm_and_goes_on_smoothly():
    angle = EPISODE_ANGLE - 0.2
    for seed in SEEDS:
        rigid = seed < 12  # a strapped hand creeps a little as the robot's force fades
        samples = follow(seated("blocked", seed, angle, rigid), seed, angle, BLOCK_S + 2.0)
        assert not samples["stop"].any(), seed
        blocked = np.searchsorted(samples["angle"], EPISODE_ANGLE)
        speed = np.diff(samples["angle"]) * 1000
        # The hand may slip back a little, but the target does not go on to widen the gap.
        assert math.degrees(samples["lead"][1:][speed > 0].max()) == pytest.approx(30, abs=1)
        if rigid:
            assert np.ptp(samples["angle"][blocked + 2000 : blocked + 5000]) < math.radians(1)
        assert np.abs(samples["force"][blocked + 3500 : blocked + 5000]).max() <= 15
        assert speed[blocked + 5000 :].max() == pytest.approx(PACE)
        assert np.diff(speed).max() < 0.01 * PACE
        assert np.abs(samples["velocity"]).max() < LIMITS.speed_m_s / 2
