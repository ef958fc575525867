"""The two buttons with which the therapist enters the patient's answer."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QPushButton, QWidget

from app.language import worded
from app.session.controls import Reply, State, View
from app.ui.kit.widgets import button, row


class Answers(QWidget):
    """The arrow keys press them. They take no focus, so that Space still pauses."""

    def __init__(self, ask: Callable[[Reply], None]) -> None:
        super().__init__()
        self._buttons: dict[Reply, QPushButton] = {}
        for answer, key in ((Reply.FIRST, Qt.Key.Key_Left), (Reply.SECOND, Qt.Key.Key_Right)):
            made = self._buttons[answer] = button("", partial(ask, answer), "answer")
            made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            QShortcut(key, self, made.click).setAutoRepeat(False)
        self.setLayout(row(*self._buttons.values()))
        self.hide()

    def __getitem__(self, answer: Reply) -> QPushButton:
        return self._buttons[answer]

    def offer(self, view: View) -> None:
        self.setVisible(view.choice is not None)
        if choice := view.choice:
            self[Reply.FIRST].setText(f"←  {worded(choice.first)}")
            self[Reply.SECOND].setText(f"{worded(choice.second)}  →")
            self.setEnabled(choice.open and view.state is State.RUNNING)
