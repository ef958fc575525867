"""A session in a few sentences, for a reader who will not turn the page."""

from collections.abc import Sequence

from app.clinic.patient import Score
from app.clinic.results import FINISHED_EARLY, EventKind, Session, Status
from app.language import together, tr, tr_count, worded
from app.reports.feature_report import Reports, StandardReport
from app.reports.sections import dose
from app.reports.wording import duration

STOPS_SHOWN = 3
STEPS_SHOWN = 6  # of a longer programme, each kind of step is named once


def _score(score: Score) -> str:
    if score.scale.by_muscle:
        return f"{score.scale.label}, {score.muscle}: {score.value}"
    return tr(
        "{scale}: {value} of {most}",
        scale=score.scale.label,
        value=score.value,
        most=score.scale.codes[-1],
    )


def findings(session: Session, reports: Reports, scores: Sequence[Score] = ()) -> dict[str, str]:
    """Return a few sentences for each topic, including the clinical scores of that day."""
    planned = {step.kind for step in session.programme.steps}
    names = [step.kind.label.lower() for step in session.programme.steps]
    steps = together(names if len(names) <= STEPS_SHOWN else dict.fromkeys(names), ", ")
    topics = {
        tr("Programme"): worded(session.programme.label)
        + (f": {steps}." if len(planned) > 1 else ".")
    }
    if session.finished_early:
        topics[tr("Programme")] += f" {FINISHED_EARLY}"
    for report in reports:
        if results := report.results_in(session):
            said = report.finding(session, results)
        else:
            said = report.missing(session) if isinstance(report, StandardReport) else ""
        if said:
            topic = tr(report.topic)
            topics[topic] = f"{topics.get(topic, '')} {said}".lstrip()
    if (done := dose.of_session(session, reports)).bouts:
        topics[tr("Dose")] = dose.sentence(done)
    if that_day := [s for s in scores if s.day == session.day]:
        topics[tr("Scores")] = ". ".join(map(_score, that_day)) + "."
    if warnings := sum(event.kind is EventKind.WARNING for event in session.events):
        topics[tr("Warnings")] = tr(
            "{warnings}: see Events.",
            warnings=tr_count("{count} warning", "{count} warnings", warnings),
        )
    return topics


def stops(session: Session) -> list[str]:
    """Describe the last few stops, which include any that ended the session."""
    events = session.stops
    lines = [
        tr("Stop after {time}. {reason}", time=duration(e.time_s), reason=tr(e.text))
        for e in events[-STOPS_SHOWN:]
    ]
    if len(events) > STOPS_SHOWN:
        lines.insert(
            0,
            tr(
                "{count} stops in all: see Events. The last {stops_shown} were:",
                count=len(events),
                stops_shown=STOPS_SHOWN,
            ),
        )
    if session.status is Status.INTERRUPTED:
        lines.append(tr("The session was interrupted. What had been saved by then is shown."))
    if session.status is Status.RUNNING:
        lines.append(tr("The session is still running. What has been saved so far is shown."))
    return lines
