"""Brings a database to the present format."""

from collections.abc import Callable
from pathlib import Path

from sqlalchemy import inspect, text

from app.errors import ArmloopError
from app.language import phrase
from app.store.database import Database

MIGRATIONS = Path(__file__).parent / "migrations"
_SERVER_LOCK = 0x41524D4C  # lets one station at a time migrate


def known_revisions() -> list[str]:
    """Each migration's file begins with its revision, so the usual start needs no Alembic."""
    return sorted(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def revision(database: Database) -> str | None:
    """Return the format's revision, or None for an empty database. Refuse one that is unknown
    here."""
    with database.transaction() as connection:
        names = inspect(connection).get_table_names()
        if not names:
            return None
        if "alembic_version" not in names:
            raise ArmloopError(phrase("The database {name} is not Armloop's.", name=database.name))
        version: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if version is None:
        raise database.damaged()
    if version not in known_revisions():
        raise ArmloopError(
            phrase(
                "The database {name} comes from a newer version of Armloop. Update Armloop to open "
                "it.",
                name=database.name,
            )
        )
    return version


def upgrade(
    database: Database, back_up: Callable[[], object] = lambda: None, to: str | None = None
) -> None:
    present, to = revision(database), to or known_revisions()[-1]
    if present == to:
        return
    from alembic import command
    from alembic.config import Config

    if present:
        back_up()
    elif database.file:
        database.pragma("PRAGMA journal_mode = WAL")
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with database.connection(slow=True) as connection:
        if database.file:
            # Batch mode drops and recreates a table, which would delete its children.
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_SERVER_LOCK})")
        config.attributes["connection"] = connection
        command.upgrade(config, to)
        connection.commit()
    database.close()  # later connections have foreign keys on again
