import numpy as np
import pytest

from app.control.activities.shake import PEAK_M, Shake, multisine
from app.control.safety.guard import Limits
from app.hw.profiles import load_profile
from app.hw.sim.load import LinearLoad
from app.hw.sim.simulator import SimulatorSpec
from app.hw.truth import Truth
from app.validation.bench import Bench
from benchmarks.sessions import Holding

STAGE = load_profile()
TIME = np.arange(15_000) / 1000


def waves(seed):
    offsets = multisine(TIME, np.random.default_rng(seed))
    return offsets.real, offsets.imag


def shaking(spec, limit=35.0, seconds=4.0):
    shake = Shake(STAGE, 0j, seconds, limit, np.random.default_rng(0))
    return shake, Bench(spec.open(Limits(limit)), STAGE, Limits(limit))


@pytest.mark.parametrize("seed", range(5))
def test_the_wave_is_bounded_and_like_neither_the_other_axis_nor_the_next_time(seed):
    (x, y), (again, _) = waves(seed), waves(seed + 1)
    assert max(np.abs(x).max(), np.abs(y).max()) <= PEAK_M
    assert max(abs(np.corrcoef(x, other)[0, 1]) for other in (y, again)) < 0.6


@pytest.mark.parametrize("early", [False, True])
def test_it_starts_and_ends_at_rest_on_its_point_even_if_cut_short(early):
    shake, trial = shaking(SimulatorSpec(STAGE, "mild"))
    first = trial.run(shake, 2.0).samples
    if early:
        shake.finish()
    target = np.concatenate([first, trial.carry_on(9.0).samples])["target"]
    assert len(target) == pytest.approx(2500 if early else 4000, abs=2)
    assert np.abs(target[[*range(10), *range(-10, 0)]]).max() < 2e-5
    assert np.abs(np.diff(target, 2)).max() / 0.001**2 < 8


def test_it_shrinks_for_an_arm_that_resists_and_for_a_low_limit_and_stays_off_the_limit():
    def size(damping, limit, anchor=0j):
        arm = LinearLoad(Truth(*(value * np.eye(2) for value in (1.0, damping, 500.0))), anchor)
        shake, trial = shaking(Holding(STAGE, arm), limit)
        samples = trial.run(shake).samples[1000:]
        assert np.mean(np.abs(samples["force"]) > 0.99 * limit) < 0.01
        return samples["target"].std()

    assert max(size(200, 30.0, anchor=0.02j), size(20, 20.0)) < 0.85 * size(20, 30.0)
