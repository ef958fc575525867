"""A session as the command line prints it. These keys are a public interface."""

from dataclasses import asdict
from typing import Any

from app.clinic.results import Session
from app.reports.feature_report import Reports, standard_reports
from app.reports.rows import figure_rows
from app.reports.sections import dose, standing


def session_json(session: Session, reports: Reports) -> dict[str, Any]:
    """Nothing but `session_id` depends on the clock or on chance, so a seed repeats the rest."""
    return {
        "session_id": session.id,
        "status": session.status,
        "voided": session.voided,
        "simulated": session.simulated,
        "seed": session.seed,
        "calibration_id": session.calibration_id,
        **{
            key: value
            for report in standard_reports(reports)
            for key, value in report.json(session).items()
        },
        **dose.as_json(session, reports),
        "assessments": [asdict(assessment) for assessment in session.assessments],
        "figures": figure_rows(session, reports),
        "newer": [asdict(part) for part in session.newer],
        "caveats": standing.caveats(session),
        "events": [asdict(event) for event in session.events],
        "timing": asdict(session.timing) | {"poor": session.timing.poor},
    }
