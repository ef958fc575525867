"""Tells a file's format from its first bytes, and has that format's module read it."""

import importlib
from pathlib import Path

from app.analysis.files.table import Progress, ReadOptions, Table
from app.errors import ArmloopError
from app.language import phrase
from app.tables import kinds
from app.tables.limits import check_size


def _module_for(path: Path) -> str:
    """Name the module in `formats` that reads this file. Each is imported when it is needed."""
    with path.open("rb") as raw:
        start = raw.read(512)
    if (module := kinds.format_of(start)) != "text":
        return module
    if kind := kinds.unread_kind(start):
        raise ArmloopError(
            phrase(
                "{name} is {what}, not a table that Armloop reads: save the recording as CSV "
                "or xlsx.",
                name=path.name,
                what=kind,
            )
        )
    is_matlab_4 = path.suffix.lower() == ".mat" and b"\0" in start  # that version has no mark
    return "matlab" if is_matlab_4 else "text"


def read_table(
    path: Path,
    progress: Progress | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Raises only if the file is no table. `decimal` is "." or ",", where the cells do not say."""
    options = ReadOptions(sheet, decimal, progress or ReadOptions().progress)
    with kinds.naming_failure(path):
        module = importlib.import_module(f"{__package__}.formats.{_module_for(path)}")
        check_size(path.name, path.stat().st_size)
        table: Table = module.read(path, options)
    return table
