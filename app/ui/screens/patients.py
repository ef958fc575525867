"""The list of patients, beside the chosen one's record."""

from contextlib import suppress

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QStackedWidget,
    QWidget,
)

from app.clinic.patient import Patient
from app.errors import ArmloopError
from app.language import tr
from app.services.outlooks import in_brief
from app.ui.app_state import AppState
from app.ui.kit.widgets import button, card, column, label, named, panel, row, tell
from app.ui.screens.dialogs import PatientDialog
from app.ui.screens.patient_import import import_patients
from app.ui.screens.record import RecordView

LISTED = 100
BETWEEN_MS, WAITING_MS = 30, 500
ROW_HEIGHT = 58  # two lines of any script: Qt allows only for its own font's, and drops the ID


class PatientsScreen(QWidget):
    def __init__(self, app_state: AppState) -> None:
        super().__init__()
        self._app_state = app_state
        self.search = QLineEdit(placeholderText=tr("Search by name or ID"), clearButtonEnabled=True)
        self.search.setAccessibleName(tr("Search patients"))
        self.list = named(tr("Patients"), QListWidget())
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.more = label(look="faint")
        self.archived = QCheckBox(tr("Show archived"))
        self.add = button(tr("&Add patient…"), self._add)
        self.import_list = button(tr("&Import a list…"), self._import)
        self.record = RecordView(app_state)
        self.hint = label(look="large")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._right = QStackedWidget()
        self._right.addWidget(panel(column(self.hint), "card"))
        self._right.addWidget(self.record)
        adding = column(self.add, self.import_list)
        left = card(tr("Patients"), self.search, (self.list, 1), self.more, self.archived, adding)
        left.setFixedWidth(280)
        self.setLayout(row(left, (self._right, 1), margin=14))

        self._outlooks: dict[str, list[str]] = {}
        self._unjudged: list[tuple[int, Patient]] = []
        self._judging = QTimer(self, interval=BETWEEN_MS)
        self._judging.timeout.connect(self._judge_one)
        self.search.textChanged.connect(lambda: self.refresh(searching=True))
        self.search.returnPressed.connect(lambda: self.list.setCurrentRow(0))
        self.archived.toggled.connect(lambda: self.refresh())
        self.list.currentItemChanged.connect(self._show_chosen)
        self.record.changed.connect(lambda: self.refresh())
        app_state.records_changed.connect(self.refresh)

    @property
    def chosen(self) -> str | None:
        item = self.list.currentItem()
        return item.data(Qt.ItemDataRole.UserRole) if item else None

    def refresh(self, choose: str | None = None, searching: bool = False) -> None:
        choose, text = choose or self.chosen, self.search.text()
        patients = self._app_state.records.patients.search(text, self.archived.isChecked(), LISTED)
        self.list.blockSignals(True)
        self.list.clear()
        for patient in patients:
            item = QListWidgetItem(self._entry(patient))
            item.setData(Qt.ItemDataRole.UserRole, patient.id)
            item.setSizeHint(QSize(0, ROW_HEIGHT))
            self.list.addItem(item)
            if patient.id == choose:
                self.list.setCurrentItem(item)
        self.list.blockSignals(False)
        self._unjudged = [
            numbered
            for numbered in enumerate(patients)
            if not (searching and numbered[1].id in self._outlooks)
        ][::-1]
        self._judging.start()
        tell(self.more, (tr("Search to find more.") if len(patients) == LISTED else ""))
        nobody = (
            tr("No patient matches.")
            if text
            else tr("No patients yet. Add the first one on the left.")
        )
        self.hint.setText(tr("Choose a patient.") if patients else nobody)
        self._show_chosen()

    def _entry(self, patient: Patient) -> str:
        notes = [tr("archived")] if patient.archived else self._outlooks.get(patient.id, [])
        return f"{patient.name}\n" + " · ".join([patient.id, *notes])

    def _judge_one(self) -> None:
        """Judge one patient at a time, so that the list appears at once. Never do so beside a
        session."""
        if not self._unjudged or self._app_state.work or not self._app_state.jobs.idle:
            self._judging.setInterval(WAITING_MS)
            if not self._unjudged:
                self._judging.stop()
            return
        self._judging.setInterval(BETWEEN_MS)
        place, patient = self._unjudged.pop()
        with suppress(ArmloopError):  # opening that patient says what is wrong
            self._outlooks[patient.id] = in_brief(self._app_state.records, patient)
        self.list.item(place).setText(self._entry(patient))

    def _show_chosen(self) -> None:
        if patient_id := self.chosen:
            self.record.load(patient_id)
        self._right.setCurrentIndex(bool(patient_id))

    def _import(self) -> None:
        def show() -> None:
            self.search.clear()
            self.refresh()

        import_patients(self, self._app_state, show)

    def _add(self) -> None:
        def save(patient: Patient, *_: object) -> None:
            self._app_state.records.patients.add(patient)
            self.search.clear()
            self.refresh(patient.id)
            if self.chosen != patient.id:  # beyond the first page of a long list
                self.search.setText(patient.id)
                self.refresh(patient.id)

        PatientDialog(self, None, save).open()
