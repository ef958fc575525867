"""A programme: the steps of a session, in order."""

from dataclasses import dataclass
from typing import Annotated, Self

from app.clinic.exercise import MODE_LABELS, Exercise
from app.clinic.patient import require_line
from app.clinic.settings import Setting, check_bounds
from app.errors import ArmloopError
from app.language import Phrase, phrase, to_patient, together

LAPS = Setting(
    phrase("Laps"), "--laps", "[default: {}]", what=phrase("The number of laps"), within=(1, 500)
)
MINUTES = Setting(
    phrase("Minutes"), what=phrase("A step's length"), within=(0.1, 120), unit="min", digits=1
)
GAME_MINUTES = 2.0  # of a game whose step gives none
RESISTANCE = Setting(
    phrase("Resistance"),
    "--resistance",
    "In N·s/m. [default: {}]",
    what=phrase("The resistance"),
    within=(5, 60),
    unit="N·s/m",
)


class StepKind(str):
    """Its text is what is stored, and so never changes."""

    label: str
    exercises: bool  # it takes an exercise and a length, and may tire or loosen the arm
    game: bool  # of an exercise it takes only the mode, and it has no laps
    third_time: str  # why a programme may hold it, and its like, only twice, if that is so

    def __new__(
        cls,
        text: str,
        label: str = "",
        exercises: bool = False,
        third_time: str = "",
        game: bool = False,
    ) -> Self:
        made = super().__new__(cls, text)
        made.label, made.exercises, made.third_time = label, exercises or game, third_time
        made.game = game
        return made


REST = StepKind("rest", to_patient("Rest"))


@dataclass(frozen=True)
class Step:
    kind: StepKind
    exercise: Exercise | None = None  # the prescription's if absent
    laps: Annotated[int | None, LAPS] = None  # likewise
    rest_s: Annotated[
        float, Setting(phrase("Rest"), what=phrase("A rest"), within=(1, 600), unit="s")
    ] = 30.0
    minutes: Annotated[float | None, MINUTES] = None  # in place of laps
    # Both are shares of what is prescribed, so that one programme suits many patients.
    speed_percent: Annotated[
        float, Setting(phrase("Speed"), what=phrase("A step's speed"), within=(50, 200), unit="%")
    ] = 100.0
    size_percent: Annotated[
        float, Setting(phrase("Size"), what=phrase("A step's size"), within=(30, 100), unit="%")
    ] = 100.0
    resistance_Ns_m: Annotated[float | None, RESISTANCE] = None  # the prescription's if absent

    @property
    def speed(self) -> float:
        return self.speed_percent / 100

    @property
    def size(self) -> float:
        return self.size_percent / 100

    @property
    def label(self) -> str:
        if self.kind == REST:
            return phrase("Rest {rest_s:g} s", rest_s=self.rest_s)
        laps = self.laps and (
            phrase("{count} laps", count=self.laps) if self.laps > 1 else phrase("1 lap")
        )
        how = self.exercise and self.exercise.label
        if self.exercise and self.kind.game:
            how = MODE_LABELS[self.exercise.mode]
        details = [
            how,
            phrase("{minutes:g} min", minutes=round(self.minutes, 1)) if self.minutes else laps,
            self.speed != 1 and phrase("speed {speed:.0%}", speed=self.speed),
            self.size != 1 and phrase("size {size:.0%}", size=self.size),
            self.resistance_Ns_m and phrase("{size:g} N·s/m", size=self.resistance_Ns_m),
        ]
        return together(
            (part for part in (self.kind.label, *details) if isinstance(part, str)), " · "
        )


_BUILT_IN: dict[str, str] = {}


@dataclass(frozen=True)
class Programme:
    name: str
    steps: tuple[Step, ...]

    def __post_init__(self) -> None:
        if isinstance(self.name, Phrase):
            _BUILT_IN[self.name] = self.name

    @property
    def label(self) -> str:
        """A built-in name can be translated, and a therapist's own never is."""
        return _BUILT_IN.get(self.name, self.name)

    @classmethod
    def of(cls, name: str, *kinds: StepKind) -> "Programme":
        return cls(name, tuple(map(Step, kinds)))

    @property
    def kinds(self) -> list[StepKind]:
        return [step.kind for step in self.steps]

    def check(self) -> None:
        require_line(phrase("A programme's name"), self.name, 64)
        if not self.steps:
            raise ArmloopError(phrase("A programme needs at least one step."))
        for step in self.steps:
            check_bounds(step)
            why = step.kind.third_time
            if why and sum(kind.third_time == why for kind in self.kinds) > 2:
                raise ArmloopError(why)
