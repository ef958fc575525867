"""Reads a date that a person typed, and works out how a table's column of dates is written."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from app.errors import ArmloopError
from app.language import either, phrase
from app.tables.text import tidied

SPREADSHEET_DAY_ZERO = date(1899, 12, 30)
OLDEST_YEARS = 110
_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {name: month for names in _MONTH_NAMES for month, name in enumerate(names.split(), 1)}
_TIME_OF_DAY = re.compile(r",?[ T]+\d\d?[:.]\d\d([:.]\d\d.*|\s*[ap]m)?$|[ T]+\d\d?:\d\d.*", re.I)
_SHORT_YEAR = re.compile(r"(\d\d?\W+\w+\W+|[^\W\d]+\W+\d\d?\W+|\d\d?[^\W\d]{3})(\d\d)")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")  # as a spreadsheet counts days
_IN_FIGURES = re.compile(r"(\d\d?)\W+(\d\d?)\W+\d")
_FROM_A_SPREADSHEET = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d")


def _month(word: str, local_names: Mapping[str, int]) -> int | None:
    for names in (local_names, _MONTHS):
        if word in names:
            return names[word]
        months = {month for name, month in names.items() if name.startswith(word)}
        if len(word) >= 3 and len(months) == 1:
            return months.pop()
    return None


def _fields(text: str, months: Mapping[str, int]) -> list[tuple[int, int, int]]:
    """List the year, month and day of each way to read a date, with the day-first way first."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|[年月日]", " ", text.casefold())
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        text = " ".join(compact.groups())
    parts = [part for part in re.split(r"[\s./,_‐-―-]+|(?<=\d)(?=\D)|(?<=\D)(?=\d)", text) if part]
    if len(parts) == 4 and re.match("mon|tue|wed|thu|fri|sat|sun|lun|m[ae]r|gio|ven|sab|dom", text):
        parts = parts[1:]
    years = [part for part in parts if part.isdecimal() and len(part) == 4]
    small = [int(part) for part in parts if part.isdecimal() and len(part) <= 2]
    if len(parts) != 3 or len(years) != 1 or not small:
        return []
    year = int(years[0])
    if len(small) == 1:
        month = next(filter(None, (_month(part, months) for part in parts)), None)
        return [(year, month, small[0])] if month else []
    if parts[0] == years[0]:
        return [(year, small[0], small[1])]
    if parts[2] == years[0]:
        return [(year, small[1], small[0]), (year, small[0], small[1])]
    return []


def _without_time(text: str) -> str:
    return _TIME_OF_DAY.sub("", tidied(text[:80]))[:40]


def _possible_days(text: str, months: Mapping[str, int]) -> list[date]:
    if not (readings := _fields(text, months)):
        raise ArmloopError(
            phrase(
                "'{text}' is not a date with a four-digit year, such as 1951-12-25 or 25.12.1951.",
                text=text,
            )
        )
    days = []
    for reading in dict.fromkeys(readings):
        with suppress(ValueError):
            days.append(date(*reading))
    if not days:
        raise ArmloopError(phrase("There is no such day as {text}.", text=text))
    return days


def read_date(
    text: str, day_first: bool | None = None, months: Mapping[str, int] | None = None
) -> date:
    """Read a typed date. `day_first` settles 03/04/1951, and `months` adds local names."""
    days = _possible_days(text := _without_time(text), months or {})
    if len(days) > 1 and day_first is None:
        english = _MONTH_NAMES[0].title().split()
        both = either(
            phrase("{iso} for {day} {month}", iso=str(d), day=d.day, month=english[d.month - 1])
            for d in days
        )
        raise ArmloopError(
            phrase("{text} is ambiguous: type it as year-month-day, {both}.", text=text, both=both)
        )
    return days[0 if day_first else -1]


def _with_century(text: str, birth: bool) -> str:
    """Complete a two-digit year. For a birth, only one century may be possible."""
    if not (short := _SHORT_YEAR.fullmatch(text)):
        return text
    year, now = 2000 + int(short[2]), date.today().year
    if birth and now - OLDEST_YEARS <= year - 100 and year <= now:
        raise ArmloopError(
            phrase("The date {text} could be in two centuries: give the year in full.", text=text)
        )
    latest = now if birth else now + 1
    return f"{short[1]}{year - 100 if year > latest else year}"


def both_ways(
    cell: str, day_zero: date = SPREADSHEET_DAY_ZERO, birth: bool = False
) -> tuple[date, date]:
    """Read a cell with the day first, and with the month first. These differ if it is ambiguous.

    Unlike a typed date, it may have a two-digit year, or count the days since `day_zero`.
    """
    if _SERIAL.fullmatch(text := _without_time(cell)):
        return (day := day_zero + timedelta(int(text[:5]))), day
    days = _possible_days(_with_century(text, birth), {})
    return days[0], days[-1]


@lru_cache(4096)
def date_in(cell: str, day_zero: date = SPREADSHEET_DAY_ZERO) -> tuple[date, date] | None:
    """Do as `both_ways`, but give None for a cell that holds no date."""
    with suppress(ArmloopError):
        return both_ways(cell, day_zero) if len(cell) > 4 else None
    return None


def _proves_day_first(cell: str) -> bool | None:
    figures, days = _IN_FIGURES.match(tidied(cell)), date_in(cell)
    return int(figures[1]) == days[0].day if figures and days and days[0].day > 12 else None


def _states_day_first(heading: str) -> bool | None:
    pattern = re.search(r"\b(?:(dd|gg)\W?mm|mm\W?(?:dd|gg))\W?(?:yy|aa)", heading.lower())
    return bool(pattern[1]) if pattern else None


def proven_orders(cells: Iterable[str], headings: Iterable[str]) -> set[bool]:
    """Collect True where the day must come first, as in 25/12/1951 or under `dd/mm/yyyy`.

    False stands for the month first. So a table that settles the order gives exactly one value.
    """
    orders = {*map(_proves_day_first, cells), *map(_states_day_first, headings)}
    return {order for order in orders if order is not None}


def may_start_with_year(cells: Sequence[str]) -> bool:
    """Tell whether dates such as 25-01-06 would lie closer together with the year first."""
    as_read, year_first = [], []
    for cell in cells:
        text, days = _without_time(cell), date_in(cell)
        if days and re.fullmatch(r"\d\d\W\d\d\W\d\d", text):
            if not (other := date_in(f"20{text}")):
                return False
            as_read.append(days[0])
            year_first.append(other[0])
    return bool(as_read) and max(year_first) - min(year_first) < max(as_read) - min(as_read)


def was_converted(cell: str) -> bool:
    """Tell whether a cell is a spreadsheet's own date, and not text as somebody typed it."""
    return bool(_FROM_A_SPREADSHEET.fullmatch(cell) or _SERIAL.fullmatch(cell))


def swapped_dates(cells: Iterable[str], day_zero: date) -> dict[str, date]:
    """Find the cells whose day and month a spreadsheet may have swapped, and swap them back.

    A spreadsheet that expects the other order converts each date up to the 12th, wrongly, and
    leaves the later ones as text. Only a column with exactly that pattern is suspected.
    """
    days = {cell: readings[0] for cell in cells if (readings := date_in(cell, day_zero))}
    converted = {cell: day for cell, day in days.items() if was_converted(cell)}
    left_as_text = [day for cell, day in days.items() if _IN_FIGURES.match(cell)]
    if not left_as_text or any(day.day <= 12 for day in left_as_text):
        return {}
    if any(day.day > 12 for day in converted.values()):
        return {}
    return {
        cell: date(day.year, day.day, day.month)
        for cell, day in converted.items()
        if day.day != day.month
    }
