"""What a run of laps exercises."""

from dataclasses import dataclass
from typing import Annotated, Any

from app.clinic.settings import Setting
from app.control.activities.mode import Mode
from app.control.paths import Shape
from app.language import phrase, together

SHAPE_LABELS = {
    Shape.CIRCLE: phrase("Circle"),
    Shape.ELLIPSE: phrase("Ellipse"),
    Shape.EIGHT: phrase("Figure of eight"),
    Shape.REACH: phrase("Centre-out reaching"),
    Shape.TAUGHT: phrase("Taught path"),
}
MODE_LABELS = {
    Mode.PASSIVE: phrase("Passive"),
    Mode.ASSIST: phrase("Assist as needed"),
    Mode.FREE: phrase("Free"),
    Mode.RESISTED: phrase("Resisted"),
}


def _in_laps(asked: Any, step: Any) -> bool:
    return not (step.kind.game or step.exercise)


@dataclass(frozen=True)
class Exercise:
    shape: Annotated[
        Shape,
        Setting(
            phrase("Path"), "--shape", choices=SHAPE_LABELS, used=_in_laps, after="force_limit_N"
        ),
    ] = Shape.CIRCLE
    clockwise: Annotated[
        bool, Setting(phrase("Clockwise"), "--clockwise/--counter-clockwise", used=_in_laps)
    ] = False
    mode: Annotated[Mode, Setting(phrase("Mode"), "--mode", choices=MODE_LABELS)] = Mode.ASSIST
    game: Annotated[
        bool,
        Setting(phrase("Star game"), "--game/--no-game", "Score the star game.", used=_in_laps),
    ] = False

    @property
    def label(self) -> str:
        words = [SHAPE_LABELS[self.shape], (phrase("clockwise") if self.clockwise else "")]
        words += [MODE_LABELS[self.mode].lower(), (phrase("star game") if self.game else "")]
        return together(words, ", ")
