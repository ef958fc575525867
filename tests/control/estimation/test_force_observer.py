import math
from dataclasses import replace

import numpy as np
import pytest

from app.control.activities.shake import Shake
from app.control.estimation.force_observer import ForceObserver
from app.control.plane import NOWHERE
from app.control.signals import Reading
from app.hw.profiles import load_profile
from app.hw.sim.simulator import EmptySpec
from app.validation.bench import Bench
from app.validation.checks import rms

STAGE = load_profile()
DIAGONAL = (1 + 1j) / math.sqrt(2)


def cruise(observer, velocity, motor, felt=0j, ticks=range(1500)):
    for k in ticks:
        observer.update(Reading(k / 1000, velocity * k / 1000, felt, motor), velocity)


@pytest.mark.parametrize("felt", [0j, 0.3 - 0.2j, NOWHERE], ids=["true", "biased", "failed"])
def test_at_a_steady_speed_the_hand_supplies_what_the_motor_does_not(felt):
    observer = ForceObserver(STAGE)
    cruise(observer, 0.1 - 0.05j, 2 + 1j, felt)
    needed = complex(5.8 + 12.7184 * 0.1, -1.9 - 6.2157 * 0.05)
    assert observer.force == pytest.approx(needed - (2 + 1j), abs=0.02)
    assert observer.sure


def test_a_stuck_handle_shows_the_least_force_that_fits_and_is_unsure():
    observer = ForceObserver(STAGE)
    cruise(observer, 0j, 20 + 1j)
    assert observer.force == pytest.approx(-20 + 5.8, abs=0.02)
    assert not observer.sure


def test_one_invalid_force_does_not_poison_the_estimate():
    observer = ForceObserver(STAGE)
    cruise(observer, 0.1 + 0.1j, complex(math.nan, 0), ticks=range(1))
    cruise(observer, 0.1 + 0.1j, 0j, ticks=range(1, 500))
    assert observer.force.real == pytest.approx(5.8 + 1.27, abs=0.05)


@pytest.mark.parametrize("delay", [0.0, 0.004])
def test_a_shaken_spring_reads_as_hookes_law_at_any_drive_delay(delay):
    stage = replace(STAGE, drive_delay_s=delay)
    shake = Shake(stage, 0j, 3.0, 35.0, np.random.default_rng(1))
    samples = Bench.of(EmptySpec(stage, spring_N_m=600)).run(shake).samples
    sure = samples[samples["hand_force_sure"]]
    assert len(sure) > 300
    stretch = (sure["position"] / DIAGONAL).real
    assert rms(sure["hand_force"] + 600 * stretch * DIAGONAL) < 0.2
