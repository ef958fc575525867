"""Fields that take a number or a date however it is typed."""

import re
from datetime import date
from typing import cast

from PySide6.QtCore import QDate, QLocale, Qt
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import (
    QCalendarWidget,
    QDoubleSpinBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QStyle,
)

from app.errors import ArmloopError
from app.language import tr
from app.tables.dates import read_date
from app.tables.numbers import with_point
from app.tables.text import tidied


class NumberField(QDoubleSpinBox):
    """It takes a decimal point or comma. Qt's own drops the one that is not local: 2,5 becomes
    25."""

    def _bare(self, text: str) -> str:
        return tidied(text.removesuffix(self.suffix()))

    def _read(self, text: str) -> float | None:
        number = with_point(self._bare(text), self.locale().decimalPoint())
        return float(number) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", number) else None

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        value = self._read(text)
        if text == self.specialValueText() != "" or (
            value is not None and self.minimum() <= value <= self.maximum()
        ):
            return QValidator.State.Acceptable, text, position
        if value is not None and abs(value) > max(-self.minimum(), self.maximum()):
            return QValidator.State.Invalid, text, position
        begun = re.fullmatch(r"[+-]?[\d.,]*", self._bare(text))
        return QValidator.State.Intermediate if begun else QValidator.State.Invalid, text, position

    def valueFromText(self, text: str) -> float:
        if text == self.specialValueText() != "":
            return self.minimum()
        value = self._read(text)
        return self.value() if value is None else round(value, self.decimals())


class DateField(QLineEdit):
    """It reads 03/04/1951 in the local order, and shows the month in words while it is typed."""

    def __init__(self, day: date | None = None, calendar: bool = True) -> None:
        super().__init__()
        self._shown: date | None = None
        self.calendar: QCalendarWidget | None = None
        self.meaning = QLabel(textFormat=Qt.TextFormat.PlainText)
        self.meaning.setProperty("look", "faint")
        self.meaning.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        inside = QHBoxLayout(self)
        inside.setContentsMargins(0, 0, 34 if calendar else 8, 0)
        inside.addWidget(self.meaning, alignment=Qt.AlignmentFlag.AlignRight)
        self.setMinimumWidth(270)
        if calendar:
            arrow = self.style().standardIcon(QStyle.StandardPixmap.SP_ArrowDown)
            action = self.addAction(arrow, QLineEdit.ActionPosition.TrailingPosition)
            action.setText(tr("Calendar"))
            action.triggered.connect(self._offer_calendar)
        self.textChanged.connect(self._explain)
        self.editingFinished.connect(self._spell_out)
        if day:
            self.set_day(day)

    def day(self) -> date:
        """Raises if the text is no date."""
        locale = self.locale()
        if self._shown and self.text() == self._in_words(self._shown):
            return self._shown  # some languages' months are several words, or hold a number
        months = {
            name(month).casefold(): month
            for month in range(1, 13)
            for name in (locale.monthName, locale.standaloneMonthName)
        }
        order = self._order()
        unknown = locale.language() == QLocale.Language.C or order == "yMd"
        return read_date(self.text(), None if unknown else order == "dMy", months)

    def set_day(self, day: date) -> None:
        self._shown = day
        self.setText(self._in_words(day))

    def _order(self) -> str:
        form = self.locale().dateFormat(QLocale.FormatType.ShortFormat)
        return "".join(sorted("dMy", key=form.find))

    def _in_words(self, day: date) -> str:
        month = self.locale().monthName(day.month)
        forms = {"Mdy": "{1} {0}, {2:04}", "yMd": "{2:04} {1} {0}"}
        return forms.get(self._order(), "{0} {1} {2:04}").format(day.day, month, day.year)

    def _understood(self) -> date | None:
        try:
            return self.day()
        except ArmloopError:
            return None

    def _explain(self) -> None:
        words = self._in_words(day) if (day := self._understood()) else ""
        self.meaning.setText("" if any(map(str.isalpha, self.text())) else words)

    def _spell_out(self) -> None:
        if day := self._understood():
            self.set_day(day)

    def _offer_calendar(self) -> None:
        if self.calendar is None:
            self.calendar = QCalendarWidget(self)
            self.calendar.setWindowFlags(Qt.WindowType.Popup)
            self.calendar.clicked.connect(self._pick)
            self.calendar.activated.connect(self._pick)
        if day := self._understood():
            self.calendar.setSelectedDate(QDate(day.year, day.month, day.day))
        self.calendar.move(self.mapToGlobal(self.rect().bottomLeft()))
        self.calendar.show()

    def _pick(self, day: QDate) -> None:
        assert self.calendar
        self.set_day(cast(date, day.toPython()))
        self.calendar.hide()
