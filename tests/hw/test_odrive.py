"""The ODrive driver, against an emulator of each firmware."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.control.safety.stops import Stop
from app.control.stage import ODriveScales
from app.engine.commands import ClearStop, Home, Run
from app.engine.loop import Loop
from app.errors import ArmloopError
from app.hw.odrive.firmware import FIRMWARES
from app.hw.odrive.protocol import LineParser, line
from app.hw.odrive.robot import ODriveSpec
from app.hw.profiles import load_profile
from tests.rigs.odrive import ODriveRig
from tests.rigs.odrive_emulator import NAMES, EmulatedAxis
from tests.rigs.runs import LIMITS, shake, ticks, track, under_way

STAGE = load_profile("odrive-example")


@pytest.fixture(params=[5, 6])
def rig(request):
    with ODriveRig(STAGE, firmware=request.param) as rig:
        yield rig


@pytest.fixture(params=[shake, track])
def loop(rig, request):
    loop = under_way(rig, request.param)
    yield loop
    loop.robot.close()


def test_the_checksum_is_the_one_in_odrives_manual():
    assert line("r vbus_voltage ") == b"r vbus_voltage *93\n"


@given(st.lists(st.binary(max_size=200), max_size=5))
def test_no_bytes_wedge_the_parser(chunks):
    parser = LineParser()
    for chunk in chunks:
        parser.feed(chunk)
    assert parser.feed(b"\n8*56\r\n8*57\r\n")[-1:] == ["8"]


def test_a_tick_is_exactly_these_bytes_and_a_negative_scale_reverses_an_axis():
    stage = replace(STAGE, odrive=ODriveScales(0.08, -0.04))
    with ODriveRig(stage, None) as rig:
        robot = rig.open(LIMITS)
        robot.enable(True)
        robot.drive(0j)
        sent = rig.cables[0].to_device.log = []
        robot.read()
        robot.drive(complex(math.tau, math.tau))
        assert b"".join(sent) == (
            b"f 0*118\nf 1*119\nc 0 0.080000*69\nc 1 -0.040000*101\nr axis0.current_state*14\n"
        )
        assert robot.read().force == pytest.approx(rig.forces[-1])
        assert rig.forces[-1] == pytest.approx(complex(math.tau, math.tau))
        position = [robot.read().position for _ in range(5)][-1]
        assert min(position.real, position.imag) > 0


def test_the_drive_is_given_limits_of_its_own(rig, loop):
    for axis in rig.axes:
        values = axis.values
        torque = values.get("motor.config.torque_lim") or values["config.torque_soft_max"]
        assert torque == pytest.approx(35 * 0.08 / math.tau, rel=1e-5)
        assert values["controller.config.vel_limit"] == pytest.approx(0.8 / 0.08)
    assert loop.robot.link().delay_s == pytest.approx(0.0006)


@pytest.mark.parametrize("setting", ["config.enable_watchdog", "config.watchdog_timeout"])
def test_a_watchdog_that_does_not_read_back_is_refused(rig, setting):
    rig.drives[-1].ignored_writes.add(setting)
    with pytest.raises(ArmloopError, match=f"{setting} = 0 .* will not be armed"):
        rig.open(LIMITS)


def test_the_watchdog_is_read_back_again_before_each_arming(rig):
    loop = Loop(rig.open(LIMITS), STAGE, LIMITS)
    rig.axes[1].values["config.watchdog_timeout"] = 1.0
    loop.obey(Run(1, shake(STAGE)))
    assert ticks(loop, rig, 0.1)["stop"][-1] == Stop.DEVICE_FAULT
    assert not any(rig.forces)


def test_a_watchdog_that_ran_out_at_rest_does_not_block_the_start(rig):
    loop = Loop(rig.open(LIMITS), STAGE, LIMITS)
    rig.run(0.5)
    ticks(loop, rig, 0.02)
    loop.obey(Run(1, shake(STAGE)))
    assert not ticks(loop, rig, 0.2)["stop"].any()
    assert rig.forces[-1]


def test_an_axis_that_will_not_arm_leaves_the_other_idle(rig):
    loop = Loop(rig.open(LIMITS), STAGE, LIMITS)
    rig.axes[1].calibrated = False
    loop.obey(Run(1, shake(STAGE)))
    assert ticks(loop, rig, 0.2)["stop"][-1] == Stop.DEVICE_FAULT
    assert "The Y ODrive would not arm" in loop.robot.fault_detail()
    assert [axis.values["current_state"] for axis in rig.axes] == [1, 1]


STOPPING = {
    "cable pulled": (lambda rig: rig.unplug(), Stop.LINK_LOST, "No ODrive answers"),
    "reset": (lambda rig: rig.reset(), Stop.LINK_LOST, "No ODrive answers"),
    "host late": (lambda rig: rig.stall_host(0.03), Stop.LINK_LOST, "no command came in time"),
    "emergency": (lambda rig: rig.press_emergency_stop(), Stop.EMERGENCY, "emergency stop"),
    "no estimate": (lambda rig: rig.lose_estimate(1), Stop.SENSOR_STALE, "Y ODrive has lost"),
    "hot": (lambda rig: rig.axes[0].fail("hot motor"), Stop.DEVICE_FAULT, "motor is too hot"),
    "jump": (lambda rig: rig.jump_encoder(), Stop.SENSOR_JUMP, "Home the robot again"),
    "line dead": (lambda rig: rig.drop(500), Stop.LINK_LOST, "No ODrive answers"),
}


@pytest.mark.parametrize("fault", STOPPING)
def test_a_fault_ends_the_force_within_15_ms_and_is_named(rig, loop, fault):
    inject, stop, words = STOPPING[fault]
    rig.inject(lambda: inject(rig))
    assert ticks(loop, rig, 0.3)["stop"][-1] == stop
    assert rig.driven_for() <= 0.015
    assert words in loop.robot.fault_detail()


@pytest.mark.parametrize("fault", ["garbage", "drop", "repeat", "split", "let_go", "late"])
def test_the_run_carries_on(rig, loop, fault):
    {
        "garbage": lambda: rig.garbage(1),
        "drop": lambda: rig.cables[0].to_host.faults.append(lambda reply: b""),
        "late": lambda: rig.stall_host(0.01),
    }.get(fault, lambda: getattr(rig, fault)())()
    samples = ticks(loop, rig, 0.3)
    assert not samples["stop"].any(), loop.robot.fault_detail()
    assert samples["position"][-1] == pytest.approx(rig.rig_stage.mechanics.position, abs=2e-5)
    assert np.isnan(samples["acceleration"]).all()
    assert rig.forces[-1]


def test_nothing_restarts_after_an_emergency_stop_until_it_is_cleared_and_run(rig, loop):
    rig.inject(rig.press_emergency_stop)
    ticks(loop, rig, 0.05)
    rig.release_emergency_stop()
    assert (ticks(loop, rig, 0.1)["stop"] == Stop.EMERGENCY).all()
    loop.obey(ClearStop())
    assert not ticks(loop, rig, 0.1)["stop"].any()
    assert rig.driven_for() == 0
    loop.obey(Run(2, shake(STAGE)))
    assert not ticks(loop, rig, 0.2)["stop"].any()
    assert rig.forces[-1]


def test_after_a_restart_the_drive_is_set_up_again_and_must_be_homed(rig):
    loop = under_way(rig, track)
    rig.reset()
    ticks(loop, rig, 1.1)
    loop.obey(ClearStop())
    last = ticks(loop, rig, 0.02)[-1]
    assert (last["stop"], last["homed"]) == (Stop.NONE, False)
    assert all(axis.values["config.enable_watchdog"] for axis in rig.axes)
    loop.obey(Home())
    last = ticks(loop, rig, 0.006)[-1]
    assert (last["stop"], last["homed"]) == (Stop.NONE, True)
    assert abs(last["position"]) < 1e-4


def test_a_late_reply_is_not_taken_for_the_other_axis():
    with ODriveRig(STAGE, None) as rig:
        robot, lane, late = rig.open(LIMITS), rig.cables[0].to_host, []
        lane.faults.extend([lambda reply: late.append(reply) or b"", lambda reply: late[0] + reply])
        assert robot.read()[1::3] == (0j, True)
        assert robot.link().lost == 1


def test_an_error_code_that_was_cut_short_is_not_decoded():
    motor = FIRMWARES[0, 5].errors[2]
    assert motor.explain(int(str(0x100000000)[:9])) == ["motor.error begins with 429496729"]
    assert motor.explain(0x20001) == ["the motor is too hot", "motor.error is 0x1"]


def test_the_spec_pickles_and_explains_what_is_missing():
    spec = ODriveSpec(STAGE, ("a", "b"))
    assert pickle.loads(pickle.dumps(spec)).name == "odrive:a,b"
    with pytest.raises(ArmloopError, match=r"no \[odrive\] table"):
        ODriveSpec(load_profile(), ("a",))
    with pytest.raises(ArmloopError, match="two different"):
        ODriveSpec(STAGE, ("a", "a"))


def test_an_encoder_that_froze_at_rest_is_found_by_the_force_that_fails_to_move_it(rig):
    rig.freeze_encoder(1)
    loop = under_way(rig, track, seconds=0.0)
    assert ticks(loop, rig, 2.0)["stop"][-1] == Stop.SENSOR_FROZEN
    assert np.abs(np.imag(rig.forces)).max() < 3 * 3.0 + 5 + 1


def test_the_emulators_position_overshoots_a_dead_stop_as_a_critically_damped_loop_does():
    axis, seen = EmulatedAxis(5, 6), []
    for step in range(400):  # five turns a second, then none
        axis.follow(5 * min(step, 200) / 8000, 1 / 8000)
        seen.append(axis.turns)
    assert max(seen) - seen[-1] == pytest.approx(5 / 1000 / math.e, rel=0.25)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize("least_speed", [0.035, 0.06])
def test_an_encoder_that_freezes_in_motion_is_found_through_the_drives_filter(
    rig, loop, axis, least_speed
):
    def speed():
        velocity = rig.rig_stage.mechanics.velocity
        return abs((velocity.real, velocity.imag)[axis])

    rig.when(lambda _: speed() > least_speed, lambda: rig.freeze_encoder(axis))
    assert any(loop.tick().stop is Stop.SENSOR_FROZEN for _ in range(2000))
    assert rig.driven_for() <= 0.015


@pytest.mark.parametrize("revision", [1, 2, 3])
def test_firmware_before_0_5_4_is_named_and_refused(revision):
    with (
        ODriveRig(STAGE, revision=revision) as rig,
        pytest.raises(ArmloopError, match=f"has firmware 0.5.{revision}: install 0.5.4"),
    ):
        rig.open(LIMITS)


def test_a_drive_that_would_clip_the_force_is_refused_until_the_limit_fits(rig):
    rig.axes[1].values["motor.effective_current_lim"] = 10.0  # as from the factory
    with pytest.raises(ArmloopError, match=r"Y ODrive can give only 31\.4 N"):
        rig.open(LIMITS)
    rig.open(replace(LIMITS, force_N=31)).close()


@pytest.mark.parametrize("axis", [0, 1])
def test_a_drive_that_lowers_its_current_as_it_heats_stops_the_run(rig, loop, axis):
    rig.inject(lambda: rig.axes[axis].values.update({"motor.effective_current_lim": 5.4}))
    assert ticks(loop, rig, 0.2)["stop"][-1] == Stop.DEVICE_FAULT
    assert f"{'XY'[axis]} ODrive can give only 17.0 N" in loop.robot.fault_detail()
    assert rig.driven_for() <= 0.105


def test_a_drive_that_smooths_too_much_is_refused(rig):
    rig.axes[0].values |= {n: 100.0 for n in NAMES["bandwidth"] if n in rig.axes[0].values}
    with pytest.raises(ArmloopError, match="bandwidth to 1000 or more"):
        rig.open(LIMITS)


def test_a_drive_with_nowhere_to_put_a_patients_work_is_refused(rig):
    drive = rig.drives[-1]
    drive.values[drive.resistor] = 0
    with pytest.raises(ArmloopError, match=r"brake resistor .* take back 28 W"):
        rig.open(LIMITS)
    del drive.values[drive.resistor]  # a Pro, on a battery
    drive.values["config.dc_max_negative_current"] = -2.0
    rig.open(LIMITS).close()


@pytest.mark.parametrize("resistor", [0, 1])
def test_only_without_a_brake_resistor_does_a_push_trip_the_drive(rig, resistor):
    loop = under_way(rig, track)
    for drive in rig.drives:
        drive.values[drive.resistor] = resistor
    rig.push(lambda time: -40j * min(time / 0.1, 1), 0.3)
    ticks(loop, rig, 0.3)
    assert ("fed too much back" in loop.robot.fault_detail()) == (not resistor)


def test_every_published_error_of_firmware_0_6_has_words():
    published = 0x5F03FF7F
    assert not any(" is 0x" in words for words in FIRMWARES[0, 6].errors[0].explain(published))
    assert len(FIRMWARES[0, 6].errors[0].explain(published)) == published.bit_count()
