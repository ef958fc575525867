"""Faults that the device does not notice, in whole sessions on a stage with real flaws."""

import cmath
import math
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from app.clinic.results import EventKind
from app.control.safety.stops import Stop
from app.control.signals import Instruction
from app.errors import ArmloopError
from app.hw.profiles import load_profile
from app.session.controls import State
from app.validation.bench import with_axes
from tests.rigs.bridge import BridgeRig
from tests.rigs.scene import SHORT, Scene, said

UNDER_WAY = {"measure": Instruction.KEEP_STILL, "train": Instruction.FOLLOW}


@contextmanager
def session(step, prescription=SHORT, patient="moderate", profile="realistic"):
    with BridgeRig(load_profile(profile), patient) as rig:
        rig.stage = with_axes(rig.stage, flaws=None)  # all that Armloop is told
        yield rig, Scene(rig, step, prescription)


def strike(rig, step, fault, after=1.0):
    rig.when(lambda shown: shown.instruction is UNDER_WAY[step], fault, after)


def until_stopped(scene):
    def therapist():
        yield from scene.reaches(State.LATCHED)
        yield from scene.waits(0.6)

    return said(scene.play(therapist()), EventKind.STOP)[0]


def dragged(rig, axis):
    """How far that carriage went, from the fault to the end of the force."""
    start = rig.fired[0]
    path = np.array(rig.rig_stage.path[start : start + round(rig.driven_for() * 1000) + 1])
    return np.abs(((path - path[0]) * (1, -1j)[axis]).real).max()


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(
    ("step", "lap_s", "after"), [("measure", 4, 1.0), ("train", 4, 0.7), ("train", 15, 2.0)]
)
def test_the_pc_finds_a_frozen_encoder_even_on_a_slow_axis(step, lap_s, after, axis):
    with session(step, replace(SHORT, lap_s=lap_s)) as (rig, scene):
        strike(rig, step, lambda: rig.freeze_unnoticed(axis), after)
        assert until_stopped(scene) == (
            f"{Stop.SENSOR_FROZEN.sentence} The {'XY'[axis]} encoder stood still under force. "
            "Home the robot again."
        )
        assert rig.driven_for() <= 0.3
        assert dragged(rig, axis) < 0.03


@pytest.mark.parametrize("profile", ["reference", "realistic"])
@pytest.mark.parametrize(("step", "patient"), [("strength", "healthy"), ("train", "blocked")])
def test_a_strong_push_or_a_blocked_arm_is_no_fault_of_the_robot(profile, step, patient):
    with session(step, patient=patient, profile=profile) as (_, scene):
        assert said(scene.play(scene.waits(13.0)), EventKind.STOP) == [Stop.THERAPIST.sentence]


def test_a_handle_that_is_held_against_an_end_stop_is_no_frozen_encoder():
    def lean(_):
        return 400j * (0.1 - rig.rig_stage.mechanics.velocity.imag)

    with session("active-range", profile="reference") as (rig, scene):
        rig.at(0.8, lambda: rig.push(lean, 9.0))
        assert said(scene.play(scene.waits(6.0)), EventKind.STOP) == [Stop.THERAPIST.sentence]
        assert np.imag(rig.rig_stage.path).max() == 0.2


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("step", UNDER_WAY)
def test_a_motor_that_reverses_is_named_and_cut_before_it_flings_the_hand(step, axis):
    with session(step) as (rig, scene):
        strike(rig, step, lambda: rig.reverse_motor(axis))
        assert until_stopped(scene) == Stop.MOTOR_REVERSED.sentence
        assert dragged(rig, axis) < 0.06


@pytest.mark.parametrize(
    ("newtons", "seconds", "degrees"),
    [(90, 0.2, 0), (50, 0.2, 90), (80, 0.15, 200), (70, 0.5, 160)],
)
def test_a_spasm_is_never_put_down_to_a_motor(newtons, seconds, degrees):
    def jerk(time):
        return cmath.rect(newtons * math.sin(math.pi * time / seconds), math.radians(degrees))

    with session("measure") as (rig, scene):
        strike(rig, "measure", lambda: rig.push(jerk, seconds))
        assert until_stopped(scene).startswith(Stop.SPASM.sentence)


def test_a_stall_at_the_start_is_not_taken_for_the_links_delay():
    with session("train") as (rig, scene):
        lane = rig.cables[0].to_device
        rig.at(0.03, lambda: lane.faults.extend([lambda _: b""] * 350))
        scene.play(scene.waits(1.5))
        assert scene.run._context.runner.stage.link_delay_s == 0.001
        assert any(rig.forces)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda rig: rig.delay_commands(8), "its delay is 8 ms"),
        (lambda rig: rig.delay_commands(16), "its delay is 16 ms"),
        (lambda rig: rig.delay_commands(5000), "it stalls"),
    ],
)
def test_a_link_that_is_too_slow_is_refused_before_any_force(spoil, words):
    with session("measure") as (rig, scene):
        spoil(rig)
        with pytest.raises(ArmloopError, match=f"The link to the robot is too slow: {words}"):
            scene.play()
        assert not any(rig.forces)


@pytest.mark.parametrize("ticks", [5, 16])
def test_a_link_that_turns_slow_stops_the_session_and_is_blamed(ticks):
    with session("measure") as (rig, scene):
        strike(rig, "measure", lambda: rig.delay_commands(ticks))
        assert until_stopped(scene) == f"{Stop.LINK_SLOW.sentence} Its delay stayed above 4 ms."
        assert rig.driven_for() <= 0.25
