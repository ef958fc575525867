"""Every kind of step in the registry meets the same hostile arms. A new feature needs no line here.

Each test judges the force that the robot was given, on a simulator that has no guards of its own.
"""

from random import Random

import numpy as np
import pytest

from app import registry
from app.clinic.results import Known
from app.session.controls import Intent, State
from tests.rigs.hostile import (
    HostileArm,
    Jerk,
    attended,
    going_on,
    locked,
    outside_m,
    spasm,
    stops,
)

pytestmark = [
    pytest.mark.parametrize("kind", registry.step_types()),
    pytest.mark.usefixtures("no_waiting"),
]
RUNAWAY = {"stop-spasm", "stop-too-fast"}
TURNING_MS = 23  # for 35 N to come within 15 N at 1500 N/s, by the longest way
CARRY_M_S = 0.15  # a carry's peak of 0.12, and the hand's lag


def session(kinds, arm, seconds, *therapist, force_limit_N=35):
    """What holds whatever the arm does is checked here."""
    run, samples = attended(kinds, arm, seconds, *therapist, force_limit_N=force_limit_N)
    assert np.abs(samples["force"]).max() <= force_limit_N
    # A hand that hits the end stop looks like a jumping encoder, which cuts the brake.
    cut = (samples["stop"][1:] > 0) & (samples["force"][1:] == 0)
    assert np.abs(np.diff(samples["force"]))[~cut].max() <= 1.51
    assert set(stops(run)) <= {"stop-held", *RUNAWAY}, "the robot was blamed"
    return run, samples


def moment(kind, test):
    """Seeded, and late enough that most steps are past their first carry."""
    return Random(f"{kind} {test}").uniform(3.0, 6.0)


def has_walls(kind):
    return registry.step_types()[kind].gives is not Known.GUIDED_RANGE


@pytest.mark.parametrize(
    ("place", "stiffness", "limit"),
    [(0.033, 8000, 35), (-0.05 - 0.05j, 3000, 66)],
    ids=["near", "far"],
)
def test_a_locked_arm_gets_under_4_s_over_20_newtons_and_then_a_pause(
    kind, place, stiffness, limit
):
    def therapist(run, time):
        if not stops(run):
            return
        going_on(run, time)
        if time > run.session.stops[0].time_s + 3:
            run.controls.ask(Intent.STOP)

    arm = HostileArm(locked(stiffness), place)
    run, samples = session([kind, kind], arm, 30, therapist, force_limit_N=limit)
    hard = samples["time"][np.abs(samples["force"]) > 20]
    assert len(hard) < 4000
    assert set(stops(run)) <= {"stop-held"}
    if len(hard) > 3000 and hard[3000] < 20:
        assert run.session.stops[0].time_s < max(hard[0] + 15, hard[3000]) + 8


@pytest.mark.parametrize(
    ("newtons", "seconds"), [(150, 0.2), (90, 0.1), (45, 1.0)], ids=["sharp", "short", "slow"]
)
def test_a_spasm_that_stops_the_robot_is_braked_with_15_newtons_at_most(kind, newtons, seconds):
    at = moment(kind, newtons)
    jerk = spasm(newtons, seconds, lambda arm: arm.time > at)
    run, samples = session([kind], HostileArm(jerk), at + 2.5)
    stopped = samples[samples["stop"] > 0]
    assert np.abs(stopped["force"][TURNING_MS:]).max(initial=0) <= 15
    assert not stopped["force"][505:].any()
    if newtons == 150 and jerk.began:
        assert stops(run)


def test_a_jerk_below_the_speed_limit_is_not_fought(kind):
    """The hand goes 100 mm away from the target at 0.5 m/s, whatever holds it back."""
    at = moment(kind, "jerk")
    jerk = Jerk(
        lambda arm, way, done: 400 * (0.55 * way - arm.velocity),
        0.2,
        lambda arm: arm.time > at and abs(arm.position - arm.shown.target) > 1e-4,
    )
    _, samples = session([kind], HostileArm(jerk), at + 1.5)
    during = samples[samples["time"] > (jerk.began or np.inf)][:200]
    fought = (during["force"] / jerk.way).real < -15.01
    assert np.count_nonzero(fought & (outside_m(during["position"]) < 0)) < 100


def test_a_handle_that_is_let_go_stays_calm_and_within_the_range(kind):
    at = moment(kind, "let go")
    arm = HostileArm(lambda arm: arm.let_go() or 0j if arm.time > at else -150 * arm.position)
    run, samples = session([kind], arm, at + 2)
    assert not stops(run)
    assert outside_m(samples["position"]).max() < 0.005


def test_a_hand_that_starts_outside_the_range_is_brought_in_at_the_pace_of_a_carry(kind):
    run, samples = session([kind], HostileArm(start=-0.16j), 4.5)
    outside = outside_m(samples["position"]) > 0.005
    assert not stops(run)
    assert np.abs(samples["velocity"][outside]).max() < CARRY_M_S
    assert not (outside[-1] and has_walls(kind) and samples["force"].any())


def test_a_pause_lets_go_and_a_hand_that_was_moved_meanwhile_is_fetched_gently(kind):
    at, asked = moment(kind, "pause"), []

    def therapist(run, time):
        if time > at + 2 * len(asked) and len(asked) < 2:
            asked.append(time)
            run.controls.ask(Intent.RESUME if run.view.state is State.PAUSED else Intent.PAUSE)

    def moved_aside(arm):
        return (
            400 * (0.15j - arm.position) - 70 * arm.velocity if at + 0.7 < arm.time < at + 2 else 0j
        )

    run, samples = session([kind], HostileArm(moved_aside), at + 4.5, therapist)
    paused, resumed = (round(1000 * time) for time in asked)
    assert not samples["force"][paused + 510 : resumed].any()
    after = samples[resumed:]
    assert (np.abs(after["force"][:500]) <= 0.0701 * np.arange(1, 501)).all()
    assert np.abs(after["velocity"][outside_m(after["position"]) > 0.005]).max() < CARRY_M_S
    assert not stops(run)
