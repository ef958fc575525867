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
    """Give the seconds, and the period after which they start again (infinite with an ISO date)."""
    if ":" not in cell:
        return None
    cell = re.sub(r"(?<=:\d\d),(?=\d)", ".", cell.strip())
    if match := _COLONS.fullmatch(cell):
        cell = f"{match[1]}.{match[2]:0>3}"
    if cell[4:5] == "-":
        try:
            moment = datetime.fromisoformat(cell)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), math.inf
        except ValueError:
            pass  # perhaps a date in another form, with a time that can still be read
    if match := _CLOCK.fullmatch(cell):
        hours = int(match[1])
        if match[4]:
            hours = hours % 12 + 12 * (match[4].lower() == "pm")
        return hours * HOUR_S + int(match[2]) * 60 + float(match[3]), DAY_S
    if match := _MINUTES.fullmatch(cell):
        return int(match[1]) * 60 + float(match[2]), HOUR_S
    return None


def last_field(cell: str) -> str:
    """Give what follows the seconds and a colon: milliseconds, or the frames of a timecode."""
    return match[2] if (match := _COLONS.fullmatch(cell.strip())) else ""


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
