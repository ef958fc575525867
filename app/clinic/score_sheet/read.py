"""Opens a score sheet, and gathers its scores into series."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from app.analysis.trend import Trend, trend
from app.clinic.score_sheet import headings
from app.clinic.score_sheet.blocks import Block, blocks_of, is_written_date, merit
from app.clinic.score_sheet.days import DateColumn, Days, TimeColumns, counted_days, find_time
from app.clinic.score_sheet.groups import Grouping, Subject, is_bookkeeping
from app.clinic.score_sheet.values import ScoreColumn, holds_scores, table_mark
from app.errors import ArmloopError
from app.language import phrase, together
from app.tables.whole import SmallFile, some_of

MOST_ROWS = 20_000


@dataclass
class ScoreSeries:
    table: str  # the sheet's name or the table's title, if the file has several
    subject: Subject
    column: str
    counted: bool  # its days count from `DAY_ZERO`, because the table has no dates
    points: list[tuple[int, float]] = field(default_factory=list)  # a day's ordinal and a score
    name: str = ""  # says just enough to tell it from the file's other series

    @cached_property
    def trend(self) -> Trend:
        return trend(self.points)


@dataclass(frozen=True)
class ScoreSheet:
    series: list[ScoreSeries]
    warnings: list[str]


class _TableReader:
    """Reads the series of one table."""

    def __init__(
        self, block: Block, time: TimeColumns, decimal: str | None, day_first: bool | None
    ) -> None:
        self._block, self._time, self._decimal = block, time, decimal
        grouping = Grouping(block, time.columns)
        self._subjects, self.warnings = grouping.subjects, grouping.warnings
        self._strays: set[int] = set()
        self._days = {column: self._read_days(column, day_first) for column in time.columns}
        self._dated = {i for days in self._days.values() for i, day in enumerate(days) if day}
        self._columns = self._score_columns(grouping.used)
        self._mark = table_mark([text for c in self._columns for text in block.texts(c)])
        self._undated: set[int] = set()
        self._averaged: set[int] = set()

    def _read_days(self, column: int, day_first: bool | None) -> Days:
        if self._time.counted:
            return counted_days(self._block, column)
        dates = DateColumn(self._block, column, self._subjects)
        days = dates.read(day_first)
        self.warnings += dates.warnings
        self._strays.update(dates.strays)
        return days

    def _score_columns(self, used: set[int]) -> list[int]:
        block, columns, no_scores = self._block, [], []
        for column, name in enumerate(block.names):
            texts = [block.rows[index].cell(column) for index in sorted(self._dated)]
            if column in used or not (name or any(texts)):
                continue
            is_serial = all(re.fullmatch(r"\d{5,}", text) for text in texts)
            numbers_rows = column < self._time.columns[0] and (is_serial or not name)
            if (
                is_bookkeeping(name)
                or numbers_rows
                or 2 * sum(map(is_written_date, texts)) > len(texts)
            ):
                no_scores.append(block.name(column))
            elif holds_scores(texts):
                columns.append(column)
            elif all(texts) and 1 < len(set(texts)) <= len(texts) / 3:
                self.warnings.append(
                    phrase(
                        "Column '{name}' holds labels such as {labels}, whose rows are judged "
                        "together. To judge them apart, name it Patient, Side or Scale.",
                        name=block.name(column),
                        labels=some_of(sorted(set(texts))[:3]),
                    )
                )
            else:
                self.warnings.append(
                    phrase(
                        "Column '{name}' holds no numbers, and is left out.",
                        name=block.name(column),
                    )
                )
        if no_scores:
            self.warnings.append(
                phrase(
                    "These columns are no scores, and are left out: {names}.",
                    names=some_of(no_scores),
                )
            )
        return columns

    def _days_for(self, column: int) -> Days:
        """Choose among several columns of dates, as when each of REDCap's forms has one."""
        block, name = self._block, self._block.name(column)
        scored = [index for index, text in enumerate(block.texts(column)) if text]

        def fit(dates: int) -> tuple[bool, int, bool, int]:
            first_words = {
                headings.plain(block.names[c]).partition(" ")[0] for c in (dates, column)
            }
            visits = {(self._subjects[i], day) for i in scored if (day := self._days[dates][i])}
            return (
                len(first_words) == 1 and bool(visits),
                len(visits),
                dates < column,
                -abs(column - dates),
            )

        best = max(self._days, key=fit)
        if len(self._days) > 1:
            self.warnings.append(
                phrase("Column '{name}' is dated by '{dates}'.", name=name, dates=block.name(best))
            )
        return self._days[best]

    def _column_series(self, table: str, column: int, name: str) -> list[ScoreSeries]:
        rows, days = self._block.rows, self._days_for(column)
        by_scale: dict[str, list[int]] = {}
        for index, row in enumerate(rows):
            if days[index]:
                by_scale.setdefault(self._subjects[index].scale, []).append(index)
            elif row.cell(column) and index in self._dated:
                self._undated.add(row.number)
        series: dict[Subject, ScoreSeries] = {}
        first_rows: dict[tuple[Subject, int], int] = {}
        for scale, indexes in by_scale.items():
            scores = ScoreColumn(
                f"{scale} {name}".strip() or self._block.name(column),
                [rows[index].cell(column) for index in indexes],
                [rows[index].number for index in indexes],
            )
            scores.read(self._decimal, self._mark, self._block.sheet.separator)
            self.warnings += scores.warnings
            for index, value in zip(indexes, scores.values, strict=True):
                if math.isnan(value) or not (day := days[index]):
                    continue
                if (subject := self._subjects[index]) not in series:
                    series[subject] = ScoreSeries(table, subject, name, self._time.counted)
                series[subject].points.append((day, value))
                if (first := first_rows.setdefault((subject, day), index)) != index:
                    self._averaged |= {rows[first].number, rows[index].number}
        return list(series.values())

    def series(self, table: str) -> list[ScoreSeries]:
        block, series = self._block, []
        counts = Counter(block.names)
        for column in self._columns:
            name = "" if block.has_one_score else block.name(column)
            if block.names[column] and counts[name] > 1:
                name = f"{name} ({column + 1})"
            series += self._column_series(table, column, name)
        self._warn_of_rows()
        return series

    def _warn_of_rows(self) -> None:
        block, short = self._block, []
        usual_width = Counter(len(row.cells) for row in block.rows).most_common(1)[0][0]
        for index, row in enumerate(block.rows):
            is_enrolment = self._subjects[index].patient and len(row.cells) == usual_width
            if index in self._dated:
                if block.sheet.separator and len(row.cells) < usual_width:
                    short.append(row.number)
            elif index in self._strays:
                continue
            elif not is_enrolment or any(map(row.cell, (*self._columns, *self._days))):
                self._undated.add(row.number)
        for numbers, sentence in (
            (self._undated, phrase("These rows have no date to use, and are left out: {numbers}.")),
            (short, phrase("These rows have fewer cells than the others: {numbers}.")),
            (
                self._averaged,
                phrase("Scores of one day count as their mean, in these rows: {numbers}."),
            ),
        ):
            if numbers:
                self.warnings.append(sentence(numbers=some_of(sorted(numbers))))


def _name_all(series: Sequence[ScoreSeries]) -> None:
    """Name each series by its scale or column, after whatever else differs within the file."""
    parts = [(s.table, s.subject.patient, s.subject.arm, s.subject.other) for s in series]
    differs = [len(set(values)) > 1 for values in zip(*parts, strict=True)]
    several_columns = len({item.column for item in series}) > 1
    for item, labels in zip(series, parts, strict=True):
        scale = item.subject.scale
        told = [label for label, matters in zip(labels, differs, strict=True) if matters]
        words = [*told, scale, item.column if several_columns or not scale else ""]
        item.name = together(words, ", ") or item.subject.patient or phrase("Score")


def read_scores(
    path: Path, decimal: str | None = None, day_first: bool | None = None
) -> ScoreSheet:
    """`decimal` is "." or ",", and `day_first` counts where the dates leave their order open."""
    file, name = SmallFile(path), path.name
    if file.unread_kind or file.format not in ("text", "workbook"):
        raise ArmloopError(
            phrase("{name} is no table of dates: save it as CSV or xlsx.", name=name)
        )
    sheets = [sheet for sheet in file.sheets(merit, MOST_ROWS) if sheet.rows]
    blocks = [block for sheet in sheets for block in blocks_of(name, sheet) if block.rows]
    tables = [(block, time) for block in blocks if (time := find_time(block))]
    if not tables:
        refusal = phrase(
            "{name} holds no dates, such as 2025-03-04, and no column named Day or Week, beside "
            "a column of numbers.",
            name=name,
        )
        raise ArmloopError(together([refusal, *file.warnings]))
    series, warnings = list[ScoreSeries](), file.warnings
    several_sheets = len({block.sheet.name for block, _ in tables}) > 1
    several_titles = len({block.title for block, _ in tables}) > 1 and len(blocks) > len(sheets)
    for block, time in tables:
        reader = _TableReader(block, time, decimal, day_first)
        labels = [block.sheet.name if several_sheets else "", block.title if several_titles else ""]
        series += reader.series(table := ", ".join(filter(None, labels)))
        warnings += [together([table, warning], ": ") for warning in reader.warnings]
    read = {id(block) for block, _ in tables}
    if unread := [b.sheet.name or b.rows[0].number for b in blocks if id(b) not in read]:
        warnings.append(
            phrase(
                "These sheets or tables have no dates, and are not read: {names}.",
                names=some_of(unread),
            )
        )
    if not series:
        refusal = phrase("{name} has no column of numbers beside its dates.", name=name)
        raise ArmloopError(together([refusal, *warnings]))
    first_seen = {
        key: k for k, key in reversed([*enumerate((s.table, s.subject.patient) for s in series)])
    }
    series.sort(key=lambda item: first_seen[item.table, item.subject.patient])
    _name_all(series)
    return ScoreSheet(series, list(dict.fromkeys(warnings)))
