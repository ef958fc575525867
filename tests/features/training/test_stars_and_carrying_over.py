from functools import cache

import pytest

from app.clinic.arm_history import ArmHistory
from app.clinic.exercise import Exercise
from app.control.activities.mode import Mode
from app.control.paths import Shape
from app.features.training import carrying_over
from benchmarks.therapy import advised, prepared, weaken

pytestmark = pytest.mark.xdist_group("stars")


def stars(patient, mode, laps=1):
    asked = {"exercise": Exercise(mode=mode, game=True), "laps": laps}
    return sum(lap.stars for lap in prepared("train", patient, asked=asked).run().laps)


def test_stars_are_for_the_patients_own_effort():
    assert stars("healthy", Mode.PASSIVE) == 0
    assert stars("mild", Mode.FREE, 2) > 16
    assert 4 * stars("limp", Mode.ASSIST, 2) <= stars("severe", Mode.ASSIST, 2) > 0


def test_centre_out_reaching_scores_the_stars_that_it_shows():
    asked = {"exercise": Exercise(Shape.REACH, mode=Mode.FREE, game=True), "laps": 1}
    run = prepared("train", "healthy", asked=asked)
    (lap,) = run.run().laps
    places = {(round(star.at.real, 3), round(star.at.imag, 3)) for star in run.view.picture.stars}
    assert 6 <= lap.stars <= len(lap.star_hits) == len(places) == 8


@cache
def good_day():
    return prepared("train", "healthy", asked={"laps": 6, "lap_s": 8}).run()


def first_lap(patient, **more):
    session = prepared("train", patient, asked={"laps": 1, "lap_s": 8}, **more).run()
    return session.laps[0], [event.code for event in session.events]


def test_help_starts_where_it_was_only_if_that_is_asked():
    lap, events = first_lap("healthy", earlier=[good_day()])
    assert lap.help == pytest.approx(good_day().laps[-1].help, abs=0.07)
    assert lap.help < 0.5
    assert "help-came-back" not in events
    assert first_lap("healthy", history=ArmHistory([good_day()]))[0].help == 1


def test_on_a_bad_day_help_comes_back_within_the_lap(monkeypatch):
    lap, events = first_lap("severe", earlier=[good_day()])
    assert "help-came-back" in events
    assert lap.wait_s < 0.5
    monkeypatch.setattr(carrying_over, "HELP_STEP", 0.0)
    assert lap.rms_error_m < 0.6 * first_lap("severe", earlier=[good_day()])[0].rms_error_m


def test_a_rest_is_advised_when_the_laps_get_worse():
    assert not advised(good_day())
    run = prepared("train", "healthy", earlier=[good_day()], asked={"laps": 4, "lap_s": 8})
    assert advised(weaken(run, 20, 0.4).run())
