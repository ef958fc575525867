"""Rows that wait on the disk, because a sheet's columns are known only after its last row."""

import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import IO

from app.reports.feature_report import Row

ROWS_BETWEEN_REPORTS = 500


@dataclass
class SpooledSheet:
    file: IO[bytes]
    on_row_read: Callable[[], None]
    length: int = 0

    def __iter__(self) -> Iterator[Row]:
        self.file.seek(0)
        for _ in range(self.length):
            yield pickle.load(self.file)
            self.on_row_read()


@contextmanager
def spooled(
    rows: Iterable[tuple[str, Row]], folder: Path, report: Callable[[float], None]
) -> Iterator[dict[str, SpooledSheet]]:
    """Sort the rows into sheets, in nameless files that are gone as soon as they are closed."""
    sheets: dict[str, SpooledSheet] = {}
    rows_read = count(1)

    def on_row_read() -> None:
        """Report the share that is written. A writer reads each row twice."""
        if (done := next(rows_read)) % ROWS_BETWEEN_REPORTS == 0:
            report(done / (2 * sum(sheet.length for sheet in sheets.values())))

    with ExitStack() as files:
        for name, row in rows:
            if name not in sheets:
                file = files.enter_context(tempfile.TemporaryFile(dir=folder))
                sheets[name] = SpooledSheet(file, on_row_read)
            plain = {key: str(cell) if isinstance(cell, str) else cell for key, cell in row.items()}
            pickle.dump(plain, sheets[name].file)
            sheets[name].length += 1
        yield sheets
