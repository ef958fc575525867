"""Paints backdrops in a thread of its own, since the window's gives the robot's heartbeat."""

from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache

from PySide6.QtCore import QSize
from PySide6.QtGui import QImage

from app.games.view.scenery import Scenery

_painter = ThreadPoolExecutor(1, "backdrops")


@lru_cache(maxsize=6)
def _ordered(scenery: type[Scenery], width: int, height: int, variant: int) -> Future[QImage]:
    return _painter.submit(scenery.backdrop, QSize(width, height), variant)


class Backdrops:
    """It orders one at a time, so that dragging the window's edge queues up no more."""

    def __init__(self, scenery: type[Scenery]) -> None:
        self._scenery = scenery
        self._waiting: Future[QImage] | None = None
        self._latest: QImage | None = None

    def get(self, size: QSize, variant: int) -> QImage | None:
        """Return the backdrop that is asked for, or the one before until that is ready."""
        if not self._waiting:
            self._waiting = _ordered(self._scenery, size.width(), size.height(), variant)
        if self._waiting.done():
            self._latest, self._waiting = self._waiting.result(), None
        return self._latest
