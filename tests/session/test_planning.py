"""Steps with their own length, speed, size and resistance; and changes while a session runs."""

import json
from dataclasses import replace

import numpy as np
import pytest

from app import registry
from app.clinic.exercise import Exercise
from app.clinic.patient import Patient
from app.clinic.programme import REST, Programme, Step
from app.clinic.results import Status
from app.control.activities.mode import Mode
from app.control.paths import Shape
from app.errors import ArmloopError
from app.hw.sim.simulator import SimulatorSpec
from app.services.records import records_in
from app.session.controls import Intent, State, Swap
from benchmarks.sessions import ready
from benchmarks.therapy import IDEAL, prepared
from tests.rigs.scene import SHORT, Scene

KINDS = registry.kinds().steps
MILD = SimulatorSpec(IDEAL, "mild")


@pytest.mark.parametrize("minutes", [5, 30, 60])
def test_therapy_fills_the_minutes_that_it_is_given(minutes):
    plan = ready(MILD, registry.programme("therapy")).plan.lasting(minutes)
    assert sum(plan.seconds()) == pytest.approx(60 * minutes, abs=3)
    first, warm_up, *middle, last = plan.programme.steps
    assert (first.kind, warm_up.exercise.mode, last.kind) == ("measure", Mode.PASSIVE, "measure")
    assert {step.kind for step in middle} == {"train", "gather", "catch", "wipe", "balance", REST}


@pytest.mark.parametrize(
    ("programme", "minutes", "cause"),
    [
        ("therapy", 2, "needs at least 4 minutes"),
        ("measure", 5, "has no exercise"),
        ("gather", 0, "lasts 0.1 to 120 minutes"),
        ("gather", float("nan"), "lasts 0.1 to 120 minutes"),
    ],
)
def test_minutes_that_cannot_be_kept_are_refused(programme, minutes, cause):
    with pytest.raises(ArmloopError, match=cause):
        ready(MILD, registry.programme(programme)).plan.lasting(minutes)


def test_a_step_has_its_own_length_speed_size_and_resistance():
    works, times = [], []
    for drag in (10, 50):
        own = {"speed_percent": 200, "size_percent": 50, "resistance_Ns_m": drag}
        own["exercise"] = Exercise(mode=Mode.RESISTED)
        run = prepared("train", "healthy", 0.3, step=own, watched=True)
        laps = run.run().laps
        whole_laps = pytest.approx(18.4, abs=(laps[0].end_s - laps[0].start_s) / 2 + 0.5)
        assert run.engine.samples["time"][-1] == whole_laps
        times.append(laps[1].end_s - laps[1].start_s)
        assert np.nanmax(np.abs(run.engine.samples["target"])) == pytest.approx(0.06, abs=1e-4)
        works.append(laps[1].robot_work_J)
    assert times[0] == pytest.approx(5, abs=0.3)  # against more drag, the target has to wait
    dragged = (2 * np.pi * 0.06) ** 2 * (50 / times[1] - 10 / times[0])
    assert works[0] - works[1] == pytest.approx(dragged, rel=0.35)


def test_the_therapist_changes_the_mode_puts_in_a_rest_and_swaps_while_paused():
    scene = Scene(MILD, "train rest", replace(SHORT, laps=10))
    run = scene.run

    def therapist():
        yield from scene.until(lambda: run.session.laps)
        assert (run.view.coming.kind, run.view.mode) == (REST, Mode.ASSIST)
        assert run.view.total_left_s == pytest.approx(9 * 4 + 30, abs=1)
        scene.ask(Swap(0, mode=Mode.FREE))
        yield from scene.until(lambda: len(run.session.laps) == 2, 15)
        left = run.view.total_left_s
        scene.ask(Swap(0, rest_s=2.0))
        yield from scene.until(lambda: run.view.kind == REST)
        assert run.view.total_left_s == pytest.approx(left + 2, abs=0.5)
        assert run.view.coming.kind == "train"
        yield from scene.until(lambda: run.view.kind == "train")
        scene.ask(Intent.PAUSE)
        yield from scene.reaches(State.PAUSED)
        scene.ask(Swap(1, KINDS["wipe"]))  # meant for another step
        scene.ask(Swap(0, KINDS["gather"]))
        yield from scene.waits(1.5)
        assert (run.view.kind, run.view.state) == ("gather", State.PAUSED)
        assert not scene.samples["force"][-900:].any()
        assert run.view.picture.showing  # a game that is new today is demonstrated
        scene.ask(Intent.RESUME)
        yield from scene.until(lambda: run.view.picture.score, 15)

    session = scene.play(therapist())
    assert [lap.exercise.mode for lap in session.laps] == [Mode.ASSIST, Mode.FREE]
    (cut_short,) = session.assessments
    assert (cut_short.kind, cut_short.mode) == ("gather", Mode.FREE)
    assert [e.code for e in session.events if "swap" in e.code] == ["swapped", "swapped"]


def test_a_swap_that_cannot_be_run_changes_nothing():
    scene = Scene(MILD, "gather", replace(SHORT, exercise=Exercise(Shape.TAUGHT)))

    def therapist():
        yield from scene.waits(1.0)
        scene.ask(Swap(0, KINDS["train"]))
        yield from scene.waits(0.5)
        assert (scene.run.view.kind, scene.run.view.state) == ("gather", State.RUNNING)

    assert "No path has been taught" in scene.play(therapist()).events[0].text


def test_a_patients_own_programme_is_nobody_elses_and_is_erased_with_them(data_dir):
    own = Programme("Secret plan", (Step(KINDS["wipe"], minutes=2.5, size_percent=60),))
    with records_in() as records:
        for name in "AB":
            records.patients.add(Patient(name, name))
        records.programmes.save(own, "A")
        records.patients.update(Patient("A", "Renamed"))
        assert records.programmes.named("secret plan", "A") == own
        assert own not in records.programmes.all()
        with pytest.raises(ArmloopError, match="no programme"):
            records.programmes.named("Secret plan", "B")
        records.erase_patient("A")
    assert b"Secret plan" not in (data_dir / "armloop.db").read_bytes()


def test_the_terminal_runs_therapy_and_counts_its_dose(armloop):
    armloop("patient", "add", "P", "--name", "Example", "--side", "right", "--neglect", "left")
    line = "session --patient P --robot sim --fast --seed 1 --programme therapy --minutes 3.2"
    line += " --shake-time 5 --json"
    code, out, err = armloop(*line.split())
    assert code == 0, err
    session = json.loads(out)
    assert (session["status"], len(session["pre"]), len(session["post"])) == (
        Status.COMPLETED,
        4,
        4,
    )
    done, exercises = session["dose"], session["exercises"]
    assert [one["name"] for one in exercises] == [
        "circle",
        "gather",
        "circle",
        "catch",
        "wipe",
        "balance",
    ]
    assert done["repetitions"] == sum(one["repetitions"] for one in exercises) > 20
    assert done["repetitions"] == sum(
        done[f"{how}_repetitions"] for how in ("unaided", "assisted", "passive")
    )
    assert 0.5 * done["planned_s"] < done["active_s"] < done["planned_s"]
    assert exercises[1]["score"] > 0
    assert len(exercises[1]["hits"]) >= exercises[1]["repetitions"]
    assert json.loads(armloop("show", session["session_id"], "--json")[1])["dose"] == done
