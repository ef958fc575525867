"""What a backup holds, and what restoring it would undo."""

from dataclasses import dataclass, replace
from datetime import datetime

from sqlalchemy import func, select

from app.store import schema, tables
from app.store.audit import ERASED, fingerprint
from app.store.database import Damaged, Database


@dataclass(frozen=True)
class Holdings:
    patients: int
    sessions: int
    last_session: datetime | None
    # None if the present records are too damaged to tell:
    sessions_lost: int | None = None  # of the present ones
    erased: list[str] | None = None  # the IDs of those who were erased since

    @classmethod
    def of(cls, backup: Database, present: Database) -> "Holdings":
        trail, sessions = tables.audit.c, tables.sessions.c
        erasures = select(trail.id, trail.patient).filter_by(action=ERASED)
        with backup.transaction() as connection:
            ids = connection.scalars(select(tables.patients.c.id)).all()
            held = set(connection.scalars(select(sessions.id)))
            known = set(connection.scalars(erasures))
            last = connection.scalar(select(func.max(sessions.started_at)))
        holdings = cls(len(ids), len(held), last)
        try:
            if schema.revision(present) is None:
                return replace(holdings, sessions_lost=0, erased=[])
            with present.transaction() as connection:
                since = {row.patient for row in connection.execute(erasures) if row.id not in known}
                lost = set(connection.scalars(select(sessions.id))) - held
        except Damaged:
            return holdings
        erased = sorted(patient_id for patient_id in ids if fingerprint(patient_id) in since)
        return replace(holdings, sessions_lost=len(lost), erased=erased)
