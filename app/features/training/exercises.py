"""Laps, grouped by what they exercised. No figure is averaged or compared across the groups."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from app.clinic.exercise import Exercise
from app.clinic.results import Lap, Session
from app.control.activities.mode import Mode
from app.features.training.settings import TRAIN, Settings

SETTLING_LAPS = 6  # help starts full, and after three laps has gone two thirds of the way down


def plain(exercise: Exercise) -> Exercise:
    """The star game changes nothing about the movement."""
    return replace(exercise, game=False) if exercise.game else exercise


def by_exercise(laps: Iterable[Lap]) -> dict[Exercise, list[Lap]]:
    """Group the laps by exercise, in the order in which the exercises began."""
    groups: dict[Exercise, list[Lap]] = {}
    for lap in laps:
        groups.setdefault(plain(lap.exercise), []).append(lap)
    return groups


def settled(laps: Iterable[Lap]) -> list[Lap]:
    """Return the laps whose help tells of the patient: the later half of a long assisted run."""
    assisted = (lap for lap in laps if lap.hand_on and lap.exercise.mode is Mode.ASSIST)
    runs = (list(run) for _, run in groupby(assisted, lambda lap: lap.recording))
    return [lap for run in runs if len(run) >= SETTLING_LAPS for lap in run[len(run) // 2 :]]


def cut_short(session: Session, exercise: Exercise) -> bool:
    """Say whether assisted laps ended early, while the robot still did most of the work."""
    asked, laps = Settings.of(session.prescription), by_exercise(session.laps).get(exercise, [])
    planned = [
        asked.laps_in(step) - bool(step.minutes)  # the way to the start takes part of the minutes
        for step in session.programme.steps
        if step.kind == TRAIN and plain(asked.exercise_in(step)) == exercise
    ]
    return exercise.mode is Mode.ASSIST and 0 < len(laps) < min([SETTLING_LAPS, *planned])
