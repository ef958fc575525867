"""A patient, and the clinical scores kept beside the robot's data."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Annotated

from app.clinic.goals import GRADES, LEVELS, STARTS, Goal
from app.clinic.settings import Setting
from app.clinic.spelling import twins
from app.errors import ArmloopError
from app.language import PATIENT_LANGUAGES, phrase
from app.tables.numbers import as_whole

LONGEST_PRECAUTIONS = 400
EARLIEST_DAY = date(1900, 1, 1)


class Side(StrEnum):
    RIGHT = "right"
    LEFT = "left"

    @property
    def label(self) -> str:
        return phrase("Right") if self is Side.RIGHT else phrase("Left")

    @property
    def arm(self) -> str:
        return phrase("Right arm") if self is Side.RIGHT else phrase("Left arm")


def require_line(what: str, text: str, longest: int = 200) -> None:
    if not text.strip():
        raise ArmloopError(phrase("{what} cannot be empty.", what=what))
    if len(text) > longest or any(unicodedata.category(c) in ("Cc", "Cs") for c in text):
        raise ArmloopError(
            phrase(
                "{what} must be one line of at most {longest} characters.",
                what=what,
                longest=longest,
            )
        )


@dataclass(frozen=True)
class Seating:
    """These are the arm's lengths, where its shoulder is from the workspace's centre, and what
    holds it."""

    upper_arm_m: Annotated[
        float,
        Setting(phrase("Upper arm"), what=phrase("The upper arm"), within=(0.15, 0.5), unit="mm"),
    ] = 0.32
    forearm_m: Annotated[
        float,
        Setting(
            phrase("Elbow to handle"), what=phrase("The forearm"), within=(0.15, 0.55), unit="mm"
        ),
    ] = 0.36
    shoulder_out_m: Annotated[  # towards the side of the arm in use
        float,
        Setting(
            phrase("Shoulder, out from the middle"),
            what=phrase("The shoulder's offset"),
            within=(-0.4, 0.4),
            unit="mm",
        ),
    ] = 0.08
    shoulder_back_m: Annotated[
        float,
        Setting(
            phrase("Shoulder, back from the middle"),
            what=phrase("The shoulder's distance"),
            within=(0.15, 0.8),
            unit="mm",
        ),
    ] = 0.38
    # A trunk that gives passes for a softer arm.
    trunk_strapped: Annotated[bool, Setting(phrase("Trunk strapped"))] = False


_LANGUAGES = {"": phrase("As the window"), **PATIENT_LANGUAGES}
_NO_SIDE = {"": phrase("None"), Side.LEFT: phrase("Left"), Side.RIGHT: phrase("Right")}


@dataclass(frozen=True)
class Screen:
    """This is what the patient's screen allows for. A side is empty, or a `Side`'s text."""

    neglect: Annotated[str, Setting(phrase("Neglect"), choices=_NO_SIDE)] = ""
    field_loss: Annotated[str, Setting(phrase("Visual field loss"), choices=_NO_SIDE)] = ""
    large_targets: Annotated[bool, Setting(phrase("Large targets"))] = False
    high_contrast: Annotated[bool, Setting(phrase("High contrast"))] = False
    language: Annotated[str, Setting(phrase("Language"), choices=_LANGUAGES)] = ""

    @property
    def neglected(self) -> int:
        """Return -1 for the left, 1 for the right, and 0 for neither."""
        return _sign(self.neglect)

    @property
    def unseen(self) -> int:
        """Return the side on which nothing that must be read may stand, as `neglected` does."""
        return _sign(self.field_loss or self.neglect)


def _sign(side: str) -> int:
    return (side == Side.RIGHT) - (side == Side.LEFT)


@dataclass(frozen=True)
class WeeklyDose:
    """This is what is prescribed for each week, or 0."""

    weekly_minutes: Annotated[
        float,
        Setting(
            phrase("Active minutes"), what=phrase("The weekly time"), within=(0, 3000), unit="min"
        ),
    ] = 0.0
    weekly_repetitions: Annotated[
        float,
        Setting(phrase("Repetitions"), what=phrase("The weekly repetitions"), within=(0, 50_000)),
    ] = 0.0


@dataclass(frozen=True)
class Patient:
    id: str
    name: str
    born: date | None = None
    affected_side: Side | None = None  # not recorded
    diagnosis: str = ""
    seating: Seating = Seating()
    notes: str = ""
    archived: bool = False
    precautions: str = ""  # shown before every session
    screen: Screen = Screen()
    weekly: WeeklyDose = WeeklyDose()
    stroke_on: date | None = None
    goals: tuple[Goal, ...] = ()

    def __post_init__(self) -> None:
        require_line(phrase("A patient's ID"), self.id, 64)
        require_line(phrase("A patient's name"), self.name)
        if len(self.precautions) > LONGEST_PRECAUTIONS:
            raise ArmloopError(
                phrase(
                    "Precautions are shown whole, so they take at most {most} characters. Put the "
                    "details in the notes.",
                    most=LONGEST_PRECAUTIONS,
                )
            )
        if self.id != self.id.strip():
            raise ArmloopError(phrase("A patient's ID cannot begin or end with a space."))


class Scale(StrEnum):
    FUGL_MEYER = "fugl-meyer"
    ASHWORTH = "ashworth"
    PAIN = "pain"
    ARAT = "arat"
    BOX_AND_BLOCK = "box-and-block"
    TARDIEU = "tardieu"
    TARDIEU_R1 = "tardieu-r1"
    TARDIEU_R2 = "tardieu-r2"

    @property
    def label(self) -> str:
        return _SCALES[self][0]

    @property
    def codes(self) -> list[str]:
        """Return what may be recorded, from lowest to highest."""
        return _SCALES[self][1]

    @property
    def span(self) -> str:
        return phrase("{first} to {last}", first=self.codes[0], last=self.codes[-1])

    @property
    def better(self) -> int:
        """Return 1 if higher is, -1 if lower is, and 0 where that depends on how the joint is
        measured."""
        return _SCALES[self][2]

    @property
    def by_muscle(self) -> bool:
        return _SCALES[self][3]

    def code(self, typed: str) -> str:
        """Return the code for what was typed: 3.0 and 03 are 3, and "1 +" is 1+."""
        text = as_whole(typed).replace(" +", "+")
        return text.lstrip("0") or text[:1]


def _whole(lowest: int, highest: int) -> list[str]:
    return [str(n) for n in range(lowest, highest + 1)]


_SCALES = {
    Scale.FUGL_MEYER: (phrase("Fugl-Meyer (upper extremity)"), _whole(0, 66), 1, False),
    Scale.ASHWORTH: (phrase("Modified Ashworth"), ["0", "1", "1+", "2", "3", "4"], -1, True),
    Scale.PAIN: (phrase("Pain"), _whole(0, 10), -1, False),
    Scale.ARAT: (phrase("Action Research Arm Test"), _whole(0, 57), 1, False),
    Scale.BOX_AND_BLOCK: (phrase("Box and Block"), _whole(0, 150), 1, False),
    Scale.TARDIEU: (phrase("Tardieu grade"), _whole(0, 5), -1, True),
    Scale.TARDIEU_R1: (phrase("Tardieu R1, catch (degrees)"), _whole(-90, 180), 0, True),
    Scale.TARDIEU_R2: (phrase("Tardieu R2, range (degrees)"), _whole(-90, 180), 0, True),
}


@dataclass(frozen=True)
class Score:
    day: date
    scale: Scale
    value: str  # a code, not a number: Ashworth has "1+"
    muscle: str = ""  # for the scales that have one

    def __post_init__(self) -> None:
        codes = self.scale.codes
        if self.value not in codes:
            raise ArmloopError(
                phrase(
                    "{label} runs from {first} to {last}.",
                    label=self.scale.label,
                    first=codes[0],
                    last=codes[-1],
                )
            )
        if self.scale.by_muscle:
            what = (
                phrase("The muscle of an Ashworth score")
                if self.scale is Scale.ASHWORTH
                else phrase("The muscle of a Tardieu score")
            )
            require_line(what, self.muscle)

    @property
    def rung(self) -> int:
        """Return its place on the scale, from 0."""
        return self.scale.codes.index(self.value)


def check_days(born: date | None, scored: Iterable[date] = ()) -> None:
    """Check the dates of new input. What is stored already stays readable."""
    if born and born < EARLIEST_DAY:
        raise ArmloopError(phrase("Nobody alive was born on {born}: check the year.", born=born))
    if born and born > date.today():
        raise ArmloopError(phrase("{born} is in the future.", born=born))
    if (first := min(scored, default=date.max)) < (born or EARLIEST_DAY):
        limit = phrase("the date of birth, {born}", born=born) if born else EARLIEST_DAY.year
        raise ArmloopError(
            phrase(
                "A score dated {first} would be before {limit}: check the dates.",
                first=first,
                limit=limit,
            )
        )


def check_stroke(patient: Patient) -> None:
    if not (day := patient.stroke_on):
        return
    if day > date.today():
        raise ArmloopError(phrase("The stroke's date, {day}, is in the future.", day=day))
    if day < (patient.born or EARLIEST_DAY):
        limit = (
            phrase("the date of birth, {born}", born=patient.born)
            if patient.born
            else EARLIEST_DAY.year
        )
        raise ArmloopError(
            phrase(
                "A stroke on {day} would be before {limit}: check the dates.", day=day, limit=limit
            )
        )


def check_goals(goals: Iterable[Goal]) -> None:
    for goal in goals:
        require_line("A goal", goal.text)
        grades = {goal.importance, goal.difficulty} <= GRADES.keys()
        if not (grades and goal.start in STARTS and goal.level in (None, *LEVELS)):
            raise ArmloopError(
                phrase(
                    "A goal's importance and difficulty run from 1 to 3, and its level from -2 to "
                    "2. It starts at -1 or -2."
                )
            )


def by_muscle(scores: Iterable[Score]) -> dict[str, list[Score]]:
    """Each muscle under its first spelling. Scales that have no muscle come under no name."""
    groups: dict[str, list[Score]] = {}
    for score in scores:
        groups.setdefault(next(iter(twins(score.muscle, groups)), score.muscle), []).append(score)
    return groups
