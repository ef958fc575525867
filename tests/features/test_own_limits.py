"""The limits of force and speed that each feature's activity keeps by itself, above the guards."""

import math
from dataclasses import replace

import numpy as np
import pytest

from app.control.activities.pacer import Pacer
from app.control.activities.shake import PEAK_M
from app.control.gains.adaptation import Weights
from app.control.gains.schedule import CAUTIOUS_ARM, GainSchedule
from app.control.paths import Circle
from app.control.signals import Instruction, Motion
from app.features.balance.activity import Carrying
from app.features.catch.activity import Meeting
from app.features.fast_stretch.activity import Ramps
from app.features.joints.activity import Sweep
from app.features.position_sense.activity import Shift
from app.features.strength.activity import Resist, holding_limit
from app.features.training.activity import Track
from app.features.wipe.activity import Wiping
from app.games.activity import Aid, Stall, Target, firmest
from tests.rigs.hostile import HostileArm, attended, stops
from tests.rigs.stepping import STAGE, following, held_at, stepped, target_speeds


def aid(share):
    return Aid(share, firmest(STAGE), Stall())


def test_the_bowl_pulls_with_8_newtons_at_most():
    def shaken(demand, time):
        return Motion(0.1j * math.sin(6 * time), 0j)

    bowl = Carrying(STAGE, Target(0j, 0.01, 5.0), aid(0.0), 4.0, 1.0)
    assert np.abs(stepped(bowl, shaken, 3.0)["force"]).max() == pytest.approx(8, abs=1.5)


def test_wiping_helps_only_a_slow_hand_and_builds_up_gently():
    goal = Target(0.1j, 0.01, 2.0)
    pushes = np.abs(stepped(Wiping(STAGE, goal, aid(0.25)), held_at(0j), 2.0)["help"])
    assert pushes[[590, 700, -1]] == pytest.approx([0, 1.2, 2.5], abs=0.05)
    assert stepped(Wiping(STAGE, goal, aid(0.25)), held_at(0j), 1.0)["help"][-1].imag > 0
    brisk = stepped(Wiping(STAGE, goal, aid(1.0)), lambda demand, time: Motion(0j, 0.08), 2.0)
    assert not brisk["help"].any()


def test_the_ring_round_a_fish_closes_gently_and_only_draws_the_hand_towards_it():
    goal = Target(0.1j, 0.01, 0.5, 0.05)
    beside = stepped(Meeting(STAGE, goal, aid(1.0)), held_at(-0.1j), 0.1, start=-0.1j)
    assert not beside["help"].any()
    demands = stepped(Meeting(STAGE, goal, aid(1.0)), held_at(0j), 1.5)
    assert (demands["help"] / demands["target"]).imag == pytest.approx(0, abs=1e-6)
    assert (demands["help"] / demands["target"]).real.min() == 0
    assert np.abs(demands["help"][[150, -1]]) == pytest.approx([0, 20])
    ahead = stepped(Meeting(STAGE, goal, aid(1.0)), lambda demand, time: Motion(0.09j, 0j), 0.5)
    assert not ahead["help"].any()


def test_training_nudges_a_stalled_hand_late_slowly_and_with_5_newtons_at_most():
    def pushes(hand):
        gains = GainSchedule.design(STAGE, [CAUTIOUS_ARM] * 4, Weights())
        track = Track(STAGE, Circle(0j, 0.1), Pacer(0.0, 9.0, 1.0, 0.3), gains)
        return np.abs(stepped(track, hand, 6.0, 0.1)["force"])

    still = pushes(held_at(0.1))
    assert still[[2000, 3000, -1]] - still[1500] == pytest.approx([0, 2.9, 5], abs=0.5)
    freed = pushes(lambda demand, time: Motion(0.1, 0.11j * (4.5 < time < 4.7)))
    assert freed[4710] - still[1500] == pytest.approx(0, abs=0.5)


def test_the_nudge_fades_within_two_seconds_once_the_hand_keeps_up():
    gains = GainSchedule.design(STAGE, [CAUTIOUS_ARM] * 4, Weights())

    def pushes(stalled_s):
        def hand(demand, time):
            return Motion(0.1, 0j) if time < stalled_s else following(demand, time)

        track = Track(STAGE, Circle(0j, 0.1), Pacer(0.0, 9.0, 0.5, 0.15), gains)
        return stepped(track, hand, stalled_s + 2.5, 0.1)["force"][-2500:]

    nudge = np.abs(pushes(5.0) - pushes(1.7))
    assert nudge[[1000, 2200]] == pytest.approx([2.5, 0], abs=0.3)


def ramps(limit=35.0):
    return Ramps(STAGE, 0j, 1j, 0.15, [0.2, 0.6], limit)


def test_a_fast_stretch_keeps_to_its_speeds_and_stroke_and_returns_slowly():
    demands = stepped(activity := ramps(), following, 8.0)
    speeds = np.diff(demands["target"].imag) / STAGE.tick_s
    assert (speeds[:2000].max(), speeds.max(), speeds.min()) == pytest.approx((0.2, 0.6, -0.1))
    assert np.abs(np.diff(speeds[speeds > 0.1])).max() < 0.0031
    assert (demands["target"].imag.min(), demands["target"].imag.max()) == (0, 0.15)
    assert activity.done
    # At the end of the speeding up: 2 kg at 3 m/s², 16 N·s/m at 0.6 m/s, and the friction.
    assert np.abs(demands["force"]).max() == pytest.approx(6 + 9.7 + 1.5, abs=0.7)
    rested = np.diff(np.flatnonzero(np.abs(speeds) > 1e-9))
    assert rested[rested > 1][:2] == pytest.approx([1000, 400], abs=3)


def test_the_return_of_a_fast_stretch_waits_for_a_held_hand_and_nothing_faster_follows():
    def hand(demand, time):
        return Motion(0.15j, 0j) if 1.5 < time < 5 else following(demand, time)

    demands = stepped(activity := ramps(), hand, 9.0)
    assert 0.1 < demands["target"][4900].imag < 0.11
    assert np.abs(demands["force"]).max() <= 0.85 * 35
    assert target_speeds(demands).max() == pytest.approx(0.2)
    assert activity.done


@pytest.mark.parametrize(("limit", "furthest"), [(10.0, 0.002), (500.0, 0.044)])
def test_a_fast_stretch_yields_to_a_hand_that_resists_or_stays_behind(limit, furthest):
    activity = Ramps(STAGE, 0.1 - 0.05j, 1j, 0.15, [0.2, 0.6], limit)
    demands = stepped(activity, held_at(0.1 - 0.05j), 2.0, start=0.1 - 0.05j)
    gone, turn = demands["target"].imag + 0.05, demands["target"].imag.argmax()
    assert gone.max() == pytest.approx(furthest, abs=0.004)
    assert abs(demands["force"][turn + 5]) < 5
    # The target that the spasm stop watches falls back only slowly.
    assert target_speeds(demands)[turn:].max() == pytest.approx(0.2)
    assert (demands["waiting"].any(), activity.done) == (True, True)


def test_a_yielding_stretch_slows_with_a_hand_that_runs_on_and_never_passes_it():
    def hand(demand, time):  # it lags by 41 mm for a moment, and then catches up
        return Motion(0.2j * time - 0.05j * (0.3 < time < 0.325), 0.3j)

    speeds = stepped(ramps(500.0), hand, 0.5)["target_velocity"].imag
    assert speeds[[300, 355, 390]] == pytest.approx([0.2, 0.1, 0], abs=0.015)


def swept(hand, seconds, force_limit=35.0):
    sweep = Sweep(STAGE, 0.1j, 0.1j + 0.3, force_limit, np.random.default_rng(0))
    return sweep, stepped(sweep, hand, seconds, start=0.1j)


def test_the_joints_sweep_keeps_to_its_line_and_begins_and_ends_gently():
    sweep, demands = swept(following, 30.1)
    line = 0.1j + 0.01 * np.minimum(np.arange(1, 30_101) * STAGE.tick_s, 30.0)
    shaking = np.abs(demands["target"] - line)
    assert 0.3 * PEAK_M < shaking.max() < 1.5 * PEAK_M
    assert max(shaking[:50].max(), shaking[29_950:].max()) < 0.05 * PEAK_M
    moved = np.gradient(demands["target"], STAGE.tick_s)
    assert np.abs(moved - demands["target_velocity"])[1000:29_000].max() < 0.005
    assert np.abs(demands["force"]).max() < 35
    assert sweep.done
    assert not demands["waiting"].any()


def test_the_joints_sweep_waits_for_a_held_hand():
    sweep, demands = swept(held_at(0.1j), 10.0)
    assert np.abs(demands["target"] - 0.1j).max() < 0.046
    assert demands["waiting"][-1]
    assert not sweep.done


def test_the_joints_sweep_shakes_less_near_the_limit_and_grows_again_slowly():
    def resisting_for_a_while(demand, time):
        return Motion(demand.target, demand.target_velocity - (time < 2))

    eased = swept(resisting_for_a_while, 12.0, force_limit=20.0)[1]["target"].imag
    whole = swept(following, 12.0)[1]["target"].imag
    sizes = [np.ptp(eased[at : at + 400]) / np.ptp(whole[at : at + 400]) for at in (2000, 11_000)]
    assert sizes[0] < 0.3
    assert 0.8 < sizes[1] < 1.05


def test_position_sense_waits_within_15_mm_of_a_held_hand():
    demands = stepped(Shift(STAGE, 0.06, 1.2), held_at(0j), 3.0)
    assert 0.005 < np.abs(demands["target"]).max() < 0.015
    assert demands["waiting"][-1]


@pytest.mark.usefixtures("no_waiting")
def test_circles_do_not_take_over_a_hand_that_is_still_going_round():
    def circling(arm):
        wanted = 0.04 * np.exp(5j * arm.time)
        return 300 * (wanted - arm.position) + 100j * wanted if arm.time < 4 else 0j

    run, samples = attended(["circles"], HostileArm(circling, 0.04), 7.0)
    assert 5.0 < samples["time"][np.flatnonzero(samples["force"])[0]] < 5.3
    assert not stops(run)


def test_position_sense_moves_smoothly_to_its_goal_in_the_set_time():
    demands = stepped(Shift(STAGE, 0.06, 1.2), following, 1.5, start=0.05j)
    assert demands["target"][[599, 1199, -1]] == pytest.approx([0.03 + 0.05j, *[0.06 + 0.05j] * 2])
    assert target_speeds(demands).max() == pytest.approx(1.875 * 0.06 / 1.2, rel=0.001)
    assert demands["target_velocity"][1:].real == pytest.approx(target_speeds(demands), abs=0.0002)


def test_the_strength_test_holds_no_more_than_the_motors_bear():
    assert holding_limit(replace(STAGE, continuous_force_N=20.0), 66.0) == 30


def test_the_strength_test_ends_a_push_at_its_limit_and_holds_against_a_sideways_one():
    def too_strong(demand, time):
        return Motion((0.05 + 0.01j) * max(time - 1, 0), 0j)

    demands = stepped(Resist(STAGE, 1 + 0j, 0.07, 20.0), too_strong, 2.0)
    assert demands["instruction"][[1100, -1]].tolist() == [Instruction.PUSH, Instruction.RELAX]
    assert demands["force"][-1].real == pytest.approx(-17)
    assert -17.01 < demands["force"][-1].imag < -5


def test_the_strength_test_drops_its_hold_at_once_when_the_handle_is_let_go():
    def letting_go(demand, time):
        return Motion(0.02 + 0j, -0.05 * (time > 0.5) + 0j)

    forces = stepped(Resist(STAGE, 1 + 0j, 0.07, 20.0), letting_go, 0.6)["force"].real
    assert forces[450] == pytest.approx(-17)
    assert forces[550] > 0


@pytest.mark.parametrize(("gap", "speed", "helped"), [(0.02, 0.03, False), (0.1, 0.05, True)])
def test_wiping_leaves_alone_a_hand_that_will_be_in_time(gap, speed, helped):
    wiping = Wiping(STAGE, Target(0.1 + gap + 0j, 0.01, 2.0), aid(1.0))
    demands = stepped(wiping, lambda demand, time: Motion(0.1 + 0j, speed + 0j), 1.0, start=0.1)
    assert (demands["help"][-1].real > 0) == demands["help"].any() == helped
