"""Position sense and the scores of each reach, in the real window."""

import cmath

from PySide6.QtCore import Qt

from app.session.controls import Intent, Reply
from benchmarks.made_up_reaches import made_up
from tests.cli.test_reaches import written


def test_the_therapist_answers_by_button_and_arrow_and_the_hand_stays_hidden(user, monkeypatch):
    monkeypatch.setattr("app.session.asking.simulated_answers", lambda robot: None)
    monkeypatch.setattr("app.session.asking.PATIENCE_S", 1e9)
    monkeypatch.setattr("app.features.position_sense.protocol.PRACTICE", 0)
    user.prepare("Position sense")
    run, live = user.start(), user.window.live
    left, right = live.answers[Reply.FIRST], live.answers[Reply.SECOND]
    answers = (
        lambda: user.click(left),
        lambda: user.press(user.window, Qt.Key.Key_Right),
        lambda: user.press(user.window, Qt.Key.Key_Left),
    )
    for number, answer in enumerate(answers, 1):
        user.until(lambda n=number: f" {n} of" in run.view.title and run.view.choice.open)
        user.until(lambda: left.isVisible() and right.isEnabled())
        frame = live.task.frame
        assert not any(map(cmath.isfinite, (frame.hand, frame.target)))
        assert not any((frame.trail, frame.force))
        answer()
    user.until(lambda: " 4 of" in run.view.title)
    user.window.app_state.ask(Intent.FINISH)
    (result,) = user.results().session.assessments
    assert [one.said_right for one in result.answers] == [False, True, False]


def test_the_files_screen_scores_each_reach(user, tmp_path):
    screen = user.window.files
    user.click(user.window.nav[screen])
    user.name_file(written(tmp_path / "reaches.csv", made_up(4)[0]))
    user.click(screen.open)
    user.settle()
    user.pick(screen.purpose, "Scores of each reach")
    user.settle()
    section = screen.result.section
    assert len(section.table) == 5
    assert [chart.title for chart in section.charts[:2]] == ["Hand paths", "Speed profiles"]
