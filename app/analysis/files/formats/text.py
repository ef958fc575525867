"""Reads a recording from delimited text, whose separator shows in its rows of numbers."""

import re
from itertools import islice
from pathlib import Path

from app.analysis.files.header import count_roles
from app.analysis.files.scan import read_sheet
from app.analysis.files.table import ReadOptions, Table, likeliest
from app.tables import cells
from app.tables.delimited import open_text, split_lines

_SEVERAL_NUMBERS = re.compile(r"\d\W+\d[^a-df-z]*\d")


def _holds_several(cell: str) -> bool:
    return bool(re.search(r"\d([;|\t]| +)-?\d", cell)) and not cells.is_value(cell)


def _one_column(lines: list[str], decimal: str | None) -> bool:
    """Tell whether the only commas are those of single numbers, beneath one name."""
    others = [line for line in lines if not re.fullmatch(r" *-?\d+(,\d+(e-?\d+)?)? *", line)]
    if len(others) > len(lines) / 2:
        return False
    return decimal == "," or any(
        not re.search(r"[,;\t]", n) and count_roles([n]) for n in others[-1:]
    )


def _separator(lines: list[str], decimal: str | None) -> str:
    def cleanly(separator: str) -> list[int]:
        """Count each line's values, less the cells that are left with several numbers."""
        rows = split_lines(range(len(some)), some, separator).cells
        return [cells.count_values(row) - sum(map(_holds_several, row)) for row in rows]

    if _one_column(lines[:1000], decimal):
        return ";"
    numeric = (line for line in reversed(lines) if _SEVERAL_NUMBERS.search(line[:300]))
    some = [line[:3000] for line in list(islice(numeric, 60)) or lines[-60:]]
    counts = {separator: cleanly(separator) for separator in "\t;|, "}
    rows = {
        separator: sum(count > 1 for count in line_counts)
        for separator, line_counts in counts.items()
    }
    if not any(rows.values()):
        return max("\t;,|", key=lambda s: sum(s in line for line in some))
    # Commas and spaces also occur inside numbers, so they come last.
    certain = [separator for separator in "\t;|" if 2 * rows[separator] >= max(rows.values())]
    if certain == ["\t"] and any(re.search(r"\.\d+ +-?\d+\.", line) for line in some):
        return " "  # lined up with both
    return certain[0] if certain else max(", ", key=lambda separator: sum(counts[separator]))


def read(path: Path, options: ReadOptions) -> Table:
    with open_text(path, lambda lines: _separator(lines, options.decimal)) as sheet:
        return read_sheet(path.name, sheet, options) or likeliest(path.name, [], None)
