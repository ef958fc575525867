"""What is said of the game."""

from app.features.wipe.result import WipeRound
from app.features.wipe.settings import WIPE
from app.games.report import GameReport
from app.language import phrase


class WipeReport(GameReport):
    result, game = WipeRound, WIPE
    about = phrase(
        "The hand uncovers a picture, out to the edge of its range. Help comes only to a hand that "
        "is too slow."
    )
