"""One round."""

from dataclasses import dataclass

from app.features.wipe.settings import CHOICES
from app.games.rounds import Round


@dataclass(frozen=True)
class WipeRound(Round):
    kind: str = CHOICES.stored_as
