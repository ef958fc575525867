"""Prepares a text that anyone may have typed for printing."""

import re
import unicodedata

from app.language import worded

LEFT_TO_RIGHT = "\u200e"
# These are unseen, but they say where letters join, where a line may break, and which way it runs.
_STEERING = set("\u200b\u200c\u200d\u200e\u200f\u061c\u2066\u2067\u2068\u2069")
# Normalising would swap these forms of Chinese characters, which names use, for the common ones.
_NOT_VARIANTS = re.compile("[^\uf900-\ufaff\U0002f800-\U0002fa1f]+")
_BEYOND_CYRILLIC = re.compile("[\u0590-\u1cff\u2e80-\U0010ffff]")
_DIRECTIONS = {"L": "L", "R": "R", "AL": "R"}


def _figures_kept_in_place(line: str) -> str:
    """Stop a figure from joining a right-to-left word before it, as in "Pain, WORD, 0 to 10"."""
    directions = "".join(_DIRECTIONS.get(unicodedata.bidirectional(c), c) for c in line)
    if re.match("[^L]*R", directions):
        return line
    letters = [*line]
    for match in re.finditer(r"R[^LR]*?([,:;]) [^LR]*(?![^L])", directions):
        letters[match.start(1)] = LEFT_TO_RIGHT + letters[match.start(1)]
    return "".join(letters)


def _printable_line(line: str) -> str:
    line = _NOT_VARIANTS.sub(lambda part: unicodedata.normalize("NFC", part[0]), line)
    needs_steering = _BEYOND_CYRILLIC.search(line) is not None
    kept = (
        c for c in line if c.isprintable() or c.isspace() or (needs_steering and c in _STEERING)
    )
    line = " ".join("".join(kept).split())
    return _figures_kept_in_place(line) if needs_steering else line


def printable(text: str) -> str:
    """Word a phrase, join accents to their letters, and drop what would print as a box."""
    text = worded(text)
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return "\n".join(map(_printable_line, text.splitlines()))
