"""One round."""

from dataclasses import dataclass

from app.features.catch.settings import CHOICES
from app.games.rounds import Round


@dataclass(frozen=True)
class CatchRound(Round):
    kind: str = CHOICES.stored_as
