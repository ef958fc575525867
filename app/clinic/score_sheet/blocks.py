"""Finds the tables on a sheet of scores: each has one name for every column, and its rows."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from app.clinic.score_sheet import headings
from app.errors import ArmloopError
from app.language import phrase
from app.tables import cells
from app.tables.dates import date_in
from app.tables.sheet import Row
from app.tables.text import filled
from app.tables.whole import WholeSheet

HEADER_WITHIN = 100  # rows
LEAST_VISITS_ACROSS = 3


@dataclass(frozen=True)
class Block:
    sheet: WholeSheet
    title: str  # from a row of one cell above the header
    names: list[str]  # empty where a column has none
    rows: list[Row]
    has_one_score: bool = False  # its visits ran across the page, and the last column has no name

    def texts(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.rows]

    def name(self, column: int) -> str:
        return self.names[column] or phrase("Column {number}", number=column + 1)


def is_written_date(cell: str) -> bool:
    """Tell a date from a bare number, which may count days but may as well be an ID."""
    return not cells.is_value(cell[:10]) and date_in(cell) is not None


def _is_time(cell: str) -> bool:
    return is_written_date(cell) or headings.day_of_visit(cell) is not None


def _count_data(row: Row) -> int:
    return sum(
        bool(re.fullmatch(r"[<>]?\d[\d.,]*( ?/ ?\d+|\+| ?%| [a-zA-Z]+)", cell))
        or cells.is_value(cell)
        or _is_time(cell)
        for cell in row.cells[:60]
        if cell
    )


def merit(rows: Sequence[Row]) -> int:
    """Count the rows that could hold a time and a score."""
    return sum(2 * (_count_data(row) > 1) + any(map(_is_time, row.cells[:60])) for row in rows)


def _is_text(row: Row) -> bool:
    names = filled(row.cells)
    return (
        len(names) > 1
        and 2 * _count_data(row) < len(names)
        and not any(map(is_written_date, names))
    )


def _visits_across(row: Row) -> list[int]:
    """List the columns of a header that has a date or a visit's name above each column."""
    columns = [column for column, cell in enumerate(row.cells) if cell and _is_time(cell)]
    has_scores = any(map(cells.is_value, (cell[:10] for cell in row.cells)))
    return columns if len(columns) >= LEAST_VISITS_ACROSS and not has_scores else []


def _header_index(rows: Sequence[Row]) -> int | None:
    """Choose the row of text above the data that best names it. Titles and units name less."""
    counts = [*map(_count_data, rows[: 2 * HEADER_WITHIN])]
    data = [index for index, count in enumerate(counts) if count > 1]
    data = data or [index for index, count in enumerate(counts) if count]
    if not data:
        return None
    middle = data[len(data) // 2]
    width = len(filled(rows[middle].cells))

    def rank(index: int) -> tuple[bool, bool, int, int]:
        names = filled(rows[index].cells)
        runs_across = len(names) >= width and bool(_visits_across(rows[index]))
        return runs_across, any(map(headings.names_time, names)), len(names), index

    above = [i for i in range(middle) if _is_text(rows[i]) or _visits_across(rows[i])]
    if not above:
        return None
    best = max(above, key=rank)
    return next(index for index in above if rows[index].cells == rows[best].cells)


def _names(sheet: WholeSheet, index: int) -> tuple[list[str], int]:
    """Name the columns under a header, and count its rows. Left and Right join their group."""
    row, below = sheet.rows[index], sheet.rows[index + 1 : index + 2]
    if below and not _count_data(below[0]):
        width = max(len(row.cells), len(below[0].cells))
        second = [below[0].cell(column) for column in range(width)]
        counts = Counter(spread := sheet.spread(row, width))
        if any(text and counts[group] > 1 for text, group in zip(second, spread, strict=True)):
            names = [
                f"{group} {text}".strip() if counts[group] > 1 and text != group else group
                for text, group in zip(second, spread, strict=True)
            ]
            return names, 2
    counts = Counter(row.cells)
    return [
        f"{group} {name}".strip() if name and (counts[name] > 1 or headings.side_in(name)) else name
        for group, name in zip(sheet.groups_above(index), row.cells, strict=True)
    ], 1


def _title(rows: Sequence[Row], index: int) -> str:
    above = filled(rows[index - 1].cells) if index else []
    return above[0][:40] if len(above) == 1 and not _is_time(above[0]) else ""


def _turned(sheet: WholeSheet, index: int) -> Block:
    """Turn a table whose visits run across the page into one with a row for each score."""
    header = sheet.rows[index]
    visits = _visits_across(header)
    labels = range(visits[0])
    rows = [
        Row(row.number, [*map(row.cell, labels), header.cells[visit], row.cell(visit)])
        for row in sheet.rows[index + 1 :]
        for visit in visits
        if row.cell(visit)
    ]
    names = [header.cells[column] for column in labels]
    if names and (not names[-1] or headings.names_time(names[-1])):
        names[-1] = "scale"
    return Block(sheet, "", [*names, "date", ""], rows, has_one_score=True)


def _checked(file_name: str, block: Block) -> Block:
    """Refuse text whose rows are wider than its header, since their cells may have slipped."""
    for row in block.rows if block.sheet.separator and block.names else ():
        if any(map(cells.is_value, row.cells[len(block.names) :])):
            raise ArmloopError(
                phrase(
                    "Row {number} of {name} has more values than there are names.",
                    number=row.number,
                    name=file_name,
                )
            )
    width = max((len(row.cells) for row in block.rows), default=0)
    block.names.extend([""] * (width - len(block.names)))
    return block


def _sections(block: Block) -> list[Block]:
    """Split a table whose rows stand under titles of one cell each, such as patients' names."""
    rows = block.rows
    starts = [
        index
        for index, row in enumerate(rows[:-1])
        if _title(rows, index + 1) and not _count_data(row) and _count_data(rows[index + 1]) > 1
    ]
    if len(starts) < 2 or starts[0] != 0 or 3 * len(starts) > len(rows):
        return [block]
    return [
        replace(block, title=_title(rows, start + 1), rows=rows[start + 1 : end])
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)
    ]


def blocks_of(file_name: str, sheet: WholeSheet) -> Iterator[Block]:
    """Begin a new table wherever a header comes again, as for each patient or each page."""
    rows = sheet.rows
    if (first := _header_index(rows)) is None:
        yield _checked(file_name, Block(sheet, "", [], rows))
        return
    if _visits_across(rows[first]):
        yield _turned(sheet, first)
        return
    marks = {cell for cell in rows[first].cells if headings.names_time(cell)}
    starts = [
        index
        for index, row in enumerate(rows)
        if index == first
        or ((row.cells == rows[first].cells or marks.intersection(row.cells)) and _is_text(row))
    ]
    starts = [
        index
        for index in starts
        if index == first or (index - 1 not in starts and index + 1 != first)
    ]
    blocks: list[Block] = []
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        names, height = _names(sheet, start)
        title = _title(rows, start) or (blocks[-1].title if blocks else "")
        body = rows[start + height : end - 1 if end < len(rows) and _title(rows, end) else end]
        if blocks and (blocks[-1].title, blocks[-1].names) == (title, names):
            blocks[-1].rows.extend(body)
        else:
            blocks.append(Block(sheet, title, names, body))
    if earlier := [row for row in rows[: starts[0]] if _count_data(row) > 1]:
        blocks[0].rows[:0] = [Row(row.number, []) for row in earlier]  # so that they are named
    yield from (_checked(file_name, part) for block in blocks for part in _sections(block))
