"""A report's pages, before it is saved or printed."""

from collections.abc import Callable, Iterator
from itertools import islice

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QImage, QPainter, QPixmap
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QLabel, QWidget

from app.errors import ArmloopError
from app.language import phrase, together, tr
from app.services.exports import Export
from app.ui.app_state import AppState
from app.ui.kit.widgets import button, column, label, panel, row, scrolling, tell

ZOOM = 1.35
PRINT_DPI = 300


def _pages(pdf: bytes, scale: float, ratio: float = 1.0) -> Iterator[QImage]:
    import pypdfium2

    with pypdfium2.PdfDocument(pdf) as document:
        for page in document:
            bitmap = page.render(scale=scale * ratio, prefer_bgrx=True)
            pixels, size = bytes(bitmap.buffer), (bitmap.width, bitmap.height)
            image = QImage(pixels, *size, bitmap.stride, QImage.Format.Format_RGB32).copy()
            image.setDevicePixelRatio(ratio)
            yield image


def _print(pdf: bytes, printer: QPrinter) -> None:
    """Each page is fitted to the paper. The report has margins of its own."""
    printer.setFullPage(True)
    first, last, painter = printer.fromPage() or 1, printer.toPage() or None, QPainter()
    if not painter.begin(printer):
        raise ArmloopError(tr("The printer did not take the report."))
    with painter:
        for count, image in enumerate(islice(_pages(pdf, PRINT_DPI / 72), first - 1, last)):
            if count:
                printer.newPage()
            size = image.size().scaled(
                painter.viewport().size(), Qt.AspectRatioMode.KeepAspectRatio
            )
            painter.drawImage(QRect(QPoint(), size), image)


class PreviewDialog(QDialog):
    def __init__(
        self, parent: QWidget, app_state: AppState, name: str, export: Export, pages: list[QImage]
    ):
        super().__init__(parent)
        self.setWindowTitle(tr("Report"))
        self.pages = [
            QLabel(pixmap=QPixmap.fromImage(page), alignment=Qt.AlignmentFlag.AlignCenter)
            for page in pages
        ]
        warning = label(look="notice")

        def save() -> None:
            self.accept()
            app_state.save_as(parent, name, lambda path: export)

        def print_out() -> None:
            printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            if QPrintDialog(printer, self).exec():
                self.accept()
                export.note(app_state.records, phrase("printed"))
                _print(export.content, printer)
                app_state.said.emit(tr("Sent to the printer."))

        self.print_out = button(tr("&Print…"), print_out)
        self.save = button(tr("&Save PDF…"), save, "primary")
        actions = row(None, button(tr("Close"), self.reject), self.print_out, self.save)
        sheets = scrolling(panel(column(*self.pages, margin=10), ""))
        self.setLayout(column(warning, (sheets, 1), actions, margin=12))
        tell(warning, together(export.warnings))
        self.save.setDefault(True)
        self.finished.connect(self.deleteLater)
        self.resize(900, parent.window().height() - 40)


def preview(parent: QWidget, app_state: AppState, name: str, render: Callable[[], Export]) -> None:
    ratio = parent.devicePixelRatioF()

    def work() -> tuple[Export, list[QImage]]:
        export = render()
        return export, list(_pages(export.content, ZOOM, ratio))

    def show(made: tuple[Export, list[QImage]]) -> None:
        if not app_state.work:  # nothing may cover a running session
            PreviewDialog(parent, app_state, name, *made).open()

    app_state.jobs.run(tr("Making the report…"), work, show)
