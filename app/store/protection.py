"""Turning protection on, and opening a protected clinic at this station."""

import hashlib
import os
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from app.clinic.users import Credentials, Role, SignInNeeded, User
from app.errors import ArmloopError
from app.language import phrase
from app.paths import example_dir
from app.private import private_folder
from app.store import cipher, encrypting, keys, logins
from app.store.access import PROTECTED, Access
from app.store.database import FILE_NAME, Damaged, Database
from app.store.logins import Entry, Logins, Roster
from app.store.users import enrol

ENCRYPTING_S = 120.0  # the longest wait for another program that is doing it
ALREADY = phrase("This clinic is protected already.")


def backup_path(folder: Path, reason: str) -> Path:
    name = f"{reason}-{datetime.now():%Y-%m-%d-%H%M%S-%f}.db"
    return private_folder(folder / "backups") / name


class Protection:
    def __init__(self, access: Access, folder: Path) -> None:
        self._access, self._database, self._folder = access, access.database, folder
        self.outbox: Database | None = None
        self.unfinished = ""  # why some files are still plain

    @property
    def is_on(self) -> bool:
        return self._database.key is not None

    @property
    def working_file(self) -> Path:
        """Return where sessions are written: the database, or with a server, this station's
        outbox."""
        server = hashlib.sha256(self._database.name.encode()).hexdigest()[:8]
        return self._database.file or self._folder / f"outbox-{server}.db"

    def enter(self, given: Credentials | None) -> None:
        """Sign in, if the clinic is protected. That also finishes any encrypting."""
        if given and self._database.file and (key := keys.read_key(given.password)):
            self._repair(self._database.file, key)
        if not (stored := self._present_logins()):
            if self._database.key:
                raise SignInNeeded(logins.DAMAGED)
            return
        if not given:
            raise SignInNeeded(PROTECTED)
        user, key = self._access.check(stored, given)
        if key != self._database.key:
            with logins.locked(self._lock, ENCRYPTING_S, needed=False):
                self._encrypt_working(key, stored, is_new=False)
                self._encrypt_the_rest(key, stored)
        self._access.admit(user)

    def turn_on(self, first: Credentials) -> str:
        stored, roster, key = Logins(), Roster(), keys.new_key()
        user = enrol(stored, roster, key, first, Role.ADMINISTRATOR)
        roster.entries.append(Entry.of(self._access.who(user.name), phrase("turned protection on")))
        stored.seal(roster, key)
        self.adopt(stored, key, user)
        return keys.printed(key)

    def adopt(self, stored: Logins, key: bytes, user: User) -> None:
        """Protect the clinic with these log-ins. Until they are stored, nothing has changed."""
        if self._folder == example_dir():
            raise ArmloopError(phrase("The example clinic is open to all, and stays so."))
        with logins.locked(self._lock, ENCRYPTING_S):
            if logins.read(self._database):
                raise ArmloopError(ALREADY)
            encrypting.require_example_closed(self._folder)
            with suppress(OSError):
                (self._folder / encrypting.DONE).unlink()
            self._encrypt_working(key, stored, is_new=True)
            self._encrypt_the_rest(key, stored)
        self._access.admit(user)

    def left_alone(self) -> list[Path]:
        key = self._database.key
        return encrypting.left_alone(self._folder, key) if key and not self.unfinished else []

    @property
    def _lock(self) -> Path:
        return private_folder(self._folder) / "encrypting.lock"

    def _present_logins(self) -> Logins | None:
        """A session outlives its server, so its screen must unlock without one."""
        try:
            return logins.read(self._database)
        except ArmloopError:
            if self._database.file or not self._access.last_read:
                raise
            return self._access.last_read

    def _encrypt_working(self, key: bytes, stored: Logins, is_new: bool) -> None:
        def commit() -> None:
            if is_new:
                logins.create(self._database, stored)

        file, opened = self.working_file, list(filter(None, (self._database, self.outbox)))
        for database in opened:
            database.close()
        was_plain = cipher.is_plain(file)
        try:
            if was_plain:
                encrypting.encrypt_database(
                    file, key, stored if self._database.file else None, commit
                )
            else:
                commit()
        except Damaged:
            if is_new or not self._database.file:
                raise
            encrypting.set_aside(file, backup_path(self._folder, "damaged"))  # to allow a restore
        finally:
            if was_plain and not cipher.opens(file, key):
                _use_log(opened[-1])
        for database in opened:
            database.use_key(key)
        if was_plain:
            _use_log(opened[-1])

    def _encrypt_the_rest(self, key: bytes, stored: Logins) -> None:
        try:
            self._share_logins(key, stored)
            encrypting.encrypt_the_rest(self._folder, self.working_file, key, stored)
            self.unfinished = ""
        except ArmloopError as error:
            self.unfinished = phrase(
                "Some older files in the data folder are not encrypted yet. Armloop tries again "
                "each time it starts. {cause}",
                cause=str(error),
            )

    def _share_logins(self, key: bytes, stored: Logins) -> None:
        """The file that `move` left here opens with the clinic's present log-ins."""
        left = self._folder / FILE_NAME
        if os.path.realpath(left) == os.path.realpath(self.working_file):
            return
        if cipher.is_plain(left) or cipher.opens(left, key):
            with suppress(SignInNeeded):
                if (old := logins.read_beside(left)) and old.wrapped == stored.wrapped:
                    return
            logins.write_beside(left, Logins.parse(stored.for_a_backup()))

    def _repair(self, file: Path, key: bytes) -> None:
        """Lost or damaged log-ins come back from the copy in the database."""
        with suppress(SignInNeeded):
            if (stored := logins.read(self._database)) and stored.roster(key):
                return
        if cipher.opens(file, key):
            with closing(Database(file, key=key)) as database:
                logins.write_beside(file, carried_by(database, key))


def _use_log(database: Database) -> None:
    """Encrypting takes a file out of this mode, in which readers do not hold a session up."""
    with suppress(ArmloopError):
        if database.file and database.file.stat().st_size:
            database.pragma("PRAGMA journal_mode = WAL")


def carried_by(database: Database, key: bytes) -> Logins:
    """Return the log-ins that an encrypted file holds. With none, only the recovery key signs
    in."""
    with suppress(ArmloopError):
        if (stored := logins.read_row(database)) and stored.roster(key):
            return stored
    (stored := Logins()).seal(Roster(key_shown=True), key)
    return stored
