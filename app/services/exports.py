"""Exports. Each is written whole or not at all, and leaves an entry in the audit trail."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from app import registry
from app.clinic.arm_history import of_other_arm, up_to
from app.clinic.results import Session
from app.clinic.users import Right
from app.errors import ArmloopError
from app.language import ENGLISH, phrase, speaking, together
from app.reports.fonts import LackingFont
from app.reports.formats import FORMATS
from app.reports.letter import progress_pdf
from app.reports.patient_record import PatientRecord
from app.reports.rows import research_tables
from app.reports.sections import standing
from app.reports.spreadsheets import as_csv, as_xlsx, recording_csv
from app.store.records import Records
from app.whole_file import whole_file


@dataclass(frozen=True)
class Export:
    """Rendered, so that it can be previewed, but not saved yet."""

    content: bytes
    warnings: list[str]
    what: str
    patient_id: str = ""

    @property
    def lacking_font(self) -> str:
        """The warning, if there is one, that some letters will show as boxes."""
        return next((one for one in self.warnings if isinstance(one, LackingFont)), "")

    def save(self, records: Records, path: Path) -> None:
        if records.keeps(path):
            raise ArmloopError(
                phrase("Cannot write {path}: it is the clinic's database, or a backup.", path=path)
            )
        with whole_file(path) as draft:
            draft.write_bytes(self.content)
            self.note(records, phrase("exported"))

    def note(self, records: Records, verb: str) -> None:
        records.audit.note(together((verb, self.what)), self.patient_id)


def record(records: Records, patient_id: str, latest: int | None = None) -> PatientRecord:
    """With all the sessions, or only the latest so many."""
    patient = records.patients.get(patient_id)
    return PatientRecord(
        patient,
        records.sessions.of_patient(patient.id, latest=latest),
        records.patients.scores(patient.id),
        records.settings.letterhead(),
        records.sessions.recording,
        registry.reports(),
        records.patients.newer_scales(patient.id),
        records.settings.identifiers,
    )


def around(records: Records, session: Session) -> tuple[list[Session], list[Session]]:
    """The course that ends with this session, and the sessions of the other arm."""
    sessions = records.sessions.of_patient(session.patient_id)
    return up_to(sessions, session), of_other_arm(sessions, session)


def of_session(records: Records, session_id: str, format_name: str) -> Export:
    session = records.sessions.get(session_id)
    content, warnings = FORMATS[format_name].render(record(records, session.patient_id), session)
    warnings = [*warnings, *standing.caveats(session)]
    return Export(
        content,
        warnings,
        phrase("session {id} as {format_name}", id=session.id, format_name=format_name),
        session.patient_id,
    )


def of_recording(records: Records, session_id: str, number: int) -> Export:
    session = records.sessions.get(session_id)
    content = recording_csv(records.sessions.recording(session_id, number), session.simulated)
    return Export(
        content,
        [],
        phrase("recording {number} of session {id}", number=number, id=session.id),
        session.patient_id,
    )


def of_progress(
    records: Records, patient_id: str, first: date | None, last: date | None, comment: str = ""
) -> Export:
    whole = record(records, patient_id)
    content, warnings = progress_pdf(whole, first, last, comment)
    return Export(content, warnings, phrase("a progress report"), whole.patient.id)


def for_research(
    records: Records, format_name: str, report: Callable[[str, float], None]
) -> Export:
    records.access.require(Right.COPY_OUT)
    if format_name not in ("csv", "xlsx"):
        raise ArmloopError(phrase("The research export is a csv or an xlsx file."))
    patients, patient_records = records.patients.search(archived=True, most=None), []
    for done, patient in enumerate(patients):
        report(phrase("Reading the records"), done / len(patients))
        patient_records.append(record(records, patient.id))
    with speaking(ENGLISH):
        content = (as_csv if format_name == "csv" else as_xlsx)(research_tables(patient_records))
    return Export(content, [], phrase("the whole clinic for research"))
