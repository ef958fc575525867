"""Tells from a column's name what it holds."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

from app.analysis.files.units import UNITS, ColumnUnit, fold, split_unit

AXES = ("x", "y", "z")
PLACES = ("position", *AXES)
_PLACE, _EFFORT = ("length", "angle"), ("force", "torque")
_ACCELERATION = ("acceleration", "angular acceleration")
# The roles that a user may give to a column.
QUANTITIES: dict[str, tuple[str, ...]] = {
    "time": ("time",),
    "position": _PLACE, "force": _EFFORT,
    "x": _PLACE, "y": _PLACE, "z": _PLACE, "fx": _EFFORT, "fy": _EFFORT,
    "ax": _ACCELERATION, "ay": _ACCELERATION, "target_x": _PLACE, "target_y": _PLACE,
}  # fmt: skip
ROLES = tuple(QUANTITIES)

_TIME_WORDS = (
    "time t timestamp stamp clock datetime elapsed times tout zeit temps tempo tiempo tijd"
)
_TIME = set(_TIME_WORDS.split())
_COUNT = {"id", "number", "num", "no", "nr", "index", "idx", "count"}
_COUNTERS = {
    "frame": {"frame", "frames", "sample", "samples"},
    "trial": {"trial", "trials", "repetition", "rep", "sweep"},
}
_POSITION = {"position", "pos", "displacement", "angle", "theta"}
_DERIVED = {"velocity", "vel", "v", "speed", "rate", "error", "err", "jerk", "gyro", "quaternion"}
_ABOUT_A_TARGET = _COUNT | {"hit", "on", "radius", "size", "width", "type", "visible", "reached"}
# The words that mark a signal, its role with no axis named, and its quantities. First match wins.
_SIGNALS = (
    ({"force", "f", "torque", "moment", "tau"}, "force", "f{}", _EFFORT),
    ({"acceleration", "accel", "acc", "a"}, "acceleration", "a{}", _ACCELERATION),
    ({"target", "reference", "ref", "desired", "setpoint"}, "target", "target_{}", _PLACE),
    (_POSITION | set(AXES), "position", "{}", _PLACE),
)


@dataclass(frozen=True)
class Meaning:
    role: str | None
    unit: ColumnUnit | None
    plain: bool = False  # the name says nothing else: `x_mm`, and not `elbow_x_mm`
    owner: frozenset[str] = frozenset()  # the name's words besides its axis


def units_for(role: str) -> list[ColumnUnit]:
    return [unit for unit in UNITS if unit.quantity in QUANTITIES[role]]


@lru_cache(4096)
def words_of(stem: str) -> frozenset[str]:
    spaced = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", stem))
    spaced = re.sub(
        r"(?<![^\W_])(f|a|v|acc|vel|pos|force|target|hand)([xyz])(?![^\W_])", r"\1 \2", spaced
    )
    spaced = re.sub(r"(?<![^\W_])([xyz])(pos|vel|acc|force|target|\d+)(?![^\W_])", r"\1 \2", spaced)
    return frozenset(re.findall(r"[^\W_]+", spaced))


def numbers_targets(name: str) -> bool:
    """Tell whether a name such as `Object number`, or plain `target`, counts the targets."""
    words, things = words_of(name), {"target", "object", "goal"}
    return bool(words & things) and words <= things | _COUNT


def _meaning(name: str, words: frozenset[str], unit: ColumnUnit | None) -> Meaning:
    axes, nothing = words & set(AXES), Meaning(None, unit)
    if unit and unit.quantity == "time" and not words:
        return Meaning("time", unit, True)
    for role, marks in _COUNTERS.items():
        if words & marks and words <= marks | _COUNT and not unit:
            return Meaning(role, None, True)
    speed = not unit and re.search(r"(m|deg|rad|°) ?/ ?s\b(?!\^|/)", name)
    if words & _DERIVED or speed or len(axes) > 1 or (axes and "rotation" in words):
        return nothing
    for marks, role, pattern, quantities in _SIGNALS:
        if words & marks:
            if (unit and unit.quantity not in quantities) or (
                role == "target" and words & _ABOUT_A_TARGET
            ):
                return nothing
            plain = words <= marks | axes | _POSITION
            return Meaning(pattern.format(*axes) if axes else role, unit, plain, words - axes)
    if words & _TIME and (not unit or unit.quantity == "time"):
        return Meaning("time", unit, words <= _TIME)
    return nothing


def _axes_from_siblings(
    stems: list[str], units: list[ColumnUnit | None]
) -> dict[int, frozenset[str]]:
    """Find the axes that show only side by side, as in `Position_1` and `_2`, or `LEx`, `LEy`."""
    families: dict[tuple[str, ColumnUnit | None], dict[str, int]] = defaultdict(dict)
    for at, (stem, unit) in enumerate(zip(stems, units, strict=True)):
        if ending := re.fullmatch(r"(.*?[^\W\d_])[\W_]*(\d+|[xyz])\W*", stem.strip()[:200]):
            families[ending[1], unit][ending[2]] = at
    words: dict[int, frozenset[str]] = {}
    for (stem, unit), members in families.items():
        stem_words = words_of(stem)
        numbered = "".join(sorted(members)) in ("12", "123", "01", "012")
        if numbered and (
            stem_words & {"angle", "theta", "torque", *AXES} or (unit and unit.quantity == "angle")
        ):
            continue
        if "".join(sorted(members)) in ("xy", "xyz") or (
            numbered and _meaning(stem, stem_words, unit).role
        ):
            words |= {
                members[key]: stem_words | {axis}
                for key, axis in zip(sorted(members), AXES, strict=False)
            }
    return words


def meanings(names: list[str]) -> list[Meaning]:
    parts = [split_unit(name) for name in names]
    stems, units = [stem for stem, _ in parts], [unit for _, unit in parts]
    meant = [
        _meaning(*parts_of_name)
        for parts_of_name in zip(names, map(words_of, stems), units, strict=True)
    ]
    if not any(meaning.role in AXES for meaning in meant):
        for at, words in _axes_from_siblings(stems, units).items():
            meant[at] = _meaning(names[at], words, units[at])
    return meant
