"""The screen's lock. It only hides things: it knows nothing that could stop or stall the robot."""

import time
from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QFrame, QMessageBox, QWidget

from app.clinic.users import User
from app.errors import ArmloopError
from app.language import tr
from app.session.controls import Intent, State
from app.ui.app_state import AppState
from app.ui.jobs import sentence
from app.ui.kit.widgets import button, column, label, progress, row, tell
from app.ui.signing_in import FORGOTTEN, CredentialFields

LOOK_EVERY_MS = 1000
_INPUT = frozenset(
    (
        QEvent.Type.KeyPress,
        QEvent.Type.MouseButtonPress,
        QEvent.Type.MouseMove,
        QEvent.Type.Wheel,
        QEvent.Type.TouchBegin,
    )
)


def _now() -> tuple[float, float]:
    """The first clock cannot be set back, and the second runs on while the computer sleeps."""
    return time.monotonic(), time.time()


class LockCard(QFrame):
    signed_in = Signal()

    def __init__(self, app_state: AppState) -> None:
        super().__init__()
        self._app_state = app_state
        self.setProperty("look", "card")
        self.fields, self.can_pause = CredentialFields(), False
        self.unlock = button(tr("Unlock"), self._try, "primary")
        self.pause = button(tr("Pause"), lambda: app_state.ask(Intent.PAUSE))
        self.robot = label(look="done")
        self.stopped, self.problem = label(look="notice"), label(look="notice")
        self._bar = progress(tr("Signing in"))
        self._bar.setMaximum(0)
        self.setLayout(
            column(
                label(tr("Armloop is locked"), "title"),
                self.robot,
                self.stopped,
                self.fields.layout,
                self.problem,
                self._bar,
                row((label(FORGOTTEN, "faint"), 1), self.pause, self.unlock),
                margin=16,
            )
        )
        self.fields.name.returnPressed.connect(self.fields.password.setFocus)
        self.fields.password.returnPressed.connect(self.unlock.click)
        app_state.frame.connect(self._show_robot)
        app_state.robot_in_use.connect(self._show_robot)
        self._show(False, "")

    def begin(self, why: str) -> None:
        self.fields.name.setText(self._app_state.records.access.name)
        self.fields.password.setText("")
        tell(self.problem, why)
        self._show_robot()
        self.focus()

    def focus(self) -> None:
        (self.fields.password if self.fields.name.text() else self.fields.name).setFocus()

    def _show_robot(self) -> None:
        if not self.isVisible():
            return
        view = work.view if (work := self._app_state.work) else None
        tell(self.stopped, notice := view.notice if view else "")
        tell(self.robot, tr("The robot is in use, and goes on.") if view and not notice else "")
        self.pause.setVisible(bool(view and view.state is State.RUNNING and self.can_pause))

    def _try(self) -> None:
        records = self._app_state.records
        try:
            given = self.fields.take()
        except ArmloopError as error:
            return self._show(False, sentence(error))
        self._show(True, "")
        self._app_state.jobs.run(
            "", lambda: records.sign_in(given), self._succeeded, lambda why: self._show(False, why)
        )

    def _succeeded(self, _: object) -> None:
        self._show(False, "")
        self.signed_in.emit()

    def _show(self, busy: bool, problem: str) -> None:
        self.unlock.setEnabled(not busy)
        self._bar.setVisible(busy)
        tell(self.problem, problem)
        if self.isVisible():
            self.focus()


class Lock(QObject):
    """It hides every other window. The main window hides its own pages when it hears `changed`."""

    changed = Signal()
    user_changed = Signal()

    def __init__(self, app_state: AppState, spared: Callable[[QWidget], bool]) -> None:
        super().__init__(app_state)
        self._app_state, self._spared = app_state, spared
        self.on = False
        self.card = LockCard(app_state)
        self.card.signed_in.connect(self._release)
        self._user: User | None = None
        self._hidden: list[QWidget] = []
        self._last_input = _now()
        self._timer = QTimer(self, interval=LOOK_EVERY_MS)
        self._timer.timeout.connect(self._look)
        self._timer.start()

    def notice(self, watched: QObject, kind: QEvent.Type) -> None:
        """Take note of an event. This is called for every event in the program."""
        if kind in _INPUT:
            self._last_input = _now()
        elif self.on and kind == QEvent.Type.Show and self._must_hide(watched):
            assert isinstance(watched, QWidget)
            watched.setUpdatesEnabled(False)  # it cannot be hidden while it is being shown
            self._hidden.append(watched)
            QTimer.singleShot(0, self, self._hide_windows)

    def engage(self, why: str = "") -> None:
        if not self.on:
            self.on, self._user = True, self._app_state.records.access.user
            had_keyboard = QApplication.activeWindow() is not None
            self._hide_windows()
            self.changed.emit()
            if had_keyboard:  # Esc must still be heard
                self.card.activateWindow()
            self.card.begin(why)

    def _look(self) -> None:
        access = self._app_state.records.access
        idle_s = max(now - then for now, then in zip(_now(), self._last_input, strict=True))
        if access.user and idle_s >= 60 * access.idle_minutes:
            self.engage()

    def _must_hide(self, candidate: QObject) -> bool:
        return (
            isinstance(candidate, QWidget) and candidate.isWindow() and not self._spared(candidate)
        )

    def _hide_windows(self) -> None:
        """A question or a menu is withdrawn. A form keeps what was typed into it."""
        for window in QApplication.topLevelWidgets() if self.on else ():
            if not (window.isVisible() and self._must_hide(window)):
                continue
            if isinstance(window, QMessageBox | QFileDialog) or window.inherits("QPrintDialog"):
                assert isinstance(window, QDialog)
                window.reject()
            elif window.windowType() in (Qt.WindowType.Popup, Qt.WindowType.ToolTip):
                window.close()
            else:
                window.setProperty("locked_away", True)
                self._hidden.append(window)
                window.hide()

    def _release(self) -> None:
        user, hidden = self._app_state.records.access.user, dict.fromkeys(self._hidden)
        same = bool(user and self._user and user.name == self._user.name)
        self.on, self._hidden, self._last_input = False, [], _now()
        if not same:
            self.user_changed.emit()
        self.changed.emit()
        for window in hidden:
            with suppress(RuntimeError):  # it has been deleted meanwhile
                window.setUpdatesEnabled(True)
                if not window.property("locked_away"):
                    continue
                window.setProperty("locked_away", False)
                if same:
                    window.show()
                elif isinstance(window, QDialog):
                    window.reject()
