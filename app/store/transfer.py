"""Moves rows between databases: a whole clinic, or the sessions waiting for a server."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import ColumnElement, Connection, MetaData, Table, func, select

from app.clinic.results import Status
from app.errors import ArmloopError
from app.language import phrase
from app.store import logins, tables
from app.store.audit import ERASED, fingerprint
from app.store.database import Database


def _copy(source: Connection, target: Connection, table: Table, which: ColumnElement[bool]) -> None:
    if rows := source.execute(select(table).where(which)).mappings().all():
        target.execute(table.insert(), [dict(row) for row in rows])


def reflected(connection: Connection) -> dict[str, Table]:
    """Return the tables as they are, parents first: a backup before a migration has the older
    ones."""
    metadata = MetaData()
    metadata.reflect(connection)
    return {table.name: table for table in metadata.sorted_tables}


def _batches(
    database: Database, connection: Connection, table: Table
) -> Iterator[list[dict[str, Any]]]:
    with database.explaining():  # so that a failure here is not blamed on the target
        result = connection.execute(select(table).execution_options(yield_per=200))
        for rows in result.mappings().partitions():
            yield [dict(row) for row in rows]


def changes(connection: Connection) -> int:
    """Every change leaves an entry in the audit trail, so this only grows."""
    return connection.scalar(select(func.count()).select_from(tables.audit)) or 0


def copy_clinic(source: Database, target: Database, replace_at: int | None = None) -> None:
    """Copy everything as it was at one moment, whole or not at all. Both have one format.

    The target must hold no patient, or else be at the count of `changes` given as `replace_at`.
    The target's audit trail is added to, never replaced. So are its calibrations, in a move.
    Its log-ins stay, and it gets the source's only if it has none and shares their key.
    """
    replace = replace_at is not None
    merged = {"audit"} if replace else {"audit", "calibrations"}
    with source.transaction(slow=True) as old, target.transaction(write=True, slow=True) as new:
        if not target.file:
            new.exec_driver_sql("LOCK audit IN EXCLUSIVE MODE")
        if replace and changes(new) != replace_at:
            raise ArmloopError(
                phrase(
                    "Another program has changed the records meanwhile, so nothing was replaced. "
                    "Close it and try again."
                )
            )
        if not replace and new.scalar(select(func.count()).select_from(tables.patients)):
            raise ArmloopError(
                phrase("The database {name} already holds patients.", name=target.name)
            )
        theirs, ours = reflected(old), reflected(new)
        names = [name for name in ours if name in theirs and name != "alembic_version"]
        for name in reversed(names):
            if name == "settings":
                new.execute(ours[name].delete().where(ours[name].c.name != logins.ROW))
            elif name not in merged:
                new.execute(ours[name].delete())
        has_logins = new.scalar(select(func.count()).select_from(tables.settings))
        unwanted = [logins.ROW] if has_logins or not target.key or target.key != source.key else []
        for name in names:
            known = set(new.scalars(select(ours[name].c.id))) if name in merged else set()
            for rows in _batches(source, old, theirs[name]):
                if name == "settings":
                    rows = [row for row in rows if row["name"] not in unwanted]
                if fresh := [row for row in rows if row.get("id") not in known]:
                    new.execute(ours[name].insert(), fresh)


def send_finished(outbox: Database, server: Database) -> None:
    """Send each finished session, then forget it here. A repeat after a crash does no harm."""
    columns = tables.sessions.c
    with outbox.transaction() as local:
        finished = select(columns.id, columns.patient_id, columns.started_at).where(
            columns.status != Status.RUNNING
        )
        waiting = local.execute(finished).all()
    for session_id, patient_id, started_at in waiting:
        trail, patient = tables.audit.c, tables.patients.c.id == patient_id
        erasure = select(trail.id).filter_by(action=ERASED, patient=fingerprint(patient_id))
        with outbox.transaction() as local, server.transaction(write=True) as remote:
            sent = remote.scalar(select(columns.id).where(columns.id == session_id))
            if not (sent or remote.scalar(erasure.where(trail.at > started_at))):
                if not remote.scalar(select(tables.patients.c.id).where(patient)):
                    _copy(local, remote, tables.patients, patient)
                _copy(local, remote, tables.sessions, columns.id == session_id)
                for table in tables.SESSION_PARTS:
                    _copy(local, remote, table, table.c.session_id == session_id)
            entries = local.scalars(select(trail.id)).all()
            known = remote.scalars(select(trail.id).where(trail.id.in_(entries))).all()
            _copy(local, remote, tables.audit, trail.id.not_in(known))
        with outbox.transaction(write=True) as local:
            local.execute(tables.sessions.delete().where(columns.id == session_id))
            local.execute(tables.audit.delete().where(trail.id.in_(entries)))
            others = select(columns.patient_id)
            local.execute(
                tables.patients.delete().where(patient, tables.patients.c.id.not_in(others))
            )
    if waiting:
        outbox.pragma("PRAGMA wal_checkpoint(TRUNCATE)")
