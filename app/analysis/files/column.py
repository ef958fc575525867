"""Gathers one column of a table piece by piece, so that no cell's text is kept."""

import math
from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.analysis.files.roles import AXES, Meaning, meanings
from app.analysis.files.units import ColumnUnit, find_unit
from app.analysis.recording import Array
from app.tables import cells, numbers

LARGEST = 1e30  # some devices write more than this for a missing value
FRAMES_A_SECOND = (24, 25, 30, 50, 60, 100, 1000)


@dataclass(frozen=True)
class Cell:
    index: int  # into the column's values
    text: str


@dataclass(frozen=True)
class Column:
    values: Array  # in the file's unit; NaN where a cell is empty or text
    clock: bool = False  # the values are seconds since the first clock time
    first_text: Cell | None = None
    first_doubt: Cell | None = None  # such as 1,250 with nothing to show what the comma means
    name: str = ""  # unique within its table
    role: str | None = None  # what the name suggests; other columns may suggest the same
    unit: ColumnUnit | None = None  # None unless the file states it, or the cells are clock times
    plain: bool = False  # the name holds the role and nothing else
    owner: frozenset[str] = frozenset()  # the name's words besides its axis

    @cached_property
    def numeric(self) -> bool:
        return bool(np.isfinite(self.values).any())

    @property
    def whole(self) -> bool:
        """Tell whether it holds only whole numbers."""
        return not (np.abs(self.values - self.values.round()) > 0).any()


def described(
    names: list[str], columns: Sequence[Column], length: ColumnUnit | None = None
) -> tuple[Column, ...]:
    """Give columns their names and meanings. `length` serves the axes that state no unit."""
    made = []
    for name, meaning, column in zip(names, meanings(names), columns, strict=True):
        if column.clock:
            meaning = Meaning("time", find_unit("s"), meaning.role == "time" and meaning.plain)
        elif meaning.role in AXES and not meaning.unit and "(" not in name:
            meaning = replace(meaning, unit=length)
        made.append(replace(column, name=name, **vars(meaning)))
    return tuple(made)


def _all_at_once(texts: Sequence[str], lines: str, mark: str | None) -> Array | None:
    """Read the cells in one go, which works only if each is a bare number."""
    if mark == "," and "." in lines:
        return None
    plain = lines.replace(",", ".").split("\n") if mark == "," else texts
    try:
        return np.array(plain, dtype=np.float64).reshape(len(texts))
    except ValueError:
        return None


class ColumnReader:
    def __init__(self, mark: str | None) -> None:
        self.mark = mark
        self.first_text: Cell | None = None
        self.first_doubt: Cell | None = None
        self.clock_period = 0.0
        self._has_numbers = False
        self._last_field = ""  # the longest after a clock's seconds and a colon
        self._values = array("d")

    def add(self, texts: Sequence[str], table_mark: str | None) -> None:
        mark, lines = self.mark or table_mark, "\n".join(texts)
        if mark is None and "," in lines and self.first_doubt is None:
            doubts = (i for i, text in enumerate(texts) if "," in text and numbers.number(text))
            if (i := next(doubts, None)) is not None:
                self.first_doubt = Cell(len(self._values) + i, texts[i])
        values = None if self.clock_period else _all_at_once(texts, lines, mark)
        if values is None:
            self._keep(self._one_by_one(texts, mark or "."))
        else:
            self.add_numbers(values)

    def add_numbers(self, values: Array) -> None:
        self._has_numbers = self._has_numbers or bool(np.isfinite(values).any())
        self._keep(values)

    def _keep(self, values: Array) -> None:
        values[np.abs(values) > LARGEST] = np.nan
        self._values.frombytes(values.tobytes())

    def _value(self, text: str, mark: str) -> float | None:
        """The first value settles the column's kind, and a cell of another kind is text."""
        if time := cells.clock(text):
            if self._has_numbers or self.clock_period not in (0, time[1]):
                return None
            seconds, self.clock_period = time
            if len(self._last_field) < 3:
                self._last_field = max(self._last_field, cells.last_field(text), key=len)
            return seconds
        value = numbers.number(text, mark)
        if value is not None and math.isfinite(value):
            if self.clock_period:
                return None
            self._has_numbers = True
        return value

    def _one_by_one(self, texts: Sequence[str], mark: str) -> Array:
        read = {text: self._value(text, mark) for text in dict.fromkeys(texts)}
        if self.first_text is None and None in read.values():
            at = next(i for i, text in enumerate(texts) if read[text] is None)
            self.first_text = Cell(len(self._values) + at, texts[at])
        return np.array([read[text] for text in texts], dtype=np.float64)  # None becomes NaN

    def column(self) -> Column:
        values = np.frombuffer(self._values)
        if self.clock_period:
            known = np.isfinite(values)
            seconds = values[known]
            if self._last_field and len(self._last_field) < 3:
                seconds = self._timecode(seconds, int(np.argmax(known)))
            seconds = seconds - seconds[0]
            if math.isfinite(self.clock_period):
                seconds = np.unwrap(seconds, period=self.clock_period)
            values[known] = seconds.round(6)
        return Column(values, bool(self.clock_period), self.first_text, self.first_doubt)

    def _timecode(self, seconds: Array, first: int) -> Array:
        """10:15:00:24 counts frames or hundredths, and the next second shows how many there are."""
        whole = np.floor(seconds + 1e-4)
        count = ((seconds - whole) * 1000).round()
        if not np.ptp(whole):
            self.first_text = Cell(first, f"…:{self._last_field}")
        timed: Array = whole + count / next(n for n in FRAMES_A_SECOND if n > count.max())
        return timed
