"""The log, for whoever gives support: starts, stops, faults and tracebacks.

It must never say who a patient is, so it takes no free text. A fact is a number, a member of an
enum, or a word that is marked `Impersonal`. Of an exception it keeps the type and the places in the
code, but not the text, which may quote a name, an ID or a note. Never call it from the tick.
"""

import errno
import logging
import logging.handlers
import multiprocessing
import traceback
from collections.abc import Iterator
from contextlib import closing, suppress
from enum import Enum
from numbers import Real
from pathlib import Path
from typing import LiteralString

from app.errors import ArmloopError
from app.language import Phrase
from app.paths import log_dir
from app.private import private_file

LARGEST_BYTES = 1_000_000
OLDER_FILES = 3
_LINE = logging.Formatter("%(asctime)s %(levelname)s [%(process)d] %(message)s")


class Impersonal(str):
    """This is a word of the program's own, such as a command's name. Never one that a user
    typed."""


def note(what: LiteralString, **facts: object) -> None:
    _write(logging.INFO, " ".join([what, *(f"{k}={_shown(v)}" for k, v in facts.items())]))


def failure(what: LiteralString, error: BaseException) -> None:
    _write(logging.ERROR, "\n".join([what, *_chain(error)]))


def files() -> list[Path]:
    return sorted(log_dir().glob("*.log*"))


def _write(level: int, text: str) -> None:
    """Each process has its own file, which is open only for a moment, so that Windows can rotate
    it. A log that cannot be written never stops the work."""
    name = "engine.log" if multiprocessing.parent_process() else "armloop.log"
    record = logging.LogRecord("armloop", level, "", 0, text, None, None)
    with suppress(OSError, ArmloopError), closing(_Rotating(log_dir() / name)) as handler:
        handler.handle(record)


class _Rotating(logging.handlers.RotatingFileHandler):
    def __init__(self, path: Path) -> None:
        super().__init__(private_file(path), "a", LARGEST_BYTES, OLDER_FILES, "utf-8")
        self.setFormatter(_LINE)

    def handleError(self, record: logging.LogRecord) -> None:
        """The library would print to the terminal, in the middle of a command's output."""


def _shown(fact: object) -> str:
    if isinstance(fact, Enum):
        return fact.name.lower()
    if isinstance(fact, Phrase):
        return repr(_wording(fact))
    return str(fact) if fact is None or isinstance(fact, Real | Impersonal) else "…"


def _wording(phrase: Phrase) -> str:
    """Return the sentence as the program has it, with only other such sentences filled in."""
    wording = str(phrase.wording)
    for name, value in phrase.arguments.items():
        if isinstance(value, Phrase):
            wording = wording.replace(f"{{{name}}}", _wording(value))
    return wording


def _chain(error: BaseException | None) -> Iterator[str]:
    """Yield the error, and then what caused it. Modules stand for paths, which hold the user's
    name."""
    seen = set()
    while error and id(error) not in seen:
        seen.add(id(error))
        yield f"  {'Caused by ' if len(seen) > 1 else ''}{_headline(error)}"
        for frame, line in traceback.walk_tb(error.__traceback__):
            yield f"    {frame.f_globals.get('__name__')}, line {line}, in {frame.f_code.co_name}"
        error = error.__cause__ or error.__context__


def _headline(error: BaseException) -> str:
    kind = type(error).__qualname__
    if isinstance(error, OSError) and error.errno and error.errno in errno.errorcode:
        return f"{kind}: {errno.errorcode[error.errno]}"
    said = error.args[0] if isinstance(error, ArmloopError) and error.args else None
    return f"{kind}: {_wording(said)}" if isinstance(said, Phrase) else kind
