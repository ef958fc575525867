"""One round."""

from dataclasses import dataclass

from app.features.balance.settings import CHOICES
from app.games.rounds import Round


@dataclass(frozen=True)
class BalanceRound(Round):
    kind: str = CHOICES.stored_as
