"""Starts Qt. A first window appears at once, while the rest loads."""

import importlib
import signal
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from app import log
from app.clinic.users import BackupKeyNeeded, Credentials, SignInNeeded
from app.errors import ArmloopError
from app.language import tr
from app.paths import ICON, example_dir
from app.ui.garbage import Collector
from app.ui.jobs import Jobs, sentence
from app.ui.kit import theme
from app.ui.kit.widgets import column, confirmed, label, panel, progress
from app.ui.translation import install_translation

if TYPE_CHECKING:
    from app.services.records import Holdings, Records

SIZE = (1366, 768)


def _load(example: bool, given: Credentials | None) -> "Records":
    for name in ("app.services.exports", "app.services.sessions", "app.services.setup"):
        importlib.import_module(name)
    from app.services.records import open_clinic

    return open_clinic(example, given)


def _inspect(
    parent: QWidget, inspect: Callable[[str], "Holdings"]
) -> "tuple[Holdings, str] | None":
    """Return what a backup holds, and the recovery key that had to be typed for it."""
    from app.ui.signing_in import BackupKeyDialog

    keys = [""]
    while True:
        try:
            return inspect(keys[-1]), keys[-1]
        except BackupKeyNeeded as refusal:
            if not BackupKeyDialog(parent, str(refusal), keys.append).exec():
                return None


def _offer_restore(problem: ArmloopError, example: bool, given: Credentials | None) -> bool:
    from app.services.records import backups_alone
    from app.services.restoring import described

    parent, folder = panel(column()), example_dir() if example else None
    if not confirmed(parent, str(problem), tr("Restore a backup…")):
        return False
    with backups_alone(folder, given) as backups:
        if path := QFileDialog.getOpenFileName(parent, "Armloop", str(backups.folder), "*.db")[0]:
            inspected = _inspect(parent, partial(backups.inspect, Path(path)))
            if not (inspected and confirmed(parent, described(inspected[0]), tr("Restore"))):
                return False
            backups.restore(Path(path), recovery_key=inspected[1])
    return bool(path)


def _sign_in(why: str) -> "tuple[Credentials, Records | ArmloopError] | None":
    """With the right password, the records may still fail to open."""
    from app.ui.signing_in import SignInDialog

    def attempt(given: Credentials) -> "tuple[Credentials, Records | ArmloopError]":
        try:
            return given, _load(False, given)
        except SignInNeeded:
            raise
        except ArmloopError as problem:
            return given, problem

    outcomes: list[tuple[Credentials, Records | ArmloopError]] = []
    parent = next(filter(QWidget.isVisible, QApplication.topLevelWidgets()), panel(column()))
    SignInDialog(parent, Jobs(parent), why, attempt, outcomes.append).exec()
    return outcomes[0] if outcomes else None


def _records(application: QApplication, example: bool) -> "Records":
    given = None
    while True:
        with ThreadPoolExecutor(1) as pool:
            loading = pool.submit(_load, example, given)
            while not wait([loading], 0.02).done:
                application.processEvents()
        try:
            return loading.result()
        except SignInNeeded as refusal:
            from app.services.records import LoginsLost

            outcome = _sign_in(str(refusal))
            if not (outcome or isinstance(refusal, LoginsLost)):
                raise SystemExit(0) from None
            given, opened = outcome or (None, refusal)
        except ArmloopError as problem:
            opened = problem
        if not isinstance(opened, ArmloopError):
            return opened
        if not _offer_restore(opened, example, given):
            raise opened


def run(example: bool) -> None:
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Armloop")
    application.setDesktopFileName("armloop")
    application.setWindowIcon(QIcon(str(ICON)))
    Collector(application)
    install_translation(application)
    theme.apply("system")
    name, bar = label("Armloop", "huge"), progress("Armloop")
    name.setAlignment(Qt.AlignmentFlag.AlignCenter)
    bar.setMaximum(0)
    splash = panel(column(name, bar, margin=60))
    splash.setWindowTitle("Armloop")
    splash.show()
    records = _records(application, example)

    from app.ui.main_window import MainWindow

    window = MainWindow(records, example)
    sys.excepthook = lambda kind, error, trace: window.complain(sentence(error))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the engine sees us go, and stops the robot
    window.resize(window.screen().availableSize().boundedTo(window.size().expandedTo(QSize(*SIZE))))
    window.show()
    splash.close()
    application.exec()
    log.note("The window closed.")
