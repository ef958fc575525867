"""Opens Excel's xlsx workbooks, and streams their sheets through openpyxl."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import islice
from pathlib import Path
from typing import Any
from xml.parsers import expat

import openpyxl
from openpyxl.utils import range_boundaries

from app.errors import ArmloopError
from app.language import phrase
from app.tables import limits
from app.tables.sheet import Row, Sheet, in_pieces

_BAD_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_BAD_CONTENT = (LookupError, SyntaxError, TypeError, ValueError, expat.ExpatError)
_OTHER_ARCHIVES = {
    "content.xml": phrase("an OpenDocument spreadsheet (ods)"),
    "workbook.bin": phrase("a binary Excel workbook (xlsb)"),
    "document.xml": phrase("a Word document"),
    ".iwa": phrase("a Numbers spreadsheet"),
    ".npy": phrase("a NumPy archive (npz)"),
}


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value)


def _check_contents(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
    limits.check_size(path.name, sum(part.file_size for part in parts))
    names = [part.filename for part in parts]
    if not any(name.endswith("workbook.xml") for name in names):
        kinds = (kind for end, kind in _OTHER_ARCHIVES.items() for n in names if n.endswith(end))
        raise ArmloopError(
            phrase(
                "{name} is {kinds}, not a table that Armloop reads: save it as CSV or xlsx.",
                name=path.name,
                kinds=next(kinds, phrase("a zip archive")),
            )
        )
    held = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
    if held > limits.MOST_SHARED_TEXT_BYTES:
        raise ArmloopError(
            phrase("{name} holds too much besides numbers: save the sheet as CSV.", name=path.name)
        )


def _shown(cell: Any) -> str:
    """Spell a whole number with the zeros and letters that its format adds, as for an ID."""
    if type(value := cell.value) not in (int, float) or value % 1:
        return _text(value)
    if abs(value) >= 1e15:  # a spreadsheet keeps no more digits
        return f"{value:E}"
    pattern = re.fullmatch(r'((?:"[^"]*"|\\.|-)*)#*(0+)', cell.number_format or "")
    before, zeros = pattern.groups() if pattern else ("", "")
    return re.sub(r'["\\]', "", before) + str(int(value)).zfill(len(zeros))


@dataclass
class SheetLayout:
    """Says what a sheet hides and merges, which openpyxl does not tell while it streams."""

    hidden_rows: set[int] = field(default_factory=set)
    hides_columns: bool = False
    merged: list[tuple[int, int, int, int]] = field(
        default_factory=list
    )  # left, top, right, bottom
    _row: int = 0

    def note(self, tag: str, attributes: dict[str, str]) -> None:
        tag, hidden = tag.rpartition(":")[2], attributes.get("hidden") in ("1", "true")
        if tag == "row":
            self._row = int(float(attributes.get("r", self._row + 1)))
            if hidden:
                self.hidden_rows.add(self._row)
        elif tag == "col":
            self.hides_columns |= hidden
        elif tag == "mergeCell" and all(edges := range_boundaries(attributes["ref"])):
            self.merged.append(edges)


class Worksheet:
    def __init__(self, sheet: Any) -> None:
        self._sheet, self._length = sheet, sheet.max_row or 1 << 20
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        self.name: str = sheet.title
        self.hidden: bool = sheet.sheet_state != "visible"
        self.day_zero: date = sheet.parent.epoch.date()  # in 1899, or in 1904

    def streamed(self, most_rows: int | None = None) -> Sheet:
        values = islice(self._sheet.iter_rows(values_only=True), most_rows)
        pieces = in_pieces(enumerate((list(map(_text, row)) for row in values), 1))
        return Sheet(self.name, pieces, lambda number: min(number / self._length, 1.0))

    def shown_rows(self) -> Iterator[Row]:
        """Give the rows with whole numbers as a person sees them, which is slower."""
        for number, row in enumerate(self._sheet.iter_rows(), 1):
            yield Row(number, [*map(_shown, row)])

    def layout(self) -> SheetLayout:
        layout, parser = SheetLayout(), expat.ParserCreate()
        parser.StartElementHandler = layout.note
        with self._sheet._get_source() as source:
            parser.ParseFile(source)
        return layout


@contextmanager
def open_workbook(path: Path) -> Iterator[list[Worksheet]]:
    try:
        _check_contents(path)
        with path.open("rb") as raw, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it skips
            with closing(openpyxl.load_workbook(raw, read_only=True, data_only=True)) as book:
                yield [*map(Worksheet, book.worksheets)]
    except (*_BAD_ARCHIVE, *_BAD_CONTENT) as error:
        raise ArmloopError(
            phrase(
                "{name} is damaged or is not an xlsx workbook: save it again as xlsx or CSV.",
                name=path.name,
            )
        ) from error
