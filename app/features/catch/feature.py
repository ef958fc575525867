"""Meeting a moving thing in time: netting fish."""

from app.feature import Feature
from app.features.catch.protocol import Catch
from app.features.catch.report import CatchReport
from app.features.catch.settings import CATCH
from app.games.play import game_step

FEATURE = Feature({CATCH: game_step(Catch)}, CatchReport())
