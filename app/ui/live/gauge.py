"""A figure that a step shows while it changes."""

from PySide6.QtWidgets import QWidget

from app.language import tr
from app.picture import Gauge
from app.ui.kit.widgets import label, progress, row


class GaugeBar(QWidget):
    def __init__(self, look: str = "heading") -> None:
        super().__init__()
        self.reading = label(look=look, wrap=False)
        self.reading.setMinimumWidth(210)
        self.bar = progress(tr("Reading now"), "huge")
        self.setLayout(row(self.reading, (self.bar, 1)))
        self.hide()

    def show_gauge(self, gauge: Gauge | None) -> None:
        self.setVisible(gauge is not None)
        if gauge:
            self.reading.setText(gauge.text)
            self.bar.setValue(round(self.bar.maximum() * min(max(gauge.share, 0), 1)))
