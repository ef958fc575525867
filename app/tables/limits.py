"""Limits the size of a file. An hour at 1 kHz in nine columns is 32 million cells."""

from app.errors import ArmloopError
from app.language import phrase

MOST_BYTES = 2_000_000_000  # of text, or of a workbook once unpacked
MOST_CELLS = 150_000_000
MOST_SHARED_TEXT_BYTES = 100_000_000  # a workbook's strings are all held in memory


def check_size(name: str, size: int = 0, cells: float = 0) -> None:
    if size > MOST_BYTES or cells > MOST_CELLS:
        raise ArmloopError(
            phrase(
                "{name} holds more than the limit of {size:g} GB or {cells:g} million cells: split "
                "it, or remove columns.",
                name=name,
                size=MOST_BYTES / 1000000000.0,
                cells=MOST_CELLS / 1000000.0,
            )
        )
