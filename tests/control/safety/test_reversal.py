"""The reversal check, on a carriage with an arm that a servo holds at the centre."""

import math
from dataclasses import replace

import numpy as np
import pytest

from app.control.plane import capped, per_axis
from app.control.safety.guard import Limits, Safety
from app.control.safety.reversal import VERDICT_S, ReversalCheck, response
from app.control.safety.stops import Stop
from app.control.signals import Demand, Instruction, Motion, Reading
from app.hw.profiles import load_profile

STAGE = load_profile()
WAYS = [1, -1, 1j, -1j]
PER_KG = complex(1 / (STAGE.x.mass_kg + 1), 1 / (STAGE.y.mass_kg + 1))


def run(hand, signs=lambda t: 1 + 1j, seconds=1.0, kp=1500.0, kv=80.0):
    """Returns the stops as they were named, and the positions, forces and demands."""
    safety, position, velocity, force = Safety(STAGE, Limits()), 0j, 0j, 0j
    stops, rows = {}, []
    for tick in range(-500, round(1000 * seconds)):
        t, motion = tick / 1000, Motion(position, velocity)
        demand = Demand(Instruction.RELAX, capped(-kp * position - kv * velocity, 35), 0j)
        safety.watch_motors(Reading(t, position, 0j, force), motion, demand, 1 + 1j)
        pushed = per_axis(signs(t), force) + hand(t) * (t > 0) - 30 * velocity
        velocity += per_axis(PER_KG, pushed) * 0.001
        position += velocity * 0.001
        force = safety.force(demand, motion)
        stops.setdefault(safety.stop, t)
        rows.append((position, force, demand.force))
    del stops[Stop.NONE]
    return stops, *np.array(rows).T


def reversed_from(start, way):
    return lambda t: 1 + 1j if t < start else (1 - 1j if way.imag else -1 + 1j)


def test_the_response_of_a_free_mass_is_newtons_law_whatever_a_slow_hand_adds():
    time = np.arange(200) / 1000
    force = 10.0 * (time // 0.03 % 2)
    gained = (force + 40 * time + 900 * time**2) / 4 * 0.001
    position = np.append(0, np.cumsum(np.cumsum(gained) - gained / 2))[:-1] * 0.001
    assert response(position, force, 0.001) == pytest.approx((1, 1 / 4), abs=0.001)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("gains", [(1500, 80), (300, 10)])
def test_a_reversed_motor_is_cut_within_70_mm(way, gains):
    stops, position, force, _ = run(lambda t: way, reversed_from(0, way), 2.0, *gains)
    cut = 500 + round(1000 * stops[Stop.MOTOR_REVERSED])
    assert abs(position[cut]) < 0.07
    assert not force[cut:].any()
    assert stops[Stop.MOTOR_REVERSED] - min(stops.values()) < VERDICT_S


@pytest.mark.parametrize("way", WAYS)
def test_a_motor_that_was_sound_a_moment_ago_is_checked_again(way):
    stops, *_ = run(lambda t: 22 * way * min(t / 0.3, 1) * (t < 0.8), reversed_from(0.9, way), 2)
    assert stops[Stop.MOTOR_REVERSED] > 0.9


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("hertz", [0.5, 2.5, 6, 9, 12])
def test_no_push_or_clonus_is_a_reversed_motor(way, hertz):
    for newtons in (30, 60, 120):
        stops, *_ = run(lambda t, n=newtons: n * way * math.sin(math.tau * hertz * t), seconds=0.7)
        assert Stop.MOTOR_REVERSED not in stops


@pytest.mark.parametrize("way", WAYS)
def test_a_sound_motor_gives_up_a_few_newtons_once_and_is_then_trusted(way):
    stops, _, force, demand = run(lambda t: 28 * way * math.sin(math.pi * t) ** 2, seconds=3)
    lacking = np.abs(demand - force)[500:]
    assert not stops
    assert 5 < lacking.max() < 9  # it is a share of a force that is growing
    assert 20 < np.count_nonzero(lacking > 1) < 80


@pytest.mark.parametrize("way", WAYS)
def test_a_hand_that_stays_near_the_target_is_left_alone(way):
    _, _, force, demand = run(lambda t: 15 * way * math.sin(math.tau * t))
    assert force == pytest.approx(demand)


def shown(check, way, speed, force=-10.0, target=0.05, seconds=0.2, since=0.0):
    """The hand sets off from 50 mm at `speed(t)`. Yields each tick's verdict and that share."""
    position = 0.05
    for tick in range(round(1000 * seconds)):
        t = tick / 1000
        position += speed(t) / 1000
        newtons = force(t) if callable(force) else force
        reading = Reading(since + t, way * position, 0j, way * newtons)
        verdict = check.reversed(reading, way * speed(t), way * target)
        own, other = (check.shares.real, check.shares.imag)[:: -1 if way.imag else 1]
        assert other == 1
        yield verdict, own


def straying(t):
    return 0.1 + 0.1 * t


def racing(t):
    return 0.3 + 0.1 * t


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("speed", "changes", "tested"),
    [
        (straying, {}, True),
        (straying, {"force": -3.0}, True),
        (straying, {"force": -2.0}, False),
        (straying, {"force": 10.0}, False),  # the motor is what moves it
        (straying, {"target": 0.1}, False),  # catching up
        (racing, {"target": 0.2}, True),
        (lambda t: 0.2 - 0.1 * t, {}, False),  # being braked
        (lambda t: 0.05 * t, {"target": 0.0}, False),  # a millimetre
        (straying, {"force": lambda t: -10.0 * (t % 0.01 < 0.008)}, False),  # never for 2 mm
    ],
)
def test_a_motor_is_tested_only_when_the_handle_runs_away_from_it(way, speed, changes, tested):
    shares = [share for _, share in shown(ReversalCheck(STAGE), way, speed, **changes)]
    assert (min(shares) < 1) == tested


@pytest.mark.parametrize(
    ("correlations", "size", "changes"),
    [
        ([-0.9] * 3, -0.5, 4),
        ([-0.8] * 5, -0.5, 6),
        ([-0.75] * 7, -0.5, 8),
        ([-0.6] * 7 + [-0.9] * 3, -0.5, 12),  # in a second round
        ([-0.6] * 99, -0.5, None),
        ([0.0, -0.9] * 99, -0.5, None),  # as a clonus gives
        ([-0.9, 0.0, -0.9, 0.0] * 99, -0.5, None),
        ([-0.99] * 99, -2.0, None),  # more than the motor could do
    ],
)
def test_a_motor_is_called_reversed_only_on_lasting_evidence(
    monkeypatch, correlations, size, changes
):
    check, found = ReversalCheck(STAGE), iter(correlations)
    per_newton = size / STAGE.x.mass_kg
    monkeypatch.setattr(
        "app.control.safety.reversal.response", lambda *_: (next(found, -0.9), per_newton)
    )
    ticks = 0
    for verdict, share in shown(check, 1, racing, seconds=0.7):
        ticks += bool(ticks) or share < 1
        if verdict:
            break
    assert (round(ticks / 30.5) if verdict else None) == changes


@pytest.mark.parametrize(
    ("top_speed", "last_speed", "lately", "verdict"),
    [
        (0.7, 0.3, -0.5, False),
        (0.7, 0.3, -0.6, True),
        (0.7, 0.4, -0.5, True),
        (0.55, 0.1, 0.4, True),
        (0.55, 0.1, 0.6, False),
    ],
)
def test_after_a_jolt_the_last_changes_must_show_the_reversal_too(
    monkeypatch, top_speed, last_speed, lately, verdict
):
    check, found = ReversalCheck(STAGE), iter([-0.9, -0.9, -0.9, lately])
    monkeypatch.setattr("app.control.safety.reversal.response", lambda *_: (next(found, 0), -0.1))

    def speed(t):
        return np.interp(t, [0, 0.07, 0.1, 0.15], [0.3, top_speed, top_speed, last_speed])

    assert any(said for said, _ in shown(check, 1, speed)) == verdict


@pytest.mark.parametrize("way", [1, 1j])
@pytest.mark.parametrize(
    ("speed", "later_s", "stop", "tested"),
    [
        (straying, 4.0, None, False),
        (straying, 5.5, None, True),
        (racing, 0.3, None, False),
        (racing, 0.7, None, True),
        (racing, 0.3, Stop.SPASM, True),
    ],
)
def test_trust_in_a_motor_ends_with_time_or_with_a_runaway(
    monkeypatch, way, speed, later_s, stop, tested
):
    safety = Safety(STAGE, Limits())
    check = safety._reversal
    monkeypatch.setattr("app.control.safety.reversal.response", lambda *_: (0.9, 0.1))
    assert min(share for _, share in shown(check, way, racing)) < 1
    check.rest()
    if stop:
        safety.trip(stop)
    assert (min(share for _, share in shown(check, way, speed, since=later_s)) < 1) == tested


def test_a_check_that_a_stop_cut_short_leaves_nothing_for_the_next_start():
    safety = Safety(STAGE, Limits())
    next(share for _, share in shown(safety._reversal, 1, racing) if share < 1)
    still, demand = Motion(0j, 0j), Demand(Instruction.RELAX, 0.01 + 0j, 0j)
    for tick in range(3):
        safety.watch_motors(Reading(tick / 1000, 0j, 0j, 0j), still, demand, 1 + 1j)
        assert safety.force(demand, still) == 0.01


def test_a_check_after_a_rest_uses_no_sample_from_before_it(monkeypatch):
    check, lengths = ReversalCheck(STAGE), []
    monkeypatch.setattr(
        "app.control.safety.reversal.response",
        lambda position, *_: lengths.append(len(position)) or (0.9, 0.1),
    )
    list(shown(check, 1, racing, force=10.0))
    check.rest()
    list(shown(check, 1, racing, since=60.0))
    assert 0 < max(lengths) < 200


def test_a_slow_drive_is_allowed_for(monkeypatch):
    check, seen = ReversalCheck(replace(STAGE, drive_delay_s=0.005)), []
    monkeypatch.setattr(
        "app.control.safety.reversal.response",
        lambda _, force, __: seen.append(force) or (0.9, 0.1),
    )
    prompt = ReversalCheck(replace(STAGE, drive_delay_s=0.0))
    seen.clear()
    for one in (check, prompt):
        list(shown(one, 1, racing, force=lambda t: -10 - 100 * t))
    assert seen[0][20] - seen[1][20] == pytest.approx(100 * 0.005)
