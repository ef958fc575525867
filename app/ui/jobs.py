"""Work that must not freeze the window."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from app import log
from app.errors import OUT_OF_MEMORY, ArmloopError, is_out_of_memory
from app.language import tr, worded

T = TypeVar("T")


def sentence(error: BaseException) -> str:
    """Return what the user is told. The log gets the traceback."""
    log.failure("The window showed an error.", error)
    if isinstance(error, ArmloopError):
        return worded(str(error))
    if is_out_of_memory(error):
        return tr(OUT_OF_MEMORY)
    return tr("Armloop failed with {error}.", error=repr(error))


class Jobs(QObject):
    """It runs each job in a thread, and calls back on the window's thread."""

    changed = Signal(str)  # what is going on, or nothing
    advanced = Signal(float)  # the share that is done, from a job that knows it
    failed = Signal(str)
    _ended = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: dict[threading.Thread, str] = {}
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def idle(self) -> bool:
        return not self._running

    def run(
        self,
        what: str,
        work: Callable[[], T],
        done: Callable[[T], object] = lambda result: None,
        failed: Callable[[str], object] | None = None,
    ) -> None:
        def body() -> None:
            try:
                self._ended.emit((thread, done, work()))
            except Exception as error:
                self._ended.emit((thread, failed or self.failed.emit, sentence(error)))

        thread = threading.Thread(target=body, name=what)
        self._running[thread] = what
        thread.start()
        self._announce()

    def wait(self) -> None:
        """Let the work end, and drop its callbacks."""
        while self._running:
            self._running.popitem()[0].join()

    def _deliver(self, ending: tuple[threading.Thread, Callable[[Any], object], Any]) -> None:
        thread, callback, result = ending
        if self._running.pop(thread, None) is not None:
            self._announce()
            callback(result)

    def _announce(self) -> None:
        self.changed.emit(next(filter(None, self._running.values()), ""))
