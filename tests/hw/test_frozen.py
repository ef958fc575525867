"""Each rule for a frozen encoder, on readings made from a known movement."""

import math
from random import Random

import pytest

from app.control.plane import NOWHERE
from app.control.signals import Reading
from app.hw.frozen import FrozenCheck
from app.hw.profiles import load_profile
from app.validation.bench import with_axes

STEP_M = 5e-6
STAGE = with_axes(load_profile(), encoder_step_m=STEP_M, friction_N=4.0)
MOTORS_ON_S, FREEZES_S = 0.5, 2.0
pytestmark = pytest.mark.parametrize("way", [1, -1, 1j, -1j])


def watch(way, place, force=lambda t: 1.0, freezes=FREEZES_S, noise=0.15, until=3.0, **sensor):
    """Returns how long after FREEZES_S the axis was named, and the times at which it paused."""
    check, chance, paused = FrozenCheck(STAGE), Random(1), []
    lost = sensor.get("lost", lambda tick: False)
    for tick in range(round(until * 1000)):
        t = tick / 1000
        if lost(tick):
            continue
        true = (place(t + 0.001) - 2 * place(t) + place(t - 0.001)) * 1e6
        felt = way * true * sensor.get("scale", 1) + 0.5 - 0.4j
        felt += complex(chance.gauss(0, noise), chance.gauss(0, noise))
        seen = round(place(min(t, freezes)) / STEP_M) * STEP_M
        if axis := check.frozen(Reading(t, way * seen, felt, way * force(t)), t > MOTORS_ON_S):
            assert axis == ("Y" if way.imag else "X")
            return t - FREEZES_S, paused
        if check.shares != 1 + 1j:
            assert check.shares == (1 if way.imag else 1j)
            paused.append(t)
    return None, paused


def glide(speed, start=0.0):
    """Gets up to speed between 1 s and 1.5 s."""
    return lambda t: start + speed * (min(max(t - 1, 0), 0.5) ** 2 + max(t - 1.5, 0))


def halt(speed, braking, end=0.0):
    """Comes to rest at `end`, at FREEZES_S."""

    def place(t):
        left = max(FREEZES_S - t, 0)
        slowing = min(left, speed / braking)
        return end - braking * slowing**2 / 2 - speed * (left - slowing)

    return place


def test_a_dead_stop_is_found_in_5_ms_without_an_accelerometer(way):
    assert watch(way, glide(0.03), noise=math.nan)[0] == pytest.approx(0.005, abs=0.0011)
    near_the_end = glide(0.03, start=0.168)
    assert watch(way, near_the_end, noise=math.nan)[0] < 0.007


@pytest.mark.parametrize("sensor", [{"noise": math.nan}, {"scale": 0.93}, {"noise": 0.6}])
def test_the_hardest_real_halt_is_believed(way, sensor):
    assert watch(way, halt(0.09, 15.0), freezes=9, **sensor)[0] is None


def test_an_accelerometer_whose_scale_is_off_is_forgiven_after_a_fast_movement(way):
    def place(t):
        return 0.06 * math.cos(math.pi * min(max(t - 1.7, 0) / 0.3, 1))

    assert watch(way, place, freezes=9, scale=0.92)[0] is None


@pytest.mark.parametrize("sensor", [{}, {"lost": lambda tick: tick % 30 == 1}])
def test_the_accelerometer_finds_a_carriage_that_sets_off_unseen_within_5_mm(way, sensor):
    found, _ = watch(way, lambda t: 0.05 * max(t - FREEZES_S, 0) ** 2, **sensor)
    assert 0.001 < 0.05 * found**2 < 0.005


def test_being_shaken_does_not_pass_for_noise_that_would_hide_a_later_freeze(way):
    def place(t):
        shaking = 0.0005 * math.sin(math.pi * min(max(t - 0.6, 0), 1)) ** 2 * math.sin(300 * t)
        return shaking + 0.05 * max(t - FREEZES_S, 0) ** 2

    assert 0.001 < 0.05 * watch(way, place)[0] ** 2 < 0.005


def test_a_slow_glide_that_the_encoder_says_has_ended_is_found(way):
    assert watch(way, glide(0.016), noise=0.05)[0] < 0.15


def test_a_noisy_accelerometer_raises_no_alarm_at_rest(way):
    assert watch(way, lambda t: 0.0, noise=1.0, until=6.0)[0] is None


def test_a_bias_that_shifts_a_little_is_forgotten(way):
    def as_if(t):  # 0.025 m/s² more, from FREEZES_S on
        return 0.0125 * max(t - FREEZES_S, 0) ** 2

    assert watch(way, as_if, noise=0.05, until=5.0)[0] is None


def test_a_halt_within_a_gap_in_the_samples_is_believed(way):
    gap = {"lost": lambda tick: 1992 < tick < 2001}
    assert watch(way, halt(0.09, 15.0), freezes=9, **gap)[0] is None


def test_a_new_origin_is_no_movement(way):
    check = FrozenCheck(STAGE)
    for tick in range(1500):
        reading = Reading(tick / 1000, way * 0.1 * (tick > 500), 0j, way * 1.0, homed=tick != 500)
        assert not check.frozen(reading, driving=tick > 510)


@pytest.mark.parametrize("speed", [0.04, 0.15])
def test_a_dead_stop_is_found_through_a_drives_filter(way, speed):
    """A critically damped tracking loop overshoots by speed × t × exp(−t / τ)."""
    check = FrozenCheck(STAGE, smoothing_s=0.001)

    def frozen(t):
        place = 0.05 + speed * t * (math.exp(-t / 0.001) if t > 0 else 1)
        return check.frozen(Reading(1 + t, way * place, NOWHERE, way * 1.0), driving=True)

    assert 5 <= next(ms for ms in range(-21, 99, 2) if frozen(ms / 1000)) <= 9


def test_a_tremble_of_the_table_is_no_movement(way):
    assert watch(way, lambda t: 0.0004 * math.sin(50 * max(t - FREEZES_S, 0)))[0] is None


@pytest.mark.parametrize("noise", [0.15, math.nan])
def test_a_push_that_grows_by_three_frictions_and_5_newtons_must_give_a_count(way, noise):
    found, _ = watch(way, lambda t: 0.0, lambda t: 20 * max(t - FREEZES_S, 0) - 3, noise=noise)
    assert found == pytest.approx(17 / 20, abs=0.002)


def test_a_push_that_fades_as_the_hand_relaxes_needs_no_count(way):
    assert watch(way, lambda t: 0.0, lambda t: 30 - 35 * min(max(t - 2, 0), 1))[0] is None


@pytest.mark.parametrize(
    ("force", "noise", "pauses"), [(3.5, 0.15, True), (3.0, 0.15, False), (3.5, math.nan, False)]
)
def test_a_motor_that_could_keep_a_carriage_gliding_pauses_so_that_it_is_felt(
    way, force, noise, pauses
):
    _, paused = watch(way, lambda t: 0.0, lambda t: force, noise=noise, until=1.0)
    assert len(paused) == pytest.approx(200 * pauses, abs=3)
    assert min(paused, default=0.65) == pytest.approx(MOTORS_ON_S + 0.15, abs=0.003)


def test_an_end_stop_is_no_fault_but_leaving_it_unseen_is(way):
    def wall(t):
        return -20.0 * (t > 2.2)

    struck = halt(0.09, 1e4, end=0.2)
    assert watch(way, struck, wall, freezes=9, scale=0.0) == (None, [])
    assert watch(way, lambda t: 0.2 - 0.1 * max(t - FREEZES_S, 0) ** 2)[0] < 0.3
    assert watch(way, lambda t: 0.2, wall, noise=math.nan)[0] == pytest.approx(0.2, abs=0.002)
