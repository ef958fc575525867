"""Sweeping out to the edge of the range: clearing a misted window."""

from app.feature import Feature
from app.features.wipe.protocol import Wipe
from app.features.wipe.report import WipeReport
from app.features.wipe.settings import WIPE
from app.games.play import game_step

FEATURE = Feature({WIPE: game_step(Wipe)}, WipeReport())
