"""What is said of the game."""

from app.features.gather.result import GatherRound
from app.features.gather.settings import GATHER
from app.games.report import GameReport
from app.language import phrase


class GatherReport(GameReport):
    result, game = GatherRound, GATHER
    about = phrase(
        "The patient starts each reach. A slot guides it, and its back wall draws on a hand that "
        "lags."
    )
