"""The fields of one step. Only those that its kind takes are shown."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from app import registry
from app.clinic.exercise import Exercise
from app.clinic.programme import GAME_MINUTES, REST, Step
from app.clinic.settings import declared, with_values
from app.control.activities.mode import Mode
from app.language import tr
from app.ui.kit.settings_fields import SettingsFields
from app.ui.kit.widgets import choice, choose, column, form

INDENT = 80
_EXERCISE = [setting.name for setting in declared(Exercise)]


class StepForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._kinds = registry.kinds().steps
        self.kind = choice({text: tr(kind.label) for text, kind in self._kinds.items()})
        self.as_prescribed = QCheckBox(tr("Path and mode as prescribed on the day"))
        self.fields = SettingsFields([*declared(Exercise), *declared(Step)])
        for name, words in (
            ("laps", tr("As prescribed")),
            ("resistance_Ns_m", tr("As prescribed")),
            ("minutes", tr("By laps")),
        ):
            self.fields[name].setMinimum(0)
            self.fields[name].setSpecialValueText(words)
        self._rows = self.fields.form(indent=INDENT)
        self.setLayout(
            column(form({tr("Kind"): self.kind}, INDENT), self.as_prescribed, self._rows, None)
        )
        for signal in (
            self.kind.currentIndexChanged,
            self.as_prescribed.toggled,
            self.fields.changed,
        ):
            signal.connect(self._edited)

    def load(self, step: Step) -> None:
        step_values = {setting.name: getattr(step, setting.name) for setting in declared(Step)}
        with QSignalBlocker(self):
            choose(self.kind, step.kind)
            self.as_prescribed.setChecked(step.exercise is None)
            self.fields.load(vars(step.exercise or Exercise()) | step_values)
        self._offer()

    def step(self) -> Step:
        """Its bounds are not checked."""
        values = {
            name: value for name, value in self.fields.values().items() if name in self._used()
        }
        exercise = {name: values.pop(name) for name in _EXERCISE if name in values}
        values = {name: value for name, value in values.items() if value}
        if "laps" in values:
            values["laps"] = round(values["laps"])
        how = with_values(Exercise(), exercise) if exercise else None
        return Step(self._kinds[self.kind.currentData()], how, **values)

    def _used(self) -> set[str]:
        kind = self._kinds[self.kind.currentData()]
        if not kind.exercises:
            return {"rest_s"} if kind == REST else set()
        used, has_exercise = (
            {"minutes", "speed_percent", "size_percent"},
            not self.as_prescribed.isChecked(),
        )
        if has_exercise:
            used |= {"mode"} if kind.game else set(_EXERCISE)
        if not has_exercise or self.fields["mode"].currentData() == Mode.RESISTED:
            used.add("resistance_Ns_m")
        return used if kind.game or self.fields["minutes"].value() else used | {"laps"}

    def _offer(self) -> None:
        kind, used = self._kinds[self.kind.currentData()], self._used()
        usual = tr("{:g} min, as usual").format(GAME_MINUTES)
        self.fields["minutes"].setSpecialValueText(usual if kind.game else tr("By laps"))
        self.as_prescribed.setVisible(kind.exercises)
        self.as_prescribed.setText(
            tr("Mode as prescribed on the day")
            if kind.game
            else tr("Path and mode as prescribed on the day")
        )
        for name in self.fields.settings:
            self._rows.setRowVisible(self.fields[name], name in used)

    def _edited(self) -> None:
        self._offer()
        self.changed.emit()
