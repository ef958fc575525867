"""What every screen shares: the records, this station's settings, and the one robot."""

import gc
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from app.errors import ArmloopError
from app.language import ENGLISH, speaking, together, tr, worded
from app.services.exports import Export
from app.services.local_settings import LocalSettings
from app.services.records import Records
from app.session.controls import Intent, Request, Work
from app.ui.jobs import Jobs
from app.ui.kit.widgets import confirmed

T = TypeVar("T")
FRAME_MS = 16


class AppState(QObject):
    said = Signal(str)  # good news, for the status bar
    solved = Signal(str)  # a problem that was reported earlier
    frame = Signal()  # about 60 times a second while the robot is in use
    robot_in_use = Signal(bool)
    records_changed = Signal()
    signed_out = Signal(str)  # why: the log-in is gone, or the clinic has come to need one

    def __init__(self, parent: QObject, records: Records, example: bool) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.work: Work[Any] | None = None
        self._timer = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self.use(records, example)

    def use(self, records: Records, example: bool) -> None:
        self.records, self.example = records, example
        self.local_settings = LocalSettings.load(records.folder)
        records.audit.therapist = self.local_settings.therapist
        self.records_changed.emit()

    @property
    def therapist(self) -> str:
        """Return whose name a new session starts with."""
        return self.records.access.name or self.local_settings.therapist

    def remember(self, **changes: Any) -> None:
        if self.records.protection.is_on:
            changes["therapist"] = ""  # the file is not encrypted
        if (local_settings := replace(self.local_settings, **changes)) != self.local_settings:
            self.local_settings = local_settings
            self.records.audit.therapist = local_settings.therapist
            local_settings.save(self.records.folder)

    def drive(
        self, work: Work[T], done: Callable[[T], object], failed: Callable[[str], object]
    ) -> None:
        """Run work on the robot. The heartbeat comes from the window's own thread, so a frozen
        window stops the robot."""
        if self.work:
            raise ArmloopError(tr("The robot is in use. Stop it first."))

        def ending(callback: Callable[[Any], object]) -> Callable[[Any], None]:
            def end(result: Any) -> None:
                self.work = None
                self._timer.stop()
                gc.unfreeze()
                self.robot_in_use.emit(False)
                callback(result)

            return end

        def run() -> T:
            with speaking(ENGLISH):  # what is stored never depends on the window's language
                return work.run()

        gc.freeze()  # collecting all that is loaded takes as long as the heartbeat may pause
        self.work = work
        self._timer.start()
        self.jobs.run("", run, ending(done), ending(failed))
        self.robot_in_use.emit(True)

    def ask(self, intent: Request) -> None:
        if self.work:
            self.work.controls.ask(intent)

    def stop(self) -> None:
        self.ask(Intent.HALT)

    def close(self) -> None:
        """Stop the robot, and wait until what was done is saved."""
        self.ask(Intent.STOP)
        self.jobs.wait()
        self.work = None
        self._timer.stop()

    def save_as(
        self, parent: QWidget, name: str, render: Callable[[Path], Export], kinds: str = ""
    ) -> None:
        kinds = kinds or f"*{Path(name).suffix}"
        chosen = QFileDialog.getSaveFileName(parent, tr("Save"), str(Path.home() / name), kinds)[0]
        if not chosen:
            return
        if not Path(chosen).suffix:
            chosen += Path(name).suffix
            again = tr("{} exists. Replace it?").format(chosen)
            if Path(chosen).exists() and not confirmed(parent, again, tr("Replace")):
                return

        def work() -> Export:
            export = render(Path(chosen))
            return export if export.lacking_font else save(export)

        def save(export: Export) -> Export:
            export.save(self.records, Path(chosen))
            return export

        def ask_first(export: Export) -> None:
            if not export.lacking_font:
                done(export)
            elif self.work:  # no question may cover a running session
                self.jobs.failed.emit(tr("Not saved. {reason}", reason=export.lacking_font))
            elif confirmed(parent, tr(export.lacking_font), tr("Save anyway")):
                self.jobs.run(tr("Exporting…"), lambda: save(export), done)

        def done(export: Export) -> None:
            self.said.emit(tr("Saved {}").format(chosen))
            if export.warnings:
                self.jobs.failed.emit(worded(together(export.warnings)))

        self.jobs.run(tr("Exporting…"), work, ask_first)

    def _beat(self) -> None:
        if self.work:
            self.work.engine.beat()
            self.frame.emit()
