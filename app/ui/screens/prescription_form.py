"""The fields of a prescription: the shared settings, and those of every feature."""

from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from app import registry
from app.clinic.patient import Side
from app.clinic.prescription import Prescription
from app.clinic.programme import Programme, Step
from app.clinic.settings import CARDS, declared, settings_of, values_of, with_values
from app.clinic.stretch_line import StretchLine
from app.clinic.therapy import Therapy
from app.errors import ArmloopError
from app.language import tr
from app.ui.kit.settings_fields import SettingsFields
from app.ui.kit.widgets import card, column, row


class PrescriptionForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.fields = SettingsFields(settings_of(registry.kinds().prescription).values())
        self.changed, self.arm = self.fields.changed, self.fields["arm"]
        self.arm.setPlaceholderText(tr("Choose…"))
        self._loaded = self.fields.values()
        first, *others = (card(tr(name), self.fields.form(name), None) for name in CARDS)
        self.setLayout(row((first, 1), (column(*others[:-1], (others[-1], 1)), 1)))

    def offer(self, programme: Programme) -> None:
        """Grey out what this programme does not use."""
        asked = with_values(registry.kinds().prescription(), self._values())
        groups: list[tuple[type | None, list[Step]]] = [
            (offered.settings, [step for step in programme.steps if step.kind in offered.steps])
            for offered in registry.choices()
        ]
        groups.append((Therapy, [step for step in programme.steps if step.kind.exercises]))
        along = [steps for model, steps in groups if model and issubclass(model, StretchLine)]
        groups.append((StretchLine, [step for steps in along for step in steps]))
        for settings, steps in groups:
            for setting in declared(settings) if settings else ():
                used = any(not setting.used or setting.used(asked, step) for step in steps)
                self.fields[setting.name].setEnabled(used)

    @property
    def side(self) -> Side | None:
        return Side(self.arm.currentData()) if self.arm.currentIndex() >= 0 else None

    def _values(self) -> dict[str, Any]:
        return {name: value for name, value in self.fields.values().items() if name != "arm"}

    def load(self, prescription: Prescription, keep_edits: bool = False) -> None:
        """Fill in everything but the arm. What was typed since the last load may stay."""
        shown, new = self._values(), values_of(prescription)
        edits = {name: now for name, now in shown.items() if now != self._loaded[name]}
        with QSignalBlocker(self.fields):
            self.fields.load({name: new[name] for name in shown})
            self._loaded = self._values()
            self.fields.load(edits if keep_edits else {})

    def prescription(self) -> Prescription:
        """Raises ArmloopError if the values make none."""
        if not self.side:
            raise ArmloopError(tr("Choose the arm: the affected side is not recorded."))
        return registry.prescribed(**self.fields.values())
