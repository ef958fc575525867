"""Finds which of a table's columns could play each role."""

import re
from collections.abc import Collection, Mapping
from typing import Literal

import numpy as np

from app.analysis.files.column import Column
from app.analysis.files.roles import AXES, PLACES
from app.analysis.files.table import Table
from app.analysis.jumps import SAMPLED
from app.messages import Message

Purpose = Literal["fit", "path"]
STILL_SHARE = 0.1  # of the third axis's range: an axis that moves less gives way to it
MOVING_SHARE = 0.05  # of the widest used axis's range
FEW_COLUMNS = 6
_HAND = {"hand", "handle"}
# With one axis, any column or option of a group may stand for its role.
_ALONE = {
    "position": PLACES,
    "force": ("force", "fx", "fy", "fz"),
    "ax": ("acceleration", "ax", "ay", "az"),
    "target_x": ("target", "target_x", "target_y", "target_z"),
}

MOVES_TOO = Message(
    "file-moving-axis",
    "Column '{name}' moves too, but is left out of the result: choose it as {role} to "
    "include it (--column {role}=NAME).",
)
MOVES_IN_A_FIT = Message("file-moving-unfitted", "Column '{name}' moves too, but was not fitted.")
EMPTY_AXIS = Message(
    "file-empty-axis", "Column '{name}' holds no numbers, so the result leaves that axis out."
)


def span(column: Column) -> float:
    """Measure how far a column moves, whatever a lost marker's zeros and a few wild values say."""
    values = column.values[:: len(column.values) // SAMPLED + 1]
    values = values[np.isfinite(values) & (values != 0)]
    if not len(values):
        return 0.0
    low, high = np.quantile(values, [0.01, 0.99], method="nearest")
    return float(high - low)


def _spans(columns: list[Column]) -> list[float]:
    units = [column.unit.in_si for column in columns if column.unit]
    sizes = units if len(units) == len(columns) else [1.0] * len(columns)
    return [span(column) * size for column, size in zip(columns, sizes, strict=True)]


class ColumnFinder:
    def __init__(self, table: Table, given: Mapping[str, str]) -> None:
        """`given` has the user's columns by role. An empty name asks for none."""
        self._table, self._declined = table, {role for role, name in given.items() if not name}
        self._given = {role: table.column(name) for role, name in given.items() if name}

    def of(
        self, roles: Collection[str], options: Collection[str] = (), like: Column | None = None
    ) -> list[Column]:
        """List the columns given for `options`, or else the best that are named for `roles`."""
        if named := [self._given[option] for option in options if option in self._given]:
            return named
        if self._declined & set(options):
            return []
        taken = {column.name for column in self._given.values()}
        matches = [c for c in self._table.columns if c.role in roles and c.name not in taken]
        matches = [column for column in matches if column.numeric]
        if like:
            matches = [column for column in matches if column.owner == like.owner] or matches
        matches = [column for column in matches if column.plain] or matches
        return [column for column in matches if column.owner & _HAND] or matches

    def time(self) -> list[Column]:
        times = self.of(["time"], ["time"])  # seconds from the start are finer than a wall clock
        return [column for column in times if column.unit and not column.clock] or times

    def _plane(self, whole: bool) -> dict[str, list[Column]]:
        """Choose the columns of the hand's axes, under the file's own letters for them."""
        like = next((self._given[axis] for axis in AXES if axis in self._given), None)
        axes = {}
        for axis in AXES:
            if matches := self.of([axis], [axis], like):
                axes[axis], like = matches, like or (matches[0] if len(matches) == 1 else None)
        if len(axes) < 3 or whole or "z" in self._given:
            return axes
        spare = "z"
        if all(len(matches) == 1 for matches in axes.values()):
            spans = dict(zip(AXES, _spans([matches[0] for matches in axes.values()]), strict=True))
            still = min("xy", key=spans.__getitem__)
            moves = spans["z"] > MOVING_SHARE * max(spans.values())
            if moves and spans[still] < STILL_SHARE * spans["z"] and still not in self._given:
                spare = still
        return {axis: matches for axis, matches in axes.items() if axis != spare}

    def signals(self, purpose: Purpose, axes: int | None = None) -> dict[str, list[Column]]:
        """Fill every role but time, for as many `axes` as are given or as the table has."""
        plane = self._plane(axes == 3)
        forces = [axis for axis in AXES if self.of([f"f{axis}"], [f"f{axis}"])]
        planar = len(plane) > 1 or (purpose == "fit" and len(forces) > 1)
        if not planar or axes == 1 or {"position", "force"} & set(self._given):
            roles = ("position", "force", "ax") if purpose == "fit" else ("position", "target_x")
            return {role: self.of(_ALONE[role], _ALONE[role]) for role in roles}
        if len(plane) < 2:
            plane = {axis: plane.get(axis, []) for axis in forces[:2]}
        wanted = dict(zip(AXES, plane.values(), strict=False))
        for pattern in ("f{}", "a{}") if purpose == "fit" else ("target_{}",):
            for role, (axis, matches) in zip("xy", plane.items(), strict=False):
                letter = matches[0].role if matches and matches[0].role in AXES else axis
                wanted[pattern.format(role)] = self.of(
                    [pattern.format(letter)], [pattern.format(role)]
                )
        return wanted


def _may_be_an_axis(column: Column, places: list[Column], table: Table) -> bool:
    """Judge by its values a column whose name says nothing, in a small table."""
    if column.role or column.name.endswith(("/s", "/s)")) or len(table.columns) > FEW_COLUMNS:
        return False
    if column.name.startswith("column ") and not places[0].name.startswith("column "):
        return not column.whole  # it lost its name
    if sum(span(place) > 0 for place in places) > 1 or column.whole:
        return False
    if column.unit:
        return column.unit.quantity == "length"
    return places[0].role in AXES and not re.search(r"[(\[]", column.name)


def axes_left_out(table: Table, used: Mapping[str, Column], purpose: Purpose) -> list[str]:
    """Warn of the columns that look like further axes of the same hand."""
    places = [column for role, column in used.items() if role in PLACES]
    names, warnings = {column.name for column in used.values()}, list[str]()
    letters, owners = {c.role for c in places}, {c.owner for c in places}
    for column in table.columns if len(places) < 3 else ():
        sibling = column.role in AXES and column.role not in letters
        sibling = sibling and (column.owner in owners or column.plain)
        if column.name in names:
            continue
        if sibling and not column.numeric:
            warnings += [EMPTY_AXIS(name=column.name)] * (len(places) == 1)
        elif sibling or (purpose == "path" and _may_be_an_axis(column, places, table)):
            extent, *others = _spans([column, *places])
            if extent > MOVING_SHARE * max(others):
                why = MOVES_IN_A_FIT if purpose == "fit" else MOVES_TOO
                warnings.append(why(name=column.name, role=AXES[len(places)]))
    return warnings
