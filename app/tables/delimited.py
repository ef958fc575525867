"""Splits delimited text into cells, piece by piece, and finds the lines that are damaged."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TextIO

from app.errors import ArmloopError
from app.language import phrase
from app.tables import cells
from app.tables.encoding import guess_encoding
from app.tables.limits import check_size
from app.tables.sheet import Piece, Sheet
from app.tables.text import trimmed

LINED_UP = "  "  # the separator of columns that two or more spaces part
SAMPLE_BYTES = 1 << 18
PIECE_CHARACTERS = 200_000
LONGEST_CELL_LINES = 20  # a longer one comes from a quote that was never closed
_CONTROLS = re.compile("[\1-\x08\x0e-\x19]")
_TOKEN = re.compile(r""""([^"]*)"|'([^']*)'|(\S+(?: [(\[][^)\]]*[)\]]\S*)?)""")


def spaced_cells(line: str) -> list[str]:
    """Split a line at its spaces. `x (mm)` is one cell, and so is anything in quotes."""
    return ["".join(parts) for parts in _TOKEN.findall(line)]


def _split_alone(line: str, separator: str) -> list[str]:
    if separator == LINED_UP:
        return re.split(r"\s{2,}", line.strip())
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True), [])
    except csv.Error:
        if line.count('"') % 2 == 0:  # such as a space after the closing quote
            with suppress(csv.Error):
                return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        return [cell.strip().strip('"') for cell in line.split(separator)]


def _split(
    numbers: Sequence[int], lines: list[str], separator: str
) -> tuple[Sequence[int], list[list[str]], list[str]]:
    if separator == " ":
        split = spaced_cells if re.search(r"""["'(\[]""", "".join(lines)) else str.split
        return numbers, list(map(split, lines)), lines
    read = partial(csv.reader, lines, delimiter=separator, skipinitialspace=True, strict=True)
    if separator != LINED_UP:
        with suppress(csv.Error):  # a quote that is never closed must not swallow the rows below
            if len(rows := list(read())) == len(lines):
                return numbers, rows, lines
            reader = read()
            starts = [0, *(reader.line_num for _ in reader)]
            if max(b - a for a, b in pairwise(starts)) <= LONGEST_CELL_LINES:
                return [numbers[i] for i in starts[:-1]], rows, [lines[i] for i in starts[:-1]]
    return numbers, [_split_alone(line, separator) for line in lines], lines


def split_lines(numbers: Sequence[int], lines: list[str], separator: str) -> Piece:
    return Piece(partial(_split, numbers, lines, separator), (numbers, lines))


def is_cut(lines: list[str], separator: str) -> bool:
    """Tell whether the last line, which has no line end, stops short of the pattern above it."""
    *above, last = map(trimmed, split_lines(range(len(lines)), lines, separator).cells)
    if len(above) < 5 or not (last and all(above)) or len({len(row) for row in above}) > 1:
        return False
    if not all(cells.is_value(row[min(len(last), len(row)) - 1]) for row in above):
        return len(last) < len(above[0])
    places = [len(re.sub(r"^[^.,]*(?=[.,])", "", row[-1].strip())) for row in (*above, last)]
    marks = [bool(re.search("[.,]", row[-1])) for row in (*above, last)]
    shorter = len(set(places[:-1])) == 1 and (places[-1] < places[0] or marks[-1] < all(marks[:-1]))
    return len(last) < len(above[0]) or shorter or not cells.is_value(last[-1])


def _lines_of(text: str) -> list[str]:
    """Split a text at its line ends. `splitlines` is faster, but splits at form feeds too."""
    if text.isascii() and not any(code in text for code in "\v\f\x1c\x1d\x1e"):
        return text.splitlines(keepends=True)
    return io.StringIO(text).readlines()


def _pieces(stream: TextIO, separator: str, damaged: list[int]) -> Iterator[Piece]:
    done, before = 0, list[str]()
    while whole := stream.read(PIECE_CHARACTERS) + stream.readline():
        lines = _lines_of(whole)
        if '"' in whole and whole.count('"') % 2:  # a cell goes on in the next lines
            for _ in range(LONGEST_CELL_LINES):
                lines += [line] if (line := stream.readline()) else []
                if '"' in line:
                    break
        numbers: Sequence[int] = range(done + 1, done + len(lines) + 1)
        done += len(lines)
        if "\0" in whole or "\0" in lines[-1]:  # a power cut leaves zeros in place of the text
            damaged += [n for n, line in zip(numbers, lines, strict=True) if "\0" in line]
            lines = ["\n" if "\0" in line else line.rstrip("\x1a") for line in lines]
        before = [*before, *(line for line in lines[-30:] if line.strip())][-9:]
        lines[-1] = lines[-1].rstrip("\x1a")
        if lines[-1].strip() and lines[-1][-1] != "\n" and is_cut(before, separator):
            damaged.append(done)
            lines[-1] = "\n"
        yield split_lines(numbers, lines, separator)


@contextmanager
def open_text(path: Path, choose_separator: Callable[[list[str]], str]) -> Iterator[Sheet]:
    """Stream a text of any length. `choose_separator` gets lines from its start, middle and end."""
    size = path.stat().st_size
    with path.open("rb") as raw:
        sample = raw.read(SAMPLE_BYTES)
        encoding, _ = guess_encoding(sample)
        for start in (size // 8 * 4, size // 4 * 4 - SAMPLE_BYTES // 8):  # past any settings
            raw.seek(max(start, raw.tell()))
            sample += raw.read(SAMPLE_BYTES // 8)
        text = sample.decode(encoding, "replace").replace("\0", "")
        lines = [line for line in text.splitlines() if line.strip()]
        if len(_CONTROLS.findall(text)) > len(text) / 100 or (
            size > SAMPLE_BYTES and len(lines) < 3
        ):
            raise ArmloopError(
                phrase("{name} is not a table: save it as CSV or xlsx.", name=path.name)
            )
        raw.seek(0)
        separator = choose_separator(lines)
        count = len(text.split()) if separator == " " else text.count(separator) + len(lines)
        check_size(path.name, cells=count * size / max(len(sample), 1))
        with io.TextIOWrapper(raw, encoding, "replace") as stream:
            damaged: list[int] = []
            pieces = _pieces(stream, separator, damaged)
            yield Sheet("", pieces, lambda _: raw.tell() / size, separator, damaged)
