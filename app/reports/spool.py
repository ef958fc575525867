"""Tables that wait on the disk, because a sheet's columns are known only after its last row."""

import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from app.reports.feature_report import Row

ROWS_BETWEEN_REPORTS = 500


def _plain(value: Any) -> Any:
    return str(value) if isinstance(value, str) else value


class SpooledSheet:
    """Rows in a file that has no name, and so is gone as soon as it is closed."""

    def __init__(self, folder: Path, on_row_read: Callable[[], None]) -> None:
        self.file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self.count = 0
        self._on_row_read = on_row_read

    def append(self, row: Row) -> None:
        pickle.dump({column: _plain(value) for column, value in row.items()}, self.file)
        self.count += 1

    def __iter__(self) -> Iterator[Row]:
        self.file.seek(0)
        for _ in range(self.count):
            yield pickle.load(self.file)
            self._on_row_read()


class SpooledTables(ExitStack):
    """Collects rows by sheet. While they are written out, it reports the share that is done."""

    def __init__(self, folder: Path, report: Callable[[float], None]) -> None:
        super().__init__()
        self.sheets: dict[str, SpooledSheet] = {}
        self._folder, self._report, self._rows_read = folder, report, 0

    def sheet(self, name: str) -> SpooledSheet:
        if name not in self.sheets:
            self.sheets[name] = SpooledSheet(self._folder, self._count_row)
            self.enter_context(self.sheets[name].file)
        return self.sheets[name]

    def extend(self, rows: Iterable[tuple[str, Row]]) -> None:
        for name, row in rows:
            self.sheet(name).append(row)

    def _count_row(self) -> None:
        """A writer reads each row twice: once for its columns, and once for its values."""
        self._rows_read += 1
        if self._rows_read % ROWS_BETWEEN_REPORTS == 0:
            self._report(self._rows_read / (2 * sum(s.count for s in self.sheets.values())))
