"""Small drawings that are painted once and then stamped, at a tenth of the cost."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from app.language import current
from app.ui.kit import art


@dataclass(frozen=True)
class Sprite:
    """`draw` takes a painter and any further arguments, and keeps within `corner` of the middle."""

    draw: Callable[..., None]
    corner: complex

    def __call__(
        self,
        painter: QPainter,
        at: complex,
        size: float,
        *look: Hashable,
        turn: float = 0.0,
        grow: float = 1.0,
        opacity: float = 1.0,
    ) -> None:
        """A new `size` or `look` is painted anew, so what changes smoothly goes in the rest."""
        device = painter.deviceTransform()
        image = _painted(
            self, math.ceil(size * math.hypot(device.m11(), device.m12())), look, current()
        )
        with art.placed(painter, at, size * grow, turn, opacity):
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.drawImage(QRectF(art.point(-self.corner), art.point(self.corner)), image)


def sprite(corner: complex) -> Callable[[Callable[..., None]], Sprite]:
    return lambda draw: Sprite(draw, corner)


@lru_cache(maxsize=96)
def _painted(drawing: Sprite, pixels: int, look: tuple[Hashable, ...], language: str) -> QImage:
    """What it says is kept for each language."""
    width, height = (
        math.ceil(2 * pixels * half) for half in (drawing.corner.real, drawing.corner.imag)
    )
    image = QImage(max(width, 1), max(height, 1), QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(width / 2, height / 2)
        painter.scale(width / (2 * drawing.corner.real), height / (2 * drawing.corner.imag))
        drawing.draw(painter, *look)
    return image


@sprite(1 + 1j)
def glow(painter: QPainter, colour: str) -> None:
    art.glow(painter, 0j, 1, colour, 1)
