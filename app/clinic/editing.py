"""Joins one person's edit of a patient with whatever others have changed meanwhile."""

from dataclasses import replace
from typing import Any

from app.clinic.patient import Patient, Screen, Seating, WeeklyDose
from app.clinic.settings import settings_of
from app.errors import ArmloopError
from app.language import phrase, together

_GROUPS = {"seating": Seating, "screen": Screen, "weekly": WeeklyDose}
_NAMES = {
    "name": phrase("name"),
    "born": phrase("born"),
    "diagnosis": phrase("diagnosis"),
    "notes": phrase("notes"),
    "precautions": phrase("precautions"),
    "goals": phrase("goals"),
    "affected_side": phrase("affected side"),
    "stroke_on": phrase("date of the stroke"),
} | {
    name: setting.label.lower()
    for group in _GROUPS.values()
    for name, setting in settings_of(group).items()
}


class Clash(ArmloopError):
    """Saving again as having `seen` this replaces the other person's values."""

    def __init__(self, theirs: dict[str, Any], seen: Patient) -> None:
        values = together(
            (
                phrase(
                    "{what} to “{value}”", what=_NAMES.get(name, name), value=_worded(name, value)
                )
                for name, value in theirs.items()
            ),
            "; ",
        )
        super().__init__(
            phrase(
                "Someone else has just changed the {values}. Save again to replace that.",
                values=values,
            )
        )
        self.seen = seen


def _worded(name: str, value: Any) -> str:
    if name == "goals":
        value = "; ".join(goal.text for goal in value)
    return (
        phrase("{value:g} mm", value=1000 * value)
        if name in settings_of(Seating) and not isinstance(value, bool)
        else str(value or "")[:200]
    )


def _fields(patient: Patient) -> dict[str, Any]:
    plain = {name: value for name, value in vars(patient).items() if name not in _GROUPS}
    return plain | {k: v for group in _GROUPS for k, v in vars(getattr(patient, group)).items()}


def changed(patient: Patient, fields: dict[str, Any]) -> Patient:
    """`fields` are the patient's own, and those of the seating, the screen and the dose."""
    values = dict(fields)
    for group, model in _GROUPS.items():
        inner = {name: values.pop(name) for name in settings_of(model) if name in values}
        values[group] = replace(getattr(patient, group), **inner)
    return replace(patient, **values)


def merged(seen: Patient, edited: Patient, stored: Patient) -> Patient:
    """Return what was edited since `seen`, applied to what is stored now."""
    then, now = _fields(seen), _fields(stored)
    mine = {name: value for name, value in _fields(edited).items() if value != then[name]}
    if theirs := {name: now[name] for name in mine if now[name] not in (then[name], mine[name])}:
        raise Clash(theirs, changed(seen, theirs))
    return changed(stored, mine)
