"""Reaches that the patient starts: picking apples."""

from app.feature import Feature
from app.features.gather.protocol import Gather
from app.features.gather.report import GatherReport
from app.features.gather.settings import GATHER
from app.games.play import game_step

FEATURE = Feature({GATHER: game_step(Gather)}, GatherReport())
