"""Reads a number with either decimal mark, from a table's cell or from what a person typed."""

import math
import re
import unicodedata

from app.errors import ArmloopError
from app.language import phrase
from app.tables.text import MISSING, tidied

MAY_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{other}'’\s]\d{{3}})+(\{mark}\d*)?")
    for mark, other in (".,", ",.")
}
# A line that only a decimal mark explains: 0,125 and 1,25, but not 1,250.
_PROOF = {
    mark: re.compile(
        rf"^ *[+−-]?(?![1-9]\d{{0,2}}(\{mark}\d{{3}})+ *$)[\d{other}]*\{mark}\d+(e[+-]?\d+)? *$",
        re.MULTILINE | re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}


def proven_mark(lines: str) -> str | None:
    """Return the decimal mark that these cells, one to a line, leave no doubt about."""
    return next((mark for mark in ".," if mark in lines and _PROOF[mark].search(lines)), None)


def _ungrouped(text: str, mark: str) -> str:
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^\d+\{mark}-]", "", text)
    return text.replace(",", ".")


def number(cell: str, mark: str = ".") -> float | None:
    """Read a cell. One that is empty, or says so, gives NaN, and text gives None."""
    cell = unicodedata.normalize("NFKC", cell).strip().lstrip("'").replace("−", "-")
    if cell.lower() in MISSING:
        return math.nan
    try:
        return float(_ungrouped(cell, mark))
    except ValueError:
        return None


def with_point(text: str, mark: str | None = None) -> str:
    """Spell a typed number as Python does. `mark` is the local one, which settles 1,250."""
    text = tidied(text)
    if not MAY_BE_THOUSANDS.fullmatch(text):
        return _ungrouped(text, "," if _GROUPED[","].fullmatch(text) else ".")
    if mark is None and "," in text:
        raise ArmloopError(
            phrase(
                "{text} could be {decimal} or {whole}: type one of those.",
                text=text,
                decimal=text.replace(",", "."),
                whole=text.replace(",", ""),
            )
        )
    return _ungrouped(text, mark or ".")


def as_whole(text: str) -> str:
    """Spell 3.0 and 3,00 as 3. Any other text stays as it is."""
    return re.sub(r"(?<=\d)[.,]0{0,2}$", "", tidied(text))
