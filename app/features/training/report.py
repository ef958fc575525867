"""What is said of training, in one session and over the weeks."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from app.clinic.dose import Exercised
from app.clinic.results import Lap, Session
from app.control.gains.adaptation import SECTORS, Adaptation
from app.features.training import dose, measures, sections
from app.features.training.exercises import SETTLING_LAPS, by_exercise
from app.features.training.settings import TRAIN, Settings
from app.language import phrase, tr, tr_count
from app.reports.chart import Section
from app.reports.feature_report import ExerciseReport, Observation, Row, StandardReport, Viewing
from app.reports.figures import Figure
from app.reports.readings import Estimate, Part
from app.reports.wording import NONE, mm, number, percent

_LAP_KEYS = (
    "rms_error_m",
    "max_lead_deg",
    "wait_s",
    "peak_force_N",
    "robot_work_J",
    "sparc",
    "ldlj",
    "roundness",
    "hand_on",
    "patient_share",
    "stars",
)


def _row(lap: Lap) -> Row:
    row = {"lap": lap.lap, **asdict(lap.exercise), "help_share": lap.help}
    row |= {key: getattr(lap, key) for key in _LAP_KEYS}
    for axis, weights in asdict(lap.r_opt).items():
        row |= {f"r_opt_{axis}_{sector}": r for sector, r in zip(SECTORS, weights, strict=True)}
    return row


def _exercised(session: Session, apart: str) -> Iterator[str]:
    for exercise, laps in by_exercise(session.laps).items():
        parts = [tr_count("{count} lap", "{count} laps", len(laps))]
        if needed := measures.help_needed(session, exercise):
            parts.append(tr("help {value}", value=percent(needed.value)))
        if error := measures.error(session, exercise):
            parts.append(tr("error {value} mm", value=number(error.value, 1, 1000)))
        yield f"{exercise.label}:{apart[-1]}{apart.join(parts)}"


class TrainingReport(ExerciseReport[Lap], StandardReport[Lap]):
    result = Lap
    topic = phrase("Training")
    headings = (phrase("Training"),)
    conditions_differ = phrase("Training differed in {what}, which affects help and error.")
    method = phrase(
        "In training, the hand follows a moving target. Help runs from 100%, where the robot leads "
        "the hand, to 0%. When it assists as needed, the robot begins with full help, or with "
        "last time's, and gives less where the hand keeps close to the target, so the distance "
        "from the target may grow as help falls. The scale is logarithmic: each 10 points less "
        "roughly halve the robot's pull. Help needed, or settled help, is the mean over the later "
        "half of a run of at least {settling_laps} assisted laps. Each exercise has its own "
        "figures.",
        settling_laps=SETTLING_LAPS,
    )

    def figures(self, sessions: Sequence[Session]) -> list[Figure]:
        exercises = by_exercise(lap for session in sessions for lap in session.laps)
        return [figure for kind in exercises for figure in measures.of_exercise(kind, sessions)]

    def finding(self, session: Session, results: list[Lap]) -> str:
        return sections.done(session)

    def sections(self, viewing: Viewing, results: list[Lap]) -> list[Section]:
        session = viewing.session
        laps = sections.lap_table(session)
        if viewing.in_terminal:
            brief = [[*row[:3], *row[5:7]] for row in laps.table]
            return [Section(tr("Laps"), sections.done(session), table=brief)]
        return [sections.overview(session, viewing.recordings), replace(laps, appendix=True)]

    def rows(self, session: Session, results: list[Lap]) -> Iterator[tuple[str, Row]]:
        return (("lap", _row(lap)) for lap in results)

    def observations(self, session: Session, results: list[Lap]) -> Iterator[Observation]:
        for lap in (lap for lap in results if lap.hand_on):
            parts = [
                Part("help", 100 * lap.help, "%"),
                Part("largest-lead", lap.max_lead_deg, "deg"),
                Part("time-waited", lap.wait_s, "s"),
                Part("peak-force", lap.peak_force_N, "N"),
            ]
            text = f"Distance from the target, lap {lap.lap}: {lap.exercise.label}"
            error = Estimate(1000 * lap.rms_error_m, parts=parts)
            yield Observation("tracking-error", text, "mm", error)

    def missing(self, session: Session) -> str:
        return tr("No lap was completed.") if TRAIN in session.programme.kinds else ""

    def settings(self, session: Session) -> dict[str, str]:
        if TRAIN not in session.programme.kinds:
            return {}
        asked = Settings.of(session.prescription)
        timed = all(step.minutes for step in session.programme.steps if step.kind == TRAIN)
        gradual = asked.adaptation is Adaptation.GRADUAL
        laps = tr("as many as fit") if timed else asked.laps
        return {
            tr("Laps prescribed"): tr("{laps}, of {lap_s:g} s each", laps=laps, lap_s=asked.lap_s),
            tr("Help"): tr(
                "least at an error of {least}, full at {most}; {how}",
                least=mm(asked.smallest_error_m),
                most=mm(asked.largest_error_m),
                how=tr("gradual adaptation") if gradual else tr("immediate adaptation"),
            )
            + (tr(", from last time's help") if asked.carry_over else ""),
            tr("The target waits"): tr(
                "when it is {wait_angle_deg:g}° ahead of the hand",
                wait_angle_deg=asked.wait_angle_deg,
            ),
        }

    def exercises(self, session: Session) -> list[Exercised]:
        return dose.exercised(session)

    def json(self, session: Session) -> dict[str, Any]:
        return {"laps": [asdict(lap) for lap in session.laps]}

    def cells(self, session: Session, narrow: bool) -> list[str]:
        return ["\n".join(_exercised(session, "\n" if narrow else ", ")) or NONE]
