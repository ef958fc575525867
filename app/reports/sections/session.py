"""All the sections of one session."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from app.clinic.results import Session
from app.language import together, tr
from app.reports.chart import Section
from app.reports.feature_report import Recordings, Report, Reports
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
    for report in reports:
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
        + (" " + tr("(poor)")) * timing.poor
        if timing.ticks
        else tr("not recorded"),
        tr("Session"): tr("{id}, Armloop {version}", id=session.id, version=session.version),
    }
    return Section(tr("Settings"), table=[[tr("Setting"), tr("Value")], *map(list, rows.items())])


def with_course(section: Section, report: Report[Any], course: Sequence[Session]) -> Section:
    """Adds what the sessions so far show together."""
    return replace(section, body=f"{section.body} {report.so_far(course)}".strip())


def session_sections(
    session: Session,
    recordings: Recordings,
    reports: Reports,
    course: Sequence[Session] = (),
    other_arm: Sequence[Session] = (),
) -> list[Section]:
    """The most important first, and none that would be empty. `course` ends with the session."""
    found = [(report, results) for report in reports if (results := report.own(session))]

    def own(report: Report[Any], results: list[Any]) -> list[Section]:
        first = with_course(report.section(session, results, recordings), report, course)
        return [report.beside_other_arm(first, session, other_arm), *report.further(session)]

    return [
        *(section for one in found for section in own(*one)),
        *filter(None, [dose.section(session, reports)]),
        *filter(None, (report.details(session) for report, _ in found)),
        events(session),
        settings(session, reports),
    ]
