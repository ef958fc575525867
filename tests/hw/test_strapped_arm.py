"""The simulated patients' grip and muscles, with the handle moved by hand."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from app.control.signals import Demand, Instruction
from app.hw.profiles import REALISTIC, load_profile
from app.hw.sim import arm, grip
from app.hw.sim.involuntary import patient_with
from app.hw.sim.simulator import Simulator
from app.hw.sim.traits import traits_of

DT = 0.001
STILL = Demand(Instruction.KEEP_STILL, 0j, 0j)


def quiet(left=False, dt=DT, **changes):
    """An arm with no push of its own, whose tone is steady."""
    traits = replace(traits_of("healthy"), push_N=0.0, wander=0.0, passive_Nm_rad=0.0)
    traits = replace(traits, **{"grip_N_m": 5000.0, "short_range": 0.4} | changes)
    return patient_with(traits, left, dt, Random(0), False)


def impedance(patient, hertz, size_m):
    """The force on the arm over a sine's movement, as a complex 2×2 matrix."""
    time, omega, columns = np.arange(3000) * DT, 2 * np.pi * hertz, []
    place, speed = size_m * np.sin(omega * time), size_m * omega * np.cos(omega * time)
    for way in (1, 1j):
        on_arm = [
            -patient.react(x * way, v * way, STILL) for x, v in zip(place, speed, strict=True)
        ]
        late = np.array([np.real(on_arm), np.imag(on_arm)])[:, 2000:]
        columns.append(2j * np.mean(late * np.exp(-1j * omega * time[2000:]), axis=1) / size_m)
    return np.transpose(columns)


@pytest.mark.parametrize(("hertz", "left"), [(3, False), (8, False), (8, True)])
def test_small_shaking_meets_the_true_arm_in_series_with_the_true_grip(hertz, left):
    patient, s = quiet(left), 2j * np.pi * hertz
    felt = impedance(patient, hertz, 2e-4) * np.exp(-s * DT / 2)  # a force lasts for its tick
    mass, damping, stiffness, strap = map(np.array, vars(patient.truth()).values())
    limb, strap = stiffness + s * damping + s * s * mass, strap * (1 + s * grip.DAMPING_S)
    series = np.linalg.inv(np.linalg.inv(limb) + np.linalg.inv(strap))
    assert np.linalg.norm(felt - series) < 0.03 * np.linalg.norm(series)
    assert np.linalg.norm(felt - limb) > 0.06 * np.linalg.norm(limb)
    assert np.linalg.eigvalsh(patient.truth().grip_N_m) == pytest.approx([5000, 7500])


def test_short_range_stiffness_holds_for_a_millimetre_and_is_lost_over_a_long_stretch():
    def force(short_range, far_m):
        limb = arm.TwoLinkArm(False, 0.0, 0j, short_range=short_range)
        places = np.linspace(0, far_m, 50) * 1j
        return [arm.react(limb.state, place, 0j, 1.0, 20.0, DT) for place in places][-1].imag

    assert force(0.4, 0.001) == pytest.approx(force(0.0, 0.001), rel=0.01)
    assert 0.6 < force(0.4, 0.03) / force(0.0, 0.03) < 0.85


def test_a_handle_that_is_taken_again_somewhere_else_gets_no_jolt():
    patient = quiet()
    patient.react(0j, 0j, STILL)
    assert abs(patient.react(0.1 + 0j, 0j, STILL)) < 1


@pytest.mark.parametrize("tick_s", [0.0005, 0.004])
def test_a_firm_grip_on_a_light_handle_comes_to_rest_at_any_tick(tick_s):
    stage = replace(load_profile(REALISTIC), tick_s=tick_s)
    robot = Simulator(stage, quiet(dt=tick_s, grip_N_m=10_000.0), Random(0))
    for force in [30 + 30j] * round(0.05 / tick_s) + [0j] * round(1 / tick_s):
        robot.drive(force)
    assert abs(robot.mechanics.handle_velocity) < 0.001


def test_an_effort_builds_up_faster_than_it_fades_and_ends_as_it_was_meant():
    limb, wanted = arm.TwoLinkArm(True, 0.0, 0j), 6 - 8j
    arm.react(limb.state, 0j, 0j, 1.0, 20.0, DT)
    forces = np.array([arm.exert(limb.state, wanted * (tick < 500), DT) for tick in range(1000)])
    assert forces[499] == pytest.approx(wanted)
    rising, falling = np.argmax(abs(forces) > 5), np.argmax(abs(forces[500:]) < 5)
    assert 10 < rising < 0.6 * falling
