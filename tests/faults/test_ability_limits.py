"""The hazards of the tests of reaching, circles and position sense, each in a whole session."""

import numpy as np
import pytest

from app.control.safety.stops import Stop
from app.control.signals import Instruction
from app.errors import ArmloopError
from app.hw.sim.load import LinearLoad, Load
from app.hw.truth import Truth
from app.session.controls import Intent, Reply, State
from benchmarks.sessions import Holding
from benchmarks.therapy import IDEAL, prepared
from tests.rigs.ability import until_title
from tests.rigs.scene import Scene


@pytest.mark.parametrize(
    ("kind", "title", "asked", "warning"),
    [
        ("reaching", "Reaching: 3 of", Instruction.REACH, "no-arm"),
        ("circles", "set 2", Instruction.CIRCLE, "circles-too-few"),
    ],
)
def test_an_unaided_test_moves_no_empty_handle_and_blames_no_patient(kind, title, asked, warning):
    run = until_title(kind, Holding(IDEAL, Load()), title)
    samples = run.engine.samples[run.engine.samples["instruction"] == asked]
    for job in np.unique(samples["job"]):
        places = samples["position"][samples["job"] == job]
        assert np.abs(places - places[0]).max() < 0.002
    (result,) = run.session.assessments
    assert not result.reliable
    assert result.warnings[0].code == warning


def test_a_reach_yields_to_a_spasm():
    run = prepared("reaching", "spasm", watched=True)
    assert [stop.text for stop in run.run().stops] == [Stop.SPASM.sentence]
    after = run.engine.samples[run.engine.samples["stop"] > 0]
    assert np.abs(after["force"][15:]).max() <= 15.01


def test_position_sense_with_nobody_to_answer_is_refused_before_the_robot_is_opened(monkeypatch):
    monkeypatch.setattr(Holding, "open", lambda *_: pytest.fail("the robot was opened"))
    with pytest.raises(ArmloopError, match="needs someone to enter"):
        prepared("position-sense", Holding(IDEAL, Load()), attended=False).run()


def test_position_sense_lets_go_when_no_answer_comes_and_takes_none_given_early():
    scene = Scene(Holding(IDEAL, Load()), "position-sense")

    def therapist():
        yield from scene.waits(2.0)
        scene.ask(Reply.FIRST)
        yield from scene.until(lambda: scene.run.view.choice.open)
        yield from scene.reaches(State.PAUSED, within=21.0)
        yield from scene.waits(1.0)
        assert not scene.samples["force"][-100:].any()
        assert scene.run.view.picture.hand_hidden
        assert "practice 1" in scene.run.view.title

    assert scene.play(therapist()).events[0].code == "unanswered"


def test_position_sense_gives_up_on_an_arm_that_resists():
    locked = Truth(*((size * np.eye(2)).tolist() for size in (1.0, 100.0, 8000.0)))
    scene = Scene(Holding(IDEAL, LinearLoad(locked)), "position-sense")

    def therapist():
        yield from scene.waits(1.0)
        scene.ask(Intent.SKIP)  # the practice
        for left in (2, 1, 0):
            yield from scene.until(lambda: scene.run.view.choice.open)
            scene.ask(Reply.SECOND)
            if left:
                yield from scene.until(lambda: not scene.run.view.choice.open)
        scene.look_away()
        yield

    (result,) = scene.play(therapist()).assessments
    assert (result.answers, result.threshold_m) == ((), None)
    assert result.warnings[-1].code == "sense-unmoved"
    assert np.count_nonzero(np.abs(scene.samples["force"]) > 20) < 3 * 2000
    assert np.nanmax(np.abs(scene.samples["target"] - scene.samples["position"])) < 0.015
