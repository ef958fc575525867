import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from app.analysis.impedance import diagnosis, separation
from app.analysis.impedance.arm_alone import arm_alone
from app.analysis.impedance.identify import identify
from app.analysis.impedance.resistance import Resistance
from app.analysis.impedance.terms import OneWay, Reflex
from app.analysis.recording import Recording
from app.hw.profiles import load_profile
from app.hw.truth import Truth
from benchmarks.arms import Case, error, shaken_arm, width
from benchmarks.measuring import arm_of
from benchmarks.spastic_arms import shaken
from benchmarks.spasticity import apart_deg

FILES = [
    "spastic_narrow", "spastic_wide", "spastic_pair_wide", "mixed_wide", "linear_wide",
    "tremor_narrow", "short_range_wide", "relaxing_wide",
]  # fmt: skip


@pytest.fixture(scope="module")
def spastic():
    return shaken("spastic", seed=1)


@pytest.mark.parametrize("name", FILES)
def test_the_arms_of_another_simulator_are_told_apart(outside_data, name):
    known = json.loads((outside_data / "spastic/truth.json").read_text())[f"{name}.csv"]
    rows = np.loadtxt(outside_data / f"spastic/{name}.csv", delimiter=",", skiprows=1)
    fit = identify(Recording(rows[:, 0], rows[:, 1:3], rows[:, 3:5]))
    truth = Truth(known["mass_kg"], known["damping_Ns_m"], known["stiffness_N_m"])
    assert fit.reliable
    assert error(fit, truth) <= min(0.04, width(fit))
    assert bool(fit.reflex) == bool(known["delay_s"])
    if fit.reflex:
        assert abs(fit.reflex.delay_s - known["delay_s"]) <= max(fit.ci95.reflex.delay_s, 0.003)
        muscles = sorted(known["one_way"], key=lambda one: -one["gain_Ns_m"])
        for found, true in zip(fit.reflex.one_way, muscles, strict=True):
            assert apart_deg(found.direction_deg, true["direction_deg"]) <= 5
            assert found.gain_Ns_m == pytest.approx(true["gain_Ns_m"], rel=0.15)
        gap = np.subtract(fit.reflex.velocity_gain_Ns_m, known["velocity_gain_Ns_m"])
        assert np.linalg.norm(gap) <= 0.35 * np.linalg.norm(known["velocity_gain_Ns_m"])
    assert bool(fit.tremor) == bool(known["tremor_rms_N"])
    if fit.tremor:
        assert fit.tremor.frequency_Hz == pytest.approx(known["tremor_Hz"], abs=0.2)
        assert fit.tremor.rms_N == pytest.approx(known["tremor_rms_N"], rel=0.15)
    assert bool(fit.relaxing_stiffness_N_m) == (name == "relaxing_wide")
    fading = fit.short_range_stiffness_N_m or fit.relaxing_stiffness_N_m or 0.0
    gap = np.subtract(fading, known["fading_stiffness_N_m"])
    assert np.linalg.norm(gap) <= 0.25 * np.linalg.norm(known["fading_stiffness_N_m"])


def test_a_spastic_muscle_is_kept_out_of_the_stiffness(spastic, monkeypatch):
    recording, arm, truth = spastic
    fit = identify(recording)
    assert fit.reliable
    assert error(fit, truth) <= min(0.03, width(fit))
    (found,), (true,) = fit.reflex.one_way, arm.one_way
    assert apart_deg(found.direction_deg, true.direction_deg) <= 3
    assert found.gain_Ns_m == pytest.approx(true.gain_Ns_m, rel=0.15)
    monkeypatch.setattr(separation, "HINT", np.inf)
    assert error(identify(recording), truth) > 0.1


def test_encoder_steps_of_20_um_do_not_hide_the_reflex(spastic):
    recording, _, truth = spastic
    fit = identify(replace(recording, position=(recording.position / 2e-5).round() * 2e-5))
    assert fit.reflex
    assert error(fit, truth) <= min(0.06, width(fit))


def test_a_plain_arm_starts_no_search(monkeypatch):
    monkeypatch.delattr(separation._ArmSearch, "run")
    fit = identify(shaken("restless", seed=2)[0])
    assert (fit.reliable, fit.more_than_a_spring, fit.tremor) == (True, False, None)


def test_a_reflex_of_another_form_is_found_and_the_interval_holds_the_tissue():
    """It has a bare delay, and no muscle's lag."""
    recording, truth = shaken_arm(Case(reflex=0.4), seed=3, seconds=8)
    fit = identify(recording)
    assert fit.reflex
    assert error(fit, truth) <= width(fit)


def test_stiffness_that_this_shaking_cannot_tell_from_relaxation_is_flagged():
    recording, _, truth = shaken("viscoelastic", seed=1200)
    fit = identify(recording.rows(slice(6000)))
    assert (fit.warnings, fit.reflex) == ([diagnosis.ENTANGLED], None)
    assert error(fit, truth) <= width(fit)


def test_a_motors_scale_reaches_the_reflex_and_an_unmapped_stage_gets_the_blame(spastic):
    totals, axes = identify(spastic[0]), load_profile().axes
    (before,), (unsure,) = totals.reflex.one_way, totals.ci95.reflex.one_way
    scaled = arm_alone(totals, [replace(a, force_scale=1.1, force_doubt=0.2) for a in axes])
    gains = {key: 1.1 * getattr(before, key) for key in ("gain_Ns_m", "length_gain_N_m")}
    assert scaled.reflex.one_way == [replace(before, **gains)]
    assert scaled.ci95.reflex.one_way[0].gain_Ns_m > 0.2 * before.gain_Ns_m > unsure.gain_Ns_m
    unmapped = arm_alone(totals, [replace(axis, stiffness_doubt_N_m=20.0) for axis in axes])
    assert (unmapped.reliable, unmapped.warnings) == (False, [diagnosis.UNMAPPED])


@pytest.mark.parametrize(
    ("velocity_gain", "one_way", "expected"),
    [
        ([[0, 0], [0, 0]], [OneWay(120, 50, 0.02)], (4.0, 120, False)),
        ([[10, 0], [0, 30]], [], (3.0, 90, True)),
    ],
    ids=["one way", "both ways"],
)
def test_the_resistance_is_the_steady_force_at_100_mm_s(velocity_gain, one_way, expected):
    arm, reflex = arm_of(300, 5), Reflex(0.03, [[0, 0], [0, 0.0]], velocity_gain, one_way)
    found = Resistance.of(replace(arm, reflex=reflex, ci95=replace(arm.ci95, reflex=reflex)))
    assert (found.force_N, found.direction_deg, found.both_ways) == pytest.approx(expected)


def test_a_long_recording_is_searched_in_part_and_a_plain_one_is_still_fitted_whole(
    spastic, monkeypatch
):
    plain, _ = shaken_arm(Case(), 1)
    whole = identify(plain)
    monkeypatch.setattr("app.analysis.impedance.identify.LONGEST_SEARCHED_S", 11.0)
    monkeypatch.setattr("app.analysis.impedance.identify.PART_S", 10.0)
    assert identify(plain).stiffness_N_m == whole.stiffness_N_m
    part = identify(spastic[0])
    assert part.reflex
    assert "only its middle 10 s were fitted" in part.warnings[-1]


def test_a_small_error_of_phase_does_not_turn_tissue_into_a_reflex(monkeypatch):
    """A stage with a sprung handle leaves one, and fine encoders show it."""
    recording, _, truth = shaken("plain", seed=2)
    x, dt = recording.position, 0.001
    v = np.gradient(x, dt, axis=0)
    lagging = signal.lfilter(
        *signal.bilinear([625], [1, 70, 625], 1 / dt), 300 * x + 30 * v, axis=0
    )
    lagging = np.vstack([np.zeros((8, 2)), lagging[:-8]])
    plain = np.hstack([x, v, np.gradient(v, dt, axis=0)])
    left = lagging - plain @ np.linalg.lstsq(plain, lagging)[0]
    recording = replace(recording, force=recording.force + 0.3 * left)
    fit = identify(recording)
    assert (fit.reliable, fit.reflex) == (True, None)
    assert error(fit, truth) < 0.03
    monkeypatch.setattr(separation, "LEAST_LINEAR", 0.0)
    assert identify(recording).reflex
