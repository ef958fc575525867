"""Reads a small table whole, as a person sees it: a ward list, or a sheet of scores."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from app.errors import ArmloopError
from app.language import phrase
from app.tables import kinds
from app.tables.dates import SPREADSHEET_DAY_ZERO
from app.tables.delimited import LINED_UP, is_cut, split_lines
from app.tables.encoding import guess_encoding
from app.tables.sheet import Row
from app.tables.text import filled, text_of

if TYPE_CHECKING:
    from app.tables.workbook import Worksheet

MOST_BYTES = 100_000_000  # a FHIR bundle may carry whole reports
SEPARATORS = (";", "\t", ",", "|", ":", LINED_UP, " ")  # of two that do as well, the first counts
TRIED_LINES = 150
MOST_LISTED = 10
_ZEROED = re.compile(r'\0{32}|\0[^\0,;|"\s]')  # a few zeros at the end of a cell only pad it
Merit = Callable[[list[Row]], int]  # how much some rows look like the table that is sought


def some_of(things: Iterable[object]) -> str:
    """List the first few of some row numbers or names, each once."""
    names = [str(thing)[:60] for thing in dict.fromkeys(things)]
    shown = ", ".join(names[:MOST_LISTED])
    if len(names) > MOST_LISTED:
        return shown + phrase(" and {count} more", count=len(names) - MOST_LISTED)
    return shown


@dataclass(frozen=True)
class WholeSheet:
    name: str  # empty for a text file
    rows: list[Row]  # tidied, and without those that are blank or hidden
    separator: str = ""
    day_zero: date = SPREADSHEET_DAY_ZERO
    merged_widths: Mapping[tuple[int, int], int] = field(default_factory=dict)  # by row and column

    def spread(self, row: Row, width: int) -> list[str]:
        """Repeat each heading of a row over the columns that it seems to stand above."""
        headings, current, end = [], "", width
        for column in range(width):
            if text := row.cell(column):
                current = text
                end = column + self.merged_widths.get((row.number, column), width)
            headings.append(current if column < end else "")
        return headings

    def groups_above(self, index: int) -> list[str]:
        """Name the group that each heading of `rows[index]` stands under. A title is no group."""
        row, above = self.rows[index], self.rows[index - 1]
        first = next(column for column, cell in enumerate(row.cells) if cell)
        if index == 0 or above.number < row.number - 2 or not filled(above.cells[first + 1 :]):
            return [""] * len(row.cells)
        return self.spread(above, len(row.cells))


class SmallFile:
    """Opens a workbook or a text. `warnings` gathers all that was left out of it, or guessed."""

    def __init__(self, path: Path) -> None:
        self._path, self.warnings = path, list[str]()
        with kinds.naming_failure(path), path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
        if len(raw) > MOST_BYTES:
            raise ArmloopError(phrase("{name} is too large: split it.", name=path.name))
        self.unread_kind = kinds.unread_kind(raw)
        self.format, self.text = kinds.format_of(raw), ""
        if self.format != "workbook" and not self.unread_kind:
            encoding, sure = guess_encoding(raw)
            self.text = raw.decode(encoding, "replace")
            if not sure:
                self.warnings.append(
                    phrase(
                        "The file does not state its encoding, and was read as {encoding}. If a "
                        "name looks wrong, save the list as xlsx, or as CSV in UTF-8.",
                        encoding=encoding,
                    )
                )

    def sheets(self, merit: Merit, most_rows: int) -> list[WholeSheet]:
        """Read the visible sheets. A text is one sheet, split at the separator of most merit."""
        if self.format != "workbook":
            return [self._text_sheet(merit, most_rows)]
        from app.tables.workbook import open_workbook

        with kinds.naming_failure(self._path), open_workbook(self._path) as worksheets:
            if hidden := [sheet.name for sheet in worksheets if sheet.hidden]:
                self.warnings.append(
                    phrase("These sheets are hidden, and not read: {names}.", names=some_of(hidden))
                )
            return [self._visible(sheet, most_rows) for sheet in worksheets if not sheet.hidden]

    def _limited(self, rows: Iterable[Row], most_rows: int) -> list[Row]:
        kept = list(islice(_tidied(rows), most_rows + 1))
        if len(kept) > most_rows:
            raise ArmloopError(
                phrase(
                    "{name} has over {most} rows: split it.", name=self._path.name, most=most_rows
                )
            )
        return kept

    def _text_sheet(self, merit: Merit, most_rows: int) -> WholeSheet:
        lines = io.StringIO(self.text.rstrip("\x1a\0"), newline=None).readlines()
        if zeroed := [number for number, line in enumerate(lines, 1) if _ZEROED.search(line)]:
            lines = ["\n" if _ZEROED.search(line) else line for line in lines]
            self.warnings.append(
                phrase("These rows are damaged, and not read: {numbers}.", numbers=some_of(zeroed))
            )
        written = [line for line in lines if re.search(r"\w", line)]
        top = [line[:20_000] for line in written[:TRIED_LINES]]
        separator = max(SEPARATORS, key=lambda mark: merit([*_tidied(_split(top, mark))]))
        if written and lines[-1][-1] != "\n" and is_cut(written[-9:], separator):
            self.warnings.append(
                phrase("The file may be cut short: check row {number}.", number=len(lines))
            )
        return WholeSheet("", self._limited(_split(lines, separator), most_rows), separator)

    def _visible(self, sheet: "Worksheet", most_rows: int) -> WholeSheet:
        rows, layout = self._limited(sheet.shown_rows(), most_rows), sheet.layout()
        by_number = {row.number: row for row in rows}
        for left, top, _, bottom in layout.merged:  # a cell that is merged downwards fills its rows
            text = by_number[top].cell(left - 1) if top in by_number else ""
            for number in range(top + 1, min(bottom, top + most_rows) + 1) if text else ():
                if row := by_number.get(number):
                    row.cells.extend([""] * (left - len(row.cells)))
                    row.cells[left - 1] = text
        if hidden := sorted(layout.hidden_rows & by_number.keys()):
            self.warnings.append(
                phrase(
                    "These rows of '{sheet}' are hidden or filtered out, and not read: {numbers}.",
                    sheet=sheet.name,
                    numbers=some_of(hidden),
                )
            )
        if layout.hides_columns:
            self.warnings.append(
                phrase("Sheet '{sheet}' has hidden columns, which are read too.", sheet=sheet.name)
            )
        return WholeSheet(
            sheet.name,
            [row for row in rows if row.number not in layout.hidden_rows],
            day_zero=sheet.day_zero,
            merged_widths={
                (top, left - 1): right - left + 1 for left, top, right, _ in layout.merged
            },
        )


def _split(lines: list[str], separator: str) -> Iterator[Row]:
    return split_lines(range(1, len(lines) + 1), lines, separator).rows()


def _tidied(rows: Iterable[Row]) -> Iterator[Row]:
    for row in rows:
        if any(map(str.isalnum, "".join(row.cells))):
            yield Row(row.number, [cell and text_of(cell) for cell in row.cells])
