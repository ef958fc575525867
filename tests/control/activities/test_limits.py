"""The limits that the shared activities keep by themselves, above the guards."""

import numpy as np
import pytest

from app.control.activities.carry import Carry
from app.control.activities.pacer import Pacer
from app.control.activities.probe import Probe
from app.control.activities.servo import Servo
from app.control.activities.shake import Shake
from app.control.activities.stretch import Stretch
from app.control.activities.traverse import Traverse
from app.control.signals import Motion
from app.games.activity import Aid, Stall, Target, firmest
from app.games.slot import BackWall, Slot
from tests.rigs.stepping import STAGE, following, held_at, stepped, target_speeds


def test_a_carry_starts_at_the_hand_and_keeps_to_120_mm_a_second():
    stepped(carry := Carry(STAGE, 0.1j), following, 4.1, start=-0.1j)
    assert not carry.done  # the arm has a second to settle
    carry = Carry(STAGE, 0.1j)
    demands = stepped(carry, following, 4.2, start=-0.1j)
    assert demands["target"][[0, -1]] == pytest.approx([-0.1j, 0.1j], abs=1e-6)
    assert target_speeds(demands).max() == pytest.approx(0.12, abs=0.001)
    assert np.abs(demands["target_velocity"]).max() == pytest.approx(0.12, abs=0.001)
    assert (carry.done, demands["waiting"].any()) == (True, False)


def test_a_carry_waits_for_a_hand_that_stays_behind():
    carry = Carry(STAGE, 0.15j)
    demands = stepped(carry, held_at(0j), 6.0)
    assert 0.04 < demands["target"][-1].imag < 0.055
    assert (carry.done, demands["waiting"][-1]) == (False, True)
    assert abs(demands["target_velocity"][-1]) < 0.001


def test_a_stretch_eases_to_its_speed_and_to_rest_at_each_end():
    stretch = Stretch(STAGE, 0.1, 1j, [0.02, 0.08, 0.02], 0.06, 35.0)
    demands = stepped(stretch, following, 2.3, start=0.1 + 0.02j)
    assert not stretch.done
    speeds = demands["target_velocity"].imag
    assert (speeds.min(), speeds.max()) == pytest.approx((-0.06, 0.06))
    assert np.abs(np.diff(speeds, prepend=0)).max() == pytest.approx(0.0003)
    assert demands["target"].imag.max() == pytest.approx(0.08, abs=0.0005)
    stepped(stretch, following, 0.3, start=demands["target"][-1])
    assert stretch.done


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("limit", "furthest"), [(500.0, 0.046), (10.0, 0.011)])
def test_a_stretch_turns_back_from_a_held_hand_in_either_direction(way, limit, furthest):
    stretch = Stretch(STAGE, 0.1, 1j, [0.0, 0.1 * way, 0.0], 0.06, limit)
    demands = stepped(stretch, held_at(0.1), 3.0, start=0.1)
    assert np.abs(demands["target"] - 0.1).max() == pytest.approx(furthest, abs=0.004)
    assert np.abs(demands["force"]).max() <= 0.85 * limit


@pytest.mark.parametrize(
    ("to_go", "closing", "newtons"),
    [(0.04, 0.0, 0), (0.06, 0.1875, 6), (0.06, 0.0875, 9), (0.0515, 0.0875, 2.4), (0.06, 0.5, 0)],
)
def test_the_back_wall_is_a_damped_spring_that_only_pushes(to_go, closing, newtons):
    wall = BackWall(0.1, 4 / 3, kp=600.0, kv=30.0)  # halfway after 0.5 s, at 0.1875 m/s
    assert wall.push(0.5, to_go, closing) == pytest.approx(newtons)


def test_a_stall_ends_when_the_hand_has_moved_15_mm():
    stall = Stall(0.1, 2.95)
    assert [stall.update(place, 0.1) for place in (0.114, 0.116)] == [True, False]


@pytest.mark.parametrize(("allowed_s", "top_speed"), [(0.2, 0.2), (5.0, 0.1)])
def test_the_back_wall_never_moves_faster_than_200_mm_a_second(allowed_s, top_speed):
    wall = BackWall(0.2, allowed_s, kp=1.0, kv=0.0)  # so that its push is how far it has come
    come = np.array([wall.push(tick / 1000, 0.2, 0.0) for tick in range(5000)])
    assert (1000 * np.diff(come).max(), come[-1]) == pytest.approx((top_speed, 0.2), abs=0.001)


def test_a_games_help_is_20_newtons_at_most_and_waits_for_a_hand_that_stalls():
    aid = Aid(1.0, firmest(STAGE), Stall(), relaxed=True)
    demands = stepped(Slot(STAGE, Target(0.15j, 0.01, 1.0), aid), held_at(0j), 3.5)
    assert np.abs(demands["help"]).max() == pytest.approx(20)
    assert np.abs(demands["force"]).max() < 22
    assert demands["waiting"].argmax() == pytest.approx(3000, abs=2)


def test_a_servo_takes_over_without_a_step_and_adds_15_newtons_at_most():
    servo, hand = Servo(STAGE), Motion(0.1, 0j, pull=1j)
    servo.take_over(hand, 7 + 0j, 0.1 + 0.001j)
    first, *_, last = (servo.force(hand, 0.1 + 0.001j, 0j) for _ in range(30_000))
    assert first == pytest.approx(7, abs=0.01)
    assert abs(last - 1j - 0.001j * servo.gains.kp.imag) == pytest.approx(15)


def test_the_target_eases_to_its_pace_and_stops_at_the_waiting_angle_or_the_end():
    def angles(hand_angle):
        pacer = Pacer(0.0, 2.0, 1.0, 0.5)
        for _ in range(3000):
            pacer.step(pacer.angle - hand_angle(pacer), 0.001)
            yield pacer.angle, pacer.speed, pacer.waiting, pacer.done

    angle, speed, waiting, done = np.array([*angles(lambda pacer: pacer.angle)]).T
    assert (speed[[199, 1000]], angle[-1]) == (pytest.approx([0.5, 1.0]), 2.0)
    assert (waiting.any(), done[0], done[-1]) == (False, False, True)
    assert speed[done.argmax() - 100] == pytest.approx(0.25, abs=0.02)
    _, speed, *_ = np.array([*angles(lambda pacer: pacer.angle - (pacer.angle > 1))]).T
    assert np.diff(speed).min() == pytest.approx(-0.0075)
    angle, speed, waiting, _ = np.array([*angles(lambda pacer: 0.0)]).T
    assert (angle[-1], speed[-1], waiting[-1]) == (pytest.approx(0.5, abs=0.005), 0, True)
    assert np.abs(np.diff(speed)).max() < 0.008


@pytest.mark.parametrize(("moves_at_s", "newtons"), [(1.0, 5.0), (9.0, 8.0)])
def test_the_wiring_probe_rises_slowly_and_ends_once_the_handle_moves(moves_at_s, newtons):
    def handle(demand, time):
        return Motion(0.05 + 0.0021j * (moves_at_s < time < moves_at_s + 0.1), 0j)

    force = stepped(probe := Probe(STAGE, 1j, 8.0), handle, 2.3, start=0.05)["force"].imag
    assert (force[499], force.max()) == pytest.approx((2.5, newtons), abs=0.02)
    assert (force[force.argmax() + 1 :].any(), probe.done) == (False, True)


def test_a_calibration_course_is_given_up_when_the_handle_is_held():
    course = 0.1 + np.linspace(0, 0.1j, 2000)
    demands = stepped(traverse := Traverse(STAGE, course), held_at(0.1), 1.0, start=0.1)
    assert demands["target"].imag.max() == pytest.approx(0.04, abs=0.001)
    assert (traverse.done, demands["force"][-1]) == (True, 0)
    pushed = traverse.step(Motion(0j, 0.1j)).force
    assert pushed.imag < 0


@pytest.mark.parametrize(
    ("limit", "held", "size"), [(35, False, 1), (17.5, False, 0.5), (35, True, 0)]
)
def test_shaking_is_smaller_under_a_low_limit_and_shrinks_against_a_held_hand(limit, held, size):
    def shaken(limit, hand):
        return stepped(Shake(STAGE, 0.1, 5.0, limit, np.random.default_rng(1)), hand, 3.0, 0.1)

    full, demands = shaken(1000, following), shaken(limit, held_at(0.05) if held else following)
    share = demands["target"][1000:].std() / full["target"][1000:].std()
    assert share == pytest.approx(size, abs=0.12)
    assert demands["waiting"][-1] == held
