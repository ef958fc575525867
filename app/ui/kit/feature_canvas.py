"""What a feature's `view.py` offers as `VIEW`, if it draws the whole picture itself."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.clinic.patient import Screen
from app.clinic.programme import StepKind
from app.session.controls import View
from app.ui.kit.sounds import Sounds

if TYPE_CHECKING:
    from app.ui.task.scene import Frame


class FeatureCanvas(QWidget):
    """It is also shown in the rest before its step, when `view.picture` is still None."""

    pointed = Signal(complex)  # where the mouse is, in metres

    def __init__(self, kind: StepKind, needs: Screen) -> None:
        super().__init__()
        self.kind, self.needs = kind, needs

    def draw(self, view: View, frame: "Frame") -> None:
        raise NotImplementedError

    def sound(self, sounds: Sounds, before: View, now: View) -> None:
        """Play whatever has happened between those two views."""
