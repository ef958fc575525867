"""Reads a list's IDs, names, dates and sides. What could be read in two ways is refused."""

import re
import unicodedata
from datetime import date, timedelta

from app.clinic.patient import Side
from app.clinic.spelling import unaccented
from app.errors import ArmloopError
from app.language import phrase
from app.tables import dates
from app.tables.text import SPREADSHEET_ERROR, is_unknown, tidied

_LEFT = "l lt left lh lue s sx sn sin sinistra sinistro links gauche izquierda izquierdo"
_RIGHT = "r rt right rh rue d dx ds destra destro rechts droit droite derecha derecho"
SIDE_WORDS = {Side.LEFT: set(_LEFT.split()), Side.RIGHT: set(_RIGHT.split())}
_BOTH = {"b", "both", "bilateral", "bilat", "bil", "bilaterale", "entrambi", "entrambe"}
# Any other word, such as "hemisphere", may turn the meaning round.
_BESIDE_A_SIDE = (
    "arm arms hand side sides sided upper limb ul ue weakness hemi hemiparesis hemiplegia and "
    "lato arto braccio superiore emilato emiparesi emiplegia e"
)
_MONTH = (
    "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
    "|gen|feb|mar|apr|mag|giu|lug|ago|set|ott|nov|dic)"
)
_ID_AS_A_DATE = re.compile(
    rf"(\d{{4}}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d[.\d]*|\d\d?-{_MONTH}(-\d\d)?|{_MONTH}-\d\d"
    r"|\d\d?/\d\d?/(19|20)\d\d"
)
_PART_OF_A_DATE = re.compile(r"(\d\d?\W|00?\W\d\d?\W|[^\W\d]{3,}\W+)?(19|20)\d\d(\.0|-\d\d(-00)?)?")
_NO_DATE = re.compile(r"[0\W]+|[9\W]{8,}")
_EVENING_IN_UTC = re.compile(r"[T ](1[3-9]|2\d):[03]0(:00(\.0+)?)? ?(Z|UTC|\+00(:?00)?)$")
_LAST_STAND_IN = date(1901, 1, 1)  # systems write this day, or an earlier one, for none


def read_id(text: str) -> str:
    text = tidied(text)
    if is_unknown(text) or SPREADSHEET_ERROR.fullmatch(text):
        raise ArmloopError(phrase("It has no ID."))
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", text):
        raise ArmloopError(
            phrase("A spreadsheet has rounded this ID. Export the list again, with IDs as text.")
        )
    if _ID_AS_A_DATE.fullmatch(text):
        raise ArmloopError(
            phrase(
                "A spreadsheet has made a date of this ID. Export the list again, with IDs as text."
            )
        )
    return re.sub(r"^(\d+)[.,]00?$", r"\1", text)


def whole_name(given: str, family: str) -> str:
    """A Chinese, Japanese or Korean name has the surname first, and no space."""
    if all(unicodedata.east_asian_width(letter) == "W" for letter in given + family):
        return family + given
    return f"{given} {family}".strip()


def read_name(text: str) -> str:
    if "\ufffd" in text or re.search(r"\?\w|\w\?|\?\?", text):
        raise ArmloopError(
            phrase("Letters of the name are lost. Save the list as xlsx, or as CSV in UTF-8.")
        )
    if is_unknown(text) or text.startswith("#") or not any(map(str.isalpha, text)):
        raise ArmloopError(phrase("It has no name."))
    return text


def read_side(text: str) -> tuple[Side | None, str]:
    """Read the affected side, with a remark if both are named."""
    words = set(re.findall(r"[^\W_]+", unaccented(text))) - set(_BESIDE_A_SIDE.split())
    sides = [side for side, names in SIDE_WORDS.items() if words & names]
    if is_unknown(text):
        return None, ""
    if not words or words - _BOTH.union(*SIDE_WORDS.values()):
        raise ArmloopError(phrase("The side '{text}' is neither left nor right.", text=text[:40]))
    if words & _BOTH or len(sides) > 1:
        return None, phrase(
            "Both sides are affected, so none is recorded: choose the arm to treat."
        )
    return sides[0], ""


class OrderOpen(ArmloopError):
    """Nothing says whether a date has its day or its month first."""


def read_day(
    text: str, day_first: bool | None, birth: bool, day_zero: date = dates.SPREADSHEET_DAY_ZERO
) -> tuple[date | None, str]:
    """Read a date, with a remark if it is left empty or should be checked."""
    if is_unknown(text):
        return None, ""
    if _PART_OF_A_DATE.fullmatch(text):
        return None, phrase("The date is only {text}, so it is left empty.", text=text)
    stand_in = phrase("The date {text} stands for none, so it is left empty.", text=text[:40])
    if _NO_DATE.fullmatch(text):
        return None, stand_in
    with_day_first, with_month_first = dates.both_ways(text, day_zero, birth)
    day = with_day_first if day_first else with_month_first
    starts_or_ends_a_year = (day.month, day.day) in ((1, 1), (12, 30), (12, 31))
    if starts_or_ends_a_year and (day <= _LAST_STAND_IN or day.year == date.max.year):
        return None, stand_in
    if with_day_first != with_month_first and day_first is None:
        raise OrderOpen(
            phrase(
                "The date {text} is ambiguous: the list does not settle whether the day or the "
                "month comes first.",
                text=text,
            )
        )
    if _EVENING_IN_UTC.search(text) and day < date.max:
        day += timedelta(1)
        return day, phrase(
            "Check the date: {text} was taken for the local midnight that begins {day}.",
            text=text,
            day=day,
        )
    return day, ""
