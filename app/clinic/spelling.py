"""Two ways of typing one name: in another case, with other spaces, or in other Unicode forms."""

import unicodedata
from collections.abc import Iterable


def plain_spelling(text: str) -> str:
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    return " ".join("".join(c for c in folded if unicodedata.category(c) != "Cf").split())


def twins(typed: str, known: Iterable[str]) -> list[str]:
    """Those of `known` that are `typed` in any spelling."""
    key = plain_spelling(typed)
    return [name for name in known if plain_spelling(name) == key]


def meant(typed: str, known: Iterable[str]) -> list[str]:
    """An exact match wins over its twins."""
    alike = twins(typed, known)
    return [typed] if typed in alike else alike


def unaccented(text: str) -> str:
    """Return the text without accents, and in small letters."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
