"""An example game, with a picture, a question and a figure of its own: light the lantern."""

from app.clinic.kinds import Choices
from app.clinic.programme import Programme, Step, StepKind

LANTERN = StepKind("lantern", "Lantern", game=True)
CHOICES = Choices(
    {"lantern": Programme("Game: Lantern", (Step(LANTERN, minutes=0.3),))}, stored_as="lantern"
)
