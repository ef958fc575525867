"""What is said of the game."""

from app.features.balance.result import BalanceRound
from app.features.balance.settings import BALANCE
from app.games.report import GameReport
from app.language import phrase


class BalanceReport(GameReport):
    result, game = BalanceRound, BALANCE
    about = phrase(
        "The hand carries a bowl, whose weight and sway the motors give. A spill is a miss."
    )
