"""Matches a header's names to the columns beneath it, or says that this cannot be done."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from app.analysis.files.roles import meanings, words_of
from app.analysis.files.units import find_unit
from app.tables import cells, numbers
from app.tables.delimited import spaced_cells
from app.tables.sheet import Row
from app.tables.text import filled, trimmed

_MARK = re.compile(r"\s*(#+|%+|//+|[;!*]|(columns?|fields?|header|names)\s*:)\s*", re.IGNORECASE)
_AXIS = re.compile(r"[xyz]\d*( ?[(\[].*)?", re.IGNORECASE)
_NOTES = {"comment", "comments", "note", "notes", "event", "events", "marker", "remark", "remarks"}


@dataclass(frozen=True)
class Match:
    names: list[str]
    packed: bool = False  # the rows' empty cells only line them up, and are no columns
    needs: int = 0  # the cells that some row must have, or else names are left over


def _joined(tokens: list[str], leading: bool) -> list[str]:
    """Join units and axis letters to the word before, or the letters to the word after."""
    names: list[str] = []
    for token in tokens:
        after_axis = bool(names and _AXIS.fullmatch(names[-1]))
        if leading:
            joins = after_axis and not _AXIS.fullmatch(token)
        else:
            joins = bool(names and _AXIS.fullmatch(token)) and not words_of(names[-1]) & {*"xyzt"}
            joins = joins and meanings(names[-1:])[0].role not in ("time", "frame")
        if names and (joins or find_unit(token)):
            names[-1] += f" {token}"
        else:
            names.append(token)
    return names


def _splittings(line: str) -> Iterator[list[list[str]]]:
    """Give the ways to read a header whose names may hold spaces, in groups from the surest."""
    yield [re.split(r"\s*\t\s*", line), *(re.split(rf"\s*{s}\s*", line) for s in ",;")]
    yield [wide := re.split(r"\s{2,}|\t", line)]
    if wide == _joined(tokens := spaced_cells(line), False):
        return  # both agree, so its spaces are inside names
    yield [tokens]
    yield [re.split(r"(?<=[)\]])\s+", line)]
    yield [_joined(tokens, False), _joined(tokens, True)]


def _steps(rows: Sequence[list[str]], index: int) -> list[float]:
    texts = [row[index] for row in rows if index < len(row) and cells.is_value(row[index])]
    values = [(cells.clock(text) or (numbers.number(text), 0))[0] for text in texts]
    return [b - a for a, b in pairwise(value for value in values if value is not None)]


def _keeps_time(rows: Sequence[list[str]], index: int) -> bool:
    """Tell whether a column rises about evenly."""
    steps = sorted(_steps(rows, index))
    usual = steps[len(steps) // 2] if steps else 0
    return usual > 0 and sum(usual / 2 <= step <= 2 * usual for step in steps) >= 0.8 * len(steps)


def _has_row_names(names: list[str], rows: Sequence[list[str]]) -> bool:
    """R and others write a name or number before each row, and none above those."""
    first = [row[0].strip() for row in rows]
    if len(set(first)) < len(first) or not all(
        c.isdecimal() or not cells.is_value(c) for c in first
    ):
        return False
    roles = [meaning.role for meaning in meanings(names)]
    for role in ("time", "frame"):
        if role in roles:
            at = roles.index(role)
            return _keeps_time(rows, at + 1) and (at == 0 or not _keeps_time(rows, at))
    return not first[0].isdecimal() or (first[0] in ("0", "1") and set(_steps(rows, 0)) == {1})


def _one_short(names: list[str], rows: Sequence[list[str]]) -> Match | None:
    """Match rows that all have one cell more than there are names."""
    for at, (day, time) in enumerate(pairwise(rows[0])):
        if cells.is_date(day) and cells.clock(time):
            return Match([*names[:at], "date", *names[at:]])
    return Match(["row", *names]) if _has_row_names(names, rows) else None


def _by_count(options: list[list[str]], rows: Sequence[list[str]], width: int) -> Match | None:
    matches = [Match(names) for names in options if len(names) == width]
    if not matches:
        short = (_one_short(names, rows) for names in options if len(names) == width - 1)
        matches = [match for match in short if match]
    return (
        Match(matches[0].names, True)
        if matches and matches.count(matches[0]) == len(matches)
        else None
    )


def _unsplit(header: Row, rows: Sequence[list[str]]) -> Match | None:
    """Match a header that spaces part, or that is written in another way than the rows."""
    rows = [filled(row) for row in rows]
    widths = [len(row) for row in rows]
    width = max(widths, key=lambda count: (widths.count(count), count))
    rows = [row for row in rows if len(row) == width]
    line = (header.line or header.cells[0]).strip()
    line = line[mark.end() :] if (mark := _MARK.match(line)) else line
    for options in _splittings(line):
        if match := _by_count([[n.strip("\"'") for n in names] for names in options], rows, width):
            return match
    tokens = spaced_cells(line)
    if len(tokens) > width and all(words_of(name) <= _NOTES for name in tokens[width:]):
        return Match(tokens[:width], True)
    return None


def _whole_brackets(names: list[str], separator: str) -> list[str]:
    """`Position (x, mm)` without quotes is split like two names."""
    whole: list[str] = []
    for name in names:
        if whole and re.search(r"[(\[][^)\]]*$", whole[-1]) and re.match(r"[^(\[]*[)\]]", name):
            whole[-1] += f"{separator} {name}"
        else:
            whole.append(name)
    return whole


def _without_mark(names: list[str], rows: Sequence[list[str]], width: int) -> list[str]:
    """A comment mark may stand alone before the names. `#` may also head the rows' numbers."""
    if not _MARK.fullmatch(names[0]) or len(trimmed(names)) <= width:
        return names
    numbers_rows = len(rows[0]) == len(names) and _has_row_names(trimmed(names)[1:], rows)
    return names if numbers_rows else names[1:]


def _separated(
    names: list[str], rows: Sequence[list[str]], used: list[int], tabs: bool
) -> Match | None:
    """`used` are the columns in which the rows have something."""
    square, written = all(len(row) == len(names) for row in rows), trimmed(names)
    named = [i for i, name in enumerate(names) if name.strip()]
    nameless = [i for i in used if i not in named]
    empty = [i for i in named if i not in used and not words_of(names[i]) <= _NOTES]
    numbers = [i for i in nameless if any(cells.is_value(row[i]) for row in rows if i < len(row))]
    lined_up = {len(filled(row)) for row in rows} == {len(named)} and bool(nameless)
    if square and (nameless[:1] == [0] or not empty):  # an index, or a column that needs no name
        return Match(names[: max(len(written), used[-1] + 1)])
    if all(len(trimmed(row)) == len(written) + 1 for row in rows) and (
        match := _one_short(written, rows)
    ):
        return match
    if lined_up and (tabs or not square or empty[-1] < used[-1]) and (empty or nameless != [0]):
        return Match(filled(names), packed=True)
    beyond = any(map(cells.is_value, rows[0][len(names) :]))
    if beyond or (numbers and numbers[0] < max(empty, default=0)):
        return None
    needs = empty[-1] + 1 if empty and not square else 0
    return Match(names[: max(len(written), min(used[-1] + 1, len(names)))], needs=needs)


def match_names(header: Row, rows: Sequence[list[str]], separator: str) -> Match | None:
    """`rows` are the first few of the data. None if there is any doubt."""
    used = sorted({i for row in rows for i, cell in enumerate(row) if cell.strip()})
    if separator == " " or (len(filled(header.cells)) == 1 and len(used) > 1):
        return _unsplit(header, rows)
    if not separator:
        names = trimmed(header.cells)
        return Match(names + [""] * (used[-1] + 1 - len(names)))
    names = _without_mark(_whole_brackets(header.cells, separator), rows, used[-1] + 1)
    return _separated(names, rows, used, separator == "\t")
