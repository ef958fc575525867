"""Finds the columns that say when each score was taken, and reads their days."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from app.clinic.score_sheet import headings
from app.clinic.score_sheet.blocks import Block, is_written_date
from app.errors import ArmloopError
from app.language import phrase
from app.tables import dates
from app.tables.numbers import number
from app.tables.text import is_unknown
from app.tables.whole import some_of

DAY_ZERO = date(2000, 1, 1).toordinal()  # stands for day 0 where a table counts days
MOST_COUNTED_DAYS = 40_000
YEAR_DAYS = 300  # a date that is this far from the rest may have the wrong year
SAMPLED_CELLS = 300
Days = list[int | None]  # an ordinal for each row of a table


@dataclass(frozen=True)
class TimeColumns:
    columns: list[int]
    counted: bool  # they hold day numbers or the names of visits, and no dates


def _mostly(block: Block, column: int, test: Callable[[str], object]) -> bool:
    texts = [text for text in block.texts(column) if not is_unknown(text)][:SAMPLED_CELLS]
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def _is_serial(cell: str) -> bool:
    days = dates.date_in(cell)
    return days is not None and 1980 <= days[0].year <= date.today().year + 50


def find_time(block: Block) -> TimeColumns | None:
    """Prefer dates to counts of days, and those to the names of visits. A birth is no visit."""
    names = dict(enumerate(block.names))
    first = next((column for column in names if any(block.texts(column))), 0)
    written = [column for column in names if _mostly(block, column, is_written_date)]
    bare = [
        column
        for column, name in names.items()
        if headings.DATE.search(headings.plain(name)) or (column == first and not written)
        if not headings.names_patient(name) and _mostly(block, column, _is_serial)
    ]
    dated = sorted({*written, *bare})
    if visits := [c for c in dated if not headings.OTHER_DATE.search(headings.plain(names[c]))]:
        return TimeColumns(visits, counted=False)
    counts = [c for c in names if headings.days_in_unit(names[c]) and _mostly(block, c, _is_count)]
    counts.sort(key=lambda column: headings.days_in_unit(names[column]) or 0)
    counts += [
        c for c in names if _mostly(block, c, lambda t: headings.day_of_visit(t) is not None)
    ]
    loose = (c for c in names if headings.days_in_loose_unit(names[c]))
    counts += [column for column in loose if _mostly(block, column, _is_count)]
    if counts:
        return TimeColumns(counts[:1], counted=True)
    changing = [column for column in dated if len({*block.texts(column)}) > len(block.rows) / 2]
    return TimeColumns(changing[:1], counted=False) if changing else None


def _is_count(cell: str) -> bool:
    return (value := number(cell)) is not None and math.isfinite(value)


def counted_days(block: Block, column: int) -> Days:
    unit = headings.days_in_loose_unit(block.names[column])

    def day_of(cell: str) -> int | None:
        count = (
            unit * (number(cell) or 0) if unit and _is_count(cell) else headings.day_of_visit(cell)
        )
        return (
            DAY_ZERO + round(count)
            if count is not None and abs(count) < MOST_COUNTED_DAYS
            else None
        )

    return [*map(day_of, block.texts(column))]


def _is_sorted(days: Sequence[int]) -> bool:
    return all(a <= b for a, b in pairwise(days)) or all(a >= b for a, b in pairwise(days))


class DateColumn:
    """Reads one column of dates. The rows of a series usually run in order, which settles much."""

    def __init__(self, block: Block, column: int, series: Sequence[Hashable]) -> None:
        """`series` tells for each row which series it belongs to."""
        self._block, self._name, self._texts = block, block.name(column), block.texts(column)
        self._members: dict[Hashable, list[int]] = {}
        for index, key in enumerate(series):
            self._members.setdefault(key, []).append(index)
        self.warnings: list[str] = []
        self.strays: list[int] = []  # the rows that were left out, by their index

    def _runs(self, days: Days) -> list[list[tuple[int, int]]]:
        """List each series' rows that have a day: their index, and that day."""
        return [
            [(index, day) for index in members if (day := days[index])]
            for members in self._members.values()
        ]

    def _in_order(self, days: Days) -> bool:
        return all(_is_sorted([day for _, day in run]) for run in self._runs(days))

    def read(self, day_first: bool | None) -> Days:
        if dates.may_start_with_year(self._texts):
            raise ArmloopError(
                phrase(
                    "The dates in '{name}' may begin or end with the year: write them with a "
                    "four-digit year, such as 2025-03-04.",
                    name=self._name,
                )
            )
        days = self._swapped_back(self._in_their_order(day_first))
        self._check_strays(days)
        return days

    def _in_their_order(self, day_first: bool | None) -> Days:
        readings = [dates.date_in(text, self._block.sheet.day_zero) for text in self._texts]
        ways = {
            first: [both[0 if first else 1].toordinal() if both else None for both in readings]
            for first in (True, False)
        }
        if ways[True] == ways[False]:
            return ways[True]
        if len(proven := dates.proven_orders(self._texts, [self._name])) == 1:
            return ways[proven.pop()]
        if day_first is not None:
            return ways[day_first]
        likely = {first for first, days in ways.items() if self._in_order(days)}
        if len(likely) != 1 and all("." in text[:3] for text in self._texts if dates.date_in(text)):
            likely = {True}
        if proven or len(likely) != 1:
            raise ArmloopError(
                phrase(
                    "The dates do not show whether the day or the month comes first: write them as "
                    "year-month-day, such as 2025-03-04."
                )
            )
        self.warnings.append(
            phrase("The dates are ambiguous, and were read with the day first.")
            if True in likely
            else phrase("The dates are ambiguous, and were read with the month first.")
        )
        return ways[likely.pop()]

    def _numbers(self, indexes: Sequence[int]) -> str:
        return some_of(self._block.rows[index].number for index in sorted(indexes))

    def _swapped_back(self, days: Days) -> Days:
        if not (swapped := dates.swapped_dates(self._texts, self._block.sheet.day_zero)):
            return days
        suspects = [index for index, text in enumerate(self._texts) if text in swapped]
        mended = list(days)
        for index in suspects:
            mended[index] = swapped[self._texts[index]].toordinal()
        as_saved, when_swapped = self._in_order(days), self._in_order(mended)
        if as_saved and not when_swapped:
            return days
        if when_swapped and not as_saved:
            self.warnings.append(
                phrase(
                    "A spreadsheet had swapped the day and the month in these rows, and they were "
                    "swapped back: {numbers}.",
                    numbers=self._numbers(suspects),
                )
            )
            return mended
        self.warnings.append(
            phrase(
                "A spreadsheet may have swapped the day and the month in these rows: {numbers}.",
                numbers=self._numbers(suspects),
            )
        )
        return days

    def _check_strays(self, days: Days) -> None:
        """Take out the days that must be slips of the pen, and name those that may be."""
        wrong, doubtful = list[int](), list[int]()
        tomorrow = date.today().toordinal() + 1
        for run in self._runs(days):
            future = [index for index, day in run if day > tomorrow]
            if 3 * len(future) < len(run):
                wrong += future
                run = [(index, day) for index, day in run if day <= tomorrow]
            else:
                doubtful += future
            if len(run) < 4:
                continue
            out_of_order = _out_of_order([day for _, day in run])
            doubtful += [run[place][0] for place in out_of_order]
            by_day = sorted(run, key=lambda pair: pair[1])
            for (index, day), *others in (by_day, by_day[::-1]):
                gap, span = abs(others[0][1] - day), abs(others[-1][1] - others[0][1])
                is_amid_others = bool(out_of_order) and index not in (run[0][0], run[-1][0])
                if gap > (max(YEAR_DAYS, span) if is_amid_others else max(5 * YEAR_DAYS, 3 * span)):
                    wrong.append(index)
                elif gap > max(YEAR_DAYS / 2, 1.5 * span):
                    doubtful.append(index)
        self.strays = wrong
        for index in wrong:
            days[index] = None
        if wrong:
            self.warnings.append(
                phrase(
                    "These rows have a date in the future or far from the others, and are left "
                    "out: {numbers}.",
                    numbers=self._numbers(wrong),
                )
            )
        if doubtful := [index for index in doubtful if index not in wrong]:
            self.warnings.append(
                phrase(
                    "Check the dates of these rows, which are out of order, in the future or far "
                    "from the others: {numbers}.",
                    numbers=self._numbers(doubtful),
                )
            )


def _out_of_order(days: Sequence[int]) -> list[int]:
    """Give the places beside a break in days that mostly run one way. Shuffled days have none."""
    steps = [later - earlier for earlier, later in pairwise(days)]
    forwards, back = ([k for k, step in enumerate(steps) if sign * step > 0] for sign in (1, -1))
    breaks = min(forwards, back, key=len)
    if len(breaks) > max(len(steps) // 5, 1):
        return []
    return [place for k in breaks for place in (k, k + 1)]
