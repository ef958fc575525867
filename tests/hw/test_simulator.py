import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy import signal

from app.hw.profiles import load_profile
from app.hw.sim import arm
from app.hw.sim.load import LinearLoad, Load
from app.hw.sim.simulator import Simulator
from app.hw.truth import Truth
from app.validation.bench import with_axes

STAGE = load_profile()


def driven(forces, stage=STAGE, load=None, seed=0):
    """Positions, accelerations and reported forces, each read before that tick's command."""
    robot, readings = Simulator(stage, load or Load(), Random(seed)), []
    for force in forces:
        reading = robot.read()
        readings.append((reading.position, reading.acceleration, reading.force))
        robot.drive(force)
    return np.array(readings).T


def test_static_friction_holds_up_to_its_limit_and_no_further():
    grip = 1.3 * STAGE.friction
    assert not driven([0.98 * grip] * 200)[0].any()
    freed = driven([1.02 * grip] * 200)[0][-1]
    assert min(freed.real, freed.imag) > 0.001


def test_a_steady_force_ends_at_the_speed_that_friction_and_damping_allow():
    position = driven([-3j] * 1200, replace(STAGE, travel_m=1.0))[0]
    assert (position[-1] - position[-101]).imag / 0.1 == pytest.approx(-1.1 / 6.2157, rel=0.005)


def test_a_coasting_carriage_stops_dead():
    position = driven([12 + 4j] * 100 + [0j] * 600)[0]
    assert abs(position[-1]) > 0.005
    assert np.ptp(position[-200:]) == 0


def test_without_friction_a_coupled_load_moves_as_its_equation_says():
    mass, damping = np.array([[1.0, 0.3], [0.3, 0.8]]), np.array([[20.0, -6], [-6, 40]])
    stiffness = np.array([[300.0, 120], [120, 700]])
    time = np.arange(1000) / 1000
    force = 8 * np.sin(20 * time) + 5j * np.sin(31 * time)
    stage = replace(with_axes(STAGE, friction_N=0.0), drive_delay_s=0.0)
    position, _, acting = driven(force.tolist(), stage, LinearLoad(Truth(mass, damping, stiffness)))
    inverse = np.linalg.inv(mass + np.diag([4.1408, 0.9548]))
    drag, zero, one = damping + np.diag([12.7184, 6.2157]), np.zeros((2, 2)), np.eye(2)
    a = np.block([[zero, one], [-inverse @ stiffness, -inverse @ drag]])
    model = (a, np.vstack([zero, inverse]), np.hstack([one, zero]), zero)
    exact = signal.lsim(model, np.column_stack([acting.real, acting.imag]), time, interp=False)[1]
    assert np.abs(position - exact @ [1, 1j]).max() < 0.001 * np.abs(position).max()


def test_the_encoder_counts_whole_steps():
    fine = driven([12 + 4j] * 100)[0]
    coarse = driven([12 + 4j] * 100, with_axes(STAGE, encoder_step_m=1e-4))[0]
    assert coarse.real / 1e-4 == pytest.approx(np.round(fine.real / 1e-4))


def test_the_accelerometer_has_a_bias_and_white_noise_of_the_profiles_size():
    felt = driven([0j] * 4000)[1]
    for axis in (felt.real, felt.imag):
        assert abs(axis.mean()) > 0.1
        assert axis.std() == pytest.approx(0.05, rel=0.05)
        assert abs(np.corrcoef(axis[1:], axis[:-1])[0, 1]) < 0.05
    assert np.array_equal(felt[:9], driven([0j] * 9)[1])
    assert not np.array_equal(felt[:9], driven([0j] * 9, seed=1)[1])


@pytest.mark.parametrize(("link", "drive"), [(1, 0), (1, 2), (4, 1)])
def test_a_force_is_reported_after_the_link_and_acts_after_the_drive(link, drive):
    stage = replace(STAGE, link_delay_s=link / 1000, drive_delay_s=drive / 1000)
    position, _, reported = driven([30j] * 12, stage)
    assert np.flatnonzero(reported)[0] == link
    assert np.flatnonzero(position)[0] == link + drive + 1


def test_the_motors_saturate_and_the_rails_end():
    position, _, reported = driven([500 - 500j] * 400)
    assert reported[-1] == 66 - 66j
    assert position[-1] == pytest.approx(0.2 - 0.2j)


def felt_at(hand, left=False):
    limb = arm.TwoLinkArm(left, 0.0, hand)
    return limb.truth(hand, limb.rest, tone=1.0)


@pytest.mark.parametrize(("shoulder", "elbow"), [(0.7, 1.6), (1.2, 1.0)])
def test_the_hand_feels_the_joints_through_the_arms_jacobian(shoulder, elbow):
    upper = arm.UPPER_M * np.exp(1j * shoulder)
    fore = arm.FORE_M * np.exp(1j * (shoulder + elbow))
    swings = 1j * np.array([upper + fore, fore])
    jacobian = np.array([swings.real, swings.imag])
    z1, z2, z3 = arm.INERTIA
    near = z2 * math.cos(elbow)
    muscle = np.take(arm.MUSCLE, [[0, 1], [1, 2]])
    joints = ([[z1 + 2 * near, z3 + near], [z3 + near, z3]], arm.VISCOSITY_S * muscle, muscle)
    felt = felt_at(complex(arm.RIGHT_SHOULDER + upper + fore))
    matrices = felt.mass_kg, felt.damping_Ns_m, felt.stiffness_N_m
    for at_hand, at_joints in zip(matrices, joints, strict=True):
        assert jacobian.T @ at_hand @ jacobian == pytest.approx(np.array(at_joints), rel=1e-4)


def test_stiffness_changes_with_posture_and_a_left_arm_mirrors_a_right_one():
    near, far = (np.array(felt_at(hand).stiffness_N_m) for hand in (-0.12j, 0.12j))
    assert far[1, 1] > 1.5 * near[1, 1]
    right, left = felt_at(0.12 + 0j).stiffness_N_m, felt_at(-0.12 + 0j, left=True).stiffness_N_m
    assert abs(right[0][1]) > 20
    assert left == pytest.approx(np.multiply(right, [[1, -1], [-1, 1]]))
