"""Makes tables from formats that hold named arrays of numbers, and no rows of text."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.analysis.files.column import LARGEST, Column, described
from app.analysis.files.header import unique
from app.analysis.files.table import Table
from app.errors import ArmloopError, is_out_of_memory
from app.language import phrase
from app.messages import Message
from app.tables.limits import check_size

CUT_SHORT = Message("file-cut-short", "The file is cut short, so its end is missing.")
Channel = tuple[str, NDArray[Any]]  # its name, with the unit where that is known


def table_of(
    name: str, sheet: str, channels: Sequence[Channel], rate_Hz: float | None = None
) -> Table:
    """Make a table. A channel that ends early is empty from there on."""
    length = max(len(values) for _, values in channels)
    check_size(name, cells=length * len(channels))
    columns = []
    for _, values in channels:
        values = np.asarray(values, np.float64)
        if (wild := np.abs(values) > LARGEST).any():
            values = np.where(wild, np.nan, values)
        if missing := length - len(values):
            values = np.append(values, np.full(missing, np.nan))
        columns.append(Column(values))
    names = unique([" ".join(title.split()) for title, _ in channels])
    rate = float(rate_Hz) if rate_Hz and 0 < rate_Hz < np.inf else None
    return Table(name, described(names, columns), np.arange(1, length + 1), sheet, rate)


@contextmanager
def naming_damage(path: Path, kind: str) -> Iterator[None]:
    """The formats' libraries raise errors of every kind at a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        if isinstance(error, ArmloopError) or is_out_of_memory(error):
            raise
        raise ArmloopError(
            phrase(
                "{name} cannot be read as {kind}, and may be damaged: save it again, or as CSV.",
                name=path.name,
                kind=kind,
            )
        ) from error
