"""Draws the task with OpenGL. The few words lie on a clear widget over it."""

from collections.abc import Sequence

import numpy as np
from OpenGL import GL
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QWidget

from app.reports.shapes import Ink, Shape, Text
from app.ui.kit import theme
from app.ui.kit.painting import paint
from app.ui.kit.widgets import column
from app.ui.task.canvas import Drawing
from app.ui.task.mesh import Mesh, mesh


class Captions(QWidget):
    """QPainter's text does not appear on every OpenGL driver, and it seldom changes."""

    def __init__(self, picture: Drawing) -> None:
        super().__init__()
        self._picture = picture
        self._texts: list[Text] = []

    def follow(self) -> None:
        texts = [shape for shape in self._picture.shapes if isinstance(shape, Text)]
        if texts != self._texts:
            self._texts = texts
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint(painter, self._texts, *self._picture.placing(self))


def _joined(shapes: Sequence[Shape], scale: float) -> Mesh:
    meshes = (mesh(shape, 1 / scale) for shape in shapes if not isinstance(shape, Text))
    return np.concatenate([np.empty((0, 6), np.float32), *meshes])


class GlCanvas(QOpenGLWidget):
    def __init__(self, picture: Drawing) -> None:
        super().__init__()
        self._picture = picture
        self._words = Captions(picture)
        self._still_of: object = None
        self._still = _joined((), 1)
        self.setLayout(column(self._words))

    def refresh(self) -> None:
        self._words.follow()
        self.update()

    def paintGL(self) -> None:
        picture, paper = self._picture, theme.colour(Ink.PAPER)
        _, scale = picture.placing(self)
        sharpness = scale * self.devicePixelRatioF()
        if (still_of := (picture.still, sharpness, paper)) != self._still_of:
            self._still_of, self._still = still_of, _joined(picture.still, sharpness)
        vertices = np.concatenate([self._still, _joined(picture.moving, sharpness)])
        places, colours = vertices[:, :2].copy(), vertices[:, 2:].copy()

        GL.glClearColor(paper.redF(), paper.greenF(), paper.blueF(), 1)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)
        GL.glEnable(GL.GL_BLEND)
        GL.glBlendFuncSeparate(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA, GL.GL_ZERO, GL.GL_ONE)
        GL.glLoadIdentity()
        GL.glScalef(2 * scale / self.width(), 2 * scale / self.height(), 1)
        GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
        GL.glEnableClientState(GL.GL_COLOR_ARRAY)
        GL.glVertexPointer(2, GL.GL_FLOAT, 0, places)
        GL.glColorPointer(4, GL.GL_FLOAT, 0, colours)
        GL.glDrawArrays(GL.GL_TRIANGLE_STRIP, 0, len(vertices))
