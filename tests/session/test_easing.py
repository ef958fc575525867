"""Easing off after a spasm, and what the session remembers of the arm."""

import numpy as np
import pytest
from scipy import ndimage

from app.control.signals import Instruction
from app.features.training.settings import LAP_S
from app.session.controls import Intent, Pain, State, Swap
from app.session.easing import final_force_limit, lower_force
from tests.rigs.hostile import HostileArm, attended, going_on, spasm, stops

pytestmark = pytest.mark.usefixtures("no_waiting")


def after_a_stop(*requests):
    """A therapist who asks for these at the first stop, and then resumes."""
    waiting = [*requests, Intent.CLEAR, Intent.RESUME]

    def therapist(run, time):
        if stops(run) and waiting:
            run.controls.ask(waiting.pop(0))

    return therapist


def said(run):
    return [event.text for event in run.session.events if not event.code.endswith("-help")]


def lap_speeds(samples):
    laps = samples[np.isfinite(samples["angle"])]
    return np.abs(np.diff(laps["target"])) * 1000, np.abs(laps["target"])


def test_after_a_spasm_the_exercise_resumes_slower_smaller_and_with_less_force():
    eased = [Pain(6), Intent.SLOWER, Intent.MORE_HELP, Intent.SMALLER, *[Intent.LESS_FORCE] * 5]
    jerk = spasm(60, 0.15, lambda arm: arm.time > 4)
    arm = HostileArm(lambda arm: jerk(arm) - 400 * arm.position * (arm.time > 13))
    run, samples = attended(["train"], arm, 15, after_a_stop(Intent.FASTER, *eased))
    speeds, radii = lap_speeds(samples[7000:13_000])
    assert radii == pytest.approx(0.85 * 0.06)
    assert speeds.max() == pytest.approx(0.85 * 0.06 * 2 * np.pi / 12, rel=0.01)
    assert np.abs(samples["force"][6000:]).max() == pytest.approx(10, abs=0.01)
    assert said(run)[1:7] == [
        "Pain was 6 out of 10.",
        "The exercise was slowed during a pause.",
        "Speed changed to 12.0 s per lap.",
        "Help changed to +10% from the adapted level.",
        "The exercise was made smaller: size 85%.",
        "The force limit was lowered to 30 N.",
    ]
    assert (run.session.prescription.force_limit_N, final_force_limit(run.session)) == (35, 10)
    assert lower_force(7) == lower_force(5) == 5


def test_an_exercise_that_is_made_smaller_says_nothing_of_a_last_time():
    script = [Intent.PAUSE, Intent.SMALLER, Intent.RESUME]

    def therapist(run, time):
        if run.session.laps and script:
            run.controls.ask(script.pop(0))

    run, _ = attended(["train"], HostileArm(lambda arm: -150 * arm.position), 16, therapist)
    codes = [event.code for event in run.session.events]
    assert (run.session.laps[0].hand_on, codes.count("made-smaller")) == (True, 1)
    assert (codes.count("cautious-help"), codes.count("help-carried-over")) == (4, 0)


@pytest.mark.parametrize("paused", [True, False])
def test_easing_in_a_pause_lasts_for_the_session_and_tuning_only_for_the_step(paused):
    script = [Intent.PAUSE] * paused + [Intent.SLOWER, Intent.SMALLER, Intent.LESS_FORCE]
    script += [Intent.RESUME, Swap(0, rest_s=1.0), *[None] * 40, "look", Intent.SKIP]
    seen = []

    def therapist(run, time):
        request = script.pop(0) if time > 1 and script else None
        if request == "look":
            seen.append(run.view.tuning)
        elif request:
            run.controls.ask(request)

    run, _ = attended(["train", "gather"], HostileArm(), 6, therapist)
    assert seen == ["12.0 s per lap"]
    assert ("speed 83%" if paused else "speed 100%") in run.view.tuning
    assert (run.view.size, run.view.force_limit_N) == ((0.85, 30) if paused else (1, 35))


def stretch_speeds(samples):
    """The top speed of each stretch, in mm/s."""
    place = samples["target"].imag
    speed = np.nan_to_num(np.diff(place)) * 1e6 * (np.diff(samples["job"]) == 0)
    moves = ndimage.find_objects(ndimage.label(speed > 0)[0])
    return [round(speed[rows].max()) for rows in moves if abs(place[rows][0] + 0.06) < 1e-5]


def catching(arm):
    """A hard catch past the centre, in any stretch faster than 0.3 m/s."""
    fast = arm.position.imag > 0 and arm.velocity.imag > 0.3
    arm.caught = (fast or getattr(arm, "caught", False)) and arm.position.imag > -0.02
    return -3000j * max(arm.position.imag, 0) * (arm.velocity.imag > 0) * arm.caught


@pytest.mark.parametrize("delay_s", [0.05, 0.3])
def test_a_yield_is_remembered_through_a_pause_and_in_the_next_step(delay_s):
    arm, caught_at = HostileArm(catching), []

    def therapist(run, time):
        if getattr(arm, "caught", False) and not caught_at:
            caught_at.append(time)
        if caught_at and time >= caught_at[0] + delay_s and len(caught_at) == 1:
            caught_at.append(time)
            run.controls.ask(Intent.PAUSE)
        going_on(run, time)

    run, samples = attended(["fast-stretch"] * 2, arm, 60, therapist)
    assert stretch_speeds(samples) == [50, 50, 200, 200, 400, 50, 50, 200, 200]
    assert any("At 400 mm/s the force neared its limit" in text for text in said(run))
    assert any("no stretch was made at 400 mm/s or faster" in text for text in said(run))


@pytest.mark.parametrize(
    ("speed", "made"), [(0.04, [50]), (0.19, [50, 50, 200, 50, 50])], ids=["slowest", "second"]
)
def test_a_speed_that_brought_a_spasm_is_never_reached_again(speed, made):
    jerk = spasm(90, 0.15, lambda arm: arm.shown.target_velocity.imag > speed and arm.time > 2)
    run, samples = attended(["fast-stretch"] * 2, HostileArm(jerk), 60, going_on)
    assert stretch_speeds(samples) == made
    assert stops(run) == ["stop-spasm"]
    codes = [event.code for event in run.session.events]
    assert "fast-stretch-after-stop" in codes
    assert "fast-stretch-yielded" not in codes


def test_after_a_spasm_in_another_step_no_fast_stretch_is_made():
    jerk = spasm(90, 0.15, lambda arm: arm.shown.instruction is Instruction.FOLLOW)

    def therapist(run, time):
        going_on(run, time)
        if stops(run) and run.view.state is State.RUNNING and not run.view.step:
            run.controls.ask(Intent.SKIP)

    run, samples = attended(["train", "fast-stretch"], HostileArm(jerk), 20, therapist)
    assert "no stretch was made at 50 mm/s or faster" in said(run)[-1]
    assert samples["time"][-1] < 5


def test_after_a_spasm_in_the_slow_stretch_the_faster_one_is_left_out():
    jerk = spasm(90, 0.15, lambda arm: arm.time > 3)
    arm = HostileArm(lambda arm: jerk(arm) - 150 * arm.position)
    run, samples = attended(["stretch"], arm, 200, going_on, stretch_s=120)
    (result,) = run.session.assessments
    assert (result.reliable, result.fast) == (True, None)
    assert "the faster stretch was left out" in said(run)[-1]
    assert np.abs(samples["velocity"][9000:]).max() < 0.04


@pytest.mark.parametrize(
    ("intent", "lap_s"), [(Intent.FASTER, LAP_S[0]), (Intent.SLOWER, 3 * LAP_S[1])]
)
def test_however_often_the_speed_is_changed_a_lap_keeps_within_its_bounds(intent, lap_s):
    script = [intent] * 30

    def therapist(run, time):
        if time > 1 and script:
            run.controls.ask(script.pop())

    run, _ = attended(["train"], HostileArm(), 5, therapist)
    assert (script, run.view.tuning) == ([], f"{lap_s:.1f} s per lap")
