"""Finds the header among the rows above some data, and gives each column one name."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.analysis.files.matching import Match, match_names
from app.analysis.files.roles import meanings
from app.analysis.files.units import find_unit, split_unit
from app.tables import cells
from app.tables.sheet import Row
from app.tables.text import filled, trimmed

NEAR = 8  # rows above the data in which a header is sought
_BRACKETS = str.maketrans("（）［］", "()[]")
_AXIS = re.compile(r"([xyz])\d*", re.IGNORECASE)
_NO_NAMES = {"id", "type", "parent", "scorer"}  # what some rows above a header begin with


@dataclass(frozen=True)
class Head:
    match: Match  # its names are empty where the columns have none
    row: Row | None = None  # None without a header
    matched: bool = True
    roles: int = 0  # how many different ones its names suggest


def _tidy(row: Sequence[str]) -> list[str]:
    plain = (" ".join(cell.translate(_BRACKETS).split()) for cell in row)
    return [name.lstrip("#%/\ufeff").strip("'\" ") or name for name in plain]


def count_roles(row: Sequence[str]) -> int:
    return len({meaning.role for meaning in meanings(_tidy(row))} - {None})


def _is_units(row: Sequence[str]) -> bool:
    names = [name for name in _tidy(filled(row)) if name not in ("#", "%")]
    known = sum(bool(find_unit(name) or re.fullmatch(r"[(\[].*[)\]]", name)) for name in names)
    return 2 * known > len(names) or (known > 1 and not count_roles(row) > 1)


def with_unit(name: str, unit: str) -> str:
    unit = unit.strip(" ()[]")
    stated = split_unit(name)[1] or name.endswith(f"({unit})")
    return f"{name} ({unit})" if name and unit.strip("-") and not stated else name


def unique(names: Sequence[str], kind: str = "column") -> list[str]:
    counts = Counter(names)
    return [
        f"{kind} {i}" if not name else f"{kind} {i}: {name}" if counts[name] > 1 else name
        for i, name in enumerate(names, 1)
    ]


def _spread(row: Sequence[str], width: int) -> list[str]:
    """A group's name stands above its first column only."""
    names = [*_tidy(row), *[""] * width][:width]
    for i in range(1, width):
        names[i] = names[i] or names[i - 1]
    return names


def _with_axes(upper: Row, lower: Row) -> Row | None:
    """Make one header from markers' names above X, Y and Z, as in a TRC file."""
    axes = [_AXIS.fullmatch(cell.strip()) for cell in lower.cells]
    if (
        sum(map(bool, axes)) != len(filled(lower.cells))
        or axes[0]
        or not count_roles(upper.cells[:2])
    ):
        return None
    names = _spread(upper.cells, len(trimmed(lower.cells)))
    return Row(upper.number, [f"{n} {a[1]}" if a else n for n, a in zip(names, axes, strict=False)])


def _with_groups(names: list[str], above: Sequence[Row]) -> list[str]:
    """Where names repeat, the rows just above them say whose each is."""
    counts = Counter(filter(None, names))
    repeated = [i for i, name in enumerate(names) if counts[name] > 1]
    for row in reversed(above[-5:]) if repeated else ():
        labels, groups = filled(row.cells[: repeated[0]]), row.cells[repeated[0] :]
        if len(labels) > 2 or len(filled(groups)) < 2 or not groups[0].strip():
            break
        if not ({label.lower() for label in labels} & _NO_NAMES or cells.count_values(groups)):
            spread = _spread(groups, len(names))
            for i in range(repeated[0], len(names)):
                names[i] = names[i] and f"{spread[i - repeated[0]]} {names[i]}"
    return names


def _listed_markers(above: Sequence[Row], width: int) -> Head | None:
    """Qualisys lists the markers, whose X, Y and Z follow in millimetres."""
    for row in above[-NEAR:]:
        if row.cells[0] == "MARKER_NAMES":
            names = [f"{name} {axis} (mm)" for name in filled(row.cells[1:]) for axis in "XYZ"]
            if width - len(names) in (0, 2):
                return Head(
                    Match(["Frame", "Time (s)"][: width - len(names)] + names), row, roles=3
                )
    return None


def read_head(earlier: Sequence[Row], count: int, data: list[list[str]], separator: str) -> Head:
    """The last `count` of the `earlier` rows are text, and `data` are the first rows after them."""
    width = max(len(trimmed(row)) for row in data)
    if head := _listed_markers(earlier, width):
        return head
    above = [row for row in earlier[len(earlier) - count :] if re.search(r"\w", "".join(row.cells))]
    if len(above) > 1 and (joined := _with_axes(*above[-2:])):
        above, separator = [*above[:-2], joined], ""
    heads = []
    for at, row in enumerate(above):
        roles = count_roles(row.cells) or count_roles(" ".join(row.cells).split()) // 2
        if (at >= len(above) - NEAR or roles > 1) and not cells.count_values(row.cells[:1]):
            match = match_names(row, data, separator)
            if match and (roles or 2 * len(filled(match.names)) >= len(filled(data[0]))):
                heads.append(Head(match, row, roles=count_roles(match.names)))
            elif roles > 1 or (roles and len(filled(row.cells)) > 1 and row is above[-1]):
                heads.append(Head(Match([""] * width), row, matched=False, roles=roles))
    heads = [head for head in heads if not _is_units(head.match.names)] or heads
    if not heads:
        return Head(Match([""] * width))
    head = max(reversed(heads), key=lambda option: (min(option.roles, 2), option.matched))
    assert head.row
    names = _tidy(head.match.names)
    if separator != " " and not head.match.packed:
        names = _with_groups(names, [row for row in earlier[-20:] if row.number < head.row.number])
    for row in [row for row in above if row.number > head.row.number][:3]:
        if _is_units(row.cells) and (units := _units(row, head, data, separator)):
            names = [
                with_unit(*pair) for pair in zip(names, units + [""] * len(names), strict=False)
            ]
    return replace(head, match=replace(head.match, names=names))


def _units(row: Row, head: Head, data: list[list[str]], separator: str) -> list[str]:
    """A row of units must match the columns as surely as the names do."""
    assert head.row
    names = head.match.names
    if not head.match.packed and names[: len(head.row.cells)] == head.row.cells[: len(names)]:
        return _tidy(row.cells)
    units = [unit for unit in _tidy(filled(row.cells)) if unit not in ("#", "%")]
    if separator == " ":
        units = _tidy(row.line.lstrip("#%/ ").split())
    if names[0] == "row" and len(units) == len(names) - 1:
        return ["", *units]
    return units if len(units) == len(names) else []
