"""What is said of the game."""

from app.features.catch.result import CatchRound
from app.features.catch.settings import CATCH
from app.games.report import GameReport
from app.language import phrase


class CatchReport(GameReport):
    result, game = CatchRound, CATCH
    about = phrase(
        "The hand must meet a fish before it dives. Help closes in on the fish from all sides."
    )
