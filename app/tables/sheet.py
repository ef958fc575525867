"""Holds rows of text, whichever kind of file they come from."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, repeat
from typing import NamedTuple

from app.tables.text import MISSING

PIECE_CELLS = 20_000


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]
    line: str = ""  # before it was split

    def cell(self, column: int) -> str:
        """Return a cell by its place from 0. Beyond the row's end, it is empty."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Piece:
    """Holds many rows at once, because most of a long file needs no look at each row."""

    split: Callable[[], tuple[Sequence[int], list[list[str]], Sequence[str]]]
    unsplit: tuple[Sequence[int], Sequence[str]] = ((), ())  # a text's numbers and lines

    @cached_property
    def _parts(self) -> tuple[Sequence[int], list[list[str]], Sequence[str]]:
        """Splitting is slow, so it waits until the cells are asked for."""
        return self.split()

    @property
    def numbers(self) -> Sequence[int]:
        return self._parts[0]

    @property
    def cells(self) -> list[list[str]]:
        return self._parts[1]

    def rows(self) -> Iterator[Row]:
        numbers, cells, lines = self._parts
        return map(Row, numbers, cells, lines or repeat(""))


@dataclass(frozen=True)
class Sheet:
    name: str  # empty for a text file
    pieces: Iterator[Piece]
    share_read: Callable[[int], float]  # given the number of the last row taken
    separator: str = ""  # empty where cells have places of their own
    damaged: list[int] = field(default_factory=list)  # the rows that the pieces leave out


def _piece_of(rows: list[tuple[int, list[str]]]) -> Piece:
    return Piece(lambda: ([number for number, _ in rows], [cells for _, cells in rows], ()))


def in_pieces(rows: Iterator[tuple[int, list[str]]]) -> Iterator[Piece]:
    count = 100
    while some := list(islice(rows, count)):
        yield _piece_of(some)
        count = PIECE_CELLS // (max(len(cells) for _, cells in some) + 1) + 1


class Cursor:
    """Goes through a sheet row by row, without its blank rows, or else a piece at a time."""

    def __init__(self, pieces: Iterator[Piece]) -> None:
        self._pieces = pieces
        self._waiting: deque[Row] = deque()
        self.hollow: list[int] = []  # the rows whose cells are all missing

    def _open(self, piece: Piece) -> None:
        for row in piece.rows():
            if any(cell.strip().lower() not in MISSING for cell in row.cells):
                self._waiting.append(row)
            elif len(row.cells) > 1 or "".join(row.cells).strip():
                self.hollow.append(row.number)

    def ahead(self, count: int) -> list[Row]:
        while len(self._waiting) < count and (piece := next(self._pieces, None)):
            self._open(piece)
        return list(islice(self._waiting, count))

    def row(self) -> Row | None:
        return self._waiting.popleft() if self._waiting or self.ahead(1) else None

    def hand_over(self, take: Callable[[Piece], bool]) -> None:
        """Offers whole pieces until `take` declines one."""
        while not self._waiting and (piece := next(self._pieces, None)):
            if not take(piece):
                self._open(piece)
