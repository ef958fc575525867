"""Lets the therapist ease off, and record pain, while the robot rests after a pause or a stop."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QWidget

from app.language import tr
from app.session.controls import Intent, Pain, Request, View
from app.ui.kit.widgets import button, label, named, row


class PainBox(QComboBox):
    """A score is chosen from the open list, so that those passed on the way are not recorded."""

    def __init__(self) -> None:
        super().__init__()
        self.setPlaceholderText(tr("Pain, 0 to 10"))
        self.addItems([tr("Pain {score} of 10", score=score) for score in range(11)])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.showPopup()
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class EaseOff(QWidget):
    def __init__(self, ask: Callable[[Request], None]) -> None:
        super().__init__()
        self._ask = ask
        self.smaller = button(tr("Sm&aller range"), partial(ask, Intent.SMALLER))
        self.less_force = button(tr("Lo&wer force"), partial(ask, Intent.LESS_FORCE))
        self.limits = label(look="faint")
        self.pain = named(tr("Pain"), PainBox())
        self.pain.activated.connect(self._record_pain)
        layout = row(self.smaller, self.less_force, (self.limits, 1), self.pain)
        layout.setSpacing(6)
        self.setLayout(layout)
        self.hide()

    def _record_pain(self, score: int) -> None:
        self._ask(Pain(score))

    def offer(self, view: View) -> None:
        if self.isHidden():
            self.pain.setCurrentIndex(-1)
        self.setVisible(view.state.halted)
        exercising = view.mode is not None
        self.smaller.setVisible(exercising)
        if exercising:
            text = tr(
                "Size {size:.0%}, up to {limit:g} N", size=view.size, limit=view.force_limit_N
            )
        else:
            text = tr("Up to {limit:g} N", limit=view.force_limit_N)
        self.limits.setText(text)
