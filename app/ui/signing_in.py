"""Asking for a password or a key. Checking one is slow on purpose, so it runs in a thread."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLayout, QLineEdit, QWidget

from app.clinic.users import LONGEST_NAME, Credentials
from app.errors import ArmloopError
from app.language import phrase, tr
from app.services.protection import is_recovery_key
from app.ui.jobs import Jobs
from app.ui.kit.widgets import column, form, label, progress, tell
from app.ui.screens.dialogs import FormDialog

FORGOTTEN = phrase("Forgotten it? Ask an administrator, or type the recovery key instead.")


def password_field() -> QLineEdit:
    return QLineEdit(echoMode=QLineEdit.EchoMode.Password)


class CredentialFields:
    def __init__(self) -> None:
        self.name, self.password = QLineEdit(maxLength=LONGEST_NAME), password_field()
        self.layout = form({tr("Name"): self.name, tr("Password"): self.password})

    def take(self) -> Credentials:
        """The password does not stay in its field."""
        given = Credentials(self.name.text(), self.password.text())
        if not given.password or not (given.name.strip() or is_recovery_key(given.password)):
            raise ArmloopError(phrase("Type your name and your password."))
        self.password.setText("")  # unlike `clear`, this cannot be undone
        return given


class SlowDialog(FormDialog):
    """`prepare` reads the fields and gives the work. The dialog stays until that has succeeded."""

    def __init__(
        self,
        parent: QWidget,
        jobs: Jobs,
        title: str,
        body: QLayout,
        prepare: Callable[[], Callable[[], Any]],
        done: Callable[[Any], object],
    ) -> None:
        self._jobs, self._prepare, self._done, self._busy = jobs, prepare, done, False
        self._bar = progress(title)
        self._bar.setMaximum(0)
        self._bar.hide()
        super().__init__(parent, title, column(body, self._bar), lambda: None)
        self.setMinimumWidth(480)

    def accept(self) -> None:
        if self._busy:
            return
        try:
            work = self._prepare()
        except ArmloopError as error:
            return self._failed(str(error))
        self._show(True, "")
        self._start(work)

    def reject(self) -> None:
        if not self._busy:
            super().reject()

    def _start(self, work: Callable[[], Any]) -> None:
        if self._jobs.idle:
            self._jobs.run("", work, self._succeeded, self._failed)
        else:  # the daily backup, say, has the records open
            QTimer.singleShot(50, self, lambda: self._start(work))

    def _show(self, busy: bool, problem: str) -> None:
        self._busy = busy
        self.buttons.setEnabled(not busy)
        self._bar.setVisible(busy)
        tell(self.problem, problem)
        if layout := self.layout():
            self.resize(self.width(), layout.totalHeightForWidth(self.width()))

    def _failed(self, problem: str) -> None:
        self._show(False, problem)
        if empty := [field for field in self.findChildren(QLineEdit) if not field.text()]:
            empty[0].setFocus()

    def _succeeded(self, result: Any) -> None:
        self._done(result)
        super().accept()


class SignInDialog(SlowDialog):
    def __init__(
        self,
        parent: QWidget,
        jobs: Jobs,
        why: str,
        attempt: Callable[[Credentials], Any],
        done: Callable[[Any], object],
    ) -> None:
        self.fields = fields = CredentialFields()

        def prepare() -> Callable[[], Any]:
            given = fields.take()
            return lambda: attempt(given)

        body = column(label(why, "lead"), fields.layout, label(FORGOTTEN, "faint"))
        super().__init__(parent, jobs, tr("Sign in to Armloop"), body, prepare, done)
        self.ok.setText(tr("Sign in"))


class BackupKeyDialog(FormDialog):
    def __init__(self, parent: QWidget, why: str, use: Callable[[str], object]) -> None:
        self.key = QLineEdit(placeholderText="XXXX-XXXX-XXXX-…")

        def save() -> None:
            if not is_recovery_key(self.key.text()):
                raise ArmloopError(phrase("A recovery key has 16 groups of 4 letters and digits."))
            use(self.key.text())

        body = column(label(why), form({tr("Recovery key"): self.key}))
        super().__init__(parent, tr("Restore"), body, save)
        self.setMinimumWidth(820)
