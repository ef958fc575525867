"""Results as tidy rows: one observation to a row, one variable to a column, units in the names."""

import json
import random
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from app.clinic.patient import by_muscle
from app.clinic.results import Session
from app.clinic.settings import settings_of, values_of
from app.reports.feature_report import Reports, Row, in_order, readings
from app.reports.figures import Figure
from app.reports.patient_record import PatientRecord
from app.reports.readings import Reading, Unknown
from app.reports.sections import dose

Tables = dict[str, list[Row]]


def _figure_row(figure: Figure, reading: Reading) -> Row:
    row = {"figure": figure.code, "meaning": figure.name, "value": None, "unit": figure.unit.ucum}
    if isinstance(reading, Unknown):
        return row | {"ci95": None, "bound": None, "why_unknown": reading.reason}
    scale = figure.unit.scale
    return row | {
        "value": scale * reading.value,
        "ci95": scale * reading.half_width or None,
        "bound": reading.bound,
        "why_unknown": None,
    }


def figure_rows(session: Session, reports: Reports) -> list[Row]:
    """Return a row for each figure that the session tested. These keys are a public interface."""
    return [_figure_row(figure, reading) for figure, reading in readings(session, reports)]


def _results(record: PatientRecord, session: Session, key: Row) -> Iterator[tuple[str, Row]]:
    key = key | {"simulated": session.simulated, "arm": session.prescription.arm}
    for report, results in in_order(session, record.reports):
        yield from ((sheet, key | row) for sheet, row in report.rows(session, results))
    for one in dose.exercises(session, record.reports):
        yield "dose", key | {"exercise": one.label} | dose.figures(one.dose)
    yield from (("figure", key | row) for row in figure_rows(session, record.reports))


def _setup(session: Session) -> Row:
    settings, values = settings_of(type(session.prescription)), values_of(session.prescription)
    names = sorted(settings, key=lambda name: settings[name].group)
    return {"simulated": session.simulated, "status": session.status} | {
        n: values[n] for n in names
    }


def session_tables(record: PatientRecord, session: Session) -> Tables:
    key = {"session_id": session.id, "patient_id": record.patient.id}
    about = {
        "name": record.patient.name,
        "started_at": session.started_at.isoformat(timespec="seconds"),
        "therapist": session.therapist,
        "notes": session.notes,
        "programme": session.programme.name,
        "calibration_id": session.calibration_id,
        "version": session.version,
        "voided": session.voided,
        "void_reason": session.void_reason,
    }
    tables: Tables = {"session": [key | about | _setup(session)]}
    for name, row in _results(record, session, key):
        tables.setdefault(name, []).append(row)
    for part in session.newer:
        row = {"part": part.part, "content": json.dumps(part.content, ensure_ascii=False)}
        tables.setdefault("newer", []).append(key | {"simulated": session.simulated} | row)
    for event in session.events:
        tables.setdefault("event", []).append(
            key | {"simulated": session.simulated} | asdict(event)
        )
    return tables


def research_tables(patient_records: Sequence[PatientRecord]) -> Tables:
    """No name, ID, date or free text. Subjects are numbered in a new random order each time,
    and days count from each one's first record."""
    tables: Tables = {"session": []}
    for number, record in enumerate(
        random.SystemRandom().sample(patient_records, len(patient_records)), 1
    ):
        days = [session.day for session in record.counted]
        first = min([*days, *(score.day for score in record.scores)], default=None)
        if first is None:
            continue
        subject = {"subject": number, "affected_side": record.patient.affected_side}
        for visit, (session, day) in enumerate(zip(record.counted, days, strict=True), 1):
            key = subject | {"session": visit, "day": (day - first).days}
            tables["session"].append(key | _setup(session))
            for name, row in _results(record, session, key):
                tables.setdefault(name, []).append(row)
        groups = by_muscle(score for score in record.scores if score.muscle).values()
        muscles = {score: count for count, group in enumerate(groups, 1) for score in group}
        for score in record.scores:
            muscle = muscles.get(score)
            row = {"day": (score.day - first).days, "scale": score.scale, "muscle": muscle}
            tables.setdefault("score", []).append(subject | row | {"score": score.value})
    return tables
