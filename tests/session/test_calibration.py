from dataclasses import dataclass, replace
from random import Random

import numpy as np
import pytest

from app.analysis.stage.fits import JERK_DENSITIES, tune_aakf
from app.analysis.stage.spectra import Whiteness
from app.control.activities.shake import multisine
from app.control.estimation.aakf import AaKF
from app.errors import ArmloopError
from app.hw.profiles import load_profile
from app.hw.sim.load import Load
from app.hw.sim.simulator import BIAS_M_S2, EmptySpec, Simulator
from app.reports.sections import robot
from app.session.calibration.drift import drift
from app.session.calibration.learning import WHOLE
from app.session.calibration.spring import judge_spring
from app.validation.bench import miscalibrated, with_axes
from benchmarks.stages import calibrator

STAGE = load_profile()


@pytest.fixture(scope="module")
def calibration():
    """From a profile that is wrong, so that the answer cannot come from there."""
    believed = replace(miscalibrated(STAGE, mass=1.2, drag=0.8), drive_delay_s=0.0)
    return calibrator(EmptySpec(STAGE), believed).calibrate()


def test_it_finds_each_axis_of_the_simulated_stage(calibration):
    found = (calibration.x, calibration.y)
    for axis, true, bias in zip(found, STAGE.axes, (BIAS_M_S2.real, BIAS_M_S2.imag), strict=True):
        assert axis.mass_kg == pytest.approx(true.mass_kg, rel=0.002)
        assert axis.damping_Ns_m == pytest.approx(true.damping_Ns_m, rel=0.01)
        assert axis.friction_N == pytest.approx(true.friction_N, rel=0.01)
        assert axis.accelerometer_bias_m_s2 == pytest.approx(bias, abs=0.005)
        assert axis.accelerometer_noise_m_s2 == pytest.approx(0.05, rel=0.06)
        fastest = WHOLE.speeds_m_s[0]
        assert axis.sweep_speeds_m_s[:2] == pytest.approx([fastest, -fastest], rel=0.1)
        assert np.ptp(axis.rail.pull_N) < 0.01
        assert (axis.rail.handle, axis.rail.presliding_m) == (None, pytest.approx(0, abs=3e-6))
    assert calibration.drive_delay_s == pytest.approx(STAGE.drive_delay_s, abs=1e-4)


def test_the_chirp_gives_the_response_of_a_mass_with_damping(calibration):
    for found, true in zip((calibration.x, calibration.y), STAGE.axes, strict=True):
        s = 2j * np.pi * np.array(found.response.hertz)
        model = np.exp(-0.0015 * s) / (true.mass_kg * s**2 + true.damping_Ns_m * s)
        assert np.abs(20 * np.log10(found.response.gain_m_N / np.abs(model))).max() < 1.5
        phase = np.degrees(np.unwrap(np.angle(model)))
        assert found.response.phase_deg == pytest.approx(phase, abs=5)


def test_bartletts_plot_shows_both_axes_and_the_text_owns_up_to_a_failed_test(calibration):
    section = robot.dynamics(calibration, calibration.applied_to(STAGE))
    assert {"X", "Y", "White noise, 95%"} <= {series.name for series in section.charts[-1].series}
    assert calibration.x.whiteness.distance > calibration.x.whiteness.band
    assert "usually leave the band" in section.text


@pytest.mark.parametrize("profile", ["reference", "two-motor-rig"])
def test_the_whitest_tuning_is_near_the_one_with_the_least_error_in_speed(profile):
    stage = load_profile(profile)
    simulator, rows = Simulator(stage, Load(), Random(0)), []
    for offset in multisine(np.arange(4000) / 1000, np.random.default_rng(0)).tolist():
        reading, speed = simulator.read(), simulator.mechanics.velocity
        rows.append((reading.position.real, reading.acceleration.real, speed.real))
        simulator.drive(stage.x.mass_kg * (400 * (offset - reading.position) - 20 * speed))
    position, felt, _ = np.array(rows).T

    def error(density):
        aakf = AaKF(replace(stage.x, jerk_density_m2_s5=density), 0.001, reset=False)
        return np.std([aakf.update(x, a)[1] - true for x, a, true in rows][200:])

    tuned, _ = tune_aakf(stage.x, 0.001, position, felt)
    assert error(tuned) < 1.3 * min(map(error, JERK_DENSITIES))


def test_bartletts_test_passes_white_noise_and_fails_coloured_noise():
    noises = np.random.default_rng(0).normal(size=(200, 2000))
    white = [Whiteness.of(noise) for noise in noises]
    coloured = [Whiteness.of(noise[1:] + 0.3 * noise[:-1]) for noise in noises]
    assert 0.92 <= np.mean([one.distance <= one.band for one in white]) < 1
    assert not any(one.distance <= one.band for one in coloured)


@pytest.mark.parametrize(
    ("changes", "drifted"),
    [({}, []), ({"friction_N": 7.2}, ["X friction"]), ({"mass_kg": 4.3}, ["X mass"])],
)
def test_the_quick_check_names_what_has_drifted(calibration, changes, drifted):
    spec = EmptySpec(replace(STAGE, x=replace(STAGE.x, **changes)), seed=1)
    checks = drift(
        calibration, calibrator(spec, calibration.applied_to(STAGE)).calibrate(quick=True)
    )
    assert [check.name for check in checks if not check.passed] == drifted


def test_a_coarse_encoder_and_no_accelerometer_will_do():
    plain = with_axes(STAGE, accelerometer_noise_m_s2=None, encoder_step_m=2e-5)
    found = calibrator(EmptySpec(plain), plain).calibrate(quick=True).x
    assert (found.mass_kg, found.friction_N) == pytest.approx((4.1408, 5.8), rel=0.01)
    assert found.accelerometer_noise_m_s2 is None


def test_a_handle_that_something_holds_is_not_calibrated():
    with pytest.raises(ArmloopError, match="Something holds the handle"):
        calibrator(EmptySpec(STAGE, spring_N_m=60)).calibrate(quick=True)


def test_with_no_calibration_to_correct_a_spring_that_reads_otherwise_fails_the_check():
    found = calibrator(EmptySpec(STAGE, spring_N_m=620), STAGE).measure_spring()
    (check,), _ = judge_spring(found, 600, None)
    assert (check.found, check.passed) == (pytest.approx(620, rel=0.005), False)


class _Miswired(Simulator):
    def __init__(self, motor, felt):
        super().__init__(STAGE, Load(), Random(0))
        self._motor, self._felt = motor, felt

    def drive(self, force):
        super().drive(self._motor(force))

    def read(self):
        reading = super().read()
        return reading._replace(acceleration=self._felt(reading.acceleration))


@dataclass
class _Opened:
    robot: Simulator

    def open(self, limits):
        return self.robot


@pytest.mark.parametrize(
    ("motor", "felt", "words"),
    [
        (complex.conjugate, complex, "Y motor or its encoder is reversed"),
        (lambda force: 1j * force.conjugate(), complex, "axes are swapped"),
        (lambda force: 1j * force.imag, complex, "X encoder saw no movement"),
        (complex, lambda felt: -felt.conjugate(), "X accelerometer is reversed"),
    ],
)
def test_wrong_wiring_is_named(motor, felt, words):
    with pytest.raises(ArmloopError, match=words):
        calibrator(_Opened(_Miswired(motor, felt)), STAGE).check_wiring()
