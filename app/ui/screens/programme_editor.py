"""Chains steps and rests into a saved programme. The fields change the step that is chosen."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from app import registry
from app.clinic.programme import REST, Programme, Step
from app.errors import ArmloopError
from app.language import tr
from app.reports.wording import duration
from app.services.records import Records
from app.ui.kit.widgets import button, card, choice, column, confirmed, form, label, named, row
from app.ui.screens.dialogs import FormDialog
from app.ui.screens.step_form import StepForm


def timed(step: Step, seconds: float) -> str:
    name = tr(REST.label) if step.kind == REST else replace(step, minutes=None).label
    return f"{name}: {duration(seconds)}"


class ProgrammeEditor(FormDialog):
    saved = Signal(str, bool)  # its name, and whether it is the patient's own
    deleted = Signal()

    def __init__(
        self,
        parent: QWidget,
        records: Records,
        patient_id: str,
        start: Programme,
        for_patient: bool,
        seconds: Callable[[Programme], list[float]],
    ) -> None:
        """`for_patient` says whether `start` is the patient's. `seconds` times each step, or
        raises."""
        self._programmes, self._seconds, self._steps = (
            records.programmes,
            seconds,
            list(start.steps),
        )
        built_in = not for_patient and start.name in (
            p.name for p in registry.kinds().programmes.values()
        )
        self._was = "" if built_in else start.name, patient_id if for_patient or built_in else ""
        self.name = QLineEdit(self._was[0], placeholderText=tr("A name for this programme"))
        owners = {patient_id: tr("This patient"), "": tr("The whole clinic")}
        self.owner = choice(owners, self._was[1])
        self.steps = named(tr("Steps"), QListWidget())
        self.total = label(look="heading")
        self.step = StepForm()
        self.add = button(tr("&Add step"), self._add)
        self.remove = button(tr("&Remove"), lambda: self._move(None))
        self.up = button(tr("&Up"), lambda: self._move(-1))
        self.down = button(tr("&Down"), lambda: self._move(1))
        self.delete = button(tr("Delete programme"), self._delete)
        self.delete.setEnabled(not built_in)
        chain = column(
            form({tr("Name"): self.name, tr("Belongs to"): self.owner}),
            (self.steps, 1),
            self.total,
            row(self.add, self.up, self.down, self.remove, None, self.delete),
        )
        chosen = card(tr("The chosen step"), (self.step, 1))
        super().__init__(parent, tr("Programme"), row((chain, 3), (chosen, 2)), self._store)
        self._untouched = self._state()
        self.steps.currentRowChanged.connect(self._choose)
        self.step.changed.connect(self._change)
        self._list(len(self._steps) - 1)
        self._choose()
        self.resize(980, 600)

    def _state(self) -> tuple[Programme, str]:
        return Programme(self.name.text().strip(), tuple(self._steps)), self.owner.currentData()

    def _store(self) -> None:
        programme, owner = self._state()
        taken = tr("There is already a programme {}: choose another name.")
        others = self._programmes.of_patient(owner) if owner else self._programmes.of_clinic()
        if (programme.name, owner) != self._was and programme.name in (
            other.name for other in others
        ):
            raise ArmloopError(taken.format(programme.name))
        self._programmes.save(programme, owner)
        self.saved.emit(programme.name, bool(owner))

    def reject(self) -> None:
        question = tr("Discard the changes to this programme?")
        if self._state() == self._untouched or confirmed(self, question, tr("Discard")):
            super().reject()

    def _delete(self) -> None:
        if confirmed(self, tr("Delete the programme {}?").format(self._was[0]), tr("Delete")):
            self._programmes.delete(*self._was)
            self.deleted.emit()
            super().reject()

    def _list(self, chosen: int) -> None:
        lines = [step.label for step in self._steps]
        try:
            times = self._seconds(Programme("-", tuple(self._steps)))
        except ArmloopError as error:
            self.total.setText(str(error))
        else:
            lines = list(map(timed, self._steps, times))
            self.total.setText(tr("In all, about {}").format(duration(sum(times))))
        with QSignalBlocker(self.steps):
            self.steps.clear()
            self.steps.addItems(lines)
            self.steps.setCurrentRow(min(chosen, len(lines) - 1))
        for needing_one in (self.step, self.remove, self.up, self.down):
            needing_one.setEnabled(bool(lines))

    def _choose(self) -> None:
        if self._steps:
            self.step.load(self._steps[self.steps.currentRow()])

    def _change(self) -> None:
        if (place := self.steps.currentRow()) >= 0:
            self._steps[place] = self.step.step()
            self._list(place)

    def _add(self) -> None:
        kind = next(kind for kind in registry.kinds().steps.values() if kind.exercises)
        self._steps.insert(place := self.steps.currentRow() + 1, Step(kind))
        self._list(place)
        self._choose()

    def _move(self, by: int | None) -> None:
        step = self._steps.pop(place := self.steps.currentRow())
        if by is not None:
            self._steps.insert(place := max(place + by, 0), step)
        self._list(place)
        self._choose()
