"""Fits an earlier session's shaking again by today's method. Both results are kept."""

from collections.abc import Callable
from dataclasses import replace

from app.analysis.impedance.fitting import FitOptions, fit_recording
from app.analysis.impedance.identify import METHOD, is_outdated
from app.clinic.calibration import UNMAPPED_N_M
from app.clinic.results import Measurement, Session, Status
from app.control.stage import Stage
from app.errors import ArmloopError
from app.language import phrase
from app.store.records import Records


def _outdated(session: Session) -> list[Measurement]:
    return [point for point in session.as_reanalysed.measurements if is_outdated(point.method)]


def is_offered(records: Records, session: Session) -> bool:
    needed = {point.recording for point in _outdated(session)}
    if not needed or session.status is Status.RUNNING:
        return False
    return needed <= records.sessions.recordings(session.id).keys()


def _stage(session: Session) -> Stage:
    """A real stage that was never mapped has flaws that could pass for a reflex."""
    stage = session.stage
    x, y = (
        axis
        if axis.rail or session.simulated
        else replace(axis, stiffness_doubt_N_m=axis.stiffness_doubt_N_m or UNMAPPED_N_M)
        for axis in stage.axes
    )
    return replace(stage, x=x, y=y)


def reanalyse(
    records: Records, session_id: str, report: Callable[[str, float], None] = lambda *_: None
) -> Session:
    """Fit all of the session's measurements again, or none."""
    session = records.sessions.get(session_id)
    if not (outdated := _outdated(session)):
        raise ArmloopError(
            phrase("Session {id} has no measurement by an earlier method.", id=session.id)
        )
    options, made = FitOptions(stage=_stage(session)), []
    for done, point in enumerate(outdated):
        report(phrase("Re-analysing"), done / len(outdated))
        recording = records.sessions.recording(session.id, point.recording)
        made.append(replace(point, arm=fit_recording(recording, options).impedance, method=METHOD))
    records.sessions.add_reanalysis(session.id, made)
    return records.sessions.get(session.id)
