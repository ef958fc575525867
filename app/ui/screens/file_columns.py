"""Shows which of a file's columns and units were taken, and lets the user correct them."""

from contextlib import suppress

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from app.analysis.files.candidates import ColumnFinder, Purpose
from app.analysis.files.choice import FRAMES, ColumnChoice, choose_time, suggest
from app.analysis.files.roles import units_for
from app.analysis.files.table import Table
from app.errors import ArmloopError
from app.language import tr
from app.ui.kit.widgets import add_row, choice, choose, column, form, label, row, spin

INDENT = 90
ROLES = {
    ("fit", 1): ("time", "position", "force"),
    ("fit", 2): ("time", "x", "y", "fx", "fy"),
    ("path", 1): ("time", "position", "target_x"),
    ("path", 2): ("time", "x", "y", "target_x", "target_y"),
    ("path", 3): ("time", "x", "y", "z"),
}


def _caption(role: str) -> str:
    names = {"time": tr("Time"), "position": tr("Position"), "force": tr("Force")}
    names |= {"target_x": tr("Target x"), "target_y": tr("Target y")}
    return names.get(role, role.capitalize())


class FileColumns(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._table: Table | None = None
        self._guesses: dict[str, str | None] = {}
        self.roles: dict[str, tuple[QComboBox, QComboBox]] = {}
        self.rate = spin(0, 1e6, "Hz", digits=3)
        self.rate.setSpecialValueText(tr("Rate?"))
        self.rate.setKeyboardTracking(False)
        self.rate.valueChanged.connect(self.changed)
        self._rows, self._below = QFormLayout(), form({})
        add_row(self._below, tr("Rate"), self.rate, INDENT)
        layout = column(self._rows, self._below)
        layout.setSpacing(6)
        self.setLayout(layout)
        self._offer_rate()

    def offer(self, table: Table | None, purpose: Purpose, axes: int) -> None:
        while self._rows.rowCount():
            self._rows.removeRow(0)
        self._table, self.roles = table, {}
        if table:
            self._guesses, time = suggest(table, purpose, axes), ColumnChoice()
            with suppress(ArmloopError):  # the user is then asked
                time = choose_time(table, ColumnChoice())
            self._guesses |= time.columns
            with QSignalBlocker(self.rate):
                self.rate.setValue(table.rate_Hz or 0)
            for role in ROLES[purpose, axes]:
                self._add(table, role)
            if time.units:
                choose(self.roles["time"][1], time.units["time"])
        self._offer_rate()

    def _add(self, table: Table, role: str) -> None:
        blank = tr("None") if role.startswith("target") else tr("Choose a column")
        names = {"": tr("None: give the rate") if role == "time" else blank}
        names |= {
            candidate.name: candidate.name for candidate in table.columns if candidate.numeric
        }
        symbols = {"": tr("Unit?")} | {unit.symbol: unit.symbol for unit in units_for(role)}
        columns = choice(names, self._guesses.get(role))
        units = choice(symbols | ({FRAMES: tr("frames")} if role == "time" else {}))
        columns.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        columns.setAccessibleName(tr("Column for {}").format(_caption(role).lower()))
        units.setAccessibleName(tr("Unit of {}").format(_caption(role).lower()))
        units.setFixedWidth(96)

        def follow() -> None:
            chosen = table.column(name) if (name := columns.currentData()) else None
            counts = FRAMES if chosen and chosen.role == "frame" else ""
            choose(units, chosen.unit.symbol if chosen and chosen.unit else counts)
            units.setEnabled(bool(chosen))

        follow()
        columns.currentIndexChanged.connect(follow)
        if role == "x":
            columns.activated.connect(self._follow_x)
        for box in (columns, units):
            box.activated.connect(self._offer_rate)
            box.activated.connect(self.changed)
        self.roles[role] = columns, units
        caption = label(_caption(role), wrap=False)
        caption.setMinimumWidth(INDENT)
        self._rows.addRow(caption, row((columns, 1), units))

    def _follow_x(self) -> None:
        """Choosing one marker's X chooses its other axes."""
        assert self._table
        if not (name := self.roles["x"][0].currentData()):
            return
        like = self._table.column(name)
        for axis in {"y", "z"} & set(self.roles) if like.role == "x" else ():
            matches = ColumnFinder(self._table, {}).of([axis], like=like)
            if len(matches) == 1 and matches[0].owner == like.owner:
                choose(self.roles[axis][0], matches[0].name)

    @property
    def _by_rate(self) -> bool:
        boxes = self.roles.get("time")
        return bool(boxes and (not boxes[0].currentData() or boxes[1].currentData() == FRAMES))

    def _offer_rate(self) -> None:
        self._below.setRowVisible(self.rate, self._by_rate)

    def chosen(self) -> ColumnChoice:
        """Raises, saying what is still to be chosen."""
        names, units = (
            {role: boxes[k].currentData() for role, boxes in self.roles.items()} for k in range(2)
        )
        targets = [role for role in names if role.startswith("target")]
        spare = ["time", *(() if any(names[role] for role in targets) else targets)]
        if missing := [
            r for r in names if (names[r] or r not in spare) and not (names[r] and units[r])
        ]:
            captions = ", ".join(_caption(role).lower() for role in missing)
            raise ArmloopError(tr("Choose a column and a unit for: {}.").format(captions))
        if self._by_rate and not self.rate.value():
            raise ArmloopError(tr("Choose the column that holds the time, or give the rate."))
        rate = self.rate.value() if self._by_rate else None
        return ColumnChoice(names, {role: unit for role, unit in units.items() if unit}, rate)
