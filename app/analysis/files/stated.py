"""Reads what the rows above a header say about the table: its rate, and its unit of length."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from app.analysis.files.roles import words_of
from app.analysis.files.units import ColumnUnit, find_unit
from app.tables import cells, numbers
from app.tables.sheet import Row

_RATE_WORDS = (
    "rate frequency freq fs fps hz khz srate samplerate framerate sfreq sampled recorded "
    "abtastrate frequenz fréquence frequenza"
)
_RATE = set(_RATE_WORDS.split())
_STEP = {"interval", "period", "dt", "timestep", "step"}
# A key with any other word, such as a filter's frequency or a baud rate, is something else.
_BESIDE_WORDS = (
    "sample samples sampling frame data export capture update acquisition recording measurement "
    "collection point time at in the of is"
)
_BESIDE = set(_BESIDE_WORDS.split())
_TITLE = re.compile(r"(?i)(?!.*(subject|patient|participant|trial|session|age|id$|frames))[a-z ]+")
_PAIR = re.compile(r"((?:[^\W\d]|[ ()\[\]])+)[\s:=,;\"']*(\d+(?:[.,]\d+)*(?:e-?\d+)?) *(\w*)")


def rate_of(key: str, value: float, unit: str = "") -> float | None:
    """Give the rate that a setting states, in Hz."""
    spelt = re.sub(r"(?i)(frames|samples) ?(per|/) ?s(ec|econd)?\b", "hz", f"{key} {unit}")
    words = words_of(spelt.replace("kHz", "khz"))
    if not 0 < value < math.inf or (not words_of(key) - {"hz", "khz"} and not unit):
        return None
    if words & _RATE and words <= _RATE | _BESIDE:
        return value * (1000 if "khz" in words else 1)
    steps = [u for word in words if (u := find_unit(word)) and u.quantity == "time"]
    if words & _STEP and len(steps) == 1 and len(words - _STEP - _BESIDE) == 1:
        return 1 / (value * steps[0].in_si)
    return None


def _filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row.cells if cell.strip()]


def _stacked(rows: Sequence[Row]) -> Iterator[tuple[str, str]]:
    """Pair each key in a row of keys with the value beneath it."""
    for upper, lower in pairwise(map(_filled, rows)):
        if len(upper) == len(lower) and not cells.count_values(upper):
            yield from zip(upper, lower, strict=True) if cells.is_value(lower[0]) else ()


def _with_thousands(rate: re.Match[str]) -> str:
    """Nobody records a hand at under 10 Hz, so 1,000 Hz is a thousand."""
    return f"{rate[1]}{rate[2]} Hz" if int(rate[1]) < 10 else rate[0]


def _settings(rows: Sequence[Row], separator: str) -> Iterator[tuple[str, float, str]]:
    for row in rows:
        text = (" " if separator == " " else "\t").join(_filled(row))[:2000]
        text = re.sub(r"\b(\d\d?)[,.\t ](\d{3}) ?Hz", _with_thousands, text)
        for key, number, unit in _PAIR.findall(f" {text}"):
            doubtful = re.fullmatch(r"[1-9]\d?,\d{3}", number)
            if not doubtful and (value := numbers.number(number)):
                yield key, value, unit
    for key, number in _stacked(rows):
        if value := numbers.number(number):
            yield key, value, ""


def stated_rate(rows: Sequence[Row], separator: str, counts_frames: bool) -> float | None:
    """Give the rate that the rows agree on, or else None."""
    rates = {
        key: rate
        for key, value, unit in _settings(rows, separator)
        if (rate := rate_of(key, value, unit))
    }
    stated = {rate for key, rate in rates.items() if "export" in key.lower()} or set(rates.values())
    if not stated and counts_frames:  # Vicon gives it alone on the row after the table's title
        for title, alone in pairwise(map(_filled, rows[-6:])):
            if len(title) == len(alone) == 1 and _TITLE.fullmatch(title[0]):
                stated |= {rate for rate in [numbers.number(alone[0])] if rate and 20 <= rate < 1e5}
    return stated.pop() if len(stated) == 1 else None


def stated_length(rows: Sequence[Row]) -> ColumnUnit | None:
    pairs = list(_stacked(rows))
    for row in rows:
        pairs += pairwise(re.split(r"\s*[:=\t]+\s*", "\t".join(_filled(row))))
    units = {
        unit
        for key, value in pairs
        if (words := words_of(key)) & {"unit", "units"}
        and len(words - {"length", "position", "positions", "distance", "point"}) == 1
        and (unit := find_unit(value))
        and unit.quantity == "length"
    }
    return units.pop() if len(units) == 1 else None
