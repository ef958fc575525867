"""Tidies the text of a cell, and knows the ways in which people say that it is empty."""

import re
import unicodedata
from collections.abc import Sequence

MISSING = {"", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"}
SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")  # such as #DIV/0!
_NOT_KNOWN = "?, /, ., nd, n.d., n/d, n.a., nk, n/k, unknown, not known, not recorded, tbc"
_UNKNOWN = MISSING | {*_NOT_KNOWN.split(", "), "non noto", "sconosciuto", "sconosciuta", "nessuno"}


def tidied(text: str) -> str:
    """Remove full-width forms, invisible characters and the spaces around a text."""
    if text.isascii():
        return text.strip()
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    return "".join(letter for letter in plain if unicodedata.category(letter) != "Cf").strip()


def text_of(cell: str) -> str:
    """Put a cell on one line, without what spreadsheets put around a text to keep it one."""
    text = " ".join(re.sub("[\0\ufeff\u200b\u200e\u200f\u202a-\u202e\xad]", "", cell).split())
    text = formula[1] if (formula := re.fullmatch(r'="(.*)"', text)) else text
    text = re.sub(r"^'(?=[\d=+@-])", "", text)
    # Normalising would swap the forms of Chinese characters that names use for the common ones.
    return text if re.search("[\uf900-\ufaff]", text) else unicodedata.normalize("NFC", text)


def is_unknown(text: str) -> bool:
    return text.lower() in _UNKNOWN


def filled(row: Sequence[str]) -> list[str]:
    return [cell for cell in row if cell.strip()]


def trimmed(row: Sequence[str]) -> list[str]:
    """Drop the empty cells at the end of a row."""
    end = len(row)
    while end and not row[end - 1].strip():
        end -= 1
    return list(row[:end])
