"""What to tell whoever restores a backup."""

from app.language import listed, phrase, together, tr, tr_count
from app.reports.wording import moment
from app.store.backups import Backups
from app.store.holdings import Holdings


def described(held: Holdings) -> str:
    patients = tr_count("{count} patient", "{count} patients", held.patients)
    counts = listed((patients, tr_count("{count} session", "{count} sessions", held.sessions)))
    lines = [tr("The backup holds {counts}.", counts=counts)]
    if last := held.last_session:
        lines = [
            tr("The backup holds {counts}, the last on {when}.", counts=counts, when=moment(last))
        ]
    if lost := held.sessions_lost:
        lines.append(
            tr_count(
                "It lacks {count} session of the present records.",
                "It lacks {count} sessions of the present records.",
                lost,
            )
        )
    if held.erased is None:
        lines.append(
            tr("The present records are damaged, so it may hold patients who were erased.")
        )
    elif held.erased:
        lines.append(
            tr_count(
                "It brings back {count} erased patient, to be erased again: {ids}.",
                "It brings back {count} erased patients, to be erased again: {ids}.",
                len(held.erased),
                ids=", ".join(held.erased),
            )
        )
    return "\n".join(lines)


def on_protection(backups: Backups, was_protected: bool) -> str:
    """Return what a restore has changed about the clinic's protection."""
    said = [backups.protection.unfinished]
    if backups.protection.is_on and not was_protected:
        said.append(
            phrase(
                "The clinic is now protected, with the log-ins that it had when the backup was "
                "made. Remove anyone who has left since."
            )
        )
    return together(said)
