"""The live plots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app.analysis.recording import Array
from app.reports.shapes import Ink
from app.reports.wording import short
from app.session.traces import SPAN_S
from app.ui.kit import theme
from app.ui.kit.widgets import column


@dataclass(frozen=True)
class Strip:
    title: str
    figures: Sequence[str]  # the first is drawn solid, the second dashed
    top: float
    log: bool = False


class Plots(QWidget):
    """Ranges grow in steps and never shrink, so that the axes stay still and cheap to draw."""

    def __init__(self, name: str, strips: Sequence[Strip]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.strips = strips
        self._view = pg.GraphicsLayoutWidget()
        self._view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._view.viewport().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._view.ci.setSpacing(0)
        self._plots = [
            self._view.addPlot(row=index, col=0, enableMenu=False) for index in range(len(strips))
        ]
        self._tops = [strip.top for strip in strips]
        self.curves = {
            f: plot.plot() for s, plot in zip(strips, self._plots, strict=True) for f in s.figures
        }
        for strip, plot in zip(strips, self._plots, strict=True):
            plot.setMouseEnabled(False, False)
            # pyqtgraph makes this menu anyway, with no owner, so it would outlive the window.
            plot.ctrlMenu.setParent(self, Qt.WindowType.Popup)
            plot.hideButtons()
            plot.setXRange(-SPAN_S, 0, padding=0.02)
            plot.getAxis("left").setWidth(42)
            plot.showAxis("bottom", plot is self._plots[-1])
            self._scale(plot, strip, strip.top)
        self._plots[-1].getAxis("bottom").setTicks([[(-s, f"−{s} s") for s in (20, 15, 10, 5)]])
        self.setLayout(column(self._view))

    def reset(self) -> None:
        """Empty the plots, and give them the present colours."""
        self._view.setBackground(theme.colour(Ink.PAPER))
        for strip, plot in zip(self.strips, self._plots, strict=True):
            plot.setTitle(strip.title, color=theme.colour(Ink.TEXT), size="14px", justify="left")
            for side in ("left", "bottom"):
                plot.getAxis(side).setPen(theme.colour(Ink.GRID))
                plot.getAxis(side).setTextPen(theme.colour(Ink.FAINT))
            pens = ((Ink.BLUE, Qt.PenStyle.SolidLine), (Ink.ORANGE, Qt.PenStyle.DashLine))
            for figure, (ink, style) in zip(strip.figures, pens, strict=False):
                self.curves[figure].setPen(theme.colour(ink), width=2, style=style)
                self.curves[figure].setData([], [])

    def draw(self, columns: Mapping[str, Array]) -> None:
        for index, (strip, plot) in enumerate(zip(self.strips, self._plots, strict=True)):
            for figure in strip.figures:
                values = np.log10(columns[figure]) if strip.log else columns[figure]
                known = values[np.isfinite(values)]
                if not known.size:
                    self.curves[figure].setData([], [])
                    continue
                self.curves[figure].setData(columns["time"], values, connect="finite")
                if (
                    np.quantile(known, 0.9) > self._tops[index]
                    and self._tops[index] < 4 * strip.top
                ):
                    self._tops[index] *= 2
                    self._scale(plot, strip, self._tops[index])

    @staticmethod
    def _scale(plot: pg.PlotItem, strip: Strip, top: float) -> None:
        plot.setYRange(0, top, padding=0.14)
        marks = (0, top) if strip.log else (0, top / 2, top)
        ticks = [(v, short(10**v if strip.log else v)) for v in marks]
        plot.getAxis("left").setTicks([ticks])
