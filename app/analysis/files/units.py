"""Knows the units that a header or an option may name."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache


@dataclass(frozen=True)
class ColumnUnit:
    symbol: str
    quantity: str
    in_si: float


# Each unit's symbol, its size in SI, and its other spellings.
_KNOWN = {
    "time": [
        ("s", 1, "sec secs second seconds"),
        ("ms", 1e-3, "msec millis millisecond milliseconds"),
        ("µs", 1e-6, "us usec micros microseconds"),
        ("ns", 1e-9, "nanoseconds"),
        ("min", 60, "minutes"),
    ],
    "length": [
        ("m", 1, "metre metres meter meters"),
        ("cm", 1e-2, "centimetre centimetres centimeter centimeters"),
        ("mm", 1e-3, "millimetre millimetres millimeter millimeters"),
        ("µm", 1e-6, "um micron microns"),
        ("in", 0.0254, "inch inches"),
    ],
    "angle": [
        ("rad", 1, "radian radians"),
        ("mrad", 1e-3, ""),
        ("deg", math.pi / 180, "° degree degrees"),
    ],
    "force": [
        ("N", 1, "newton newtons"),
        ("mN", 1e-3, ""),
        ("kN", 1e3, ""),
        ("lbf", 4.4482216152605, ""),
        ("kgf", 9.80665, ""),
    ],
    "torque": [("N·m", 1, ""), ("mN·m", 1e-3, "Nmm"), ("N·cm", 1e-2, "")],
    "acceleration": [
        ("m/s²", 1, "m/s/s mps2"),
        ("cm/s²", 1e-2, ""),
        ("mm/s²", 1e-3, ""),
        ("g", 9.80665, ""),
    ],
    "angular acceleration": [("rad/s²", 1, ""), ("deg/s²", math.pi / 180, "°/s²")],
}


def fold(text: str) -> str:
    """Spell a text without differences of letter case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _key(spelling: str) -> str:
    key = re.sub(r"[\s_·⋅*.^-]", "", re.sub(r"[/_ ]s\^?2$", "s2", fold(spelling)))
    return f"{key}?" if re.fullmatch(r"[mnuμ][_ ]s", fold(spelling)) else key  # m_s is not ms


UNITS = [ColumnUnit(row[0], quantity, row[1]) for quantity, rows in _KNOWN.items() for row in rows]
_SPELLINGS = {
    _key(spelling): ColumnUnit(symbol, quantity, size)
    for quantity, rows in _KNOWN.items()
    for symbol, size, others in rows
    for spelling in (symbol, *others.split())
}


@lru_cache(4096)
def find_unit(spelling: str) -> ColumnUnit | None:
    return _SPELLINGS.get(_key(spelling.strip(" ()[]")))


def _inner_unit(name: str) -> tuple[str, ColumnUnit | None]:
    """Find a unit as in `x_mm_raw`. Its letters must be no word, nor part of a longer unit."""
    parts = re.split(r"[\s_.]+", name)
    places = [i for i, part in enumerate(parts) if i and part.lower() != "in" and find_unit(part)]
    if len(places) != 1 or parts[places[0]].lower() in ("min", "g", "us") or "/" in name:
        return name, None
    at = places[0]
    if re.match(r"per|s\d|sec", "".join(parts[at + 1 : at + 2]).lower()):
        return name, None
    if "0" in parts[at - 1] and parts[at - 1].isdecimal():
        return name, None
    return " ".join(parts[:at] + parts[at + 1 :]), find_unit(parts[at])


def split_unit(name: str) -> tuple[str, ColumnUnit | None]:
    """Part a column's name from its unit, as in `x_mm`, `x (mm)`, `x/mm`, `x [cm] raw`."""
    brackets = list(re.finditer(r"[(\[]([^()\[\]]*)[)\]]", name))
    for bracket in reversed(brackets):
        *others, last = re.split(r"[,;] ?|^in ", bracket[1])
        if unit := find_unit(last):
            return " ".join([name[: bracket.start()], *others, name[bracket.end() :]]), unit
    if unknown := re.search(r"[(\[](?![xyzXYZ\d][)\]])[^()\[\]]*[)\]]\s*$", name):
        return name[: unknown.start()], None
    for gap in re.finditer(r"^|[\s_/,.-]+|(?<=[a-z])(?=[A-Z])", name[:200]):
        if unit := find_unit(name[gap.end() :]):
            stem = name[: gap.start()]
            scaled = re.search(r"[\s_][\d.e^-]*\d$", stem) and "0" in stem  # as in x_0.1_mm
            return stem, None if scaled else unit
    return _inner_unit(name)
