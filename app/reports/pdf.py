"""The session report and the progress report."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from app.clinic.arm_history import of_other_arm, up_to
from app.clinic.patient import Patient
from app.clinic.results import Session
from app.language import ENGLISH, MODEL_MADE, current, together, tr
from app.reports.chart import Section
from app.reports.feature_report import Reports
from app.reports.patient_record import PatientRecord
from app.reports.pdf_document import Document
from app.reports.sections import progress, standing, summary
from app.reports.sections.session import session_sections
from app.reports.wording import brief, day, moment

NOTE_ON_PAGE_ONE = 400  # characters
LONGEST_FACT = 200


def method(sessions: Sequence[Session], reports: Reports, *more: str) -> Section:
    parts = [
        *dict.fromkeys(
            report.method for report in reports if any(map(report.results_in, sessions))
        ),
        *more,
        tr(
            "A figure after ± is the half-width of a 95% interval. These figures are measurements, "
            "not a diagnosis."
        ),
    ]
    parts += [MODEL_MADE] * (current() != ENGLISH)
    return Section(tr("Method"), together(parts, "\n"))


def who(patient: Patient) -> dict[str, str]:
    facts = {tr("Patient"): patient.name, tr("ID"): patient.id}
    facts[tr("Born")] = day(patient.born) if patient.born else ""
    facts[tr("Stroke")] = day(patient.stroke_on) if patient.stroke_on else ""
    facts[tr("Diagnosis")] = brief(patient.diagnosis, LONGEST_FACT)
    return {name: text for name, text in facts.items() if text}


def session_pdf(record: PatientRecord, session: Session) -> tuple[bytes, list[str]]:
    """Page 1 stands alone. Returns the PDF and any warnings."""
    patient, arm = record.patient, session.prescription.arm
    side = tr("the affected side") if arm == patient.affected_side else tr("not the affected side")
    side = side if patient.affected_side else tr("affected side not recorded")
    footer = f"{moment(session.started_at)} · {patient.id} · {patient.name}"
    footer = (tr("VOIDED") + " · ") * session.voided + footer
    document = Document(tr("Session report"), footer, record.letterhead, session.simulated)
    document.facts(
        who(patient)
        | {
            tr("Date"): moment(session.started_at),
            tr("Arm"): f"{arm.label}, {side}",
            tr("Therapist"): brief(session.therapist, LONGEST_FACT) or tr("not recorded"),
            tr("Status"): standing.status(session).capitalize(),
        }
    )
    document.alert(standing.caveats(session) + summary.stops(session))
    findings, notes = (
        summary.findings(session, record.reports, record.scores),
        session.notes.strip(),
    )
    long_notes = len(notes) > NOTE_ON_PAGE_ONE or len(notes.splitlines()) > 5
    if notes:
        start = tr("{notes} (see Notes in full)", notes=brief(notes, NOTE_ON_PAGE_ONE))
        findings[tr("Notes")] = start if long_notes else notes
    document.heading(tr("What was done and found"))
    document.topics(findings)
    document.keep_on_first_page()

    group = up_to(record.sessions, session)
    *results, events, settings = session_sections(
        session, cache(partial(record.recording, session.id)), record.reports, group,
        of_other_arm(record.sessions, session),
    )  # fmt: skip
    if results:  # the first shares the page with the summary, so it does not repeat it
        results[0] = replace(results[0], lead="")
    for section in results:
        document.section(section)
    if len(group) > 1 and (so_far_charts := progress.over_time(group, record.reports)).charts:
        document.section(so_far_charts, across=3)
    if long_notes:
        document.section(Section(tr("Notes in full"), notes))
    for section in (events, settings, method(group or [session], record.reports)):
        document.section(section)
    return document.finish()
