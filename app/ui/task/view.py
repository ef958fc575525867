"""The task view."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QWidget

from app.language import tr
from app.ui import opengl
from app.ui.kit.widgets import column
from app.ui.task.canvas import Drawing, PainterCanvas
from app.ui.task.scene import Backdrop, Frame, backdrop_shapes, frame_shapes

if TYPE_CHECKING:
    from app.ui.task.gl_canvas import GlCanvas


class TaskView(QWidget):
    pointed = Signal(complex)  # where the mouse is, in metres

    def __init__(self, moving: bool = True) -> None:
        """A picture that seldom changes has no need of OpenGL."""
        super().__init__()
        self.picture = Drawing()
        self.frame = Frame()
        self.backdrop = Backdrop()
        self.canvas: GlCanvas | PainterCanvas
        if moving and opengl.renderer():
            from app.ui.task import gl_canvas

            self.canvas = gl_canvas.GlCanvas(self.picture)
        else:
            self.canvas = PainterCanvas(self.picture)
        self.canvas.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setLayout(column(self.canvas))
        self.setMouseTracking(True)
        self.setMinimumSize(260, 260)
        self.setAccessibleName(tr("The target and the hand"))

    def draw(self, backdrop: Backdrop, frame: Frame) -> None:
        if backdrop != self.backdrop:
            self.backdrop, self.picture.still = backdrop, backdrop_shapes(backdrop)
        self.frame = frame
        self.picture.moving = frame_shapes(frame, self.picture.extent, backdrop.needs)
        self.canvas.refresh()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        middle, scale = self.picture.placing(self)
        pixel = complex(event.position().x(), event.position().y())
        self.pointed.emit(((pixel - middle) / scale).conjugate())
