"""The settings that laps and games share, and how one step of a programme departs from them."""

from dataclasses import dataclass, replace
from typing import Annotated

from app.clinic.exercise import Exercise
from app.clinic.prescription import Prescription
from app.clinic.programme import RESISTANCE, Step
from app.clinic.settings import HELP, Setting
from app.control.activities.mode import Mode
from app.control.paths import Circle
from app.language import phrase


@dataclass(frozen=True)
class Therapy(Prescription):
    exercise: Exercise = Exercise()
    resistance_Ns_m: Annotated[
        float,
        replace(
            RESISTANCE,
            used=lambda asked, step: (
                asked.exercise_in(step).mode is Mode.RESISTED and not step.resistance_Ns_m
            ),
            after="mode",
        ),
    ] = 30.0
    success_percent: Annotated[
        float,
        Setting(
            phrase("Games aim at a success of"),
            "--success",
            "In percent, for games. [default: {}]",
            what=phrase("The success rate"),
            within=(50, 95),
            unit="%",
            card=HELP,
            after="game",
            used=lambda asked, step: step.kind.game,
        ),
    ] = 80.0
    carry_over: Annotated[
        bool,
        Setting(
            phrase("Start from last time's help and difficulty"),
            "--carry-over/--no-carry-over",
            "Start from this arm's last help and difficulty, and not from full help.",
            card=HELP,
        ),
    ] = False

    def exercise_in(self, step: Step) -> Exercise:
        return step.exercise or self.exercise

    def circle_in(self, step: Step) -> Circle:
        return Circle(self.circle.centre, self.radius_m * step.size)

    def drag_in(self, step: Step) -> float:
        """Return the drag in N·s/m, which is zero unless the exercise is resisted."""
        resisted = self.exercise_in(step).mode is Mode.RESISTED
        return (step.resistance_Ns_m or self.resistance_Ns_m) * resisted
