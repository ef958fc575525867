"""Each exercise's figures for a session. Laps with no hand on the handle never count."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from app.clinic.exercise import Exercise
from app.clinic.programme import Step
from app.clinic.results import Lap, Session
from app.control.activities.mode import Mode
from app.control.paths import Shape
from app.features.training import events
from app.features.training.exercises import by_exercise, cut_short, plain, settled
from app.features.training.settings import TRAIN, Settings
from app.language import phrase, tr
from app.reports.figures import HIGHER, LOWER, SHARE, Figure, Measure, Question
from app.reports.readings import Estimate, mean_of
from app.reports.set_up import Conditions
from app.reports.units import PERCENT, DisplayUnit

MM_RMS, SPARC = DisplayUnit("mm rms", "mm", 1000), DisplayUnit("SPARC", "1")
CUT_SHORT = phrase("Laps that were cut short had more help than a whole run, so they stand apart.")
HELP_SCALE = phrase("Help is on a logarithmic scale, so 50% is far less than half of full help.")
Read = Callable[[Session, Exercise], Estimate | None]


def _active_laps(session: Session, exercise: Exercise) -> list[Lap]:
    laps = by_exercise(session.laps).get(exercise, [])
    return [lap for lap in laps if lap.hand_on and exercise.mode is not Mode.PASSIVE]


def help_needed(session: Session, exercise: Exercise) -> Estimate | None:
    return mean_of(lap.help for lap in settled(_active_laps(session, exercise)))


def error(session: Session, exercise: Exercise) -> Estimate | None:
    return mean_of(lap.rms_error_m for lap in _active_laps(session, exercise))


def smoothness(session: Session, exercise: Exercise) -> Estimate | None:
    return mean_of(
        lap.sparc for lap in _active_laps(session, exercise) if exercise.shape is Shape.CIRCLE
    )


def patient_share(session: Session, exercise: Exercise) -> Estimate | None:
    """Only assisted laps count, because without help the patient does all the work."""
    laps = _active_laps(session, exercise)
    return mean_of(lap.patient_share for lap in laps if exercise.mode is Mode.ASSIST)


def _conditions(session: Session, exercise: Exercise) -> Conditions:
    laps, asked = by_exercise(session.laps).get(exercise), Settings.of(session.prescription)
    if not laps or cut_short(session, exercise):
        return {}
    changes = events.SPEED_CHANGED.code, events.HELP_CHANGED.code
    assisted, resisted = exercise.mode is Mode.ASSIST, exercise.mode is Mode.RESISTED
    steps = [
        step
        for step in session.programme.steps
        if step.kind == TRAIN and plain(asked.exercise_in(step)) == exercise
    ] or [Step(TRAIN)]
    return {
        tr("the time per lap"): {asked.lap_s / step.speed for step in steps},
        tr("the size"): {step.size for step in steps},
        tr("the number of laps"): [step.minutes for step in steps if step.minutes] or len(laps),
        tr("the rules for help"): (assisted and asked.help_law, asked.wait_angle_deg),
        tr("whether help was carried over"): assisted and asked.carry_over,
        tr("the resistance"): resisted
        and {s.resistance_Ns_m or asked.resistance_Ns_m for s in steps},
        tr("changes made during the run"): [e.text for e in session.events if e.code in changes],
    }


def _of_runs(read: Read, exercise: Exercise, short: bool, session: Session) -> Estimate | None:
    return read(session, exercise) if cut_short(session, exercise) == short else None


def of_exercise(exercise: Exercise, sessions: Sequence[Session]) -> list[Figure]:
    """Declare an exercise's figures. Runs that ended under nearly full help are followed apart."""
    assisted = exercise.mode is Mode.ASSIST
    name = f"{exercise.shape}-clockwise" if exercise.clockwise else exercise.shape
    conditions = partial(_conditions, exercise=exercise)
    any_short = any(cut_short(session, exercise) for session in sessions)
    measure = partial(
        Measure,
        question=Question.HELP if assisted else Question.ABILITY,
        caution=CUT_SHORT if any_short else "",
    )

    def lines(
        code: str, chart: Measure, unit: DisplayUnit, read: Read, **more: Any
    ) -> list[Figure]:
        whole = Figure(
            f"training-{code}-{name}-{exercise.mode}",
            f"{chart.title}: {exercise.label}",
            unit,
            partial(_of_runs, read, exercise, False),
            in_fhir=False,
            conditions=conditions,
            measure=chart,
            line=exercise.label,
            **more,
        )
        short_line = tr("Cut short: {label}", label=exercise.label.lower())
        short = replace(
            whole,
            code=f"{whole.code}-cut-short",
            label=f"{chart.title}. {short_line}",
            read=partial(_of_runs, read, exercise, True),
            line=short_line,
            dashed=True,
            headline=False,
            judged=False,
        )
        return [whole, short]

    help_chart = measure(tr("Help needed"), chart_note=HELP_SCALE)
    smooth_chart = measure(
        tr("Smoothness"), table_note=tr("A smoothness nearer to zero is smoother.")
    )
    error_chart = measure(tr("Distance from the target"))
    share_chart = measure(tr("Patient's share of the work"))
    share = partial(lines, possible=SHARE, headline=True)
    # With help, distance and smoothness are the controller's doing as much as the patient's.
    lower, higher = (0, 0) if assisted else (LOWER, HIGHER)
    return [
        *share("help", help_chart, PERCENT, help_needed, better=LOWER),
        *lines("error", error_chart, MM_RMS, error, digits=1, better=lower, headline=not assisted),
        *lines(
            "smoothness",
            smooth_chart,
            SPARC,
            smoothness,
            digits=2,
            better=higher,
            possible=(-math.inf, 0),
        ),
        *share("share", share_chart, PERCENT, patient_share, better=HIGHER),
    ]
