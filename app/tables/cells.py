"""Tells the cells that hold a number or a clock time from those that hold text."""

import math
import re
from datetime import UTC, datetime

from app.tables.numbers import number
from app.tables.text import MISSING, SPREADSHEET_ERROR

DAY_S, HOUR_S = 86400.0, 3600.0
_DATE = (
    r"\d{1,4}[./-]\d\d?[./-]\d{1,4}"
    r"|(?:\d\d?\.?[ -][^\W\d]{3,}\.?|[^\W\d]{3,} \d\d?,?)[ -]\d{2,4}"  # with the month's name
)
_CLOCK = re.compile(
    rf"(?:(?:{_DATE}),?[ T]+)?(\d+):(\d\d):(\d\d(?:\.\d+)?)\s*([ap]m)?",
    re.IGNORECASE,
)
_COLONS = re.compile(r"(.*\d:\d\d:\d\d|\d\d?:\d\d(?=:\d{3}$)):(\d{1,9})")  # 10:15:00:010
_MINUTES = re.compile(r"(\d+):(\d\d\.\d+)")


def clock(cell: str) -> tuple[float, float] | None:
    """Seconds, and the period after which they start again (infinite for an ISO date-time)."""
    if ":" not in cell:
        return None
    cell = re.sub(r"(?<=:\d\d),(?=\d)", ".", cell.strip())
    if found := _COLONS.fullmatch(cell):
        cell = f"{found[1]}.{found[2]:0>3}"
    if cell[4:5] == "-":
        try:
            moment = datetime.fromisoformat(cell)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), math.inf
        except ValueError:
            pass  # perhaps a date in another form, with a time that can still be read
    if found := _CLOCK.fullmatch(cell):
        hours = int(found[1])
        if found[4]:
            hours = hours % 12 + 12 * (found[4].lower() == "pm")
        return hours * HOUR_S + int(found[2]) * 60 + float(found[3]), DAY_S
    if found := _MINUTES.fullmatch(cell):
        return int(found[1]) * 60 + float(found[2]), HOUR_S
    return None


def last_field(cell: str) -> str:
    """What follows the seconds and a colon: milliseconds, or the frames of a timecode."""
    return found[2] if (found := _COLONS.fullmatch(cell.strip())) else ""


def is_date(cell: str) -> bool:
    return bool(re.fullmatch(_DATE, cell.strip()))


def is_value(cell: str) -> bool:
    value = number(cell)
    if value is None:
        return number(cell, ",") is not None or clock(cell) is not None
    return not math.isnan(value)


def is_comment(cell: str) -> bool:
    return (
        cell.startswith(("#", "%", "//"))
        and cell.lower() not in MISSING
        and not SPREADSHEET_ERROR.fullmatch(cell)
    )


def count_values(row: list[str]) -> int:
    return sum(map(is_value, row))
