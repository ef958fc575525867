"""How far a session counts: whether it is voided, was reassigned, or cannot be shown whole."""

from collections.abc import Sequence

from app.clinic.results import Known, Session, Status
from app.language import phrase, tr

_NEWER = phrase(
    "A newer release of Armloop made {what}. It is kept whole: update Armloop to see it."
)


def status(session: Session) -> str:
    if session.voided:
        return tr("voided")
    early = session.finished_early and session.status is Status.COMPLETED
    return tr("finished early") if early else tr(session.status.label)


def caveats(session: Session) -> list[str]:
    lines = []
    if session.voided:
        lines.append(
            tr(
                "Voided, and counted nowhere. Reason: {void_reason}",
                void_reason=session.void_reason,
            )
        )
    if session.reassigned:
        lines.append(
            tr(
                "This session ran under another patient's name, with that patient's seating and "
                "history. Joint stiffness depends on the seating."
            )
        )
    if kinds := dict.fromkeys(str(part.content.get("kind", part.part)) for part in session.newer):
        lines.append(tr(_NEWER, what=tr("part of this session ({names})", names=", ".join(kinds))))
    return lines


def newer_scores(scales: Sequence[str]) -> str:
    return (
        tr(_NEWER, what=tr("a score of another kind ({names})", names=", ".join(scales)))
        if scales
        else ""
    )


def effect_on_walls(session: Session) -> str:
    """Return a warning for whoever corrects a session that sets the soft walls."""
    if not any(Known.GUIDED_RANGE in result.gives for result in session.assessments):
        return ""
    return tr(
        "This session holds a guided range, so correcting it can change or remove the soft walls. "
        "Measure the range again before the next training."
    )
