"""Whole sessions through the command line, against the simulator's truth."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

from app.engine.loop import Loop
from app.engine.realtime import ENGINE_LOST
from app.errors import ArmloopError
from app.hw.sim import simulator
from app.hw.sim.traits import traits_of
from app.services.records import records_in
from app.session.notices import POOR_TIMING

MAIN = Path(__file__).parents[2] / "main.py"
ROBOT = "--robot sim --profile realistic"


@pytest.fixture
def session(armloop):
    assert armloop("patient", "add", "P1", "--name", "Example patient")[0] == 0

    def run(options, seed=1):
        command = f"session --patient P1 {ROBOT} --fast --json --seed {seed} {options}"
        code, out, error = armloop(*command.split())
        assert code == 0, error
        return json.loads(out)

    return run


def stiffness_error(points):
    found = np.array([point["stiffness_N_m"] for point in points])
    truth = np.array([point["truth"]["stiffness_N_m"] for point in points])
    return np.median(
        np.linalg.norm(found - truth, axis=(1, 2)) / np.linalg.norm(truth, axis=(1, 2))
    )


def weights(result):
    """By lap, axis and sector."""
    return np.array([[lap["r_opt"]["x"], lap["r_opt"]["y"]] for lap in result["laps"]])


def test_a_default_session_is_measured_stored_listed_and_reported(session, armloop, tmp_path):
    result = session(f"--report {tmp_path / 'report.pdf'}")
    assert (result["status"], result["simulated"]) == ("completed", True)
    for phase in ("pre", "post"):
        assert [point["point"] for point in result[phase]] == [1, 2, 3, 4]
        assert stiffness_error(result[phase]) <= 0.07  # through a strap, on muscles
        for point in result[phase]:
            assert point["reliable"]
            grip = np.array(point["truth"]["grip_N_m"])
            assert np.linalg.norm(point["grip_N_m"] - grip) <= 0.15 * np.linalg.norm(grip)
    assert [lap["lap"] for lap in result["laps"]] == list(range(1, 11))
    assert (weights(result)[0] == 1).all()
    assert max(lap["peak_force_N"] for lap in result["laps"]) <= 35

    (listed,) = json.loads(armloop("history", "P1", "--json")[1])["sessions"]
    assert (listed["session_id"], listed["status"]) == (result["session_id"], "completed")
    assert listed["recorded_s"] > 100
    again = tmp_path / "again.pdf"
    assert armloop("export", result["session_id"], "--format", "pdf", "--output", again)[0] == 0
    for file in (tmp_path / "report.pdf", again):
        text = PdfReader(file).pages[0].extract_text()
        assert "Example patient" in text
        assert "Simulated" in text


@pytest.mark.parametrize("patient", ["healthy", "mild", "moderate"])
def test_a_rigid_arms_stiffness_is_within_four_percent_of_the_truth(session, patient, monkeypatch):
    monkeypatch.setattr(simulator, "traits_of", lambda name: traits_of(name).rigid())
    assert stiffness_error(session(f"--programme measure --sim-patient {patient}")["pre"]) <= 0.04


def test_help_goes_to_the_patient_who_needs_it_where_it_is_needed_and_settles(session):
    healthy, severe = (
        weights(session(f"--programme train --sim-patient {name}"))
        for name in ("healthy", "severe")
    )
    assert np.median(healthy[-1]) > 300
    assert np.median(severe[-1]) < np.median(healthy[-1]) / 5
    # This patient cannot push forward, which a counter-clockwise lap asks for in A and after it.
    axis, sector = np.unravel_index(severe[-1].argmin(), (2, 4))
    assert axis == 1
    assert sector in (0, 1)
    steps = np.abs(np.diff(np.log10(severe), axis=0)).mean(axis=(1, 2))
    assert steps[-3:].mean() < steps[0] / 4


def test_the_thesis_law_takes_all_help_away_at_once(session):
    options = "--programme train --sim-patient healthy --laps 2 --adaptation"
    immediate, gradual = (
        weights(session(f"{options} {law}"))[1] for law in ("immediate", "gradual")
    )
    assert np.median(immediate) == 1000
    assert np.median(gradual) == pytest.approx(1000**0.3)


def test_a_weak_arm_finishes_a_lap_from_which_all_help_was_taken(session):
    result = session("--programme train --sim-patient severe --laps 2 --adaptation immediate")
    assert result["status"] == "completed"
    assert np.median(weights(result)[1]) > 100
    assert result["laps"][1]["wait_s"] > 1.5


def test_the_same_seed_gives_the_same_session(session, armloop):
    def run(patient, seed):
        armloop("patient", "add", patient, "--name", "Example patient")
        result = session(f"--patient {patient} --laps 1 --lap-time 4 --shake-time 5", seed)
        return {key: value for key, value in result.items() if key != "session_id"}

    assert run("A", 7) == run("B", 7)


def test_another_seed_gives_another_session(session):
    first, second = (session("--programme train --laps 1", seed)["laps"] for seed in (1, 2))
    assert first[0]["rms_error_m"] != second[0]["rms_error_m"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--patient P1 --radius 0.5", "outside the robot's workspace"),
        ("--patient P1 --smallest-error 0.04", "must be below the largest error"),
        ("--patient P1 --radius nan", "radius"),
        ("--patient P1 --lap-time 2", "too fast"),
        ("--patient P1 --shape taught", "No path has been taught"),
        ("--patient nobody", "nobody"),
        ("--patient P1 --report {}/missing/report.pdf", "missing"),
    ],
)
def test_an_impossible_session_gets_one_sentence_and_nothing_runs(
    session, armloop, tmp_path, options, words
):
    code, out, error = armloop("session", "--robot", "sim", *options.format(tmp_path).split())
    assert (code, out) == (1, "")
    assert words in error
    assert error.count("\n") == 1
    with records_in() as records:
        assert not records.sessions.of_patient("P1")


def test_an_interrupted_session_names_its_cause_and_not_a_later_warning(
    session, armloop, monkeypatch
):
    tick, left = Loop.tick, iter(range(1000))

    def late_and_then_lost(loop):
        if next(left, None) is None:
            raise ArmloopError(ENGINE_LOST)
        return tick(loop, 0.003)

    monkeypatch.setattr(Loop, "tick", late_and_then_lost)
    code, out, error = armloop("session", "--patient", "P1", "--robot", "sim", "--fast", "--json")
    assert [event["text"] for event in json.loads(out)["events"]] == [ENGINE_LOST, POOR_TIMING]
    assert (code, error.splitlines()[-1]) == (1, ENGINE_LOST)


def test_with_no_screen_the_demo_runs_in_the_terminal_and_leaves_its_pdf(tmp_path):
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in screens}
    done = subprocess.run(
        [sys.executable, MAIN, "--demo"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert b"no screen" in done.stdout
    assert "Example A" in PdfReader(tmp_path / "armloop-example.pdf").pages[0].extract_text()
    with records_in() as records:
        assert not records.patients.search()
