"""Shows the recovery key, to be printed or saved."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontDatabase, QTextDocument
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from app.errors import ArmloopError
from app.language import tr
from app.services.protection import KEEP_THE_KEY, in_two_lines, key_sheet, save_key_sheet
from app.services.records import Records
from app.ui.kit.widgets import button, card, column, label, row, tell


def _even_letters(points: int) -> QFont:
    font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
    font.setPointSize(points)
    return font


def print_sheet(sheet: str, printer: QPrinter) -> None:
    document = QTextDocument()
    document.setDefaultFont(_even_letters(13))
    document.setPlainText(sheet)
    document.print_(printer)


class RecoveryKeyDialog(QDialog):
    def __init__(self, parent: QWidget, records: Records, key: str, warning: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Recovery key"))
        self._records, self._sheet = records, key_sheet(records, key)
        self.key = label(in_two_lines(key), wrap=False)
        self.key.setFont(_even_letters(17))
        self.key.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.key.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.news, self.problem = label(look="done"), label(look="notice")
        self.print_out = button(tr("&Print…"), self._print, "primary")
        self.save = button(tr("&Save…"), self._save)
        self.kept = button(tr("I have &kept it"), self.accept)
        lost = tr("With no password and no key, nobody can open the records.")
        self.setLayout(
            column(
                label(lost, "heading"),
                card("", self.key),
                label(KEEP_THE_KEY),
                self.news,
                self.problem,
                row(self.print_out, self.save, None, self.kept),
                margin=18,
            )
        )
        self._say("", warning)
        self.setMinimumWidth(660)
        self.finished.connect(self.deleteLater)

    def accept(self) -> None:
        self._records.users.key_was_seen()
        super().accept()

    def _say(self, news: str, problem: str = "") -> None:
        tell(self.news, news)
        tell(self.problem, problem)
        self.adjustSize()

    def _print(self) -> None:
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        if QPrintDialog(printer, self).exec():
            print_sheet(self._sheet, printer)
            if printer.printerState() == QPrinter.PrinterState.Error:
                return self._say("", tr("The printer did not take the page."))
            self._say(tr("Sent to the printer."))

    def _save(self) -> None:
        name = str(Path.home() / "armloop-recovery-key.txt")
        if path := QFileDialog.getSaveFileName(self, tr("Save"), name, "*.txt")[0]:
            try:
                save_key_sheet(self._records, self._sheet, Path(path))
            except ArmloopError as error:
                return self._say("", str(error))
            self._say(tr("Saved {path}. Move it off this computer.", path=path))
