"""Plays a stored recording back."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSlider, QWidget

from app.analysis.recording import Array, Recording
from app.language import tr
from app.reports.wording import duration
from app.ui.kit.widgets import button, choice, column, label, row
from app.ui.task.scene import Backdrop, Frame
from app.ui.task.view import TaskView

STEP_MS = 30
TRAIL_S = 2.0


def _points(values: Array) -> list[complex]:
    return [complex(x, y) for x, y in values.tolist()]


class Replay(QWidget):
    def __init__(
        self,
        labels: dict[int, str],
        load: Callable[[int], Recording],
        extent: float,
        first: int | None = None,
    ) -> None:
        super().__init__()
        self._load = load
        self._recording: Recording | None = None
        self._backdrop = Backdrop()
        self.which = choice({n: f"{n}. {text}" for n, text in labels.items()}, first)
        self.which.setAccessibleName(tr("Recording"))
        self.view = TaskView(moving=False)
        self.view.picture.extent = extent
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setSingleStep(100)
        self.slider.setPageStep(2000)
        self.slider.setAccessibleName(tr("Time"))
        self.clock = label(wrap=False)
        self.clock.setMinimumWidth(80)
        self.play = button(tr("&Play"), lambda: self._set_playing(not self._timer.isActive()))
        self._timer = QTimer(self, interval=STEP_MS)
        self._timer.timeout.connect(self._step)
        self.which.currentIndexChanged.connect(self._open)
        self.slider.valueChanged.connect(self._draw)
        self.setLayout(
            column(
                (self.view, 1), row(self.which, self.play, (self.slider, 1), self.clock), margin=12
            )
        )

    def showEvent(self, event: QShowEvent) -> None:
        if not self._recording:
            self._open()

    def hideEvent(self, event: QHideEvent) -> None:
        self._set_playing(False)

    def _open(self) -> None:
        self._recording = recording = self._load(int(self.which.currentData()))
        assert recording.target is not None
        start = recording.target[recording.time < recording.time[0] + 60][::5]
        self._backdrop = Backdrop(trace=tuple(_points(start)))
        self.slider.setMaximum(round(1000 * recording.seconds))
        self.slider.setValue(0)
        self._draw()

    def _set_playing(self, on: bool) -> None:
        self.play.setText(tr("&Pause") if on else tr("&Play"))
        if on:
            self._timer.start()
        else:
            self._timer.stop()

    def _step(self) -> None:
        self.slider.setValue(self.slider.value() + STEP_MS)
        self._set_playing(self.slider.value() < self.slider.maximum())

    def _draw(self) -> None:
        if not (recording := self._recording) or recording.target is None:
            return
        seconds = self.slider.value() / 1000
        times = recording.time[0] + seconds - TRAIL_S, recording.time[0] + seconds
        first, last = recording.time.searchsorted(times).clip(0, len(recording.time) - 1)
        trail = _points(recording.position[first : last + 1])
        self.view.draw(
            self._backdrop,
            Frame(trail[-1], complex(*recording.target[last]), trail[:: len(trail) // 200 + 1]),
        )
        self.clock.setText(duration(seconds))
