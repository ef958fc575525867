"""Reads LabVIEW's text files, beneath a header that is made from their own.

Unlike the lvm_read package, the reader of plain text streams the rows and names a bad cell.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from app.analysis.files.header import with_unit
from app.analysis.files.scan import read_sheet
from app.analysis.files.table import ReadOptions, Table, likeliest
from app.analysis.files.timing import Segment, on_one_clock, seconds_in
from app.messages import Message
from app.tables import cells
from app.tables.dates import date_in
from app.tables.delimited import open_text
from app.tables.numbers import number
from app.tables.sheet import Row, Sheet, in_pieces

OTHER_RATE = Message(
    "file-other-rate", "Channel '{name}' was not read, because its rate differs from the first's."
)


def _value(text: str) -> float:
    value = number(text.replace(",", "."))
    return value if value and math.isfinite(value) else 0.0


class _Segments:
    """Follows the header that a file may repeat before each segment of rows."""

    def __init__(self, file_name: str) -> None:
        self._file_name = file_name
        self._settings: dict[str, list[str]] = {}
        self._first_x0: float | None = None
        self._first_stamp_s: float | None = None
        self.warnings: list[str] = []
        self.has_times = True
        self.starts: list[list[Segment]] = []  # for each segment and channel, by the row's number

    def _setting(self, key: str, column: int) -> str:
        values = self._settings.get(key, [])
        return values[column - 1].strip() if 0 < column <= len(values) else ""

    def _unit_s(self, column: int) -> float:
        dimension = self._setting("X_Dimension", column)
        unit = self._setting("X_Unit_Label", column) or ("" if dimension == "Time" else dimension)
        return seconds_in(unit, self._file_name)

    def _stamp_s(self, column: int) -> float:
        """Give the time at which a channel's segment was taken, from the file's first such time."""
        days, time = (
            date_in(self._setting("Date", column)),
            cells.clock(self._setting("Time", column)),
        )
        if not time:
            return 0.0
        seconds = (days[0].toordinal() % 1000 * cells.DAY_S if days else 0.0) + time[0]
        self._first_stamp_s = seconds if self._first_stamp_s is None else self._first_stamp_s
        return round(seconds - self._first_stamp_s, 6)

    def _segment(self, row_number: int, column: int, by_x0: bool) -> Segment:
        x0, step = (
            _value(self._setting(key, column)) * self._unit_s(column) for key in ("X0", "Delta_X")
        )
        stamp_s = self._stamp_s(column)
        return Segment(row_number, x0 if by_x0 else x0 + stamp_s, step)

    def _header(self, row: Row) -> dict[int, str]:
        names = [name.strip() for name in row.cells]
        self.has_times = "No" not in self._settings.get("X_Columns", [])
        channels = [i for i, name in enumerate(names) if name not in ("X_Value", "Comment", "")]
        if not channels:
            return {}
        first, header = channels[0], dict[int, str]()
        # Where X0 moves on from segment to segment, it already holds what the time stamps say.
        x0 = _value(self._setting("X0", first))
        self._first_x0 = x0 if self._first_x0 is None else self._first_x0
        lead = self._segment(row.number, first, by_x0 := x0 != self._first_x0)
        starts = []
        for column in channels:
            segment = self._segment(row.number, column, by_x0)
            is_single = self._setting("Samples", column) in ("0", "1")
            if is_single or math.isclose(segment.step_s, lead.step_s):
                header[column] = with_unit(names[column], self._setting("Y_Unit_Label", column))
                starts.append(
                    lead if is_single or "One" in self._settings.get("X_Columns", []) else segment
                )
            elif (warning := OTHER_RATE(name=names[column])) not in self.warnings:
                self.warnings.append(warning)
        self.starts.append(starts)
        time_unit = self._setting("X_Unit_Label", first) or "s"
        return {0: f"time ({time_unit})"} | header if self.has_times else header

    def rows(self, sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
        header: dict[int, str] = {}
        for row in (row for piece in sheet.pieces for row in piece.rows() if "".join(row.cells)):
            key = row.cells[0]
            if key == "X_Value":
                header = self._header(row)
                yield row.number, list(header.values())
            elif key[:1].isalpha() or key[:1] == "*":
                self._settings[key] = row.cells[1:]
            elif header:
                yield row.number, [*map(row.cell, header)]

    def timed(self, table: Table) -> Table:
        """Give a table the rate, the gaps and the channels' offsets that the headers state."""
        width = len(table.columns) - self.has_times
        first_row, last_row = table.row_numbers[[0, -1]]
        before = [starts for starts in self.starts if starts[0].first < first_row][-1:]
        within = [starts for starts in self.starts if first_row < starts[0].first < last_row]
        segments = before + within
        if not before or any(len(starts) != width or starts[0].step_s <= 0 for starts in segments):
            return table
        clocks = [
            [s._replace(first=int(np.searchsorted(table.row_numbers, s.first))) for s in channel]
            for channel in zip(*segments, strict=True)
        ]
        rate_Hz = None if self.has_times else 1 / clocks[0][0].step_s
        return on_one_clock(replace(table, rate_Hz=rate_Hz), clocks)


def read(path: Path, options: ReadOptions) -> Table:
    with path.open("rb") as raw:
        start = raw.read(4096)
    separator = "," if re.search(rb"Separator.Comma", start) else "\t"
    mark = re.search(rb"Decimal_Separator.([.,])", start)
    options = replace(options, decimal=mark[1].decode() if mark else options.decimal)
    segments = _Segments(path.name)
    with open_text(path, lambda lines: separator) as sheet:
        pieces = in_pieces(segments.rows(sheet))
        table = read_sheet(path.name, replace(sheet, pieces=pieces, separator=""), options)
    table = segments.timed(table or likeliest(path.name, [], None))
    return replace(table, warnings=[*table.warnings, *segments.warnings])
