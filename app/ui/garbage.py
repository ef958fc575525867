"""Collects Python's garbage only at moments when Qt can bear it.

Left to itself, Python collects at any allocation, in any thread. If the garbage holds a widget, Qt
may then find it destroyed from a job's thread, or while an event is being delivered to it. Either
is a crash. A timer fires in the window's thread and between events, where neither can happen.
"""

import gc

from PySide6.QtCore import QObject, QTimer

LOOK_EVERY_MS = 200


class Collector(QTimer):
    """It takes over from Python's own collector, and keeps to its thresholds."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=LOOK_EVERY_MS)
        self.timeout.connect(self._collect_if_due)
        gc.disable()
        self.start()

    def _collect_if_due(self) -> None:
        counts = zip(gc.get_count(), gc.get_threshold(), strict=True)
        due = [generation for generation, (count, most) in enumerate(counts) if count > most]
        if 0 in due:
            gc.collect(max(due))
