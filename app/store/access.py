"""Who is signed in, and the one place where a role is checked."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import sleep

from sqlalchemy import select

from app.clinic.users import IDLE_MINUTES, Credentials, Right, Role, SignInNeeded, User
from app.errors import ArmloopError
from app.language import phrase
from app.store import keys, logins, tables
from app.store.database import Database
from app.store.logins import Entry, Logins, Roster

LONGEST_WAIT_S = 30
RECOVERY = User("Recovery key", Role.ADMINISTRATOR)
PROTECTED = phrase("This clinic is protected: sign in first.")


def wait_s(failures: int) -> int:
    """Return how long to wait before the next try. It is sat out, not read from a clock, which
    could be changed."""
    return 0 if failures < 2 else min(1 << min(failures - 2, 16), LONGEST_WAIT_S)


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


class Access:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.user: User | None = None  # nobody, in a clinic that is not protected
        self.idle_minutes = IDLE_MINUTES
        self.last_read: Logins | None = None
        self._unwritten: list[Entry] = []

    @property
    def name(self) -> str:
        """Return the name of the person who is signed in. The recovery key is nobody's."""
        return self.user.name if self.user and self.user is not RECOVERY else ""

    def who(self, typed: str = "") -> str:
        """Return the name for the audit trail. A name that was only typed counts while nobody is
        signed in."""
        name = self.user.name if self.user else typed
        return f"{name} ({_login()})" if name else _login()

    def allows(self, right: Right) -> bool:
        """Return whether the user has this right, so that a button can be greyed out. Every right
        is the administrators'."""
        return self.user is None or self.user.role is Role.ADMINISTRATOR

    def require(self, right: Right) -> None:
        self.refresh()
        if not self.allows(right):
            raise ArmloopError(right.value)

    def refresh(self) -> None:
        """Another program may have protected the clinic, or changed or removed this user."""
        if self.user is None:
            if logins.read(self.database):
                raise SignInNeeded(PROTECTED)
            return
        stored, roster = self.read()
        self.idle_minutes = roster.idle_minutes
        if self.user is not RECOVERY:
            if not (user := roster.users.get(stored.tag(self.user.name))):
                raise SignInNeeded(phrase("{name} no longer has a log-in.", name=self.user.name))
            self.user = user

    def refresh_if_reachable(self) -> None:
        try:
            self.refresh()
        except SignInNeeded:
            raise
        except ArmloopError:
            pass

    def check(self, stored: Logins, given: Credentials) -> tuple[User, bytes]:
        """Return who this is, and the clinic's key. The recovery key never waits."""
        if (key := keys.read_key(given.password)) and stored.roster(key):
            return RECOVERY, key
        mistyped_key, tag = key is not None, stored.tag(given.name)
        tag = tag if tag in stored.wrapped else ""
        failures = stored.failures.get(tag, 0)
        sleep(wait_s(failures))
        # A stranger's try takes as long as a user's.
        wrapped = stored.wrapped.get(tag) or next(iter(stored.wrapped.values()), None)
        if wrapped and (key := wrapped.opened(given.password, tag)):
            if not (user := self._roster(stored, key).users.get(tag)):
                raise SignInNeeded(logins.DAMAGED)
            if stored.failures.pop(tag, 0):
                with suppress(ArmloopError), logins.changing(self.database) as now:
                    now.failures.pop(tag, None)
            return user, key
        stored.failures[tag] = failures = failures + 1  # in case the server is out of reach
        with suppress(ArmloopError), logins.changing(self.database) as now:
            now.failures[tag] = failures = now.failures.get(tag, 0) + 1
            now.failed.append(Entry.of(tag, phrase("failed to sign in")))
        if mistyped_key:
            raise SignInNeeded(phrase("That is not this clinic's recovery key."))
        if not (seconds := wait_s(failures)):
            raise SignInNeeded(phrase("The name or the password is wrong."))
        raise SignInNeeded(
            phrase("The name or the password is wrong. The next try waits {n} s.", n=seconds)
        )

    def admit(self, user: User) -> None:
        """Let the user in. Call it once the database has its key."""
        self.user = user
        self.refresh_if_reachable()
        self._unwritten.append(Entry.of(self.who(), phrase("signed in")))

    def read(self) -> tuple[Logins, Roster]:
        stored = logins.read(self.database)
        if not (stored or self.user):
            raise ArmloopError(phrase("This clinic is not protected, so it has no log-ins."))
        if not stored:
            raise SignInNeeded(logins.DAMAGED)
        self.last_read = stored
        return stored, self._roster(stored, self.database.key)

    @contextmanager
    def changing(self, action: str = "") -> Iterator[tuple[Logins, Roster]]:
        """A change and its entry for the audit trail are stored in one step."""
        with self._rewriting() as (stored, roster):
            yield stored, roster
            roster.entries += [Entry.of(self.who(), action)] if action else []
        self.record()

    def record(self) -> None:
        """Bring the audit trail, and the copy of the log-ins that backups carry, up to date.

        A full disk or a damaged database only puts that off, or nobody could sign in to mend it.
        """
        if not self.user:
            return
        with suppress(ArmloopError):
            stored, roster = self.read()
            names = {tag: user.name for tag, user in roster.users.items()}
            rows = [
                vars(failure) | {"who": names.get(failure.who, "unknown")}
                for failure in stored.failed
            ]
            rows += map(vars, (*roster.entries, *self._unwritten))
            with self.database.transaction(write=True) as connection:
                for row in rows:
                    if not connection.scalar(select(tables.audit.c.id).filter_by(id=row["id"])):
                        connection.execute(tables.audit.insert(), row | {"patient": ""})
                if self.database.file:
                    logins.put_row(connection, stored.for_a_backup())
            self._unwritten, written = [], {row["id"] for row in rows}
            if stored.failed or roster.entries:
                with self._rewriting() as (stored, roster):
                    for entries in (stored.failed, roster.entries):
                        entries[:] = [entry for entry in entries if entry.id not in written]

    @contextmanager
    def _rewriting(self) -> Iterator[tuple[Logins, Roster]]:
        self.read()  # which says so if there are no log-ins
        with logins.changing(self.database) as stored:
            yield stored, (roster := self._roster(stored, key := self.database.key))
            assert key
            stored.seal(roster, key)

    @staticmethod
    def _roster(stored: Logins, key: bytes | None) -> Roster:
        if not key:
            raise SignInNeeded(PROTECTED)
        if not (roster := stored.roster(key)):
            raise SignInNeeded(logins.DAMAGED)
        return roster
