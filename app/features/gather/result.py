"""One round."""

from dataclasses import dataclass

from app.features.gather.settings import CHOICES
from app.games.rounds import Round


@dataclass(frozen=True)
class GatherRound(Round):
    kind: str = CHOICES.stored_as
