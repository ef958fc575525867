"""What is to be drawn, and the QPainter fallback that draws it."""

from dataclasses import dataclass, field

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from app.reports.shapes import Ink, Shape
from app.ui.kit import theme
from app.ui.kit.painting import paint


@dataclass
class Drawing:
    extent: float = 0.2  # m from the middle to the nearer edge
    still: list[Shape] = field(default_factory=list)
    moving: list[Shape] = field(default_factory=list)

    @property
    def shapes(self) -> list[Shape]:
        return self.still + self.moving

    def placing(self, canvas: QWidget) -> tuple[complex, float]:
        """Return the middle, in pixels, and the pixels per metre."""
        width, height = canvas.width(), canvas.height()
        return complex(width, height) / 2, max(min(width, height), 1) / (2 * self.extent)


class PainterCanvas(QWidget):
    def __init__(self, picture: Drawing) -> None:
        super().__init__()
        self._picture = picture

    def refresh(self) -> None:
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(Ink.PAPER))
            paint(painter, self._picture.shapes, *self._picture.placing(self))
