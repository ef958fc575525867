"""The picture of whatever is running: the shared task, or a feature's own canvas."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget

from app import registry
from app.clinic.patient import Screen
from app.clinic.programme import REST, StepKind
from app.session.controls import View
from app.ui.kit.feature_canvas import FeatureCanvas
from app.ui.task.scene import Backdrop, Frame
from app.ui.task.view import TaskView


def drawn_by_feature(view: View) -> StepKind | None:
    """Return the step whose feature draws the picture. In a rest, that is the one to come."""
    kind = view.coming.kind if view.kind == REST and view.coming else view.kind
    ready = view.kind == REST or view.picture is not None
    return kind if kind and ready and registry.view_of(kind) else None


class Display(QStackedWidget):
    pointed = Signal(complex)  # where the mouse is, in metres

    def __init__(self) -> None:
        super().__init__()
        self.task = TaskView()
        self.canvas: FeatureCanvas | None = None
        self._needs = Screen()
        self.addWidget(self.task)
        self.task.pointed.connect(self.pointed)

    def prepare(self, extent: float, needs: Screen) -> None:
        self.task.picture.extent, self._needs = extent, needs

    def draw(self, view: View, backdrop: Backdrop, frame: Frame) -> None:
        if kind := drawn_by_feature(view):
            canvas = self._canvas_for(kind)
            canvas.draw(view, frame)
            self.setCurrentWidget(canvas)
        else:
            self.task.draw(backdrop, frame)
            self.setCurrentWidget(self.task)

    def _canvas_for(self, kind: StepKind) -> FeatureCanvas:
        if self.canvas and (self.canvas.kind, self.canvas.needs) == (kind, self._needs):
            return self.canvas
        if self.canvas:
            self.canvas.deleteLater()
        canvas: FeatureCanvas = registry.view_of(kind)(kind, self._needs)
        canvas.pointed.connect(self.pointed)
        self.addWidget(canvas)
        self.canvas = canvas
        return canvas
