"""All the sections of one session."""

from collections.abc import Sequence
from dataclasses import replace

from app.clinic.results import Session
from app.language import together, tr
from app.reports.chart import Section
from app.reports.feature_report import Recordings, Reports, Viewing, exercise_reports
from app.reports.sections import dose
from app.reports.wording import duration, mm, short


def events(session: Session) -> Section:
    rows = [[duration(e.time_s), e.kind.label, tr(e.text)] for e in session.events]
    if not rows:
        return Section(tr("Events"), tr("Nothing out of the ordinary happened."))
    return Section(tr("Events"), table=[[tr("After"), tr("Kind"), tr("What happened")], *rows])


def settings(session: Session, reports: Reports) -> Section:
    asked, timing, seating = session.prescription, session.timing, session.seating
    rows = {
        tr("Programme"): together((step.label for step in session.programme.steps), "; "),
        tr("Circle"): tr(
            "radius {radius}, centre at ({x}, {y})",
            radius=mm(asked.radius_m),
            x=mm(asked.centre_x_m),
            y=mm(asked.centre_y_m),
        ),
    }
    for report in exercise_reports(reports):
        rows |= report.settings(session)
    rows |= {
        tr("Force limit"): f"{short(asked.force_limit_N)} N",
        tr("Arm"): tr(
            "upper arm {upper_arm}, forearm {forearm}",
            upper_arm=mm(seating.upper_arm_m),
            forearm=mm(seating.forearm_m),
        ),
        tr("Seat"): tr(
            "shoulder {out} to the side of the centre and {back} behind it",
            out=mm(seating.shoulder_out_m),
            back=mm(seating.shoulder_back_m),
        ),
        tr("Trunk"): tr("strapped to the chair")
        if seating.trunk_strapped
        else tr("no strap recorded"),
        tr("Robot"): f"{session.stage.name} ({session.robot})",
        tr("Calibration"): session.calibration_id or tr("none: the values of the robot's profile"),
        tr("Control timing"): tr(
            "{late_ticks} of {ticks} cycles over 1 ms late, {lost_samples} samples lost",
            late_ticks=timing.late_ticks,
            ticks=timing.ticks,
            lost_samples=timing.lost_samples,
        )
        + (" " + tr("(poor)") if timing.poor else "")
        if timing.ticks
        else tr("not recorded"),
        tr("Session"): tr("{id}, Armloop {version}", id=session.id, version=session.version),
    }
    return Section(tr("Settings"), table=[[tr("Setting"), tr("Value")], *map(list, rows.items())])


def feature_sections(viewing: Viewing, reports: Reports) -> list[Section]:
    """Return what the features say of their results, with the dose before the appendices."""
    sections = [
        section
        for report in reports
        if (results := report.results_in(viewing.session))
        for section in report.sections(viewing, results)
    ]
    if done := dose.section(viewing.session, reports):
        sections.append(replace(done, body="") if viewing.in_terminal else done)
    return sorted(sections, key=lambda section: section.appendix)


def session_sections(
    session: Session,
    recordings: Recordings,
    reports: Reports,
    course: Sequence[Session] = (),
    other_arm: Sequence[Session] = (),
) -> list[Section]:
    """Return every section, the most important first. `course` ends with the session."""
    viewing = Viewing(session, recordings, course, other_arm)
    return [*feature_sections(viewing, reports), events(session), settings(session, reports)]
