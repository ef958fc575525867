"""Charts and whole sections, in the window."""

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtGui import Qt as GuiQt
from PySide6.QtWidgets import QGridLayout, QScrollArea, QToolTip, QWidget

from app.reports.chart import Chart, Section
from app.reports.chart_layout import Layout, Spot
from app.ui.kit.painting import paint
from app.ui.kit.widgets import Grid, column, label, panel, row

ZOOM = 1.5  # pixels per unit of the layout
NEAR = 10  # units


class ChartView(QWidget):
    session_clicked = Signal(str)

    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setMinimumSize(300, 290 if chart.square else 225)
        self.show_chart(chart)

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        self._layout: Layout | None = None
        self.setAccessibleName(chart.title)
        self.update()

    def laid_out(self) -> Layout:
        if self._layout is None:
            self._layout = Layout(self.chart, self.width() / ZOOM, self.height() / ZOOM)
        return self._layout

    def pixel_of(self, spot: Spot) -> QPointF:
        return QPointF(ZOOM * spot.at.real, self.height() - ZOOM * spot.at.imag)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._layout = None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint(painter, self.laid_out().shapes, 1j * self.height(), ZOOM)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = self._spot(event.position())
        hand = spot and spot.session
        self.setCursor(Qt.CursorShape.PointingHandCursor if hand else Qt.CursorShape.ArrowCursor)
        tip = GuiQt.convertFromPlainText(spot.tip, Qt.WhiteSpaceMode.WhiteSpacePre) if spot else ""
        QToolTip.showText(event.globalPosition().toPoint(), tip, self)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (spot := self._spot(event.position())) and spot.session:
            self.session_clicked.emit(spot.session)

    def _spot(self, pixel: QPointF) -> Spot | None:
        at = complex(pixel.x(), self.height() - pixel.y()) / ZOOM
        nearest = min(self.laid_out().spots, key=lambda spot: abs(spot.at - at), default=None)
        return nearest if nearest and abs(nearest.at - at) <= NEAR else None


def _narrow(section: Section) -> bool:
    """Return whether its table fits beside a map."""
    return 0 < len(section.table) <= 10 and len(section.table[0]) <= 5


class SectionView(QScrollArea):
    session_clicked = Signal(str)

    def __init__(self, section: Section, across: int = 2, look: str = "") -> None:
        super().__init__(widgetResizable=True)
        self._across, self._look = across, look
        self.show_section(section)

    def show_section(self, section: Section) -> None:
        self.section = section
        self.setAccessibleName(section.title)
        views = [ChartView(chart) for chart in section.charts]
        for view in views:
            view.session_clicked.connect(self.session_clicked)
        layout = column(margin=16)
        if section.text:
            layout.addWidget(label(section.text, self._look))
        table = [Grid(section.title, section.table, whole=True)] if section.table else []
        if 0 < len(views) <= 2 and views[0].chart.square and _narrow(section):
            # A map grows only with the height, so it gets all of it.
            rest = column(
                *((view, 9) for view in views[1:]), *table, *([None] if len(views) == 1 else [])
            )
            layout.addLayout(row((views[0], 1), (rest, 1)), 1)
        else:
            grid = QGridLayout()
            grid.setSpacing(18)
            for index, view in enumerate(views):
                grid.addWidget(view, *divmod(index, self._across))
            layout.addLayout(column((grid, 1), *table), 1 if views else 0)
            layout.addStretch(0 if views else 1)
        if old := self.takeWidget():  # it may hold the chart whose click led here
            old.deleteLater()
        self.setWidget(panel(layout))
