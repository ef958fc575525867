"""Text in the reader's language, through gettext.

`tr` words a text at once, for what is being shown. `phrase` is for a text that is made before its
reader is known, such as a constant, an error or a warning: it reads as English, so it can be
stored and compared, and `tr` or `worded` puts it into the reader's language later.

Both take a whole sentence with named places, because languages order their words differently.
"""

import contextlib
import gettext
import io
import re
import string
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from datetime import date
from functools import cache
from numbers import Integral, Real
from typing import Any, Self, SupportsIndex

from app.paths import RESOURCES

ENGLISH = "en"
CLINIC_LANGUAGES = {ENGLISH: "English", "it": "Italiano"}  # the window and the reports
PATIENT_LANGUAGES = CLINIC_LANGUAGES | {
    "de": "Deutsch", "es": "Español", "fr": "Français", "zh": "中文", "ar": "العربية",
}  # fmt: skip
CATALOGUES = RESOURCES / "translations"

_usual = ENGLISH
_for_now: ContextVar[str | None] = ContextVar("language", default=None)


def use(code: str) -> None:
    """Use this language from now on, in every thread."""
    global _usual
    _usual = code


def current() -> str:
    return _for_now.get() or _usual


@contextlib.contextmanager
def speaking(code: str | None) -> Iterator[None]:
    """Use this language within the block, in this thread. With no code, nothing changes."""
    before = _for_now.set(code or _for_now.get())
    try:
        yield
    finally:
        _for_now.reset(before)


@cache
def catalogue(code: str) -> gettext.NullTranslations:
    file = CATALOGUES / f"{code}.po"
    if code == ENGLISH or not file.is_file():
        return gettext.NullTranslations()
    from babel.messages import mofile, pofile

    with file.open("rb") as source:
        mofile.write_mo(compiled := io.BytesIO(), pofile.read_po(source))
    return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))


@cache
def _decimal_mark(code: str) -> str:
    if code == ENGLISH:
        return "."
    from babel.numbers import get_decimal_symbol

    return get_decimal_symbol(code)


def with_local_mark(figure: str) -> str:
    return figure.replace(".", _decimal_mark(current()))


def local_day(day: date) -> str:
    """English keeps year-month-day, which reads the same on both sides of the Atlantic."""
    if current() == ENGLISH:
        return f"{day:%Y-%m-%d}"
    from babel.dates import format_date, get_date_format

    short = get_date_format("short", current()).pattern
    return format_date(day, re.sub("y+", "yyyy", short), current())


def day_in_brief(day: date, pattern: str) -> str:
    """Write the day by one of Unicode's patterns, such as `d MMM`."""
    from babel.dates import format_date

    return format_date(day, pattern, current())


class _Filler(string.Formatter):
    def convert_field(self, value: Any, conversion: str | None) -> Any:
        """`!l` and `!c` change the case, and `!d` reads a day that was stored as text."""
        if conversion == "d":
            return date.fromisoformat(value)
        change = {"l": str.lower, "c": str.capitalize}.get(conversion or "")
        return change(worded(value)) if change else super().convert_field(value, conversion)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list):
            return " ".join(self.format_field(item, format_spec) for item in value)
        if isinstance(value, date) and not format_spec:
            return local_day(value)
        text = format(value, format_spec)
        return with_local_mark(text) if isinstance(value, Real) else text


_fill = _Filler().vformat


def _filled(said: str, english: str, arguments: dict[str, Any]) -> str:
    if not arguments:
        return said
    try:
        return _fill(said, (), arguments)
    except (LookupError, ValueError, AttributeError, TypeError):
        return _fill(english, (), arguments)  # a slip in a translation must never hide a stop


def _kept(value: Any) -> Any:
    """Return the value as something that can be stored, and sent to another process."""
    if isinstance(value, list):
        return [*map(_kept, value)]
    if isinstance(value, Real) and not isinstance(value, int):
        return int(value) if isinstance(value, Integral) else float(value)
    return value if isinstance(value, int | str | date) else str(value)


class Phrase(str):
    """It reads as English, and remembers how it was put together.

    It stays a phrase when it is added to, or its case is changed. In an f-string it is worded at
    once. `str.join` would lose it: use `together`.
    """

    wording: str
    arguments: dict[str, Any]  # numbers, days, texts, phrases, or lists of them

    @classmethod
    def of(cls, wording: str, arguments: dict[str, Any]) -> Self:
        kept = {name: _kept(value) for name, value in arguments.items()}
        with speaking(ENGLISH):
            made = str.__new__(cls, _filled(wording, wording, kept))
        made.wording, made.arguments = wording, kept
        return made

    def __call__(self, **arguments: Any) -> "Phrase":
        return Phrase.of(self.wording, arguments)

    def __add__(self, other: str) -> str:
        return together((self, other), "")

    def __radd__(self, other: str) -> str:
        return together((other, self), "")

    def __mul__(self, times: SupportsIndex) -> str:
        return together([self] * times, "")

    __rmul__ = __mul__

    def lower(self) -> str:
        return Phrase.of("{text!l}", {"text": self})

    def capitalize(self) -> str:
        return Phrase.of("{text!c}", {"text": self})

    def __format__(self, format_spec: str) -> str:
        return format(str(tr(self)), format_spec)

    def __reduce__(self) -> tuple[Any, ...]:
        return _copied, (type(self), str(self)), vars(self)


def _copied(kind: type[Phrase], text: str) -> Phrase:
    return str.__new__(kind, text)


def phrase(wording: str, /, **arguments: Any) -> Phrase:
    """
    >>> late = phrase("It is {seconds:.1f} s late.", seconds=1.5)
    >>> with speaking("it"):
    ...     str(late), worded(late)
    ('It is 1.5 s late.', 'It is 1,5 s late.')
    """
    return Phrase.of(wording, arguments)


def to_patient(wording: str, /, **arguments: Any) -> Phrase:
    """Return a phrase for the patient's screen, which is translated into the patients' languages
    too."""
    return Phrase.of(wording, arguments)


def tr(text: str, /, **arguments: Any) -> str:
    """Word the text now. A text that a user typed must go in as an argument instead."""
    if isinstance(text, Phrase):
        arguments, text = text.arguments | arguments, str(text.wording)
    return text and _filled(catalogue(current()).gettext(text), text, arguments)


def tr_count(singular: str, many: str, count: int, /, **arguments: Any) -> str:
    """Return the form that suits the number, which is there as `{count}`."""
    said = catalogue(current()).ngettext(singular, many, count)
    return _filled(said, singular if count == 1 else many, arguments | {"count": count})


def worded(text: str) -> str:
    """Return a phrase in the reader's language. Any other text stays as it is."""
    return tr(text) if isinstance(text, Phrase) else text


def together(parts: Iterable[str], between: str = " ") -> str:
    """Join the parts, without those that are empty."""
    named = {f"p{k}": part for k, part in enumerate(filter(None, parts))}
    if len(named) == 1:
        return named.popitem()[1]
    if not any(isinstance(part, Phrase) for part in named.values()):
        return between.join(named.values())
    return Phrase.of(between.join(f"{{{name}}}" for name in named), named)


def listed(things: Iterable[str]) -> str:
    *first, last = things
    return phrase("{first} and {last}", first=together(first, ", "), last=last) if first else last


def either(things: Iterable[str]) -> str:
    *first, last = things
    return phrase("{first} or {last}", first=either(first), last=last) if first else last


MODEL_MADE = phrase(
    "This translation was made by a language model, and no clinician has checked it."
)
